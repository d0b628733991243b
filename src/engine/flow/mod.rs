//! The whole flow, from any network to the best threshold network or netlist that the other passes can find.

mod blocks;
mod budget;
mod context;
mod hops;
mod jobs;
mod ladder;
mod library;
mod lookups;
mod mappings;
mod options;
mod pace;
mod plan;
mod rounds;
mod run;
mod starts;
mod step;
mod tuning;

pub use budget::Budget;
pub use context::guard_of;
pub use options::{BestSoFar, SynthOptions};
pub use run::synth;
pub use step::{Start, SynthStage, SynthStep};
