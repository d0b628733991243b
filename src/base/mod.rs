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

pub fn tune(name: &'static str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars().filter_map(|(k, v)| Some((k.strip_prefix("X_")?.to_owned(), v.parse().ok()?))).collect()
    });
    ALL.iter().find(|e| e.0 == name).map_or(default, |e| e.1)
}
