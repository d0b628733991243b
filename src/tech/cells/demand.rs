//! A partial function of up to six variables.

use crate::logic::word;

/// The vectors of some variables on which a function must be 1, and those on which it must be 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Demand {
    pub ones: u64,
    pub zeros: u64,
    /// Those, and the others that can occur.
    pub occurring: u64,
}

impl Demand {
    pub fn exactly(table: u64) -> Demand {
        Demand { ones: table, zeros: !table, occurring: u64::MAX }
    }

    pub fn map(self, change: impl Fn(u64) -> u64) -> Demand {
        Demand { ones: change(self.ones), zeros: change(self.zeros), occurring: change(self.occurring) }
    }

    /// The demand on the other variables, if they are enough.
    pub fn without(self, variable: usize) -> Option<Demand> {
        Some(self.map(|table| table | word::flip(table, variable))).filter(|rest| rest.ones & rest.zeros == 0)
    }

    pub fn swapped(self, low: usize, high: usize) -> Demand {
        self.map(|table| word::swap(table, low, high))
    }

    pub fn flipped(self, variable: usize) -> Demand {
        self.map(|table| word::flip(table, variable))
    }

    pub fn within(self, vectors: u64) -> Demand {
        self.map(|table| table & vectors)
    }
}
