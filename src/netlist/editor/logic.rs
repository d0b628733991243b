//! An editor's cells as threshold gates, for the searches' window and miter.

use super::graph::{Editor, Role};
use crate::base::{NodeId, Signal};
use crate::network::Editable;
use crate::sat::Term;
use crate::threshold::Gate;

/// No function of six variables needs more.
const MAX_PRODUCTS: usize = 32;

impl Editable for Editor {
    const PARTS: usize = 1 + MAX_PRODUCTS;

    fn node_count(&self) -> usize {
        self.nodes.len()
    }

    fn fanins(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.nodes[node].fanins.iter().copied()
    }

    fn readers(&self, node: NodeId) -> impl ExactSizeIterator<Item = NodeId> {
        self.nodes[node].readers.iter().map(|pin| pin.node)
    }

    /// A cell that relies on what its inputs can be sees every change of them.
    fn is_root(&self, node: NodeId) -> bool {
        let is_restricted = |reader: NodeId| self.shape(reader).is_some_and(|shape| shape.is_restricted);
        self.nodes[node].role.is_end() || self.device.lookup_rules().is_some() && self.readers(node).any(is_restricted)
    }

    fn level(&self, node: NodeId) -> u32 {
        self.nodes[node].level
    }

    /// A cell with more products counts as a source, which can hide a don't care but never invent one.
    fn part(
        &self,
        node: NodeId,
        part: usize,
        outer: impl Fn(Signal) -> Signal,
        inner: impl Fn(usize) -> Signal,
        terms: &mut Vec<Term>,
    ) -> Option<i64> {
        let own = &self.nodes[node];
        let gate = match self.shape(node) {
            Some(shape) if shape.piece.products.len() > MAX_PRODUCTS => return None,
            Some(shape) => {
                let gate = part.checked_sub(1).map_or(&shape.piece.top, |product| &shape.piece.products[product]);
                gate.map(|variable| match variable.position().checked_sub(shape.pins.len()) {
                    Some(product) => inner(1 + product) ^ variable.is_complemented(),
                    None => outer(own.fanins[variable.position()].signal() ^ variable.is_complemented()),
                })
            }
            None if matches!(own.role, Role::Source(_)) => return None,
            None => Gate::wire(outer(own.fanins.first()?.signal() ^ (own.repeats == Some(true)))),
        };
        let gate = gate.without_constants();
        terms.extend_from_slice(&gate.terms);
        Some(gate.threshold)
    }
}
