//! Files: one module a format.

mod aiger;
mod bench;
mod blif;
mod certificate;
pub mod expression;
mod file;
mod hierarchy;
mod latch;
mod library;
mod naming;
mod netlist;
mod opb;
mod packing;
mod parts;
mod picture;
mod pla;
mod rtl;
mod source;
mod spice;
mod technology;
mod th;
mod truth;
mod verilog;

use std::path::Path;

pub use certificate::{Certificate, Certified, certify};
pub use file::save;
pub use library::read_library;
pub use opb::write_miter;
pub use picture::{Picture, Plot, Point};
pub use rtl::read_rtl;
pub use source::{Source, decode, excerpt};
pub use spice::{SpiceOptions, write as write_spice};
pub use technology::{BUILT_IN, LoadedDevice, read_device, write_toml};
pub use th::write_for_threabc;

use crate::base::{Control, Error, Result, bail, phrases};
use crate::device::Device;
use crate::network::Design;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Blif,
    Aiger,
    AsciiAiger,
    Pla,
    Bench,
    Verilog,
    Th,
    Truth,
    Opb,
    Spice,
    Dot,
}

const EXTENSIONS: [(&str, Format); 15] = [
    ("truth", Format::Truth),
    ("blif", Format::Blif),
    ("eblif", Format::Blif),
    ("aig", Format::Aiger),
    ("aag", Format::AsciiAiger),
    ("pla", Format::Pla),
    ("bench", Format::Bench),
    ("v", Format::Verilog),
    ("th", Format::Th),
    ("opb", Format::Opb),
    ("sp", Format::Spice),
    ("spice", Format::Spice),
    ("cir", Format::Spice),
    ("dot", Format::Dot),
    ("gv", Format::Dot),
];

/// In lower case, and before any `.gz`.
fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    Some(name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1.to_owned())
}

/// A way to hand on a device's netlist or its cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellFormat {
    /// One instance for each cell, and a module for each kind of cell.
    Verilog,
    /// The instances alone, for a tool that also gets the Liberty.
    VerilogWithoutModels,
    /// The cells, with constant delays.
    Liberty,
    /// The cells.
    Genlib,
}

impl CellFormat {
    /// Of a file of cells alone.
    pub(crate) fn of(path: &Path) -> Option<CellFormat> {
        match extension(path)?.as_str() {
            "lib" | "liberty" => Some(CellFormat::Liberty),
            "genlib" => Some(CellFormat::Genlib),
            _ => None,
        }
    }
}

impl Format {
    pub fn of(path: &Path) -> Option<Format> {
        let extension = extension(path)?;
        EXTENSIONS.iter().find(|entry| entry.0 == extension).map(|entry| entry.1)
    }
}

/// A design that was read, and what its author should know.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The circuit.
    pub design: Design,
    /// Each starts with the file's name.
    pub warnings: Vec<String>,
}

/// A file's contents, and what the format could not hold.
#[derive(Default)]
pub struct Rendered {
    pub bytes: Vec<u8>,
    pub warnings: Vec<String>,
}

/// Reads a circuit. The extension gives the format: `.blif`, `.aig`, `.aag`, `.pla`, `.bench`, `.v`, `.truth` or `.th`, each
/// with or without `.gz`.
pub fn read(path: impl AsRef<Path>) -> Result<Loaded> {
    read_as(path.as_ref(), &ReadOptions::default())
}

/// As [`read`], and Verilog or BLIF may have instances of the device's cells.
pub fn read_mapped(path: impl AsRef<Path>, device: &Device) -> Result<Loaded> {
    read_as(path.as_ref(), &ReadOptions { device: Some(device.clone()), ..ReadOptions::default() })
}

/// Writes a legal netlist or the cells that it may use, as [`write()`] does.
pub fn write_cells(
    design: &Design,
    device: &Device,
    format: CellFormat,
    path: impl AsRef<Path>,
) -> Result<Vec<String>> {
    let rendered = render_cells(Some(design), device, format)?;
    save(path.as_ref(), &rendered.bytes)?;
    Ok(rendered.warnings)
}

