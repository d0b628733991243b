//! The least weights of every threshold function of up to six variables, found by trying all small weights.

use std::sync::LazyLock;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Gate;
use crate::logic::word;

/// Six inputs never need a weight above 9 (Muroga, "Threshold Logic and Its Applications").
const MAX_WEIGHT: u8 = 9;

/// From the table of a regular function to its gate, cheapest first. Constants are left out.
pub static CLASSES: LazyLock<IndexMap<u64, Gate, FxBuildHasher>> = LazyLock::new(|| {
    let mut best: IndexMap<u64, (usize, [u8; word::VARIABLES], usize), FxBuildHasher> = IndexMap::default();
    let mut weights = [0u8; word::VARIABLES];
    while let Some(place) =
        (0..weights.len()).rfind(|&place| weights[place] < if place == 0 { MAX_WEIGHT } else { weights[place - 1] })
    {
        weights[place] += 1;
        weights[place + 1..].fill(0);
        let mut sums = [0usize; 64];
        let mut by_sum = [0u64; 64];
        for vector in 1..64usize {
            sums[vector] = sums[vector & (vector - 1)] + usize::from(weights[vector.trailing_zeros() as usize]);
            by_sum[sums[vector]] |= 1 << vector;
        }
        let mut function = 0;
        for threshold in (1..=sums[63]).rev() {
            function |= by_sum[threshold];
            let candidate = (sums[63] + threshold, weights, threshold);
            let known = best.entry(function).or_insert(candidate);
            *known = candidate.min(*known);
        }
    }
    best.sort_by(|_, first, _, second| first.cmp(second));
    let gate = |weights: [u8; word::VARIABLES], threshold: usize| {
        Gate::of(&weights.map(i64::from), threshold as i64).without_constants()
    };
    best.into_iter().map(|(function, (_, weights, threshold))| (function, gate(weights, threshold))).collect()
});
