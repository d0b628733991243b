//! Passes on a threshold network.

mod absorb;
mod combine;
mod demorgan;
pub mod dont_cares;
mod implication;
mod narrow;
pub mod rewire;
mod simplify;

pub use combine::{Heuristic, combine};
pub use demorgan::demorgan;
pub use narrow::narrow;
pub use simplify::simplify;
mod partition;
mod resub;
pub use resub::{Resub, resub};
mod tuning;
pub use tuning::*;
mod fold;
mod synth;
pub use synth::{SynthOptions, synth, synthesize};
