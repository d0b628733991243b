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
mod picture;
mod pla;
mod source;
mod spice;
mod th;
mod verilog;

use std::path::Path;

pub use certificate::{Certificate, Certified, certify};
pub use file::save;
pub use library::read_library;
pub use opb::write_miter;
pub use picture::{Picture, plot};
pub use source::{Source, decode, excerpt};
pub use spice::{SpiceOptions, write as write_spice};
pub use th::write_for_threabc;

use crate::base::{Control, Result, bail, phrases};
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
    Opb,
    Spice,
    Dot,
}

const EXTENSIONS: [(&str, Format); 14] = [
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

impl Format {
    /// By the extension, in any letter case, before any `.gz`.
    pub fn of(path: &Path) -> Option<Format> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let (_, extension) = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?;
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

/// Reads a circuit. The extension gives the format: `.blif`, `.aig`, `.aag`, `.pla`, `.bench`, `.v` or `.th`, each
/// with or without `.gz`.
pub fn read(path: impl AsRef<Path>) -> Result<Loaded> {
    read_as(path.as_ref(), None, None, &Control::default())
}

/// Writes a circuit, and returns warnings about what the format could not hold. The extension gives the format, such
/// as `.th`, `.blif`, `.aig` or `.v`. If this fails, an existing file is left as it was.
pub fn write(design: &Design, path: impl AsRef<Path>) -> Result<Vec<String>> {
    let path = path.as_ref();
    let rendered = render(design, written_format(path)?, &Control::default())?;
    save(path, &rendered.bytes)?;
    Ok(rendered.warnings)
}

/// `top` names the model or module to read, where a file has several.
pub fn read_as(path: &Path, format: Option<Format>, top: Option<&str>, control: &Control) -> Result<Loaded> {
    let mut source = Source::open(path, control)?;
    let design = match format.or(Format::of(path)) {
        Some(Format::Aiger | Format::AsciiAiger) => aiger::read(&mut source)?,
        Some(Format::Blif) => blif::read(&mut source, top)?,
        Some(Format::Pla) => pla::read(&mut source)?,
        Some(Format::Bench) => bench::read(&mut source)?,
        Some(Format::Verilog) => verilog::read(&mut source, top)?,
        Some(Format::Th) => th::read(&mut source)?,
        _ => return Err(source.whole(phrases::UNKNOWN_READ_FORMAT)),
    };
    if design.ports.names().next().is_none() {
        return Err(source.whole(format!("{} has no inputs, outputs or latches", design.name())));
    }
    Ok(Loaded { design, warnings: source.into_warnings() })
}

pub fn written_format(path: &Path) -> Result<Format> {
    match Format::of(path) {
        Some(Format::Pla | Format::Bench) | None => bail!("{}: {}", path.display(), phrases::UNKNOWN_WRITTEN_FORMAT),
        Some(format) => Ok(format),
    }
}

/// A design in a format, with that format's default options.
pub fn render(design: &Design, format: Format, control: &Control) -> Result<Rendered> {
    match format {
        Format::Th => th::write(design),
        Format::Blif => blif::write(design, control),
        Format::Aiger | Format::AsciiAiger => aiger::write(design, format == Format::AsciiAiger, control),
        Format::Verilog => Ok(verilog::write(design)),
        Format::Opb => opb::write(design),
        Format::Spice => spice::write(design, &SpiceOptions::default()),
        Format::Dot => {
            Ok(Rendered { bytes: Picture::of(design, None, None)?.dot().into_bytes(), warnings: Vec::new() })
        }
        Format::Pla | Format::Bench => bail!("this format is only read"),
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
