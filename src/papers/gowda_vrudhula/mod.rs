//! Gowda and Vrudhula, "Decomposition Based Approach for Synthesis of Multi-Level Threshold Logic Circuits".

mod decompose;
mod tree;
mod tree_cutter;
mod weights;

pub use decompose::decompose;
pub use tree::FactorTree;
pub use tree_cutter::Cutting;
pub use weights::{TreeMiss, WeightRule};
