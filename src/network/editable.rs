//! What the searches' window and miter need to know of a circuit that is under change.

use super::Editor;
use crate::base::{NodeId, Signal};
use crate::sat::Term;

pub trait Editable {
    /// The most threshold gates that one node's function takes. Its part 0 gives its value.
    const PARTS: usize;

    fn node_count(&self) -> usize;

    fn fanins(&self, node: NodeId) -> impl Iterator<Item = NodeId>;

    fn readers(&self, node: NodeId) -> impl ExactSizeIterator<Item = NodeId>;

    fn is_root(&self, node: NodeId) -> bool;

    fn level(&self, node: NodeId) -> u32;

    /// Appends the terms of one part of a node, and returns its threshold. A source gives `None`. The caller names the
    /// signals: those of other nodes by `outer`, and the node's own parts by `inner`.
    fn part(
        &self,
        node: NodeId,
        part: usize,
        outer: impl Fn(Signal) -> Signal,
        inner: impl Fn(usize) -> Signal,
        terms: &mut Vec<Term>,
    ) -> Option<i64>;
}

impl Editable for Editor {
    const PARTS: usize = 1;

    #[inline]
    fn node_count(&self) -> usize {
        self.node_count()
    }

    #[inline]
    fn fanins(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.gate(node).nodes()
    }

    #[inline]
    fn readers(&self, node: NodeId) -> impl ExactSizeIterator<Item = NodeId> {
        self.readers(node).iter().copied()
    }

    #[inline]
    fn is_root(&self, node: NodeId) -> bool {
        self.is_root(node)
    }

    #[inline]
    fn level(&self, node: NodeId) -> u32 {
        self.level(node)
    }

    #[inline]
    fn part(
        &self,
        node: NodeId,
        _: usize,
        outer: impl Fn(Signal) -> Signal,
        _: impl Fn(usize) -> Signal,
        terms: &mut Vec<Term>,
    ) -> Option<i64> {
        let gate = self.is_gate(node).then(|| self.gate(node))?;
        terms.extend(gate.terms.iter().map(|term| Term { signal: outer(term.signal), ..*term }));
        Some(gate.threshold)
    }
}
