//! Truth tables of up to 16 variables.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use smallvec::{SmallVec, smallvec};

use super::{ones, word};

/// Bit `m` is the value on the vector whose variable `i` is bit `i` of `m`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct Truth {
    variables: usize,
    words: SmallVec<[u64; 4]>,
}

impl Truth {
    pub const MAX_VARIABLES: usize = 16;

    pub fn word_count(variables: usize) -> usize {
        1 << variables.saturating_sub(word::VARIABLES)
    }

    /// Word `index` of the table of one variable.
    #[inline]
    pub fn variable_word(variable: usize, index: usize) -> u64 {
        match variable.checked_sub(word::VARIABLES) {
            None => word::VARIABLE[variable],
            Some(high) => 0u64.wrapping_sub((index >> high & 1) as u64),
        }
    }

    pub fn constant(variables: usize, value: bool) -> Truth {
        Truth { variables, words: smallvec![if value { u64::MAX } else { 0 }; Truth::word_count(variables)] }
    }

    pub fn variable(variables: usize, variable: usize) -> Truth {
        Truth::from_words(variables, (0..).map(|index| Truth::variable_word(variable, index)))
    }

    /// Takes as many words as the table needs.
    pub fn from_words(variables: usize, words: impl IntoIterator<Item = u64>) -> Truth {
        let words = words.into_iter().take(Truth::word_count(variables));
        Truth { variables, words: words.map(|table| word::repeat(table, variables)).collect() }
    }

    pub fn from_fn(variables: usize, mut value: impl FnMut(usize) -> bool) -> Truth {
        let bits = 1 << variables.min(word::VARIABLES);
        let table = |index: usize| (0..bits).fold(0, |table, bit| table | u64::from(value(index * 64 + bit)) << bit);
        Truth::from_words(variables, (0..).map(table))
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn get(&self, vector: usize) -> bool {
        self.words[vector / 64] >> (vector % 64) & 1 == 1
    }

    pub fn set(&mut self, vector: usize) {
        self.words[vector / 64] |= word::repeat(1 << (vector % 64), self.variables);
    }

    pub fn is_constant(&self, value: bool) -> bool {
        self.words.iter().all(|&table| table == if value { u64::MAX } else { 0 })
    }

    /// The number of true vectors.
    pub fn count(&self) -> usize {
        self.words.iter().map(|table| (table & word::used_bits(self.variables)).count_ones() as usize).sum()
    }

    /// The true vectors, in order.
    pub fn vectors(&self) -> impl Iterator<Item = usize> + '_ {
        let used = word::used_bits(self.variables);
        self.words
            .iter()
            .enumerate()
            .flat_map(move |(index, table)| ones(table & used).map(move |bit| index * 64 + bit))
    }

    pub fn implies(&self, other: &Truth) -> bool {
        self.words.iter().zip(&other.words).all(|(ours, theirs)| ours & !theirs == 0)
    }

    pub fn complemented_if(&self, complement: bool) -> Truth {
        if complement { !self } else { self.clone() }
    }

    fn map_words(&self, table: impl Fn(usize) -> u64) -> Truth {
        Truth { variables: self.variables, words: (0..self.words.len()).map(table).collect() }
    }

    /// The function with one variable fixed. It keeps its number of variables.
    pub fn cofactor(&self, variable: usize, value: bool) -> Truth {
        match variable.checked_sub(word::VARIABLES) {
            None => self.map_words(|index| word::cofactor(self.words[index], variable, value)),
            Some(high) => self.map_words(|index| self.words[index & !(1 << high) | usize::from(value) << high]),
        }
    }

    /// The function with one variable complemented.
    pub fn flip(&self, variable: usize) -> Truth {
        match variable.checked_sub(word::VARIABLES) {
            None => self.map_words(|index| word::flip(self.words[index], variable)),
            Some(high) => self.map_words(|index| self.words[index ^ 1 << high]),
        }
    }

