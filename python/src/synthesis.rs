//! The whole flow, whose best network outlives a failure.

use std::path::PathBuf;

use pyo3::prelude::*;
use tlsyn::{Certificate, SynthOptions, passes, reports};

use crate::design::Design;
use crate::passes::{Outcome, Pass};
use crate::running::{exception, interruptible};

#[pyclass(frozen)]
pub struct Search {
    design: tlsyn::Design,
    options: SynthOptions,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Aims {
    objective: Option<String>,
    effort: Option<u8>,
    max_levels: Option<u32>,
    max_delay: Option<f64>,
    region: Option<usize>,
    seed: u64,
    keep_registers: bool,
    proof: Option<PathBuf>,
}

#[pymethods]
impl Search {
    #[new]
    fn new(pass: &Pass, aims: Aims) -> PyResult<Search> {
        aims.proof.as_deref().map(Certificate::check_stem).transpose().map_err(exception)?;
        let mut options = SynthOptions::default();
        options.limits = pass.limits.clone();
        options.objective = pass.objective(aims.objective.as_deref())?;
        options.effort = aims.effort.unwrap_or(options.effort);
        options.max_levels = aims.max_levels.filter(|&levels| levels > 0);
        options.max_delay = aims.max_delay.filter(|&delay| delay != 0.0);
        options.region_nodes = aims.region.unwrap_or(options.region_nodes);
        options.seed = aims.seed;
        options.keeps_registers = aims.keep_registers || aims.proof.is_some();
        Ok(Search { design: pass.design.clone(), options })
    }

    fn run(&self, py: Python<'_>, verbose: bool) -> PyResult<Outcome> {
        let (design, report) =
            interruptible(py, &self.options.control, || passes::synthesize(&self.design, &self.options))?;
        Ok(Outcome { design, lines: report.steps.iter().filter(|_| verbose).map(reports::step).collect() })
    }

    fn best_so_far(&self) -> Option<Design> {
        self.options.best_so_far.take().map(Design)
    }
}
