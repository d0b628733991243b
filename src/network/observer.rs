//! The gates just after a node, through which a change of its value must pass to be seen.

use super::editable::Editable;
use crate::base::{Marks, NodeId};

#[derive(Clone, Copy)]
pub struct Watched {
    pub node: NodeId,
    /// A change here counts as seen.
    pub is_exit: bool,
}

#[derive(Default)]
pub struct Observer {
    /// A root is then no exit for being one: its user knows where a change of it is seen.
    pub looks_past_roots: bool,
    /// The node itself, then the others after their inputs.
    nodes: Vec<Watched>,
    places: Marks,
    found: Vec<Watched>,
    open: Vec<usize>,
    found_places: Marks,
}

impl Observer {
    /// Follows the readers of `target`, nearest first, for up to `max` gates.
    pub fn load(&mut self, editor: &impl Editable, target: NodeId, max: usize) {
        self.found.clear();
        self.found_places.clear();
        self.found.push(Watched { node: target, is_exit: true });
        self.found_places.set(target, 0);
        let mut next = 0;
        while let Some(&Watched { node, .. }) = self.found.get(next) {
            if (self.looks_past_roots || !editor.is_root(node))
                && self.found.len() + editor.readers(node).len() <= max + 1
            {
                self.found[next].is_exit = false;
                for reader in editor.readers(node) {
                    if !self.found_places.contains(reader) {
                        self.found_places.set(reader, self.found.len());
                        self.found.push(Watched { node: reader, is_exit: true });
                    }
                }
            }
            next += 1;
        }
        self.nodes.clear();
        self.places.clear();
        self.open.extend((0..self.found.len()).rev());
        while let Some(&place) = self.open.last() {
            let node = self.found[place].node;
            let mut unplaced = editor.fanins(node).filter(|&fanin| !self.places.contains(fanin));
            if self.places.contains(node) {
                self.open.pop();
            } else if let Some(waiting) = unplaced.find_map(|fanin| self.found_places.get(fanin)) {
                self.open.push(waiting);
            } else {
                self.places.set(node, self.nodes.len());
                self.nodes.push(self.found[place]);
            }
        }
    }

    pub fn nodes(&self) -> &[Watched] {
        &self.nodes
    }

    pub fn place(&self, node: NodeId) -> Option<usize> {
        self.places.get(node)
    }
}
