//! The engine behind synthesis: our own methods, which also call on the papers'.

mod cones;
pub mod dissolve;
mod exact;
mod fold;
mod partition;
mod resub;
mod synth;

pub use exact::exact;
pub use resub::{
    DEFAULT_PROOF_WORK, DEFAULT_REGION_NODES, Memories, MoveCounts, Resub, Resubstituted, WalkStatistics,
    check_region_nodes, resub,
};
pub use synth::narrowed;
pub use synth::{BestSoFar, Start, SynthOptions, SynthStage, SynthStep, synth};
