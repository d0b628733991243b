//! A move, as a list of edits. Every kind of move is priced, proven and made from this alone.

use smallvec::{SmallVec, smallvec};

use crate::base::NodeId;
use crate::threshold::Gate;

/// A node, and the gate that it gets.
pub struct Edit {
    pub node: NodeId,
    pub gate: Gate,
}

/// The last edit is of the gate in focus. Any before it put new gates under that one, on spare nodes, and read none of those.
pub struct Change(pub SmallVec<[Edit; 2]>);

impl Change {
    pub fn of(node: NodeId, gate: Gate) -> Change {
        Change(smallvec![Edit { node, gate }])
    }

    pub fn focus(&self) -> &Edit {
        &self.0[self.0.len() - 1]
    }

    pub fn helpers(&self) -> &[Edit] {
        &self.0[..self.0.len() - 1]
    }

    pub fn gates(&self) -> impl Iterator<Item = &Gate> + Clone {
        self.0.iter().map(|edit| &edit.gate)
    }

    pub fn is_helper(&self, node: NodeId) -> bool {
        self.helpers().iter().any(|edit| edit.node == node)
    }
}
