//! From gates to devices.

mod errors;
mod neuron_mos;
mod variation;

pub use errors::{YieldOptions, simulate_devices};
pub use neuron_mos::{Fraction, Stage};
pub use variation::{WeakGate, Yield, estimate_yield};
