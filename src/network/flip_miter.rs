//! The circuit on which SAT decides whether flipping one node is seen.
//!
//! A copy of the gates after the node computes their values when it is flipped. A gate *shows* the flip if it differs
//! from its copy and is an exit, or has a reader that shows it. Asking for such a path, and not only for a difference at
//! some exit, leads the solver along the wires that carry the change.

use super::{Editor, Observer, Watched};
use crate::base::{NodeId, Signal};
use crate::sat::{Circuit, Term};
use crate::threshold::Gate;

/// The extra nodes that a miter has for each node of the observer.
#[derive(Clone, Copy)]
enum Role {
    /// The node's value when the target is flipped.
    Copy,
    Falls,
    Rises,
    ReaderShows,
    /// The node changes, and that is seen.
    Shows,
}

const ROLES: [Role; 5] = [Role::Copy, Role::Falls, Role::Rises, Role::ReaderShows, Role::Shows];

/// The network, a copy of the observer's gates with the target flipped, and some gates on trial, as one circuit.
pub struct FlipMiter<'a> {
    pub editor: &'a Editor,
    pub observer: &'a Observer,
    pub trials: &'a [Gate],
    /// Gates below this level count as free inputs, which can hide a don't care but never invent one.
    pub floor: u32,
}

impl FlipMiter<'_> {
    fn extra(&self, place: usize, role: Role) -> Signal {
        match (place, role) {
            (0, Role::Copy) => !self.observer.nodes()[0].node.signal(),
            (0, Role::Shows) if self.observer.nodes()[0].is_exit => Signal::TRUE,
            (0, Role::Shows) => self.extra(0, Role::ReaderShows),
            _ => NodeId::new(self.editor.node_count() + place * ROLES.len() + role as usize).signal(),
        }
    }

    /// True where flipping the target is seen.
    pub fn observed(&self) -> Signal {
        self.extra(0, Role::Shows)
    }

    pub fn trial(&self, index: usize) -> Signal {
        NodeId::new(self.editor.node_count() + self.observer.nodes().len() * ROLES.len() + index).signal()
    }

    fn extra_gate(&self, place: usize, role: Role, terms: &mut Vec<Term>) -> i64 {
        let Watched { node, is_exit } = self.observer.nodes()[place];
        match role {
            Role::Copy => {
                let copied = |signal: Signal| {
                    self.observer
                        .place(signal.node())
                        .map_or(signal, |place| self.extra(place, Role::Copy) ^ signal.is_complemented())
                };
                let gate = self.editor.gate(node);
                terms.extend(gate.terms.iter().map(|term| Term { signal: copied(term.signal), ..*term }));
                gate.threshold
            }
            Role::Falls | Role::Rises => {
                let rises = matches!(role, Role::Rises);
                terms.extend([node.signal() ^ rises, self.extra(place, Role::Copy) ^ !rises].map(Term::unit));
                2
            }
            Role::ReaderShows => {
                let readers = self.editor.readers(node).iter().filter_map(|&reader| self.observer.place(reader));
                terms.extend(readers.map(|reader| Term::unit(self.extra(reader, Role::Shows))));
                1
            }
            Role::Shows => {
                terms.extend([Role::Falls, Role::Rises].map(|role| Term::unit(self.extra(place, role))));
                terms.extend((!is_exit).then(|| Term { signal: self.extra(place, Role::ReaderShows), weight: 2 }));
                if is_exit { 1 } else { 3 }
            }
        }
    }
}

impl Circuit for FlipMiter<'_> {
    fn gate(&self, node: NodeId, terms: &mut Vec<Term>) -> Option<i64> {
        let gate = match node.index().checked_sub(self.editor.node_count()) {
            None if !self.editor.is_gate(node) || self.editor.level(node) < self.floor => return None,
            None => self.editor.gate(node),
            Some(extra) => match extra.checked_sub(self.observer.nodes().len() * ROLES.len()) {
                None => return Some(self.extra_gate(extra / ROLES.len(), ROLES[extra % ROLES.len()], terms)),
                Some(trial) => &self.trials[trial],
            },
        };
        terms.extend_from_slice(&gate.terms);
        Some(gate.threshold)
    }

    fn rank(&self, node: NodeId) -> u32 {
        match node.index().checked_sub(self.editor.node_count()) {
            None => self.editor.level(node),
            Some(extra) => match self.observer.nodes().get(extra / ROLES.len()) {
                Some(copied) => self.editor.level(copied.node) + 1,
                None => u32::MAX,
            },
        }
    }
}
