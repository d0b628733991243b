//! Builds a tidy network: no wiring, no constant inputs, no node twice in a gate, and no limit newly broken.

use rustc_hash::FxHashMap;

use super::{Name, Network};
use crate::aig::Aig;
use crate::base::{NodeId, Signal, bounds};
use crate::tech::Technology;
use crate::threshold::Gate;
use crate::trail::{Hint, Twins};

pub struct Builder<'a> {
    network: Network,
    technology: &'a Technology,
    /// Gates that are already there, or have been split, in the form whose first input is not complemented.
    known: FxHashMap<Gate, Signal>,
    sharing: Sharing,
}

/// Which gates become one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sharing {
    None,
    Equal,
    EqualAndTwins,
}

impl<'a> Builder<'a> {
    /// A builder that makes one gate of equal ones.
    pub fn new(inputs: usize, technology: &'a Technology) -> Builder<'a> {
        Builder {
            network: Network::new(inputs),
            technology,
            known: FxHashMap::default(),
            sharing: Sharing::EqualAndTwins,
        }
    }

    /// A builder that leaves equal gates apart.
    pub fn unshared(inputs: usize, technology: &'a Technology) -> Builder<'a> {
        Builder { sharing: Sharing::None, ..Builder::new(inputs, technology) }
    }

    /// A builder that makes one gate of equal ones, but leaves a gate and its De Morgan twin apart.
    pub fn keeping_twins(inputs: usize, technology: &'a Technology) -> Builder<'a> {
        Builder { sharing: Sharing::Equal, ..Builder::new(inputs, technology) }
    }

    /// Adds a gate. Its weights stay as they are unless its inputs are constant or repeat.
    pub fn add(&mut self, gate: Gate, name: Name) -> Signal {
        if let Some(signal) = gate.as_wire() {
            return signal;
        }
        if !gate.repeats_a_node() && gate.inputs().all(|(signal, weight)| weight > 0 && !signal.is_constant()) {
            return self.intern(gate, name);
        }
        let merged = gate.merged();
        let fitted = match self.technology.refit(&merged) {
            Some(fitted) => fitted,
            None if !self.technology.allows(&gate) && !self.technology.allows(&gate.clone().without_constants()) => {
                merged
            }
            None if merged.fanin() <= bounds::SOLVED_FANIN => return self.add_split(&merged),
            None => gate.without_constants(),
        };
        fitted.as_wire().unwrap_or_else(|| self.intern(fitted, name))
    }

    /// Adds a gate as allowed gates, splitting it on its heaviest input for as long as needed.
    pub fn add_split(&mut self, gate: &Gate) -> Signal {
        let (key, complemented) = self.key(gate);
        if let Some(&known) = self.known.get(&key) {
            return known ^ complemented;
        }
        let signal =
            match (self.technology.refit(gate), (0..gate.fanin()).max_by_key(|&place| gate.terms[place].weight)) {
                (None, Some(heaviest)) => {
                    let [low, high] = [false, true].map(|value| self.add_split(&gate.cofactor(heaviest, value)));
                    let input = gate.terms[heaviest].signal;
                    match self.technology.refit(&Gate::new([(low, 2), (input, 1), (high, 1)], 2)) {
                        Some(top) => self.add(top, None),
                        None => {
                            let both = self.add_all(vec![input, high]);
                            !self.add_all(vec![!low, !both])
                        }
                    }
                }
                (fitted, _) => self.add(fitted.unwrap_or_else(|| gate.clone()), None),
            };
        self.known.insert(key, signal ^ complemented);
        signal
    }

    /// Adds the AND of any number of signals, as a shallow tree of the widest allowed gates.
    pub fn add_all(&mut self, mut operands: Vec<Signal>) -> Signal {
        operands.sort_unstable();
        operands.dedup();
        let mut next = 0;
        loop {
            let waiting = &operands[next..];
            let widest = self.technology.max_fanin();
            if waiting.len() < 2 {
                return waiting.first().copied().unwrap_or(Signal::TRUE);
            }
            // The first gate takes the remainder, so that all later ones are full.
            let wanted = (waiting.len() - 2) % (widest - 1) + 2;
            let mut widths = (2..=wanted).rev().chain(wanted + 1..=widest.min(waiting.len()));
            let (width, gate) = widths
                .find_map(|width| Some((width, self.technology.and(width)?)))
                .unwrap_or((2, Gate::of(&[1, 1], 2)));
            let gate = gate.bind(&waiting[..width]);
            let is_or = 2 * gate.signals().filter(|signal| signal.is_complemented()).count() > width;
            let output = self.add(if is_or { self.technology.complement(&gate) } else { gate }, None) ^ is_or;
            operands.push(output);
            next += width;
        }
    }

    fn key(&self, gate: &Gate) -> (Gate, bool) {
        let complemented = self.sharing != Sharing::Equal && gate.signals().min().is_some_and(Signal::is_complemented);
        let mut key = if complemented { self.technology.complement(gate) } else { gate.clone() };
        key.terms.sort_unstable();
        (key, complemented)
    }

    fn intern(&mut self, gate: Gate, name: Name) -> Signal {
        if self.sharing == Sharing::None {
            return self.network.push(gate, name);
        }
        let (key, complemented) = self.key(&gate);
        *self.known.entry(key).or_insert_with(|| self.network.push(gate, name) ^ complemented) ^ complemented
    }

    /// Copies a network onto `inputs`, and returns its roots.
    pub fn append(&mut self, network: &Network, inputs: &[Signal]) -> Vec<Signal> {
        network.roots_through(&network.copy_onto(inputs, |gate, name| self.add(gate, name)))
    }

    pub fn finish(self, roots: Vec<Signal>) -> Network {
        Network { roots, ..self.network }.pruned()
    }

    /// The network that takes the place of one with these roots, given what became of that one's nodes. With it comes
    /// their place in the result.
    pub fn finish_with_twins(self, old_roots: &[Signal], images: &[Option<Signal>]) -> (Network, Twins) {
        let roots: Vec<Signal> = old_roots.iter().filter_map(|root| root.through_some(images)).collect();
        debug_assert_eq!(roots.len(), old_roots.len(), "every root has an image");
        self.finish_on(roots, images)
    }

    /// The network with these roots, and the place in it of each image.
    pub fn finish_on(self, roots: Vec<Signal>, images: &[Option<Signal>]) -> (Network, Twins) {
        let (network, places) = Network { roots, ..self.network }.pruned_with_twins();
        (network, images.iter().map(|&image| image?.through_some(&places)).collect())
    }

    /// The mapping of `aig`. `image` gives what became of a node, and must know the roots.
    pub fn finish_after_aig(self, aig: &Aig, image: impl Fn(NodeId) -> Option<Signal>) -> Network {
        let roots = aig.roots().iter().filter_map(|root| Some(image(root.node())? ^ root.is_complemented())).collect();
        self.finish_after_aig_with_roots(aig, roots, image)
    }

    /// As [`Builder::finish_after_aig`], where a node can have been built more than once.
    pub fn finish_after_aig_with_roots(
        self,
        aig: &Aig,
        roots: Vec<Signal>,
        image: impl Fn(NodeId) -> Option<Signal>,
    ) -> Network {
        debug_assert_eq!(roots.len(), aig.roots().len(), "every root has an image");
        let images: Twins = (0..aig.node_count()).map(NodeId::new).map(image).collect();
        let (network, twins) = self.finish_on(roots, &images);
        Network { trail: aig.trail_on(Hint::Twins(twins)), ..network }
    }

    /// The network that takes the place of `old`, given the image of each of its nodes.
    pub fn finish_after(self, old: &Network, images: &[Signal]) -> Network {
        let images: Twins = images.iter().copied().map(Some).collect();
        let (network, twins) = self.finish_with_twins(&old.roots, &images);
        Network { trail: old.trail_to(&network, twins), ..network }
    }

    /// The tidy form of a network on this builder's inputs.
    pub fn rebuild(self, network: &Network) -> Network {
        self.rebuild_with_twins(network).0
    }

    /// As [`Builder::rebuild`], with what became of each node.
    pub fn rebuild_with_twins(mut self, old: &Network) -> (Network, Twins) {
        let images = old.copy_onto(&old.input_signals(), |gate, name| self.add(gate, name));
        let (network, twins) = self.finish_with_twins(&old.roots, &images.into_iter().map(Some).collect::<Twins>());
        (Network { trail: old.trail_to(&network, twins.clone()), ..network }, twins)
    }
}

impl Network {
    pub fn tidied(&self, technology: &Technology) -> Network {
        Builder::new(self.inputs, technology).rebuild(self)
    }

    /// As [`Network::tidied`], but equal gates stay apart.
    pub fn tidied_unshared(&self, technology: &Technology) -> Network {
        Builder::unshared(self.inputs, technology).rebuild(self)
    }
}
