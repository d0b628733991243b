//! Lin, Lin, Tsai, Chen and Wang, "Don't Care Computation and De Morgan Transformation for Threshold Logic Network
//! Optimization".

mod demorgan;
pub mod dont_cares;
mod implication;

pub use demorgan::{demorgan, gate_by_gate};
