//! Steers some states of a sample into the corners that chance does not reach, such as the write of one word of a memory.

use super::ternary::{Ternary, simulate};
use crate::base::{Control, Random, Result, Signal};
use crate::network::Network;
use crate::sat::{Answer, Solver};

/// A value of a gate is rare if fewer states have it, and a rare one is given this many more.
const ENOUGH_STATES: u32 = 24;
const ADDED_STATES: u32 = 48;

/// Each pass takes the rare values that the inputs of their gates do not explain, so the next sees further.
const PASSES: usize = 4;
const MAX_CORNERS: usize = 2000;
const CONFLICTS: usize = 50;

/// 64 states.
pub struct States {
    pub sources: Vec<Ternary>,
    /// Those that may be changed.
    pub free: u64,
}

/// For each word and each source, the states in which a corner has set it.
struct Pins(Vec<Vec<u64>>);

/// Makes each gate take each value in some states, where a short search finds inputs for that.
pub fn reach(network: &Network, words: &mut [States], random: &mut Random, control: &Control) -> Result<()> {
    let mut pins = Pins(vec![vec![0; network.inputs]; words.len()]);
    let mut is_tried = vec![false; 2 * network.node_count()];
    let mut solver = Solver::default();
    for _ in 0..PASSES {
        let counts = counts(network, words);
        let is_rare =
            |literal: Signal, is_tried: &[bool]| counts[literal.code()] < ENOUGH_STATES && !is_tried[literal.code()];
        let mut corners = Vec::new();
        for (node, gate) in network.iter() {
            let earlier = || gate.signals().filter(|input| network.is_gate(input.node()));
            let is_first = |value: &bool| !earlier().any(|input| is_rare(input ^ !value, &is_tried));
            let literals = [false, true].into_iter().filter(is_first).map(|value| node.signal() ^ !value);
            corners.extend(literals.filter(|&literal| is_rare(literal, &is_tried)));
        }
        random.shuffle(&mut corners);
        for literal in corners.into_iter().take(MAX_CORNERS) {
            control.check()?;
            is_tried[literal.code()] = true;
            solver.reset();
            if solver.solve(network, &[literal], CONFLICTS) == Answer::Satisfiable {
                pins.add(&solver.cube().collect::<Vec<Signal>>(), words, random);
            }
        }
    }
    Ok(())
}

/// For each literal, the free states in which it is known to be 1.
fn counts(network: &Network, words: &[States]) -> Vec<u32> {
    let mut counts = vec![0; 2 * network.node_count()];
    for States { sources, free } in words {
        for (counts, value) in counts.as_chunks_mut::<2>().0.iter_mut().zip(simulate(network, sources)) {
            counts[0] += (value.ones & free).count_ones();
            counts[1] += (value.zeros & free).count_ones();
        }
    }
    counts
}

impl Pins {
    /// Gives some states the cube's values, where that undoes no earlier corner.
    fn add(&mut self, cube: &[Signal], words: &mut [States], random: &mut Random) {
        let first = random.below(words.len());
        let mut added = 0;
        for place in (first..words.len()).chain(0..first) {
            let States { sources, free } = &mut words[place];
            let pins = &mut self.0[place];
            let mut states = *free & random.word() & random.word();
            for &literal in cube {
                let holds = sources[literal.position()].inverted_if(literal.is_complemented()).ones;
                states &= holds | !pins[literal.position()];
            }
            for &literal in cube {
                let source = &mut sources[literal.position()];
                *source = source.or_in(states, Ternary::ZERO.inverted_if(!literal.is_complemented()));
                pins[literal.position()] |= states;
            }
            added += states.count_ones();
            if added >= ADDED_STATES {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::threshold::Gate;

    #[test]
    fn a_wide_decoder_is_reached_and_other_states_stay() {
        let mut random = Random::new(1);
        let mut network = Network::new(30);
        let inputs = network.input_signals();
        let enable = network.push(Gate::and(&inputs[..15]), None);
        let write = network.push(Gate::and(&[&[enable], &inputs[15..29]].concat()), None);
        let word = |_| States { sources: vec![Ternary::ZERO; 30], free: u64::MAX << 32 };
        let mut words: Vec<States> = (0..32).map(word).collect();
        reach(&network, &mut words, &mut random, &Control::default()).unwrap();
        assert!(counts(&network, &words)[write.code()] >= ENOUGH_STATES);
        assert!(words.iter().flat_map(|word| &word.sources).all(|source| source.zeros as u32 == u32::MAX));
    }
}
