//! The part of the proof that must be right.
//!
//! Everything else in `verify` only searches. What it finds counts once a [`Ledger`] has checked it, and only a ledger
//! can make an [`Equality`]. There is one rule of inference: a linear constraint follows if its negation, with some
//! known constraints and sums of them, propagates to a conflict. That covers the clauses that the light solver learns
//! and the equations of adders alike, and VeriPB can repeat it.
//!
//! The exception is a verdict from one of the [`Method`]s, which no optimiser uses. A ledger believes those, and notes it.

mod equality;
mod ledger;
mod rows;

pub use equality::{Entry, Equality, Link, Method};
pub use ledger::{Fact, Ledger, Multiple, Reason};
pub use rows::gate_constraints;
