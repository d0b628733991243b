//! Kuo, Wang and Huang, "On Rewiring and Simplification for Canonicity in Threshold Logic Circuits".

mod decrements;
mod narrow;
pub mod rewire;
mod search;
mod simplify;

pub use decrements::SimplifyStep;
pub use narrow::narrow;
pub use search::search;
pub use simplify::{Simplified, SimplifiedGate, Simplifier, SimplifyMethod, simplify};
