//! Reads behavioural Verilog and SystemVerilog by running Yosys.
//!
//! Yosys only elaborates: it merges no register and recodes no state machine. It writes the design twice. The first copy
//! is as the author wrote it, and `checks` looks there for what has no Boolean meaning. The second is in one-bit cells.

mod checks;
mod json;
mod priorities;
mod settings;
mod simulation_only;
mod translate;
mod yosys;

use std::path::Path;

use yosys::Yosys;

use super::{Loaded, ReadOptions, Source};
use crate::base::names::brief_list;
use crate::base::{Result, bail};

/// What only RTL needs, beside [`ReadOptions`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RtlOptions {
    /// Where to look for included files.
    pub include_folders: Vec<std::path::PathBuf>,
    /// Macros, each as `NAME` or `NAME=TEXT`.
    pub defines: Vec<String>,
    /// Parameters of the top module, each as `NAME=VALUE`.
    pub parameters: Vec<String>,
}

/// Reads the files as one design. Yosys must be on the `PATH`.
pub fn read_rtl(files: &[impl AsRef<Path>], rtl: &RtlOptions, options: &ReadOptions) -> Result<Loaded> {
    let files: Vec<&Path> = files.iter().map(AsRef::as_ref).collect();
    let Some(first) = files.first() else { bail!("there is no file to read") };
    let yosys = Yosys::new(&files, rtl, &options.control)?;
    let top = match &options.top {
        Some(top) => top.clone(),
        None => only_top(&yosys)?,
    };
    let elaborated = yosys.elaborate(&top, &rtl.parameters)?;
    let mut source = Source::named(first.display().to_string());
    source.control = options.control.clone();
    source.options = options.clone();
    checks::check(&elaborated.as_written, &top)?;
    let mut warnings = elaborated.warnings;
    let design = translate::design(&elaborated.in_bits, &top, &elaborated.implicit, &mut source, &mut warnings)?;
    let loaded = super::loaded(design, source)?;
    warnings.extend(loaded.warnings);
    Ok(Loaded { warnings, ..loaded })
}

/// The one module with ports that no other has an instance of.
fn only_top(yosys: &Yosys<'_>) -> Result<String> {
    let modules = yosys.modules()?.modules;
    let is_used =
        |name: &String| modules.values().flat_map(|module| module.cells.values()).any(|cell| cell.kind == *name);
    let own = modules.iter().filter(|(name, module)| !module.is_black_box() && !is_used(name));
    let mut tops: Vec<&str> =
        own.clone().filter(|(_, module)| !module.ports.is_empty()).map(|(name, _)| name.as_str()).collect();
    if tops.is_empty() {
        // A test bench has no ports, and the circuit is what it has an instance of.
        let tested = own.flat_map(|(_, bench)| bench.cells.values()).filter(|cell| modules.contains_key(&cell.kind));
        tops = tested.map(|cell| cell.kind.as_str()).collect();
        tops.dedup();
    }
    match tops[..] {
        [] => bail!("there is no module that could be the circuit"),
        [top] => Ok(top.into()),
        _ => Err(crate::base::Error::SeveralTops(brief_list(&tops))),
    }
}
