//! A region's values in three-valued simulation, by which the walk refuses a move that would leave a signal unknown.

use super::change::Change;
use crate::base::{NodeId, Signal};
use crate::network::{Editor, Observer};
use crate::unknowns::Ternary;

/// What each node is known to be at the least. A gain that passes an exit of a change is not followed further.
pub struct Knowns {
    /// For each word of the sample, each node's value.
    words: Vec<Vec<Ternary>>,
    /// What the change on trial has overwritten.
    overwritten: Vec<Overwritten>,
}

struct Overwritten {
    word: usize,
    node: NodeId,
    value: Ternary,
}

impl Knowns {
    /// `values` are those of the whole network, and `nodes` are the region's in it.
    pub fn new(values: &[Vec<Ternary>], nodes: &[NodeId], capacity: usize) -> Option<Knowns> {
        let own = |whole: &Vec<Ternary>| {
            let mut own: Vec<Ternary> =
                [Ternary::ZERO].into_iter().chain(nodes.iter().map(|&node| whole[node])).collect();
            own.resize(capacity, Ternary::default());
            own
        };
        (!values.is_empty()).then(|| Knowns { words: values.iter().map(own).collect(), overwritten: Vec::new() })
    }

    /// Takes the change in, unless it leaves a node of the observer unknown where that was known. Tells whether it did. A loss
    /// that no state of the sample carries to a root counts too, since some other state may.
    pub fn try_change(&mut self, change: &Change, editor: &Editor, observer: &Observer) -> bool {
        self.overwritten.clear();
        for word in 0..self.words.len() {
            let values = &mut self.words[word];
            let mut set = |node: NodeId, gate: &crate::threshold::Gate| {
                let new = Ternary::of_gate(gate, |signal: Signal| values[signal.node()]);
                let value = std::mem::replace(&mut values[node], new);
                if new != value {
                    self.overwritten.push(Overwritten { word, node, value });
                }
                [value, new]
            };
            let [old, new] = change.0.iter().map(|edit| set(edit.node, &edit.gate)).last().unwrap_or_default();
            if old == new {
                continue;
            }
            let mut watched = observer.nodes().iter().enumerate();
            let loses = watched.any(|(place, watched)| {
                let [old, new] = if place == 0 { [old, new] } else { set(watched.node, editor.gate(watched.node)) };
                old.known() & !new.known() != 0
            });
            if loses {
                self.undo();
                return false;
            }
        }
        true
    }

    fn undo(&mut self) {
        for Overwritten { word, node, value } in self.overwritten.drain(..).rev() {
            self.words[word][node] = value;
        }
    }
}
