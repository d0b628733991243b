//! Passes on a threshold network.

mod absorb;
mod combine;

pub use combine::{Heuristic, combine};
