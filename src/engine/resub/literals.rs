//! Sets of a region's literals, and counts over all of them at once.

use std::ops::BitAnd;

use super::bits::Nodes;
use crate::base::Signal;

#[derive(Clone, Copy)]
pub struct Literals {
    pub plain: Nodes,
    pub complemented: Nodes,
}

impl Literals {
    pub const NONE: Literals = Literals::of_nodes(Nodes::EMPTY);

    /// Each node in both phases.
    pub const fn of_nodes(nodes: Nodes) -> Literals {
        Literals { plain: nodes, complemented: nodes }
    }

    #[inline]
    pub fn nodes(&self) -> Nodes {
        self.plain | self.complemented
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.nodes().is_empty()
    }

    #[inline]
    pub fn contains(&self, literal: Signal) -> bool {
        if literal.is_complemented() { &self.complemented } else { &self.plain }.get(literal.node().index())
    }

    #[inline]
    pub fn set(&mut self, literal: Signal, is_member: bool) {
        let nodes = if literal.is_complemented() { &mut self.complemented } else { &mut self.plain };
        nodes.set(literal.node().index(), is_member);
    }

    /// The literals that are true in more of the rows `more` than of the rows `fewer`.
    #[inline(always)]
    pub fn true_more_often(more: [Nodes; 2], fewer: [Nodes; 2]) -> Literals {
        // Of two bits, the count is at least 1 where either is set, and 2 where both are.
        let exceeds = |[a, b]: [Nodes; 2], [c, d]: [Nodes; 2]| a & b & !(c & d) | (a | b) & !(c | d);
        Literals { plain: exceeds(more, fewer), complemented: exceeds(fewer, more) }
    }

    /// Those of these literals that are in the most of the sets. Only the first 31 sets count.
    #[inline(always)]
    pub fn most_frequent_in(self, sets: &[Literals]) -> Literals {
        const DIGITS: usize = 5;
        // Each literal's count in binary, with one set for each digit.
        let mut digits = [Literals::NONE; DIGITS];
        for set in sets.iter().take((1 << DIGITS) - 1) {
            let mut carry = *set;
            for digit in &mut digits {
                let next_carry = carry & *digit;
                digit.plain = digit.plain ^ carry.plain;
                digit.complemented = digit.complemented ^ carry.complemented;
                carry = next_carry;
            }
        }
        let mut best = self;
        for &digit in digits.iter().rev() {
            if !(best & digit).is_empty() {
                best = best & digit;
            }
        }
        best
    }
}

impl BitAnd for Literals {
    type Output = Literals;

    #[inline]
    fn bitand(self, other: Literals) -> Literals {
        Literals { plain: self.plain & other.plain, complemented: self.complemented & other.complemented }
    }
}