    /// The complement of the function of the complemented variables.
    pub fn dual(&self) -> Truth {
        self.map_words(|index| !self.words[self.words.len() - 1 - index].reverse_bits())
    }

    pub fn swap(&self, first: usize, second: usize) -> Truth {
        let low = first.min(second);
        let high = first.max(second);
        if high < word::VARIABLES {
            return self.map_words(|index| word::swap(self.words[index], low, high));
        }
        let high = high - word::VARIABLES;
        match low.checked_sub(word::VARIABLES) {
            Some(low) => self.map_words(|index| {
                let differ = (index >> low ^ index >> high) & 1;
                self.words[index ^ (differ << low | differ << high)]
            }),
            None => self.map_words(|index| {
                let half = |index: usize, value: bool| word::cofactor(self.words[index], low, value);
                let value = index >> high & 1 == 1;
                half(index & !(1 << high), value) & !word::VARIABLE[low]
                    | half(index | 1 << high, value) & word::VARIABLE[low]
            }),
        }
    }

    pub fn depends_on(&self, variable: usize) -> bool {
        match variable.checked_sub(word::VARIABLES) {
            None => self.words.iter().any(|&table| word::depends_on(table, variable)),
            Some(high) => (0..self.words.len()).any(|index| self.words[index] != self.words[index ^ 1 << high]),
        }
    }

    pub fn support(&self) -> Vec<usize> {
        (0..self.variables).filter(|&variable| self.depends_on(variable)).collect()
    }

    /// The function over more variables, with its own variable `i` at `places[i]`. The places must ascend.
    pub fn spread(&self, places: &[usize], variables: usize) -> Truth {
        let wide = Truth::from_words(variables, self.words.iter().copied().cycle());
        places
            .iter()
            .enumerate()
            .rfold(wide, |table, (from, &to)| if from == to { table } else { table.swap(from, to) })
    }

    /// The function whose variable `i` is this one's `order[i]`. Variables that are left out are fixed at 0.
    pub fn select(&self, order: &[usize]) -> Truth {
        let mut table = self.clone();
        let mut held: SmallVec<[usize; 16]> = (0..self.variables).collect();
        for (place, wanted) in order.iter().enumerate() {
            if let Some(from) = held.iter().position(|variable| variable == wanted).filter(|&from| from != place) {
                table = table.swap(place, from);
                held.swap(place, from);
            }
        }
        Truth::from_words(order.len(), table.words)
    }
}

impl Not for &Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        self.map_words(|index| !self.words[index])
    }
}

macro_rules! word_by_word {
    ($name:ident, $method:ident) => {
        impl $name for &Truth {
            type Output = Truth;

            fn $method(self, other: &Truth) -> Truth {
                let words = self.words.iter().zip(&other.words).map(|(ours, theirs)| ours.$method(theirs)).collect();
                Truth { variables: self.variables, words }
            }
        }
    };
}
word_by_word!(BitAnd, bitand);
word_by_word!(BitOr, bitor);
word_by_word!(BitXor, bitxor);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    #[test]
    fn word_operations_agree_with_their_definitions() {
        let mut random = Random::new(1);
        for variables in 1..=9 {
            let table = Truth::from_fn(variables, |_| random.chance(0.5));
            assert_eq!(table.dual(), Truth::from_fn(variables, |m| !table.get(m ^ ((1 << variables) - 1))));
            for a in 0..variables {
                assert_eq!(table.flip(a), Truth::from_fn(variables, |m| table.get(m ^ 1 << a)));
                assert_eq!(table.cofactor(a, true), Truth::from_fn(variables, |m| table.get(m | 1 << a)));
                assert!(!table.cofactor(a, false).depends_on(a));
                for b in 0..variables {
                    let swapped = |m: usize| if (m >> a ^ m >> b) & 1 == 1 { m ^ 1 << a ^ 1 << b } else { m };
                    assert_eq!(table.swap(a, b), Truth::from_fn(variables, |m| table.get(swapped(m))));
                }
            }
        }
    }
}
