//! Technology files: TOML, genlib and Liberty.

mod cells;
mod function;
mod genlib;
mod groups;
mod liberty;
mod library;
mod toml;
mod write;

use std::path::Path;

pub use cells::{CellNetlist, Feed, written_cell};
pub use write::{genlib as write_genlib, liberty as write_liberty};

use super::Source;
use crate::base::names::suggest;
use crate::base::{Control, Result, bail};
use crate::device::Device;

/// By name, with the text of each.
pub const BUILT_IN: [(&str, &str); 4] = [
    ("aqfp", include_str!("../../../technologies/aqfp.toml")),
    ("current-mode", include_str!("../../../technologies/current-mode.toml")),
    ("neuron-mos", include_str!("../../../technologies/neuron-mos.toml")),
    ("rtd", include_str!("../../../technologies/rtd.toml")),
];

/// No area or delay is larger.
const MAX_PRICE: f64 = 1e12;

/// A technology that was read, and what its author should know.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadedDevice {
    /// The technology.
    pub device: Device,
    /// Each starts with the file's name.
    pub warnings: Vec<String>,
}

/// Gives a built-in technology by its name (`aqfp`, `current-mode`, `neuron-mos` or `rtd`), or reads one from a file. The
/// extension gives the format: `.toml`, `.genlib` or `.lib`, each with or without `.gz`.
pub fn read_device(name_or_path: impl AsRef<Path>) -> Result<LoadedDevice> {
    let path = name_or_path.as_ref();
    if let Some((_, text)) = BUILT_IN.iter().find(|(name, _)| path.as_os_str().eq_ignore_ascii_case(name)) {
        return Ok(LoadedDevice { device: toml::read(text, &mut Source::typed())?, warnings: Vec::new() });
    }
    let read = match super::extension(path).as_deref() {
        Some("toml") => toml::read,
        Some("genlib") => genlib::read,
        Some("lib" | "liberty") => liberty::read,
        _ => {
            let names = BUILT_IN.map(|(name, _)| name);
            let is_name = path.extension().is_none();
            let advice = if is_name { suggest(&path.to_string_lossy(), names) } else { String::new() };
            bail!("{} is none of {}, nor a .toml, .genlib or .lib file{advice}", path.display(), names.join(", "))
        }
    };
    let mut source = Source::open(path, &Control::default())?;
    let device = read(&source.take_text()?, &mut source)?;
    Ok(LoadedDevice { device, warnings: source.into_warnings() })
}

/// The device as a file to edit. A built-in one keeps its comments.
pub fn write_toml(device: &Device) -> String {
    let is_built_in = |(name, _): &&(&str, &str)| read_device(name).is_ok_and(|loaded| loaded.device == *device);
    BUILT_IN.iter().find(is_built_in).map_or_else(|| write::toml(device), |(_, text)| (*text).to_owned())
}

/// An area or a delay. The error is the cause.
fn checked_price(figure: f64, what: &str) -> Result<f64, String> {
    match figure {
        0.0..=MAX_PRICE => Ok(figure.abs()),
        ..0.0 => Err(format!("{what} cannot be negative")),
        _ => Err(format!("{what} must be a number up to {MAX_PRICE:e}")),
    }
}
