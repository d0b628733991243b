//! The steps that changed a design's registers. They guide its proof, which believes nothing in them.

use std::fmt;
use std::sync::Arc;

use super::Design;
use crate::base::{NodeId, RegisterId};

#[derive(Clone, Default)]
pub struct Lineage(Option<Arc<Hop>>);

pub struct Hop {
    pub before: Design,
    pub after: Design,
    /// `None` if registers were only dropped.
    pub moves: Option<Moves>,
}

/// Two threshold networks with the same gates, and registers in other places.
pub struct Moves {
    pub old: Design,
    pub new: Design,
    /// For each old gate, the new one.
    pub twins: Vec<NodeId>,
    /// For each old gate, by how many cycles the new one is later.
    pub lags: Vec<i32>,
    /// The old registers that are the first of the new ones.
    pub staying: Vec<RegisterId>,
}

impl Lineage {
    /// The latest first.
    pub fn hops(&self) -> impl Iterator<Item = &Hop> {
        std::iter::successors(self.0.as_deref(), |hop| hop.before.lineage.0.as_deref())
    }
}

impl Design {
    /// `after`, which remembers that it came from this design.
    pub(crate) fn hopped_to(&self, after: Design, moves: Option<Moves>) -> Design {
        let hop = Hop { before: self.clone(), after: after.clone(), moves };
        Design { lineage: Lineage(Some(Arc::new(hop))), ..after }
    }
}

/// It is no part of what a design is.
impl PartialEq for Lineage {
    fn eq(&self, _: &Lineage) -> bool {
        true
    }
}

impl fmt::Debug for Lineage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} hops", self.hops().count())
    }
}
