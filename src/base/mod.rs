//! What every layer shares: ids, ports, errors, cancellation and seeded randomness.

pub mod bounds;
mod control;
mod error;
pub mod names;
pub mod phrases;
mod ports;
mod random;
mod signal;

pub use control::Control;
pub(crate) use control::Snapshot;
pub(crate) use error::bail;
pub use error::{Error, Result};
pub use ports::{Init, Latch, Ports, Trigger};
pub use random::Random;
pub use signal::{Marks, NodeId, Signal};
