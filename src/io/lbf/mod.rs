//! LBF, Carpov's format for circuits of linear combinations and bootstrappings.

mod read;
mod write;

pub use read::read;
pub use write::write;

use crate::base::{Result, bounds};
use crate::io::read_device;
use crate::tech::{Device, LookupRules};

/// For a circuit that comes with no technology: the built-in ones, the quickest first, and then one that allows any table.
fn usual_devices() -> Result<Vec<Device>> {
    let built_in = ["tfhe", "tfhe-2-2", "tfhe-16"].map(|name| Ok(read_device(name)?.device));
    let any = LookupRules { values: bounds::TABLE_VALUES, max_norm: bounds::TABLE_VALUES as f64 };
    built_in.into_iter().chain([Device::of_lookups("any tables", any)]).collect()
}
