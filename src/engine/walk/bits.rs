//! Bit sets of a fixed size, whose loops the compiler unrolls into vector instructions.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::base::Random;
use crate::logic::ones;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(align(64))]
pub struct Bits<const WORDS: usize>(pub [u64; WORDS]);

impl<const WORDS: usize> Bits<WORDS> {
    pub const WORDS: usize = WORDS;
    pub const CAPACITY: usize = 64 * WORDS;
    pub const EMPTY: Self = Bits([0; WORDS]);
    pub const FULL: Self = Bits([u64::MAX; WORDS]);

    #[inline]
    pub fn get(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    #[inline]
    pub fn set(&mut self, index: usize, value: bool) {
        self.0[index / 64] = self.0[index / 64] & !(1 << (index % 64)) | u64::from(value) << (index % 64);
    }

    #[inline]
    pub fn toggle(&mut self, index: usize) {
        self.0[index / 64] ^= 1 << (index % 64);
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// Every word XORed with `mask`.
    #[inline(always)]
    pub fn masked(&self, mask: u64) -> Self {
        *self ^ Bits([mask; WORDS])
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().enumerate().flat_map(|(index, &word)| ones(word).map(move |bit| 64 * index + bit))
    }

    /// One bit for each word that has members.
    #[inline(always)]
    pub fn occupied_words(&self) -> u32 {
        let mut occupied = 0;
        for (index, &word) in self.0.iter().enumerate() {
            occupied |= u32::from(word != 0) << index;
        }
        occupied
    }

    /// The first member after a random place.
    #[inline(always)]
    pub fn pick(&self, random: &mut Random) -> Option<usize> {
        self.picks(random.word()).map(|[member]| member)
    }

    /// The first member after each of a few places, which twelve bits of `dice` give.
    #[inline(always)]
    pub fn picks<const N: usize>(&self, dice: u64) -> Option<[usize; N]> {
        let occupied = u64::from(self.occupied_words());
        if occupied == 0 {
            return None;
        }
        let mut members = [0; N];
        for (turn, member) in members.iter_mut().enumerate() {
            let start = (dice >> (12 * turn)) as usize;
            let first = start / 64 % WORDS;
            let index = (first + ((occupied | occupied << WORDS) >> first).trailing_zeros() as usize) % WORDS;
            let bit = self.0[index].rotate_right(start as u32 % 64).trailing_zeros() as usize + start % 64;
            *member = 64 * index + bit % 64;
        }
        Some(members)
    }
}

impl<const WORDS: usize> Not for Bits<WORDS> {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self.masked(u64::MAX)
    }
}

macro_rules! word_by_word {
    ($name:ident, $method:ident) => {
        impl<const WORDS: usize> $name for Bits<WORDS> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for index in 0..WORDS {
                    self.0[index] = self.0[index].$method(other.0[index]);
                }
                self
            }
        }
    };
}
word_by_word!(BitAnd, bitand);
word_by_word!(BitOr, bitor);
word_by_word!(BitXor, bitxor);

/// One bit for each simulated pattern of a bank.
pub type Column = Bits<8>;
/// One bit for each of some nodes of a region.
pub type Block = Bits<8>;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_member_can_be_picked_and_nothing_else() {
        let mut column = Column::EMPTY;
        let mut random = Random::new(1);
        assert_eq!(column.pick(&mut random), None);
        [0, 63, 200, 511].into_iter().for_each(|member| column.set(member, true));
        let picked: std::collections::BTreeSet<usize> = (0..2000).filter_map(|_| column.pick(&mut random)).collect();
        assert!(picked.into_iter().eq(column.iter()));
    }
}