/// The cells of a formula are its AND and OR of two, and those that the design uses.
pub fn render_cells(design: Option<&Design>, device: &Device, format: CellFormat) -> Result<Rendered> {
    let required = || design.ok_or_else(|| Error::Refused(format!("{}there is no network", phrases::NOT_LEGAL)));
    let cells = || match design.filter(|_| device.description().formula.is_some()) {
        Some(design) => technology::CellNetlist::of(design, device).map(|(netlist, _)| netlist),
        None => Ok(technology::CellNetlist::of_device(device)),
    };
    match format {
        CellFormat::Liberty => technology::write_liberty(&cells()?, device),
        CellFormat::Genlib => technology::write_genlib(&cells()?, device),
        _ => verilog::write_cells(required()?, device, format == CellFormat::Verilog, true),
    }
}

/// Writes a circuit, and returns warnings about what the format could not hold. The extension gives the format, such
/// as `.th`, `.blif`, `.aig` or `.v`. If this fails, an existing file is left as it was.
pub fn write(design: &Design, path: impl AsRef<Path>) -> Result<Vec<String>> {
    let path = path.as_ref();
    let rendered = render(design, written_format(path)?, &Control::default())?;
    save(path, &rendered.bytes)?;
    Ok(rendered.warnings)
}

#[derive(Default)]
pub struct ReadOptions {
    /// In place of the extension's.
    pub format: Option<Format>,
    /// The model or module to read, where a file has several.
    pub top: Option<String>,
    pub device: Option<Device>,
    pub control: Control,
}

pub fn read_as(path: &Path, options: &ReadOptions) -> Result<Loaded> {
    let mut source = Source::open(path, &options.control)?;
    source.device = options.device.clone();
    let top = options.top.as_deref();
    let design = match options.format.or(Format::of(path)) {
        Some(Format::Aiger | Format::AsciiAiger) => aiger::read(&mut source)?,
        Some(Format::Blif) => blif::read(&mut source, top)?,
        Some(Format::Pla) => pla::read(&mut source)?,
        Some(Format::Bench) => bench::read(&mut source)?,
        Some(Format::Verilog) => verilog::read(&mut source, top)?,
        Some(Format::Th) => th::read(&mut source)?,
        Some(Format::Truth) => truth::read(&mut source)?,
        _ => return Err(source.whole(phrases::UNKNOWN_READ_FORMAT)),
    };
    if design.ports.names().next().is_none() {
        return Err(source.whole(format!("there is no circuit: {} has no inputs, outputs or latches", design.name())));
    }
    Ok(Loaded { design, warnings: source.into_warnings() })
}

/// How [`render_verilog`] writes a module.
#[derive(Clone, Default)]
pub struct VerilogOptions {
    /// Write one instance for each cell of this technology, in place of sums.
    pub cells: Option<Device>,
    /// Leave out the cells' modules.
    pub without_models: bool,
    /// Write each bit of a bus as a port of its own, with an escaped name.
    pub scalar_ports: bool,
}

/// The bytes of a Verilog file.
pub fn render_verilog(design: &Design, options: &VerilogOptions) -> Result<Rendered> {
    match &options.cells {
        Some(device) => verilog::write_cells(design, device, !options.without_models, !options.scalar_ports),
        None => Ok(verilog::write(design, !options.scalar_ports)),
    }
}

pub fn written_format(path: &Path) -> Result<Format> {
    match Format::of(path) {
        Some(Format::Pla | Format::Bench | Format::Truth) | None => {
            bail!("{}: {}", path.display(), phrases::UNKNOWN_WRITTEN_FORMAT)
        }
        Some(format) => Ok(format),
    }
}

/// A design in a format, with that format's default options.
pub fn render(design: &Design, format: Format, control: &Control) -> Result<Rendered> {
    match format {
        Format::Th => th::write(design),
        Format::Blif => blif::write(design, control),
        Format::Aiger | Format::AsciiAiger => aiger::write(design, format == Format::AsciiAiger, control),
        Format::Verilog => Ok(verilog::write(design, true)),
        Format::Opb => opb::write(design),
        Format::Spice => spice::write(design, &SpiceOptions::default()),
        Format::Dot => {
            Ok(Rendered { bytes: Picture::of(design, None, None, None)?.dot().into_bytes(), warnings: Vec::new() })
        }
        Format::Pla | Format::Bench | Format::Truth => bail!("this format is only read"),
    }
}

/// Appends a formatted line to a `String`.
macro_rules! push_line {
    ($text:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        // Writing to a String cannot fail.
        let _ = writeln!($text, $($format)*);
    }};
}
pub(crate) use push_line;
