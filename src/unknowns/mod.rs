//! Keeps a result as well defined in a simulator as its source.
//!
//! A simulator starts a register that has no initial value at x. Logic that is equal on 0 and 1 need not be equal on x:
//! `r & (q | !q)` is r to a proof, and x to a simulator. So the source is run in three values from the unknown state, and the
//! states that it passes through become a sample. On each of them, a root that the source knows must be known in the result.
//! A search refuses the moves that would leave any signal known less, and any other pass has such a root's logic put back.
//!
//! The same test, with any signal unknown, shows whether a clock or a reset could glitch where the source's could not.

mod corners;
mod ternary;
mod trace;

use rustc_hash::FxHashSet;
pub use ternary::Ternary;

use crate::base::{Control, Ports, Random, Result, Signal};
use crate::network::{Builder, Network};

/// The sample has 64 states a word. A large network gets fewer words.
const WORDS: std::ops::RangeInclusive<usize> = 32..=256;
const GATE_WORDS: usize = 4_000_000;
const GLITCH_WORDS: usize = 16;

/// The values of all sources in 64 states, and for each root those in which it must be known.
struct Word {
    sources: Vec<Ternary>,
    wanted: Vec<u64>,
}

pub struct Guard {
    source: Network,
    states: Vec<Word>,
    glitches: Vec<Word>,
}

/// For each root, whether it is a clock, a set or a reset.
fn control_roots(ports: &Ports) -> Vec<bool> {
    let controls: FxHashSet<&str> = ports.registers.iter().flat_map(|register| register.controls()).collect();
    ports.roots().map(|name| controls.contains(name)).collect()
}

fn known_roots(network: &Network, sources: &[Ternary]) -> Vec<u64> {
    let values = ternary::simulate(network, sources);
    network.roots.iter().map(|root| values[root.node()].known()).collect()
}

impl Guard {
    /// Whether a design can have anything to lose.
    pub fn is_needed(ports: &Ports) -> bool {
        trace::has_unknowns(ports) || !ports.registers.is_empty() && control_roots(ports).contains(&true)
    }

    /// `source` is also where a root's logic is put back from.
    pub fn new(ports: &Ports, source: Network, control: &Control) -> Result<Guard> {
        let mut random = Random::new(1);
        let words = (GATE_WORDS / source.node_count()).clamp(*WORDS.start(), *WORDS.end());
        let states = if trace::has_unknowns(ports) {
            trace::states(ports, &source, words, &mut random, control)?
        } else {
            Vec::new()
        };
        let states =
            states.into_iter().map(|sources| Word { wanted: known_roots(&source, &sources), sources }).collect();
        let is_control = control_roots(ports);
        let glitch = |style: usize| {
            let sources: Vec<Ternary> =
                (0..source.inputs).map(|_| Ternary::of(random.word(), random.skewed_word(3 * (style % 2)))).collect();
            let wanted = known_roots(&source, &sources)
                .into_iter()
                .zip(&is_control)
                .map(|(known, &is_control)| if is_control { known } else { 0 });
            Word { wanted: wanted.collect(), sources }
        };
        let glitches = (0..if is_control.contains(&true) { GLITCH_WORDS } else { 0 }).map(glitch).collect();
        Ok(Guard { source, states, glitches })
    }

    /// For each word of the sample, the values of the sources.
    pub fn states(&self) -> impl ExactSizeIterator<Item = &[Ternary]> {
        self.states.iter().map(|word| word.sources.as_slice())
    }

    /// For each word of the sample, the values of a network's nodes.
    pub fn values(&self, network: &Network) -> Vec<Vec<Ternary>> {
        self.states().map(|sources| ternary::simulate(network, sources)).collect()
    }

    /// For each root, whether it is unknown somewhere that the source knows it. `None` if none is.
    pub fn losses(&self, network: &Network) -> Option<Vec<bool>> {
        let mut is_lost = vec![false; network.roots.len()];
        for Word { sources, wanted } in self.states.iter().chain(&self.glitches) {
            for ((is_lost, wanted), known) in is_lost.iter_mut().zip(wanted).zip(known_roots(network, sources)) {
                *is_lost |= wanted & !known != 0;
            }
        }
        is_lost.contains(&true).then_some(is_lost)
    }

    /// The network, with the source's logic for each root that it has lost. `None` if it has lost none.
    pub fn mended(&self, network: &Network, mut builder: Builder<'_>) -> Option<Network> {
        let is_lost = self.losses(network)?;
        let inputs = network.input_signals();
        let images = network.copy_onto(&inputs, |gate, name| builder.add(gate, name));
        let old_roots = self.source.roots_through(&self.source.copy_onto(&inputs, |gate, _| builder.add(gate, None)));
        let root = |place: usize| if is_lost[place] { old_roots[place] } else { network.roots[place].through(&images) };
        let roots: Vec<Signal> = (0..is_lost.len()).map(root).collect();
        let (mended, twins) = builder.finish_on(roots, &images.iter().copied().map(Some).collect::<Vec<_>>());
        Some(Network { trail: network.trail_to(&mended, twins), ..mended })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Init, Register};
    use crate::tech::{Limits, Technology};
    use crate::threshold::Gate;

    #[test]
    fn a_reset_that_depends_on_its_own_register_is_put_back() {
        let registers = vec![Register::plain("d".into(), "q".into(), Init::Unknown)];
        let ports = Ports { inputs: vec!["r".into()], registers, ..Ports::default() };
        let [r, q] = [0, 1].map(Signal::input);
        let guard = Guard::new(&ports, Network::of_gate(2, Gate::or(&[r, q])), &Control::default()).unwrap();
        // r | q as q | r & !q.
        let mut harmful = Network::new(2);
        let only_r = harmful.push(Gate::and(&[r, !q]), None);
        harmful.roots = vec![harmful.push(Gate::or(&[q, only_r]), None)];
        let technology = Technology::new(&Limits::default()).unwrap();
        let mended = guard.mended(&harmful, Builder::new(2, &technology)).unwrap();
        assert_eq!(mended.gates, [Gate::or(&[r, q])]);
        assert!(guard.losses(&mended).is_none());
    }
}
