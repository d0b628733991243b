//! A threshold network, for a program to read.

use super::Design;
use crate::base::{NodeId, Result, Signal};
use crate::network::Network;
use crate::threshold::Gate;

/// The structure of a threshold network as it stands, with any wiring and unused gates that its file had.
///
/// A node of another network gives no panic, but no useful answer either.
#[derive(Clone, Debug)]
pub struct View<'a> {
    design: &'a Design,
    network: &'a Network,
    readers: Vec<Vec<NodeId>>,
    levels: Vec<u32>,
}

impl Design {
    /// The gates and wires. It is an error if the network is Boolean.
    pub fn view(&self) -> Result<View<'_>> {
        let network = self.mapped()?;
        let mut readers = vec![Vec::new(); network.node_count()];
        let mut levels = vec![0; network.inputs + 1];
        for (node, gate) in network.iter() {
            for fanin in gate.nodes() {
                if readers[fanin].last() != Some(&node) {
                    readers[fanin].push(node);
                }
            }
            levels.push(gate.levels() + gate.nodes().map(|fanin| levels[fanin]).max().unwrap_or(0));
        }
        Ok(View { design: self, network, readers, levels })
    }
}

impl<'a> View<'a> {
    /// One more than the greatest [`NodeId::index`].
    pub fn node_count(&self) -> usize {
        self.network.node_count()
    }

    /// The inputs, and then the outputs of the latches.
    pub fn sources(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (1..self.network.inputs + 1).map(NodeId::new)
    }

    /// The outputs, then the inputs of the latches, then any clocks that logic computes.
    pub fn roots(&self) -> &'a [Signal] {
        &self.network.roots
    }

    /// Every gate, each after its inputs.
    pub fn gates(&self) -> impl DoubleEndedIterator<Item = (NodeId, &'a Gate)> + ExactSizeIterator + use<'a> {
        self.network.iter()
    }

    /// `None` for a source or the constant.
    pub fn gate(&self, node: NodeId) -> Option<&'a Gate> {
        self.network.gates.get(node.index().checked_sub(self.network.inputs + 1)?)
    }

    /// The nodes that a gate reads, in the order of its inputs.
    pub fn fanins(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<'a> {
        self.gate(node).into_iter().flat_map(Gate::nodes)
    }

    /// The gates that read a node, each once. Roots are not among them.
    pub fn readers(&self, node: NodeId) -> &[NodeId] {
        self.readers.get(node.index()).map_or(&[], Vec::as_slice)
    }

    /// The most gates on a path from a source up to and with this node. Wiring does not count.
    pub fn level(&self, node: NodeId) -> u32 {
        self.levels.get(node.index()).copied().unwrap_or(0)
    }

    /// The name of a source or a gate.
    pub fn name(&self, node: NodeId) -> Option<&'a str> {
        (1..self.node_count()).contains(&node.index()).then(|| self.design.node_name(node))
    }

    /// The signal of a port, latch or gate. The error suggests similar names.
    pub fn find(&self, name: &str) -> Result<Signal> {
        self.design.find(name)
    }
}
