//! Kuo, Wang and Huang, "On Rewiring and Simplification for Canonicity in Threshold Logic Circuits".

mod narrow;
pub mod rewire;
mod simplify;

pub use narrow::narrow;
pub use simplify::simplify;
