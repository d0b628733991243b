//! The network itself.

use std::sync::Arc;

use crate::base::{NodeId, Signal};
use crate::threshold::{Catalog, Gate, Margin};

/// A gate's name. Passes carry it along, and new gates get theirs when the pass ends.
pub type Name = Option<Arc<str>>;

/// Threshold gates, each after its inputs. As read from a file it may hold wiring and gates that nothing reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Network {
    pub inputs: usize,
    pub gates: Vec<Gate>,
    /// One for each gate.
    pub names: Vec<Name>,
    pub roots: Vec<Signal>,
}

impl Network {
    pub fn new(inputs: usize) -> Network {
        Network { inputs, ..Network::default() }
    }

    /// A network whose one root is a gate on its inputs.
    pub fn of_gate(inputs: usize, gate: Gate) -> Network {
        let mut network = Network::new(inputs);
        let root = gate.as_wire().unwrap_or_else(|| network.push(gate, None));
        Network { roots: vec![root], ..network }
    }

    pub fn push(&mut self, gate: Gate, name: Name) -> Signal {
        self.gates.push(gate);
        self.names.push(name);
        NodeId::new(self.inputs + self.gates.len()).signal()
    }

    pub fn node_count(&self) -> usize {
        1 + self.inputs + self.gates.len()
    }

    pub fn is_gate(&self, node: NodeId) -> bool {
        node.index() > self.inputs
    }

    /// A gate's place in `gates` and `names`.
    pub fn place(&self, node: NodeId) -> usize {
        node.index() - self.inputs - 1
    }

    pub fn gate(&self, node: NodeId) -> &Gate {
        &self.gates[self.place(node)]
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (NodeId, &Gate)> + ExactSizeIterator + Clone {
        self.gates.iter().enumerate().map(|(place, gate)| (NodeId::new(self.inputs + 1 + place), gate))
    }

    /// Each node as its own image, to start a table of images from.
    pub fn identity(&self) -> Vec<Signal> {
        (0..self.node_count()).map(|node| NodeId::new(node).signal()).collect()
    }

    /// For each node, whether one of `roots` depends on it.
    pub fn cone_of(&self, roots: &[Signal]) -> Vec<bool> {
        let mut inside = vec![false; self.node_count()];
        roots.iter().for_each(|root| inside[root.node()] = true);
        for (node, gate) in self.iter().rev() {
            if inside[node] {
                gate.nodes().for_each(|fanin| inside[fanin] = true);
            }
        }
        inside
    }

    /// Only the gates that a root depends on.
    pub fn pruned(mut self) -> Network {
        let (live, mut images) = (self.cone_of(&self.roots), self.identity());
        let (gates, names) = (std::mem::take(&mut self.gates), std::mem::take(&mut self.names));
        for (node, (gate, name)) in
            (self.inputs + 1..).zip(gates.into_iter().zip(names)).filter(|&(node, _)| live[node])
        {
            images[node] = self.push(gate.map(|signal| signal.through(&images)), name);
        }
        self.roots.iter_mut().for_each(|root| *root = root.through(&images));
        self
    }

    /// The level of each node, counting every gate.
    pub fn levels(&self) -> Vec<u32> {
        let mut levels = vec![0; self.inputs + 1];
        for gate in &self.gates {
            levels.push(1 + gate.nodes().map(|fanin| levels[fanin]).max().unwrap_or(0));
        }
        levels
    }

    pub fn depth(&self) -> u32 {
        let levels = self.levels();
        self.roots.iter().map(|root| levels[root.node()]).max().unwrap_or(0)
    }

    /// The highest level of each node that keeps every root within `depth`.
    pub fn deadlines(&self, depth: u32) -> Vec<u32> {
        let mut deadlines = vec![depth; self.node_count()];
        for (node, gate) in self.iter().rev() {
            gate.nodes().for_each(|fanin| deadlines[fanin] = deadlines[fanin].min(deadlines[node].saturating_sub(1)));
        }
        deadlines
    }

    /// How many gate inputs and roots read each node.
    pub fn references(&self) -> Vec<u32> {
        let mut references = vec![0; self.node_count()];
        self.gates
            .iter()
            .flat_map(Gate::signals)
            .chain(self.roots.iter().copied())
            .for_each(|signal| references[signal.node()] += 1);
        references
    }

    /// Every node's value on 64 vectors, straight from the weights.
    pub fn simulate(&self, input_word: impl FnMut(usize) -> u64) -> Vec<u64> {
        let mut values = vec![0];
        values.extend((0..self.inputs).map(input_word));
        for gate in &self.gates {
            values.push(gate.simulate(|signal| values[signal.node()] ^ signal.mask()));
        }
        values
    }

    /// The same function, with the chosen gates turned into their De Morgan twins.
    pub fn flipped(mut self, margin: Margin, flips: impl Fn(NodeId) -> bool) -> Network {
        let inputs = self.inputs;
        let image = |signal: Signal| signal ^ (signal.node().index() > inputs && flips(signal.node()));
        for (node, gate) in (inputs + 1..).map(NodeId::new).zip(&mut self.gates) {
            *gate = if flips(node) { margin.complement(gate) } else { std::mem::take(gate) }.map(image);
        }
        self.roots.iter_mut().for_each(|root| *root = image(*root));
        self
    }

    /// Turns each twin of a library cell into the cell.
    pub fn with_listed_cells(self, catalog: &Catalog) -> Network {
        if catalog.limits().library.is_none() {
            return self;
        }
        let mut flips = vec![false; self.inputs + 1];
        flips.extend(self.gates.iter().map(|gate| catalog.is_twin(gate)));
        self.flipped(catalog.limits().margin, |node| flips[node])
    }

    /// Flips the gates that roots read only through an inverter.
    pub fn without_root_inverters(self, margin: Margin) -> Network {
        let mut phases = vec![[false; 2]; self.node_count()];
        self.roots.iter().for_each(|root| phases[root.node()][usize::from(root.is_complemented())] = true);
        self.flipped(margin, |node| phases[node] == [false, true])
    }
}
