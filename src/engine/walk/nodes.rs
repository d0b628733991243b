//! Sets of a region's nodes, in as many blocks as the region needs.

use super::bits::Block;
use crate::base::NodeId;

#[derive(Clone)]
pub struct Nodes {
    pub blocks: Vec<Block>,
}

impl Nodes {
    /// The empty set, with room for this many nodes.
    pub fn new(capacity: usize) -> Nodes {
        Nodes { blocks: vec![Block::EMPTY; capacity.div_ceil(Block::CAPACITY)] }
    }

    #[inline(always)]
    pub fn contains(&self, node: NodeId) -> bool {
        holds(&self.blocks, node)
    }

    #[inline(always)]
    pub fn set(&mut self, node: NodeId, is_member: bool) {
        self.blocks[node.index() / Block::CAPACITY].set(node.index() % Block::CAPACITY, is_member);
    }

    pub fn retain(&mut self, mut is_kept: impl FnMut(NodeId) -> bool) {
        for (index, block) in self.blocks.iter_mut().enumerate() {
            let members = *block;
            for place in members.iter() {
                block.set(place, is_kept(NodeId::new(index * Block::CAPACITY + place)));
            }
        }
    }

    /// Removes and returns the first member from `start` on, going round at the end.
    #[inline]
    pub fn take_next(&mut self, start: NodeId) -> Option<NodeId> {
        let words = self.blocks.len() * Block::WORDS;
        let mut index = start.index() / 64;
        let mut wanted = u64::MAX << (start.index() % 64);
        for _ in 0..=words {
            let word = &mut self.blocks[index / Block::WORDS].0[index % Block::WORDS];
            if *word & wanted != 0 {
                let bit = (*word & wanted).trailing_zeros() as usize;
                *word ^= 1 << bit;
                return Some(NodeId::new(64 * index + bit));
            }
            wanted = u64::MAX;
            index = if index + 1 == words { 0 } else { index + 1 };
        }
        None
    }
}

/// Whether the node's bit is set.
#[inline(always)]
pub fn holds(blocks: &[Block], node: NodeId) -> bool {
    blocks[node.index() / Block::CAPACITY].get(node.index() % Block::CAPACITY)
}

#[inline(always)]
pub fn toggle(blocks: &mut [Block], node: NodeId) {
    blocks[node.index() / Block::CAPACITY].toggle(node.index() % Block::CAPACITY);
}
