//! The formats, and the extensions that tell them apart.

use std::path::Path;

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
    Bristol,
    Lbf,
    Opb,
    Spice,
    Dot,
}

const EXTENSIONS: [(&str, Format); 17] = [
    ("truth", Format::Truth),
    ("blif", Format::Blif),
    ("eblif", Format::Blif),
    ("aig", Format::Aiger),
    ("aag", Format::AsciiAiger),
    ("pla", Format::Pla),
    ("bench", Format::Bench),
    ("v", Format::Verilog),
    ("th", Format::Th),
    ("bristol", Format::Bristol),
    ("lbf", Format::Lbf),
    ("opb", Format::Opb),
    ("sp", Format::Spice),
    ("spice", Format::Spice),
    ("cir", Format::Spice),
    ("dot", Format::Dot),
    ("gv", Format::Dot),
];

/// In lower case, and before any `.gz`.
pub fn extension(path: &Path) -> Option<String> {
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
    /// The cells, with their timing.
    Liberty,
    /// The cells.
    Genlib,
    /// One `.gate` for each cell, as ABC writes a netlist.
    Blif,
}

impl CellFormat {
    /// Of a file of cells alone.
    pub fn of(path: &Path) -> Option<CellFormat> {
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
