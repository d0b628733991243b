//! Reading circuits.

use std::path::PathBuf;

use pyo3::prelude::*;
use tlsyn::{Loaded, ReadOptions, RtlOptions};

use crate::design::Design;
use crate::limits::Limits;
use crate::running::{interruptible, warn};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading<'py> {
    top: Option<String>,
    limits: PyRef<'py, Limits>,
    undriven_is_zero: bool,
    no_init: bool,
}

#[derive(IntoPyObject)]
pub struct Read {
    design: Design,
    is_unproven: bool,
}

impl Reading<'_> {
    fn run(self, py: Python<'_>, read: impl FnOnce(&ReadOptions) -> tlsyn::Result<Loaded> + Send) -> PyResult<Read> {
        let mut options = ReadOptions::default();
        options.top = self.top;
        options.device = self.limits.0.device.clone();
        options.takes_undriven_as_zero = self.undriven_is_zero;
        options.forgets_initial_values = self.no_init;
        let loaded = interruptible(py, &options.control, || read(&options))?;
        warn(py, loaded.warnings)?;
        Ok(Read { design: Design(loaded.design), is_unproven: loaded.is_unproven })
    }
}

#[pyfunction]
pub fn read(py: Python<'_>, file: PathBuf, reading: Reading<'_>) -> PyResult<Read> {
    reading.run(py, |options| tlsyn::read_with(file, options))
}

#[pyfunction]
pub fn read_rtl(
    py: Python<'_>,
    files: Vec<PathBuf>,
    include: Vec<PathBuf>,
    defines: Vec<String>,
    parameters: Vec<String>,
    reading: Reading<'_>,
) -> PyResult<Read> {
    let mut rtl = RtlOptions::default();
    rtl.include_folders = include;
    rtl.defines = defines;
    rtl.parameters = parameters;
    reading.run(py, |options| tlsyn::read_rtl(&files, &rtl, options))
}
