//! Passes on a threshold network.

mod absorb;
mod combine;
mod demorgan;
pub mod dont_cares;
mod fold;
mod implication;
mod narrow;
mod partition;
mod resub;
pub mod rewire;
mod simplify;
mod synth;

pub use combine::{Heuristic, combine};
pub use demorgan::demorgan;
pub use narrow::narrow;
pub use resub::{Resub, resub};
pub use simplify::simplify;
pub use synth::{SynthOptions, synth, synthesize};
