//! States that were found one by one, packed into words.

use super::ternary::Ternary;

#[derive(Clone, Default)]
pub struct Packed {
    /// Each has the values of all sources. Lanes that are yet to be filled repeat the word's first state.
    pub words: Vec<Vec<Ternary>>,
    count: usize,
}

impl Packed {
    /// Adds the state in one lane of a word.
    pub fn push(&mut self, sources: &[Ternary], lane: u32) {
        let spread = |word: u64| 0u64.wrapping_sub(word >> lane & 1);
        let state = sources.iter().map(|own| Ternary { ones: spread(own.ones), zeros: spread(own.zeros) });
        let place = self.count % 64;
        match self.words.last_mut().filter(|_| place > 0) {
            Some(word) => word.iter_mut().zip(state).for_each(|(old, new)| *old = old.or_in(1 << place, new)),
            None => self.words.push(state.collect()),
        }
        self.count += 1;
    }

    pub fn len(&self) -> usize {
        self.count
    }
}
