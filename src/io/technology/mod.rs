//! Technology files: TOML, genlib and Liberty.

mod function;
mod genlib;
mod groups;
mod liberty;
mod liberty_banks;
mod liberty_cell;
mod liberty_lists;
mod liberty_pins;
mod library;
mod tables;
mod toml;
mod write;
mod write_liberty;
#[cfg(feature = "shell")]
mod write_toml;

#[cfg(feature = "shell")]
pub use write_toml::write_toml;

use std::path::Path;

use library::Library;
pub use write::{cells_to_write, genlib as write_genlib};
pub use write_liberty::write as write_liberty;

use super::Source;
use crate::base::names::suggest;
use crate::base::{Control, Error, Result, bail};
use crate::tech::{Device, Origin};

/// By name, with the text of each.
pub const BUILT_IN: [(&str, &str); 7] = [
    ("aqfp", include_str!("../../../technologies/aqfp.toml")),
    ("current-mode", include_str!("../../../technologies/current-mode.toml")),
    ("neuron-mos", include_str!("../../../technologies/neuron-mos.toml")),
    ("rtd", include_str!("../../../technologies/rtd.toml")),
    ("tfhe", include_str!("../../../technologies/tfhe.toml")),
    ("tfhe-16", include_str!("../../../technologies/tfhe-16.toml")),
    ("tfhe-2-2", include_str!("../../../technologies/tfhe-2-2.toml")),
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

/// Gives a built-in technology by its name (such as `aqfp`, `neuron-mos` or `tfhe`), or reads one from a file. The
/// extension gives the format: `.toml`, `.genlib` or `.lib`, each with or without `.gz`.
pub fn read_device(name_or_path: impl AsRef<Path>) -> Result<LoadedDevice> {
    read_devices(&[name_or_path])
}

/// As [`read_device`], where several genlib files or several Liberty files make one library. It has the first one's name and units.
pub fn read_devices(paths: &[impl AsRef<Path>]) -> Result<LoadedDevice> {
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    let origins: Vec<Origin> = paths.iter().map(|path| origin_of(path)).collect::<Result<_>>()?;
    let Some((&first, &origin)) = paths.first().zip(origins.first()) else { bail!("there is no technology to read") };
    if paths.len() > 1 && origins.iter().any(|&own| own != origin || own == Origin::Toml) {
        bail!("several files make one technology only if all are Liberty, or all are genlib");
    }
    if let Some(text) = built_in(first) {
        return Ok(LoadedDevice {
            device: Device::new(toml::read(text, &mut Source::typed())?)?,
            warnings: Vec::new(),
        });
    }
    let mut library = Library::new()?;
    let mut sources = Vec::new();
    for path in paths {
        let mut source = Source::open(path, &Control::default())?;
        match origin {
            Origin::Toml => library.description = toml::read(&source.take_text()?, &mut source)?,
            Origin::Genlib => genlib::read(&mut library, &mut source)?,
            Origin::Liberty => liberty::read(&mut library, path, &mut source)?,
        }
        library.description.files.push(std::path::absolute(path).unwrap_or(path.into()));
        sources.push(source);
    }
    if origin == Origin::Genlib {
        library.description.name = sources[0].stem.clone();
    }
    if origin != Origin::Toml {
        library.warn_of_free_cells(&mut sources[0]);
        library.warn_of_flaws(&mut sources[0]);
    }
    library.description.origin = origin;
    let device = Device::new(library.description).map_err(|error| match error {
        Error::InFile { .. } => error,
        _ => sources[0].at(library.first_line, error),
    })?;
    Ok(LoadedDevice { device, warnings: sources.into_iter().flat_map(Source::into_warnings).collect() })
}

fn built_in(name: &Path) -> Option<&'static str> {
    BUILT_IN.iter().find(|(own, _)| name.as_os_str().eq_ignore_ascii_case(own)).map(|(_, text)| *text)
}

fn origin_of(path: &Path) -> Result<Origin> {
    match super::extension(path).as_deref() {
        _ if built_in(path).is_some() => Ok(Origin::Toml),
        Some("toml") => Ok(Origin::Toml),
        Some("genlib") => Ok(Origin::Genlib),
        Some("lib" | "liberty") => Ok(Origin::Liberty),
        _ => {
            let names = BUILT_IN.map(|(name, _)| name);
            let is_name = path.extension().is_none();
            let advice = if is_name { suggest(&path.to_string_lossy(), names) } else { String::new() };
            bail!("{} is none of {}, nor a .toml, .genlib or .lib file{advice}", path.display(), names.join(", "))
        }
    }
}

/// An area or a delay. The error is the cause.
fn checked_price(figure: f64, what: &str) -> Result<f64, String> {
    match figure {
        0.0..=MAX_PRICE => Ok(figure.abs()),
        ..0.0 => Err(format!("{what} cannot be negative")),
        _ => Err(format!("{what} must be a number up to {MAX_PRICE:e}")),
    }
}
