//! Timing constraints in SDC.

mod arithmetic;
mod commands;
mod objects;
mod tcl;

use std::path::Path;

use indexmap::IndexSet;

use super::{Loaded, ReadOptions, Source};
use crate::base::Result;
use crate::design::Design;

/// The design with the constraints of an SDC file, in place of any that it had. A warning lists the commands that bear only on
/// hold times or on layout, and any other that is not understood is an error.
pub fn read_sdc(design: &Design, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded> {
    let mut source = Source::open(path.as_ref(), &options.control)?;
    let text = source.take_text()?;
    let script = tcl::parse(&text).map_err(|fault| source.at(fault.line, fault.cause))?;
    let mut reader = commands::Reader::new(&design.ports, options.device.as_ref().or(design.device()));
    let mut skipped: IndexSet<String> = IndexSet::new();
    for command in &script {
        source.control.check()?;
        match commands::as_skipped(command) {
            Some(name) => drop(skipped.insert(name)),
            None => drop(reader.run(command, 0).map_err(|cause| source.at(command.line, cause))?),
        }
    }
    if reader.constraints.clocks.is_empty() {
        return Err(source.whole("there is no create_clock, so no path has a deadline"));
    }
    if !skipped.is_empty() {
        let names = Vec::from_iter(skipped).join(", ");
        source.warn(0, format!("skipped, since they bear only on hold times or layout: {names}"));
    }
    let design = design.with_constraints(Some(reader.constraints));
    Ok(Loaded { design, is_unproven: false, warnings: source.into_warnings() })
}
