//! Typed ids for the nodes and edges of both kinds of network.

use std::fmt;
use std::ops::{BitXor, Index, IndexMut, Not};

/// A node of a network. Node 0 is the constant, then come the inputs, then the gates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    pub(crate) const CONSTANT: NodeId = NodeId(0);

    #[inline]
    pub(crate) const fn new(index: usize) -> NodeId {
        NodeId(index as u32)
    }

    /// The node's position, for tables with one entry a node.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The node's output, not complemented.
    #[inline]
    pub const fn signal(self) -> Signal {
        Signal(self.0 << 1)
    }
}

impl<T> Index<NodeId> for Vec<T> {
    type Output = T;

    #[inline]
    fn index(&self, node: NodeId) -> &T {
        &self[node.index()]
    }
}

impl<T> IndexMut<NodeId> for Vec<T> {
    #[inline]
    fn index_mut(&mut self, node: NodeId) -> &mut T {
        &mut self[node.index()]
    }
}

impl<T> Index<NodeId> for [T] {
    type Output = T;

    #[inline]
    fn index(&self, node: NodeId) -> &T {
        &self[node.index()]
    }
}

/// A node's output or, after `!`, its complement.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct Signal(u32);

impl Signal {
    /// The constant 0.
    pub const FALSE: Signal = Signal(0);
    /// The constant 1.
    pub const TRUE: Signal = Signal(1);

    /// Input `position` of a network, which is also variable `position` of a function.
    #[inline]
    pub(crate) const fn input(position: usize) -> Signal {
        NodeId::new(position + 1).signal()
    }

    /// The inverse of [`Signal::input`].
    #[inline]
    pub(crate) const fn position(self) -> usize {
        self.node().index() - 1
    }

    /// Twice the node plus the complement bit, as AIGER numbers literals.
    #[inline]
    pub(crate) const fn code(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) const fn from_code(code: usize) -> Signal {
        Signal(code as u32)
    }

    /// The node that drives this signal.
    #[inline]
    pub const fn node(self) -> NodeId {
        NodeId(self.0 >> 1)
    }

    /// Whether there is an inverter between the node and this signal.
    #[inline]
    pub const fn is_complemented(self) -> bool {
        self.0 & 1 == 1
    }

    /// Whether it is [`Signal::FALSE`] or [`Signal::TRUE`].
    #[inline]
    pub const fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// What to XOR with the node's simulation word to get this signal's.
    #[inline]
    pub(crate) const fn mask(self) -> u64 {
        0u64.wrapping_sub((self.0 & 1) as u64)
    }

    /// The image of this signal, given the image of every node.
    #[inline]
    pub(crate) fn through(self, images: &[Signal]) -> Signal {
        images[self.node().index()] ^ self.is_complemented()
    }

    /// As [`Signal::through`], where a node may have no image.
    #[inline]
    pub(crate) fn through_some(self, images: &[Option<Signal>]) -> Option<Signal> {
        Some((*images.get(self.node().index())?)? ^ self.is_complemented())
    }

    /// The first `count` nodes, each as its own image, to start a table of images from.
    pub(crate) fn identity(count: usize) -> Vec<Signal> {
        (0..count).map(|node| NodeId::new(node).signal()).collect()
    }
}

impl Not for Signal {
    type Output = Signal;

    #[inline]
    fn not(self) -> Signal {
        Signal(self.0 ^ 1)
    }
}

impl BitXor<bool> for Signal {
    type Output = Signal;

    #[inline]
    fn bitxor(self, complement: bool) -> Signal {
        Signal(self.0 ^ u32::from(complement))
    }
}

impl fmt::Debug for Signal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", if self.is_complemented() { "!" } else { "" }, self.node().0)
    }
}

/// A map from nodes to small numbers that empties in constant time, so a local move costs nothing per network node.
#[derive(Clone, Default)]
pub struct Marks {
    entries: Vec<(u32, u32)>,
    /// An entry counts when its stamp is one more than this.
    round: u32,
}

impl Marks {
    pub fn clear(&mut self) {
        self.round += 1;
        if self.round == u32::MAX {
            *self = Marks::default();
        }
    }

    #[inline]
    pub fn get(&self, node: NodeId) -> Option<usize> {
        self.entries.get(node.index()).filter(|entry| entry.0 == self.round + 1).map(|entry| entry.1 as usize)
    }

    #[inline]
    pub fn contains(&self, node: NodeId) -> bool {
        self.get(node).is_some()
    }

    #[inline]
    pub fn set(&mut self, node: NodeId, value: usize) {
        if node.index() >= self.entries.len() {
            self.entries.resize(node.index() + 1, (0, 0));
        }
        self.entries[node] = (self.round + 1, value as u32);
    }

    /// Marks the node, and tells whether it was unmarked.
    #[inline]
    pub fn insert(&mut self, node: NodeId) -> bool {
        let fresh = !self.contains(node);
        if fresh {
            self.set(node, 0);
        }
        fresh
    }
}
