//! From gates to devices.

mod neuron_mos;
mod variation;

pub use neuron_mos::{Fraction, Stage};
pub use variation::{WeakGate, Yield, YieldOptions, estimate_yield};
