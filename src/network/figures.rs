//! The figures by which networks are compared.

use rustc_hash::FxHashSet;

use super::Network;
use crate::base::Signal;
use crate::tech::{Limit, Technology, cost_as_written};

/// The size of a threshold network. Buffers, inverters and constants are wiring, not gates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Figures {
    /// Live gates with two or more inputs.
    pub gates: usize,
    /// The most gates on a path.
    pub levels: usize,
    /// Gate inputs.
    pub wires: usize,
    /// The sum of all weights and thresholds, with each gate in positive form.
    pub cost: u128,
    /// Complemented gate inputs, outputs and latch inputs.
    pub inverters: usize,
    /// The inverters that no choice of weights absorbs: on an output that is the complement of an input, or of
    /// another output. Papers count these as gates.
    pub output_inverters: usize,
    /// The most inputs of one gate.
    pub max_fanin: usize,
    /// The greatest sum of one gate's weights.
    pub max_sow: i64,
    /// The greatest weight.
    pub max_weight: i64,
}

/// The gates of a network that are outside some limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violations {
    /// How many there are.
    pub gates: usize,
    /// The first limit that the first of them breaks.
    pub first: Limit,
}

impl Network {
    /// The gates that count, with the wiring between them folded into their inputs. Nothing else changes.
    pub fn without_wiring(&self) -> Network {
        let live = self.cone_of(&self.roots);
        let mut images = self.identity();
        let mut network = Network::new(self.inputs);
        for (node, gate) in self.iter().filter(|&(node, _)| live[node]) {
            let gate = gate.map(|signal| signal.through(&images)).without_constants();
            images[node] = gate.as_wire().unwrap_or_else(|| network.push(gate, self.names[self.place(node)].clone()));
        }
        Network { roots: self.roots.iter().map(|root| root.through(&images)).collect(), ..network }
    }

    pub fn figures(&self) -> Figures {
        let network = self.without_wiring();
        let inverted = |signal: &Signal| signal.is_complemented() && !signal.is_constant();
        let inverters = network.roots.iter().copied().filter(inverted).count();
        let mut figures =
            Figures { gates: network.gates.len(), levels: network.depth() as usize, inverters, ..Figures::default() };
        let drivers: FxHashSet<Signal> = network.roots.iter().copied().collect();
        let is_unabsorbed = |root: &Signal| !network.is_gate(root.node()) || drivers.contains(&!*root);
        figures.output_inverters = drivers.iter().copied().filter(inverted).filter(is_unabsorbed).count();
        for gate in &network.gates {
            figures.wires += gate.fanin();
            figures.cost += cost_as_written(gate) as u128;
            figures.inverters += gate.signals().filter(inverted).count();
            figures.max_fanin = figures.max_fanin.max(gate.fanin());
            figures.max_sow = figures.max_sow.max(gate.sow());
            figures.max_weight = figures.max_weight.max(gate.max_weight());
        }
        figures
    }

    pub fn violations(&self, technology: &Technology) -> Option<Violations> {
        let broken: Vec<Limit> =
            self.without_wiring().gates.iter().filter_map(|gate| technology.broken_by(gate)).collect();
        broken.first().map(|&first| Violations { gates: broken.len(), first })
    }
}
