//! A search's values in three-valued simulation, by which it refuses a move that would leave a signal unknown.

use super::ternary::Ternary;
use crate::base::NodeId;

/// What each node is known to be at the least, in each word of a guard's sample. A search tells it of each node that a move
/// affects, in order, and then keeps or undoes all that. A loss that no state of the sample carries to a root counts too,
/// since some other state may.
pub struct Knowns {
    words: usize,
    /// The words of each node in turn.
    values: Vec<Ternary>,
    overwritten: Vec<Overwritten>,
    /// The words in which the move has changed a node that was there before.
    is_affected: Vec<bool>,
}

struct Overwritten {
    place: usize,
    value: Ternary,
}

/// All nodes in one word.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    values: &'a [Ternary],
    stride: usize,
    /// Which word it is.
    pub place: usize,
}

impl Word<'_> {
    #[inline]
    pub fn of(self, node: NodeId) -> Ternary {
        self.values[node.index() * self.stride]
    }
}

/// What a move does to a node's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    None,
    Changed,
    /// In some state it was known, and now is not.
    Lost,
}

impl Knowns {
    /// `value` is asked for each node and word.
    pub fn new(nodes: usize, words: usize, value: impl Fn(NodeId, usize) -> Ternary) -> Knowns {
        let values = (0..nodes * words).map(|place| value(NodeId::new(place / words), place % words)).collect();
        Knowns { words, values, overwritten: Vec::new(), is_affected: vec![false; words] }
    }

    /// A node's values in all words.
    pub fn row(&self, node: NodeId) -> &[Ternary] {
        &self.values[node.index() * self.words..][..self.words]
    }

    /// Gives a node that the move adds its values.
    pub fn add(&mut self, node: NodeId, function: impl Fn(Word<'_>) -> Ternary) {
        let first = node.index() * self.words;
        self.values.resize(self.values.len().max(first + self.words), Ternary::default());
        for word in 0..self.words {
            self.values[first + word] =
                function(Word { values: &self.values[word..], stride: self.words, place: word });
        }
    }

    /// For a node whose function or fanins the move changes.
    pub fn rebuild(&mut self, node: NodeId, function: impl Fn(Word<'_>) -> Ternary) -> Effect {
        self.update(node, true, function)
    }

    /// For a node after those.
    pub fn follow(&mut self, node: NodeId, function: impl Fn(Word<'_>) -> Ternary) -> Effect {
        self.update(node, false, function)
    }

    #[inline]
    fn update(&mut self, node: NodeId, in_all_words: bool, function: impl Fn(Word<'_>) -> Ternary) -> Effect {
        let mut effect = Effect::None;
        for word in 0..self.words {
            if !in_all_words && !self.is_affected[word] {
                continue;
            }
            let place = node.index() * self.words + word;
            let new = function(Word { values: &self.values[word..], stride: self.words, place: word });
            let old = std::mem::replace(&mut self.values[place], new);
            if new != old {
                self.overwritten.push(Overwritten { place, value: old });
                self.is_affected[word] = true;
                effect = effect.max(if old.known() & !new.known() == 0 { Effect::Changed } else { Effect::Lost });
            }
        }
        effect
    }

    /// Ends a move.
    pub fn close(&mut self, is_kept: bool) {
        for Overwritten { place, value } in self.overwritten.drain(..).rev().filter(|_| !is_kept) {
            self.values[place] = value;
        }
        self.is_affected.fill(false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loss_is_seen_and_can_be_undone() {
        let [known, unknown, focus] = [0, 1, 2].map(NodeId::new);
        let mut knowns =
            Knowns::new(
                3,
                2,
                |node, word| if node == unknown && word == 1 { Ternary::default() } else { Ternary::ZERO },
            );
        assert_eq!(knowns.rebuild(focus, |word| word.of(unknown)), Effect::Lost);
        knowns.close(false);
        assert_eq!(knowns.rebuild(focus, |word| word.of(known)), Effect::None);
        assert_eq!(knowns.follow(focus, |word| word.of(unknown)), Effect::None);
        assert_eq!(knowns.rebuild(focus, |word| word.of(known).inverted_if(true)), Effect::Changed);
    }
}
