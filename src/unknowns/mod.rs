//! Keeps a result as well defined in a simulator as its source.
//!
//! A simulator starts a register that has no initial value at x. Logic that is equal on 0 and 1 need not be equal on x:
//! `r & (q | !q)` is r to a proof, and x to a simulator. A root that the source knows must be known in the result.
//!
//! That is proven for the `cases`, by the `rails`. For other mixes of known and unknown registers it rests on a sample: the
//! source is run in three values from the unknown state. A search refuses the moves that leave any signal known less on that
//! sample, which the proof's counterexamples join. Whatever is lost all the same gets a `repair`.
//!
//! The same test, with any signal unknown, shows whether a clock or a reset could glitch where the source's could not.

mod cases;
mod corners;
mod guard;
mod knowns;
mod rails;
mod repair;
mod states;
mod ternary;
mod trace;
mod twins;

pub use guard::{Guard, Strictness};
pub use knowns::{Effect, Knowns, Word};
pub use repair::Repaired;
pub use ternary::{Ternary, simulate};
pub use trace::has_unknowns;
