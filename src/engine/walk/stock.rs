//! A region's gates: which nodes are in use, which are spare, and the area of them all.

use smallvec::SmallVec;

use super::nodes::Nodes;
use crate::base::{Marks, NodeId};
use crate::network::{Editor, Network};
use crate::tech::Prices;
use crate::threshold::Gate;

/// The nodes of a region's walk, with those that are spare for new gates.
pub fn capacity(network: &Network) -> usize {
    network.node_count() + network.gates.len() / 4 + 16
}

pub struct Stock<'a> {
    pub editor: Editor,
    pub prices: Prices<'a>,
    area: i64,
    /// Inputs, and live gates that are not wiring.
    usable: Nodes,
    spares: Vec<NodeId>,
    readers_left: Marks,
    open: Vec<NodeId>,
}

impl<'a> Stock<'a> {
    /// The network must be tidy.
    pub fn new(network: &Network, prices: Prices<'a>) -> Stock<'a> {
        let mut editor = Editor::new(network);
        let spares = (network.node_count()..capacity(network)).map(|_| editor.add_spare()).collect();
        let mut usable = Nodes::new(capacity(network));
        for node in (1..network.node_count()).map(NodeId::new) {
            usable.set(node, true);
        }
        let area = prices.total_area(&network.gates);
        Stock { editor, prices, area, usable, spares, readers_left: Marks::default(), open: Vec::new() }
    }

    pub fn area(&self) -> i64 {
        self.area
    }

    /// Whether the running total of the area is that of the live gates.
    pub fn has_true_area(&self) -> bool {
        self.area == self.prices.total_area(self.editor.order().iter().map(|&node| self.editor.gate(node)))
    }

    pub fn is_usable(&self, node: NodeId) -> bool {
        self.usable.contains(node)
    }

    /// The node that a new gate would become.
    pub fn spare(&self) -> Option<NodeId> {
        self.spares.last().copied()
    }

    pub fn take_spare(&mut self, node: NodeId) {
        let place = self.spares.iter().rposition(|&spare| spare == node);
        debug_assert!(place.is_some(), "a new gate goes onto a spare node");
        if let Some(place) = place {
            self.spares.remove(place);
        }
    }

    pub fn usable(&self) -> &Nodes {
        &self.usable
    }

    /// Takes a node out of a set of usable ones, with all that depend on it. The set must have every usable node below
    /// some level, and no other.
    pub fn remove_dependents(&mut self, node: NodeId, nodes: &mut Nodes) {
        nodes.set(node, false);
        self.open.push(node);
        while let Some(node) = self.open.pop() {
            for &reader in self.editor.readers(node) {
                if nodes.contains(reader) || !self.usable.contains(reader) {
                    nodes.set(reader, false);
                    self.open.push(reader);
                }
            }
        }
    }

    /// The gates that die if `node` reads only `kept`.
    pub fn freed(&mut self, node: NodeId, kept: impl Iterator<Item = NodeId>) -> SmallVec<[NodeId; 8]> {
        const NEVER_RUNS_OUT: usize = u16::MAX as usize;
        self.readers_left.clear();
        for input in kept {
            self.readers_left.set(input, NEVER_RUNS_OUT);
        }
        let editor = &self.editor;
        let mut freed: SmallVec<[NodeId; 8]> = SmallVec::new();
        let mut dying = Some(node);
        let mut next = 0;
        while let Some(node) = dying {
            for fanin in editor.gate(node).nodes().filter(|&fanin| editor.is_gate(fanin) && !editor.is_root(fanin)) {
                let left = self.readers_left.get(fanin).unwrap_or(editor.readers(fanin).len()) - 1;
                self.readers_left.set(fanin, left);
                if left == 0 {
                    freed.push(fanin);
                }
            }
            dying = freed.get(next).copied();
            next += 1;
        }
        freed
    }

    /// Returns the gates that die.
    pub fn set(&mut self, node: NodeId, gate: Gate) -> Vec<(NodeId, Gate)> {
        self.usable.set(node, !gate.is_wiring());
        self.area += self.prices.area(&gate) - self.prices.area(self.editor.gate(node));
        let dead = self.editor.set(node, gate);
        for (node, gate) in &dead {
            self.area -= self.prices.area(gate);
            self.usable.set(*node, false);
            self.spares.push(*node);
        }
        dead
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Signal;
    use crate::tech::{Limits, Objective, Technology};

    #[test]
    fn the_gates_that_are_foreseen_to_die_do_and_become_spare() {
        let mut network = Network::new(3);
        let [a, b, c] = [0, 1, 2].map(Signal::input);
        let shared = network.push(Gate::and(&[a, b]), None);
        let private = network.push(Gate::or(&[shared, c]), None);
        let focus = network.push(Gate::and(&[private, a]), None);
        network.roots = vec![focus, network.push(Gate::or(&[shared, !c]), None)];
        let technology = Technology::new(&Limits::default()).unwrap();
        let mut stock = Stock::new(&network, technology.prices(Objective::Gates));
        let new = Gate::and(&[a, c]);
        assert_eq!(stock.freed(focus.node(), new.nodes())[..], [private.node()]);
        stock.set(focus.node(), new);
        assert_eq!((stock.area(), stock.spare()), (3, Some(private.node())));
        assert!(stock.has_true_area() && !stock.is_usable(private.node()));
    }
}
