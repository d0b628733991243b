//! The circuit on which SAT decides whether flipping one node is seen.
//!
//! A copy of the gates after the node computes their values when it is flipped. A gate *shows* the flip if it differs
//! from its copy and is an exit, or has a reader that shows it. Asking for such a path, and not only for a difference at
//! some exit, leads the solver along the wires that carry the change.

use super::editable::Editable;
use super::{Observer, Watched};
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

/// What a slot of the miter holds.
enum Slot {
    Original(NodeId),
    /// Of the observer's node at this place.
    Extra {
        place: usize,
        role: Role,
    },
    Trial(usize),
}

/// The network, a copy of the observer's gates with the target flipped, and some gates on trial, as one circuit.
///
/// Each of those has a slot of [`Editable::PARTS`] nodes, the first of which gives its value.
pub struct FlipMiter<'a, Circuit> {
    pub editor: &'a Circuit,
    pub observer: &'a Observer,
    /// On the miter's own signals.
    pub trials: &'a [Gate],
    /// Gates below this level count as free inputs, which can hide a don't care but never invent one.
    pub floor: u32,
}

impl<E: Editable> FlipMiter<'_, E> {
    fn value_of(slot: usize) -> Signal {
        NodeId::new(slot * E::PARTS).signal()
    }

    /// The miter's signal for one of the network.
    pub fn original(signal: Signal) -> Signal {
        Self::value_of(signal.node().index()) ^ signal.is_complemented()
    }

    /// The inverse of [`FlipMiter::original`].
    pub fn in_network(signal: Signal) -> Signal {
        NodeId::new(signal.node().index() / E::PARTS).signal() ^ signal.is_complemented()
    }

    #[inline]
    fn slot(&self, node: NodeId) -> Slot {
        let slot = node.index() / E::PARTS;
        let Some(extra) = slot.checked_sub(self.editor.node_count()) else { return Slot::Original(NodeId::new(slot)) };
        match extra.checked_sub(self.observer.nodes().len() * ROLES.len()) {
            None => Slot::Extra { place: extra / ROLES.len(), role: ROLES[extra % ROLES.len()] },
            Some(trial) => Slot::Trial(trial),
        }
    }

    fn extra(&self, place: usize, role: Role) -> Signal {
        match (place, role) {
            (0, Role::Copy) => !Self::original(self.observer.nodes()[0].node.signal()),
            (0, Role::Shows) if self.observer.nodes()[0].is_exit => Signal::TRUE,
            (0, Role::Shows) => self.extra(0, Role::ReaderShows),
            _ => Self::value_of(self.editor.node_count() + place * ROLES.len() + role as usize),
        }
    }

    /// True where flipping the target is seen.
    pub fn observed(&self) -> Signal {
        self.extra(0, Role::Shows)
    }

    pub fn trial(&self, index: usize) -> Signal {
        Self::value_of(self.editor.node_count() + self.observer.nodes().len() * ROLES.len() + index)
    }

    /// The gate at `own` in a slot that has the function of `node`.
    #[inline]
    fn part(&self, own: NodeId, node: NodeId, outer: impl Fn(Signal) -> Signal, terms: &mut Vec<Term>) -> Option<i64> {
        let part = own.index() % E::PARTS;
        self.editor.part(node, part, outer, |other| NodeId::new(own.index() - part + other).signal(), terms)
    }

    fn extra_gate(&self, own: NodeId, place: usize, role: Role, terms: &mut Vec<Term>) -> Option<i64> {
        let Watched { node, is_exit } = self.observer.nodes()[place];
        match role {
            Role::Copy => {
                let copied = |signal: Signal| match self.observer.place(signal.node()) {
                    Some(place) => self.extra(place, Role::Copy) ^ signal.is_complemented(),
                    None => Self::original(signal),
                };
                self.part(own, node, copied, terms)
            }
            Role::Falls | Role::Rises => {
                let rises = matches!(role, Role::Rises);
                let before = Self::original(node.signal());
                terms.extend([before ^ rises, self.extra(place, Role::Copy) ^ !rises].map(Term::unit));
                Some(2)
            }
            Role::ReaderShows => {
                let readers = self.editor.readers(node).filter_map(|reader| self.observer.place(reader));
                terms.extend(readers.map(|reader| Term::unit(self.extra(reader, Role::Shows))));
                Some(1)
            }
            Role::Shows => {
                terms.extend([Role::Falls, Role::Rises].map(|role| Term::unit(self.extra(place, role))));
                terms.extend((!is_exit).then(|| Term { signal: self.extra(place, Role::ReaderShows), weight: 2 }));
                Some(if is_exit { 1 } else { 3 })
            }
        }
    }
}

impl<E: Editable> Circuit for FlipMiter<'_, E> {
    fn gate(&self, own: NodeId, terms: &mut Vec<Term>) -> Option<i64> {
        match self.slot(own) {
            Slot::Original(node) if self.editor.level(node) < self.floor => None,
            Slot::Original(node) => self.part(own, node, Self::original, terms),
            Slot::Extra { place, role } => self.extra_gate(own, place, role, terms),
            Slot::Trial(index) => {
                terms.extend_from_slice(&self.trials[index].terms);
                Some(self.trials[index].threshold)
            }
        }
    }

    fn rank(&self, own: NodeId) -> u32 {
        let level = match self.slot(own) {
            Slot::Original(node) => self.editor.level(node),
            Slot::Extra { place, .. } => self.editor.level(self.observer.nodes()[place].node) + 1,
            Slot::Trial(_) => return u32::MAX,
        };
        // A node's value comes after its other parts.
        if E::PARTS == 1 { level } else { 2 * level + u32::from(own.index().is_multiple_of(E::PARTS)) }
    }
}
