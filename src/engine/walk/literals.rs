//! The literals of a block of nodes, and which of them tell some true patterns from some false ones.

use std::ops::{BitAnd, BitXor};

use smallvec::SmallVec;

use super::bits::Block;
use super::patterns::Patterns;
use crate::logic::ByValue;

/// The most patterns of each value in a conflict, whose count has three binary digits.
pub const MAX_PATTERNS: usize = 7;
/// The pairs of patterns that are drawn at once.
pub const PAIRS: usize = 3;

/// As many true patterns as false ones, which no weights on some inputs can separate. A literal answers the conflict if it
/// is 1 on more of the true ones.
pub type Conflict = ByValue<SmallVec<[usize; MAX_PATTERNS]>>;

#[derive(Clone, Copy)]
pub struct Literals {
    pub plain: Block,
    pub complemented: Block,
}

impl Literals {
    pub const NONE: Literals = Literals { plain: Block::EMPTY, complemented: Block::EMPTY };

    #[inline(always)]
    pub fn nodes(self) -> Block {
        self.plain | self.complemented
    }
}

impl BitAnd for Literals {
    type Output = Literals;

    #[inline(always)]
    fn bitand(self, other: Literals) -> Literals {
        Literals { plain: self.plain & other.plain, complemented: self.complemented & other.complemented }
    }
}

impl BitXor for Literals {
    type Output = Literals;

    #[inline(always)]
    fn bitxor(self, other: Literals) -> Literals {
        Literals { plain: self.plain ^ other.plain, complemented: self.complemented ^ other.complemented }
    }
}

/// Adds a number of two binary digits to each literal's count.
#[inline(always)]
pub fn add<const N: usize>(count: &mut [Literals; N], ones: Literals, twos: Literals) {
    let first_carry = count[0] & ones;
    count[0] = count[0] ^ ones;
    let mut carry = count[1] & twos ^ first_carry & (count[1] ^ twos);
    count[1] = count[1] ^ twos ^ first_carry;
    for digit in &mut count[2..] {
        let next_carry = carry & *digit;
        *digit = *digit ^ carry;
        carry = next_carry;
    }
}

/// For each pair, the literals that are 1 on its true pattern and 0 on its false one.
#[inline(always)]
pub fn answers_to_pairs(pairs: &ByValue<[usize; PAIRS]>, block: usize, patterns: &Patterns) -> [Literals; PAIRS] {
    let mut answers = [Literals::NONE; PAIRS];
    for (pair, answer) in answers.iter_mut().enumerate() {
        let on = patterns.row(pairs.on[pair])[block];
        let off = patterns.row(pairs.off[pair])[block];
        *answer = Literals { plain: on & !off, complemented: off & !on };
    }
    answers
}

#[inline(always)]
pub fn answers_to_conflict(conflict: &Conflict, block: usize, patterns: &Patterns) -> Literals {
    let on = count(&conflict.on, block, patterns);
    let off = count(&conflict.off, block, patterns);
    Literals { plain: exceeds(on, off), complemented: exceeds(off, on) }
}

/// For each node of a block, the number of these patterns in which it is 1.
#[inline(always)]
fn count(listed: &[usize], block: usize, patterns: &Patterns) -> [Block; 3] {
    let mut digits = [Block::EMPTY; 3];
    for &pattern in listed {
        let mut carry = patterns.row(pattern)[block];
        for digit in &mut digits {
            let next_carry = carry & *digit;
            *digit = *digit ^ carry;
            carry = next_carry;
        }
    }
    digits
}

#[inline(always)]
fn exceeds(first: [Block; 3], second: [Block; 3]) -> Block {
    let mut greater = Block::EMPTY;
    for digit in 0..3 {
        greater = first[digit] & !second[digit] | greater & (first[digit] | !second[digit]);
    }
    greater
}
