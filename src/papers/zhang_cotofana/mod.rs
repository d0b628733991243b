//! Zhang and Cotofana, "An Input Weights Aware Synthesis Tool for Threshold Logic Networks".

mod absorb;
mod combine;
mod direct;

pub use combine::{Heuristic, combine};
pub use direct::direct;
