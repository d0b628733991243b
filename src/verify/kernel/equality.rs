//! A proven equality of two networks, with its proof if that was asked for.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::Reason;
use crate::base::{NodeId, Signal};
use crate::threshold::Gate;
use crate::trail::{Excerpt, Sketch};

/// A way to decide that leaves nothing for a checker to repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    Enumeration,
    Diagrams,
    Cadical,
}

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Method::Enumeration => "exhaustive simulation",
            Method::Diagrams => "decision diagrams",
            Method::Cadical => "CaDiCaL",
        })
    }
}

/// One thing that a ledger did.
pub enum Entry {
    /// The next node is this gate.
    Defined(Gate),
    /// The next lemma.
    Derived { constraint: Gate, reasons: Vec<Reason> },
    /// The last two lemmas are the node's new gate, when it is 0 and when it is 1.
    Restated(NodeId),
    /// The last two lemmas say that the node equals the signal, when it is 0 and when it is 1.
    Merged(NodeId, Signal),
    /// The last nodes are the first network of `proof`, put onto the inputs of its last, which is this excerpt. They
    /// replace its roots.
    Adopted { excerpt: Excerpt, proof: Equality },
}

/// The entries of one ledger.
pub struct Link {
    pub new: Arc<Sketch>,
    pub old: Arc<Sketch>,
    /// The chain goes from `old` to `new`.
    pub is_reversed: bool,
    pub entries: Vec<Entry>,
}

/// Two networks have the same function at each root.
pub struct Equality {
    pub(super) first: Arc<Sketch>,
    pub(super) last: Arc<Sketch>,
    /// From the first network to the last. Empty unless the ledgers kept their entries.
    pub(super) links: Vec<Link>,
    pub(super) methods: BTreeSet<Method>,
}

impl Equality {
    pub fn first(&self) -> &Sketch {
        &self.first
    }

    pub fn joins(&self, first: &Sketch, last: &Sketch) -> bool {
        *self.first == *first && *self.last == *last
    }

    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The methods that it rests on, beside the ledgers' own checks.
    pub fn methods(&self) -> &BTreeSet<Method> {
        &self.methods
    }

    /// `None` unless `next` starts where this ends.
    pub fn then(mut self, next: Equality) -> Option<Equality> {
        if self.last != next.first {
            return None;
        }
        self.links.extend(next.links);
        self.methods.extend(next.methods);
        Some(Equality { last: next.last, ..self })
    }

    pub fn reversed(mut self) -> Equality {
        self.links.reverse();
        for link in &mut self.links {
            link.is_reversed = !link.is_reversed;
        }
        Equality { first: self.last, last: self.first, ..self }
    }
}
