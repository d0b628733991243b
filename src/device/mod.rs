//! From gates to devices.

mod preset;

pub use preset::Preset;
