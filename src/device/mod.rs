//! From gates to devices.

mod midpoints;
mod neuron_mos;
mod preset;
mod variation;

pub use midpoints::Route;
pub use neuron_mos::{Fraction, Stage};
pub use preset::Preset;
pub use variation::{Variation, estimate_yield};
