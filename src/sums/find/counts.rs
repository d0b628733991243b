//! Tells by simulation whether a cone compares a count of its inputs with a threshold.

use crate::base::{Random, Signal};
use crate::logic::ones;
use crate::network::Network;
use crate::threshold::Gate;

/// The words of vectors on each side of the threshold that must confirm a guess.
const CHECKS: usize = 2;

/// The gate that the cone's one root seems to be.
pub fn guess(cone: &Network) -> Option<Gate> {
    let mut random = Random::new(1);
    let edge = false_vector_at_edge(cone, &mut random)?;
    // There, flipping an input makes the root true just if that adds to the count.
    let mut literals = Vec::new();
    let mut threshold = 1;
    for first in (0..cone.inputs).step_by(64) {
        let flips = |input: usize| if (first..first + 64).contains(&input) { 1 << (input - first) } else { 0 };
        let root = root_of(cone, |input| spread(edge[input]) ^ flips(input));
        for (input, &value) in edge.iter().enumerate().skip(first).take(64) {
            let is_counted = root & flips(input) == 0;
            literals.push(Signal::input(input) ^ (value != is_counted));
            threshold += usize::from(is_counted);
        }
    }
    let mut gives = |count: usize, value: bool| {
        let words = with_counts(&literals, |_| count, &mut random);
        root_of(cone, |input| words[input]) == spread(value)
    };
    let is_count = (2..cone.inputs).contains(&threshold)
        && (0..CHECKS).all(|_| gives(threshold - 1, false) && gives(threshold, true));
    is_count.then(|| Gate::new(literals.into_iter().map(|literal| (literal, 1)), threshold as i64))
}

/// For each input its values in 64 random vectors, in each of which a given number of the literals hold.
fn with_counts(literals: &[Signal], count_in: impl Fn(usize) -> usize, random: &mut Random) -> Vec<u64> {
    let mut words = vec![0; literals.len()];
    let mut order = literals.to_vec();
    for lane in 0..64 {
        random.shuffle(&mut order);
        for (place, literal) in order.iter().enumerate() {
            words[literal.position()] |= u64::from((place < count_in(lane)) != literal.is_complemented()) << lane;
        }
    }
    words
}

fn spread(value: bool) -> u64 {
    0u64.wrapping_sub(value.into())
}

fn root_of(cone: &Network, input_word: impl FnMut(usize) -> u64) -> u64 {
    let root = cone.roots[0];
    cone.simulate(input_word)[root.node()] ^ root.mask()
}

/// A vector on which the root is false, one flip away from one on which it is true.
fn false_vector_at_edge(cone: &Network, random: &mut Random) -> Option<Vec<bool>> {
    // Half of the vectors are even, and the others go from no 1 to all.
    let count_in = |lane: usize| if lane < 32 { lane * cone.inputs / 31 } else { cone.inputs / 2 };
    let words = with_counts(&cone.input_signals(), count_in, random);
    let root = root_of(cone, |input| words[input]);
    let [off, on] = [ones(!root).next()?, ones(root).next()?];
    // A path takes the inputs from the true vector, one after another.
    let after = |steps: usize, input: usize| words[input] >> if input < steps { on } else { off } & 1 == 1;
    let mut span = 0..cone.inputs;
    while span.len() > 1 {
        let steps = |lane: usize| span.start + (lane * span.len()).div_ceil(63);
        let word = |input: usize| (0..64).map(|lane| u64::from(after(steps(lane), input)) << lane).sum();
        let first_true = ones(root_of(cone, word)).next()?;
        span = steps(first_true.checked_sub(1)?)..steps(first_true);
    }
    Some((0..cone.inputs).map(|input| after(span.start, input)).collect())
}
