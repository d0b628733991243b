//! What a gate's inputs, as far as they have values, say of its output, and what its output says of them.

use super::Term;
use crate::base::Signal;

/// The least and the greatest sum that a gate can still have, less its threshold.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    low: i64,
    high: i64,
}

impl Reach {
    #[inline]
    pub fn of(terms: &[Term], threshold: i64, holds: impl Fn(Signal) -> bool) -> Reach {
        let mut reach = Reach { low: -threshold, high: -threshold };
        for term in terms {
            reach.low += term.weight * i64::from(holds(term.signal));
            reach.high += term.weight * i64::from(!holds(!term.signal));
        }
        reach
    }

    /// An open input has got a value. A negative weight opens it again.
    #[inline]
    pub fn count(&mut self, weight: i64, value: bool) {
        self.low += if value { weight } else { 0 };
        self.high -= if value { 0 } else { weight };
    }

    /// The output, if the inputs already force it.
    #[inline]
    pub fn output(self) -> Option<bool> {
        (self.low >= 0 || self.high < 0).then_some(self.low >= 0)
    }

    /// For the gate to give this output, every open input that weighs more than this must have that value too.
    #[inline]
    pub fn slack(self, output: bool) -> i64 {
        if output { self.high } else { -1 - self.low }
    }
}
