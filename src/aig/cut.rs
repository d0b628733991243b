//! Cuts of up to six leaves, with their functions.

use crate::base::NodeId;
use crate::logic::word;

#[derive(Clone, Copy, Debug)]
pub struct Cut {
    pub function: u64,
    /// One bit a leaf, by its number modulo 64: it rules out most merges and inclusions at once.
    signature: u64,
    leaves: [NodeId; word::VARIABLES],
    size: u8,
}

impl Cut {
    /// The cut of the constant node.
    pub const EMPTY: Cut = Cut { function: 0, signature: 0, leaves: [NodeId::CONSTANT; word::VARIABLES], size: 0 };

    /// The cut whose one leaf is the node itself.
    pub fn unit(node: NodeId) -> Cut {
        let mut cut = Cut { function: word::VARIABLE[0], ..Cut::EMPTY };
        cut.push(node);
        cut
    }

    /// The cut with a function of up to six leaves, which must ascend.
    pub fn of(leaves: impl Iterator<Item = NodeId>, function: u64) -> Cut {
        let mut cut = Cut { function, ..Cut::EMPTY };
        leaves.for_each(|leaf| cut.push(leaf));
        cut.without_idle_leaves()
    }

    /// In ascending order.
    #[inline]
    pub fn leaves(&self) -> &[NodeId] {
        &self.leaves[..usize::from(self.size)]
    }

    #[inline]
    fn push(&mut self, leaf: NodeId) {
        self.leaves[usize::from(self.size)] = leaf;
        self.size += 1;
        self.signature |= 1 << (leaf.index() % 64);
    }

    /// Whether all of this cut's leaves are in the other.
    #[inline]
    pub fn is_within(&self, other: &Cut) -> bool {
        self.signature & !other.signature == 0 && self.leaves().iter().all(|leaf| other.leaves().contains(leaf))
    }

    /// The AND of two cuts' functions, each XORed with its mask, unless they have over `max` leaves together.
    #[inline]
    pub fn and(cuts: [&Cut; 2], masks: [u64; 2], max: usize) -> Option<Cut> {
        if (cuts[0].signature | cuts[1].signature).count_ones() as usize > max {
            return None;
        }
        let mut union = Cut::EMPTY;
        let mut taken = [0; 2];
        let mut places = [[0u8; word::VARIABLES]; 2];
        loop {
            let next = [0, 1].map(|side| cuts[side].leaves().get(taken[side]).map_or(usize::MAX, |leaf| leaf.index()));
            let least = next[0].min(next[1]);
            if least == usize::MAX {
                break;
            }
            if usize::from(union.size) == max {
                return None;
            }
            for side in (0..2).filter(|&side| next[side] == least) {
                places[side][taken[side]] = union.size;
                taken[side] += 1;
            }
            union.push(NodeId::new(least));
        }
        let spread = |side: usize| {
            let variables = (0..taken[side]).rev();
            variables.fold(cuts[side].function ^ masks[side], |table, from| {
                word::swap(table, from, places[side][from].into())
            })
        };
        union.function = spread(0) & spread(1);
        let shares_leaves = usize::from(union.size) < taken[0] + taken[1];
        Some(if shares_leaves || union.function == 0 { union.without_idle_leaves() } else { union })
    }

    fn without_idle_leaves(&self) -> Cut {
        let mut cut = Cut { function: self.function, ..Cut::EMPTY };
        for (variable, &leaf) in self.leaves().iter().enumerate() {
            if word::depends_on(self.function, variable) {
                cut.function = word::swap(cut.function, cut.size.into(), variable);
                cut.push(leaf);
            }
        }
        cut
    }
}
