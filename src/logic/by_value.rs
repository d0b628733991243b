//! A pair of things, one for the value 0 and one for 1.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ByValue<T> {
    pub off: T,
    pub on: T,
}

impl<T> ByValue<T> {
    /// `make` is asked for 0 first.
    pub fn from_fn(mut make: impl FnMut(bool) -> T) -> ByValue<T> {
        ByValue { off: make(false), on: make(true) }
    }
}

impl<T> Index<bool> for ByValue<T> {
    type Output = T;

    #[inline]
    fn index(&self, value: bool) -> &T {
        if value { &self.on } else { &self.off }
    }
}

impl<T> IndexMut<bool> for ByValue<T> {
    #[inline]
    fn index_mut(&mut self, value: bool) -> &mut T {
        if value { &mut self.on } else { &mut self.off }
    }
}
