//! What every layer shares: ids, ports, errors, cancellation and seeded randomness.

pub mod bounds;
mod control;
mod error;
pub mod names;

mod order;
mod parameter;
mod ports;
mod random;
mod register;
mod signal;

pub use control::Control;
#[cfg(feature = "shell")]
pub(crate) use control::Snapshot;
pub(crate) use error::bail;
pub use error::{Error, Result};
pub use order::sort;
pub use parameter::{Parameter, ParameterValue};
pub use ports::{BlackBox, DontCares, Join, Ports};
pub use random::Random;
pub use register::{Init, Literal, Register, Trigger};
pub use signal::{Marks, NodeId, Signal};
