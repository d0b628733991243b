//! A sum, and the signals that tell of it.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

use crate::base::Signal;
use crate::logic::ones;

/// A literal or the product of two, with a positive weight.
#[derive(Clone, Debug)]
pub struct Addend {
    pub factors: SmallVec<[Signal; 2]>,
    /// The product's complement is what is added.
    pub is_complemented: bool,
    pub weight: i64,
}

#[derive(Clone, Debug)]
pub enum Reading {
    /// The outputs are the lowest binary digits of the sum plus this.
    Digits { offset: i64 },
    /// The one output is 1 where the sum is in one of these, which ascend and do not touch.
    Ranges(Vec<RangeInclusive<i64>>),
}

#[derive(Clone, Debug)]
pub struct Sum {
    pub addends: Vec<Addend>,
    pub reading: Reading,
    pub outputs: Vec<Signal>,
}

impl Addend {
    pub fn of(literal: Signal, weight: i64) -> Addend {
        Addend { factors: smallvec::smallvec![literal], is_complemented: false, weight }
    }
}

impl Sum {
    pub fn total(&self) -> i64 {
        self.addends.iter().map(|addend| addend.weight).sum()
    }

    /// For each output, its values on 64 vectors, given those of the factors.
    pub fn simulate(&self, word: impl Fn(Signal) -> u64) -> Vec<u64> {
        let mut totals = [0i64; 64];
        for addend in &self.addends {
            let product = addend.factors.iter().fold(u64::MAX, |product, &factor| product & word(factor));
            ones(if addend.is_complemented { !product } else { product })
                .for_each(|lane| totals[lane] += addend.weight);
        }
        let output = |place: usize| {
            let holds = |total: &i64| match &self.reading {
                Reading::Digits { offset } => (total + offset) >> place & 1 == 1,
                Reading::Ranges(ranges) => ranges.iter().any(|range| range.contains(total)),
            };
            totals.iter().rfold(0, |values, total| values << 1 | u64::from(holds(total)))
        };
        (0..self.outputs.len()).map(output).collect()
    }

    pub fn map(&self, image: impl Fn(Signal) -> Signal) -> Sum {
        let addend =
            |addend: &Addend| Addend { factors: addend.factors.iter().copied().map(&image).collect(), ..*addend };
        Sum {
            addends: self.addends.iter().map(addend).collect(),
            reading: self.reading.clone(),
            outputs: self.outputs.iter().copied().map(&image).collect(),
        }
    }
}

/// The same number modulo 2^`digits`, as near to 0 as it can be.
pub fn nearest_residue(number: i64, digits: u32) -> i64 {
    let residue = number.rem_euclid(1 << digits);
    if 2 * residue > 1 << digits { residue - (1 << digits) } else { residue }
}
