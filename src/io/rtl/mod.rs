//! Reads behavioural Verilog and SystemVerilog.
//!
//! Yosys only parses. `text` first mends what its parser would misread, and `rtlil` reads the words, processes and
//! memories that it makes. `bits` works out what those mean, and `translate` makes a design of what the outputs depend on.
//! `model` has the closed lists of what may pass between them.

mod bits;
mod model;
mod options;
mod place;
mod rtlil;
mod text;
mod translate;
mod yosys;

use std::path::Path;

pub use options::RtlOptions;
use yosys::Yosys;

use super::{Loaded, ReadOptions, Source};
use crate::base::{Result, bail};
use crate::invariants;

/// Reads the files as one design. Yosys must be on the `PATH`.
pub fn read_rtl(files: &[impl AsRef<Path>], rtl: &RtlOptions, options: &ReadOptions) -> Result<Loaded> {
    let files: Vec<&Path> = files.iter().map(AsRef::as_ref).collect();
    let Some(first) = files.first() else { bail!("there is no file to read") };
    let mut source = Source::named(first.display().to_string());
    source.control = options.control.clone();
    source.options = options.clone();
    let yosys = Yosys::new(&files, &options.control)?;
    let preprocessed = yosys.preprocess(&files, rtl)?;
    source.note_mark(&preprocessed);
    let prepared = text::prepare(&preprocessed, options.top.as_deref(), &rtl.parameters)?;
    let parsed = yosys.parse(&prepared)?;
    let modules = rtlil::modules(&parsed.rtlil)?;
    let elaborated = bits::elaborate(&modules, &source)?;
    let mut warnings = parsed.warnings;
    let design = translate::design(&elaborated, &prepared.top, &parsed.implicit, &mut source, &mut warnings)?;
    let design = invariants::without_constant_registers(design, &options.control)?;
    let loaded = super::loaded(design, source)?;
    warnings.extend(loaded.warnings);
    Ok(Loaded { warnings, ..loaded })
}
