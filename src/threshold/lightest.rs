//! A gate's lightest true vector under other weights, which tells whether those still give its function.

use super::{Diagram, Gate};

/// Inputs times threshold, for the table of sums.
const MAX_CELLS: usize = 100_000_000;
/// A node of a diagram takes about as long as this many cells of the table.
const CELLS_PER_NODE: usize = 8;

/// The way to find it for one gate, chosen once for many weightings.
pub enum Lightest {
    ByDiagram(Diagram),
    /// By a table of the least weight with which each sum is reached, as for a knapsack.
    BySums {
        weights: Vec<usize>,
        threshold: usize,
    },
}

impl Lightest {
    /// `None` if the gate is too large for either. It must not be constant.
    pub fn of(gate: &Gate) -> Option<Lightest> {
        let threshold = usize::try_from(gate.threshold).ok()?;
        let cells = gate.fanin().saturating_mul(threshold);
        match Diagram::of(gate, Diagram::LARGE.min(1000 + cells / CELLS_PER_NODE)) {
            Some(diagram) => Some(Lightest::ByDiagram(diagram)),
            None if cells <= MAX_CELLS => {
                Some(Lightest::BySums { weights: gate.weights().map(|weight| weight as usize).collect(), threshold })
            }
            None => None,
        }
    }

    /// A value for each input. The other weights may have either sign.
    pub fn true_vector(&self, other_weights: &[f64]) -> Vec<bool> {
        let mut vector: Vec<bool> = other_weights.iter().map(|&weight| weight < 0.0).collect();
        match self {
            Lightest::ByDiagram(diagram) => {
                for (place, value) in diagram.lightest_path(|place| other_weights[place], true).unwrap_or_default() {
                    vector[place] = value;
                }
            }
            Lightest::BySums { weights, threshold } => add_cheapest(&mut vector, weights, *threshold, other_weights),
        }
        vector
    }
}

/// Sets the cheapest further inputs with which the vector reaches the threshold.
fn add_cheapest(vector: &mut [bool], weights: &[usize], threshold: usize, prices: &[f64]) {
    let given: usize = (0..vector.len()).filter(|&place| vector[place]).map(|place| weights[place]).sum();
    let mut need = threshold.saturating_sub(given);
    let open: Vec<usize> = (0..vector.len()).filter(|&place| !vector[place]).collect();
    // For each sum, the least price of reaching it with the inputs so far.
    let mut least = vec![f64::INFINITY; need + 1];
    least[0] = 0.0;
    let mut is_taken = vec![false; open.len() * (need + 1)];
    for (&place, is_taken) in open.iter().zip(is_taken.chunks_mut(need + 1)) {
        for sum in (1..=need).rev() {
            let with_input = least[sum.saturating_sub(weights[place])] + prices[place];
            is_taken[sum] = with_input < least[sum];
            least[sum] = if is_taken[sum] { with_input } else { least[sum] };
        }
    }
    for (&place, is_taken) in open.iter().zip(is_taken.chunks(need + 1)).rev() {
        if is_taken[need] {
            vector[place] = true;
            need = need.saturating_sub(weights[place]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    #[test]
    fn both_ways_agree_with_enumeration() {
        let mut random = Random::new(2);
        for _ in 0..500 {
            let weights: Vec<i64> = (0..8).map(|_| 1 + random.below(9) as i64).collect();
            let gate = Gate::of(&weights, 1 + random.below(weights.iter().sum::<i64>() as usize) as i64);
            let others: Vec<f64> = weights.iter().map(|&weight| weight as f64 + 2.0 * random.normal()).collect();
            let price = |vector: &[bool]| {
                let is_true = gate.value(|signal| vector[signal.position()]);
                if is_true { (0..8).filter(|&i| vector[i]).map(|i| others[i]).sum() } else { f64::INFINITY }
            };
            let vectors = (0..256).map(|bits| (0..8).map(|i| bits >> i & 1 == 1).collect::<Vec<_>>());
            let least = vectors.map(|vector| price(&vector)).fold(f64::INFINITY, f64::min);
            let weights = weights.iter().map(|&weight| weight as usize).collect();
            let by_sums = Lightest::BySums { weights, threshold: gate.threshold as usize };
            for way in [Lightest::ByDiagram(Diagram::of(&gate, 1000).unwrap()), by_sums] {
                assert!((price(&way.true_vector(&others)) - least).abs() < 1e-9);
            }
        }
    }
}
