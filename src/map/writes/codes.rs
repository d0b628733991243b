//! Codes for words that are never written together, such that one gate can tell when its own is.
//!
//! A helper is the data, gated by some of the selects. A word's gate weighs the helpers so that their sum is `top` times the
//! data when that word is written, and a smaller multiple, never a negative one, at any other time.

use crate::logic::ones;

/// The inputs of a word's gate beside the helpers: the old value, and whether it is held.
const OTHER_INPUTS: usize = 2;
/// With four of them for each word, these serve 70 words.
const MAX_HELPERS: usize = 8;

pub enum Helper {
    /// The data itself, which takes no gate.
    Ungated,
    /// The data while one of these words is written.
    Gated(Vec<usize>),
}

pub struct Code {
    pub helpers: Vec<Helper>,
    /// For each word, the weight of each helper.
    pub weights: Vec<Vec<i64>>,
    pub top: i64,
}

impl Code {
    /// All that fit. The data may be read ungated only if each word holds its value whenever it is not written.
    pub fn all(words: usize, max_fanin: usize, always_holds: bool) -> Vec<Code> {
        let room = max_fanin.saturating_sub(OTHER_INPUTS);
        let mut codes: Vec<Code> = (2..=room).filter_map(|size| Code::of_subsets(words, size)).collect();
        for digits in 2..room {
            codes.extend(Code::binary(words, digits, true));
            codes.extend(Code::binary(words, digits, false).filter(|_| always_holds));
        }
        codes
    }

    /// Each word has its own `size` helpers, from as few as will do.
    fn of_subsets(words: usize, size: usize) -> Option<Code> {
        let subsets: Vec<u64> = (0..1u64 << MAX_HELPERS).filter(|set| set.count_ones() as usize == size).collect();
        let subsets = subsets.get(..words)?;
        let count = subsets.last()?.ilog2() as usize + 1;
        let weights = |&subset: &u64| (0..count).map(|helper| (subset >> helper & 1) as i64).collect();
        Some(Code {
            helpers: by_digit(subsets, count),
            weights: subsets.iter().map(weights).collect(),
            top: size as i64,
        })
    }

    /// Each word has a number. A digit that is 0 counts as the last helper less the digit's own. If the last is the
    /// ungated data, the number 0 stands for no word.
    fn binary(words: usize, digits: usize, is_gated: bool) -> Option<Code> {
        let numbers: Vec<u64> = (u64::from(!is_gated)..1 << digits).rev().collect();
        let numbers = numbers.get(..words)?;
        let mut helpers = by_digit(numbers, digits);
        helpers.push(if is_gated { Helper::Gated((0..words).collect()) } else { Helper::Ungated });
        let weights = |&number: &u64| {
            let zeros = digits as i64 - i64::from(number.count_ones());
            (0..digits).map(|digit| 2 * (number >> digit & 1) as i64 - 1).chain([zeros]).collect()
        };
        Some(Code { helpers, weights: numbers.iter().map(weights).collect(), top: digits as i64 })
    }

    /// The gates of the helpers for so many bits of data, and those of the ORs of selects, which all bits share.
    pub fn gates(&self, bits: usize, max_fanin: usize) -> usize {
        let of_helper = |helper: &Helper| match helper {
            Helper::Ungated => 0,
            Helper::Gated(words) => bits + words.len().saturating_sub(1).div_ceil(max_fanin - 1),
        };
        self.helpers.iter().map(of_helper).sum()
    }
}

/// For each digit, a helper for the words whose number has it.
fn by_digit(numbers: &[u64], digits: usize) -> Vec<Helper> {
    let mut words: Vec<Vec<usize>> = vec![Vec::new(); digits];
    for (word, &number) in numbers.iter().enumerate() {
        for digit in ones(number) {
            words[digit].push(word);
        }
    }
    words.into_iter().map(Helper::Gated).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_word_s_own_write_reaches_the_top() {
        for words in 3..=70 {
            let codes = Code::all(words, 6, true);
            assert!(!codes.is_empty(), "{words} words");
            for code in codes {
                for (word, weights) in code.weights.iter().enumerate() {
                    assert!(weights.iter().filter(|&&weight| weight != 0).count() + OTHER_INPUTS <= 6);
                    for written in (0..words).map(Some).chain([None]) {
                        let passes = |helper: &Helper| match helper {
                            Helper::Ungated => true,
                            Helper::Gated(words) => written.is_some_and(|written| words.contains(&written)),
                        };
                        let passing = code.helpers.iter().zip(weights).filter(|(helper, _)| passes(helper));
                        let sum: i64 = passing.map(|(_, weight)| weight).sum();
                        assert!(if written == Some(word) { sum == code.top } else { (0..code.top).contains(&sum) });
                    }
                }
            }
        }
    }
}
