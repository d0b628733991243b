//! Builds a tidy network: no wiring, no constant inputs, no node twice in a gate, and no limit newly broken.

use rustc_hash::FxHashMap;

use super::{Name, Network};
use crate::base::Signal;
use crate::threshold::{Catalog, Gate};

/// Splitting a gate recurses once for each input.
const MAX_SPLIT_FANIN: usize = 64;

pub struct Builder<'a> {
    network: Network,
    catalog: &'a Catalog,
    /// Gates that are already there, or have been split, in the form whose first input is not complemented.
    known: FxHashMap<Gate, Signal>,
    share: bool,
}

impl<'a> Builder<'a> {
    /// A builder that makes one gate of equal ones.
    pub fn new(inputs: usize, catalog: &'a Catalog) -> Builder<'a> {
        Builder { network: Network::new(inputs), catalog, known: FxHashMap::default(), share: true }
    }

    /// A builder that leaves equal gates apart.
    pub fn unshared(inputs: usize, catalog: &'a Catalog) -> Builder<'a> {
        Builder { share: false, ..Builder::new(inputs, catalog) }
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
        let fitted = match self.catalog.refit(&merged) {
            Some(fitted) => fitted,
            None if !self.catalog.allows(&gate.clone().without_constants()) => merged,
            None if merged.fanin() <= MAX_SPLIT_FANIN => return self.add_split(&merged),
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
        let signal = match (self.catalog.refit(gate), (0..gate.fanin()).max_by_key(|&place| gate.terms[place].weight)) {
            (None, Some(heaviest)) => {
                let [low, high] = [false, true].map(|value| self.add_split(&gate.cofactor(heaviest, value)));
                let input = gate.terms[heaviest].signal;
                match self.catalog.refit(&Gate::new([(low, 2), (input, 1), (high, 1)], 2)) {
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
            let (waiting, widest) = (&operands[next..], self.catalog.max_fanin());
            if waiting.len() < 2 {
                return waiting.first().copied().unwrap_or(Signal::TRUE);
            }
            // The first gate takes the remainder, so that all later ones are full.
            let wanted = (waiting.len() - 2) % (widest - 1) + 2;
            let mut widths = (2..=wanted).rev().chain(wanted + 1..=widest.min(waiting.len()));
            let (width, gate) =
                widths.find_map(|width| Some((width, self.catalog.and(width)?))).unwrap_or((2, Gate::of(&[1, 1], 2)));
            let gate = gate.bind(&waiting[..width]);
            let is_or = 2 * gate.signals().filter(|signal| signal.is_complemented()).count() > width;
            let output = self.add(if is_or { self.catalog.complement(&gate) } else { gate }, None) ^ is_or;
            operands.push(output);
            next += width;
        }
    }

    fn key(&self, gate: &Gate) -> (Gate, bool) {
        let complemented = gate.signals().min().is_some_and(Signal::is_complemented);
        let mut key = if complemented { self.catalog.complement(gate) } else { gate.clone() };
        key.terms.sort_unstable();
        (key, complemented)
    }

    fn intern(&mut self, gate: Gate, name: Name) -> Signal {
        if !self.share {
            return self.network.push(gate, name);
        }
        let (key, complemented) = self.key(&gate);
        *self.known.entry(key).or_insert_with(|| self.network.push(gate, name) ^ complemented) ^ complemented
    }

    /// Copies a network onto `inputs`, and returns its roots.
    pub fn append(&mut self, network: &Network, inputs: &[Signal]) -> Vec<Signal> {
        let mut images = [&[Signal::FALSE], &inputs[..network.inputs]].concat();
        for (gate, name) in network.gates.iter().zip(&network.names) {
            images.push(self.add(gate.map(|signal| signal.through(&images)), name.clone()));
        }
        network.roots.iter().map(|root| root.through(&images)).collect()
    }

    pub fn finish(self, roots: Vec<Signal>) -> Network {
        Network { roots, ..self.network }.pruned()
    }

    /// The tidy form of a network on this builder's inputs.
    pub fn rebuild(mut self, network: &Network) -> Network {
        let inputs: Vec<Signal> = (0..network.inputs).map(Signal::input).collect();
        let roots = self.append(network, &inputs);
        self.finish(roots)
    }
}

impl Network {
    pub fn tidied(&self, catalog: &Catalog) -> Network {
        Builder::new(self.inputs, catalog).rebuild(self)
    }

    /// As [`Network::tidied`], but equal gates stay apart.
    pub fn tidied_unshared(&self, catalog: &Catalog) -> Network {
        Builder::unshared(self.inputs, catalog).rebuild(self)
    }
}
