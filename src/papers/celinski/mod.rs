//! Celinski, Sherman, López and Abbott, "A Mapping Technique for the Synthesis of Linear Threshold Gate Networks Used to
//! Implement Boolean Functions".

mod cover;
mod midpoints;

pub use cover::{CoverWeights, Covers, GateCover};
pub use midpoints::Route;
