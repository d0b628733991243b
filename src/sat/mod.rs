//! Two SAT solvers: CaDiCaL for hard questions, and a light one for the many easy ones.

mod classes;
mod clauses;
mod learn;
mod reach;
mod solver;
mod trace;

pub use classes::{Classes, Simulated};
pub use clauses::ClauseSolver;
pub use reach::Reach;
pub use solver::Solver;
pub use trace::{Premise, Trace};

use crate::base::{NodeId, Signal};

/// A weighted input of a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct Term {
    pub signal: Signal,
    /// Never negative: the sign is the signal's complement.
    pub weight: i64,
}

impl Term {
    pub fn unit(signal: Signal) -> Term {
        Term { signal, weight: 1 }
    }
}

/// An acyclic circuit of threshold gates, which a [`Solver`] reads only as far as it needs.
pub trait Circuit {
    /// Appends a gate's inputs and returns its threshold. A free input gives `None`.
    fn gate(&self, node: NodeId, terms: &mut Vec<Term>) -> Option<i64>;

    /// Higher for nodes nearer the outputs. It guides the search and cannot change an answer.
    fn rank(&self, node: NodeId) -> u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Satisfiable,
    Unsatisfiable,
    /// The budget ran out.
    Unknown,
}
