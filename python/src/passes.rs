//! The passes that change a design once.

use pyo3::prelude::*;
use tlsyn::passes::{self, Rewire};
use tlsyn::{Control, Objective, Violations, reports};

use crate::design::Design;
use crate::limits::Limits;
use crate::running::{choice, interruptible, warn};

/// A design with the limits that a pass is to keep.
#[pyclass(frozen)]
pub struct Pass {
    pub design: tlsyn::Design,
    pub limits: tlsyn::Limits,
}

#[pyclass(frozen)]
pub struct Outcome {
    pub design: tlsyn::Design,
    /// What the shell would print beside the figures.
    #[pyo3(get)]
    pub lines: Vec<String>,
}

#[pymethods]
impl Outcome {
    #[getter]
    fn design(&self) -> Design {
        Design(self.design.clone())
    }
}

fn outcome(
    py: Python<'_>,
    design: tlsyn::Design,
    violations: Option<Violations>,
    lines: Vec<String>,
) -> PyResult<Outcome> {
    if let Some(Violations { gates, first, .. }) = violations {
        warn(
            py,
            vec![format!(
                "gates that are still outside the limits: {gates}, the first by {first}; synthesize meets them"
            )],
        )?;
    }
    Ok(Outcome { design, lines })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Walk {
    objective: String,
    keep_depth: bool,
    rounds: Option<usize>,
    sweeps: Option<usize>,
    region: Option<usize>,
    seed: u64,
    verbose: bool,
}

/// The first of `wire`, `split` and `random` that is given counts. With none, `to_limits` and then `objective` do.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Rewiring {
    wire: Option<[String; 2]>,
    case: Option<u8>,
    split: Option<String>,
    random: Option<usize>,
    to_limits: bool,
    objective: Option<String>,
    method: String,
    times: bool,
    seed: u64,
}

impl Rewiring {
    fn targets(&self) -> PyResult<Vec<Rewire>> {
        if let Some([gate, input]) = self.wire.clone() {
            let case = self.case.map(|case| choice("case", &case.to_string())).transpose()?;
            return Ok(vec![Rewire::Wire { gate, input, case }]);
        }
        if let Some(target) = self.split.clone().map(Rewire::Split).or(self.random.map(Rewire::Random)) {
            return Ok(vec![target]);
        }
        let objective = self.objective.as_deref().map(|name| choice("objective", name)).transpose()?;
        let objective = if self.to_limits { objective } else { Some(objective.unwrap_or_default()) };
        Ok(self.to_limits.then_some(Rewire::ToLimits).into_iter().chain(objective.map(Rewire::Improve)).collect())
    }
}

impl Pass {
    fn timing(&self, max_levels: Option<u32>, max_delay: Option<f64>) -> passes::RetimeOptions {
        let mut options = passes::RetimeOptions::default();
        options.limits.device = self.limits.device.clone();
        options.max_levels = max_levels.filter(|&levels| levels > 0);
        options.max_delay = max_delay.filter(|&delay| delay != 0.0);
        options
    }

    pub fn objective(&self, name: Option<&str>) -> PyResult<Objective> {
        name.map_or(Ok(Objective::default_under(&self.limits)), |name| choice("objective", name))
    }
}

#[pymethods]
impl Pass {
    #[new]
    fn new(design: &Design, limits: &Limits) -> Pass {
        Pass { design: design.0.clone(), limits: limits.0.clone() }
    }

    fn optimize(&self, py: Python<'_>, keep_depth: bool) -> PyResult<Outcome> {
        let mut options = passes::BooleanOptions::default();
        options.keep_depth = keep_depth;
        let (design, _) = interruptible(py, &options.control, || passes::optimize(&self.design, &options))?;
        outcome(py, design, None, Vec::new())
    }

    fn map(&self, py: Python<'_>, method: &str, objective: Option<&str>) -> PyResult<Outcome> {
        let mut options = passes::MapOptions::default();
        options.limits = self.limits.clone();
        options.method = choice("method", method)?;
        options.objective = self.objective(objective)?;
        let (design, report) = interruptible(py, &options.control, || passes::map(&self.design, &options))?;
        outcome(py, design, report.violations, Vec::new())
    }

    fn combine(&self, py: Python<'_>, heuristic: &str) -> PyResult<Outcome> {
        let mut options = passes::CombineOptions::default();
        options.limits = self.limits.clone();
        options.heuristic = choice("heuristic", heuristic)?;
        let (design, report) = interruptible(py, &options.control, || passes::combine(&self.design, &options))?;
        outcome(py, design, report.violations, Vec::new())
    }

    fn simplify(&self, py: Python<'_>, method: &str, verbose: bool) -> PyResult<Outcome> {
        let mut options = passes::SimplifyOptions::default();
        options.limits = self.limits.clone();
        options.method = choice("method", method)?;
        options.explains = verbose;
        let (design, report) = interruptible(py, &options.control, || passes::simplify(&self.design, &options))?;
        let lines = report.gates.iter().flat_map(reports::simplification);
        outcome(py, design, report.violations, lines.chain(reports::inexact(report.inexact, options.method)).collect())
    }

    fn rewire(&self, py: Python<'_>, rewiring: Rewiring) -> PyResult<Outcome> {
        let mut options = passes::RewireOptions::default();
        options.limits = self.limits.clone();
        options.method = choice("method", &rewiring.method)?;
        options.is_timed = rewiring.times;
        options.seed = rewiring.seed;
        let mut design = self.design.clone();
        let mut violations = None;
        let mut lines = Vec::new();
        for target in rewiring.targets()? {
            options.target = target;
            let (result, report) = interruptible(py, &options.control, || passes::rewire(&design, &options))?;
            lines.extend(reports::rewiring(&options.target, &result, &report).map_err(crate::running::exception)?);
            warn(py, reports::rewiring_shortfall(&options.target, &report).into_iter().collect())?;
            design = result;
            violations = report.violations;
        }
        outcome(py, design, violations, lines)
    }

    fn minimize_dont_cares(&self, py: Python<'_>, method: &str) -> PyResult<Outcome> {
        let mut options = passes::DontCareOptions::default();
        options.limits = self.limits.clone();
        options.method = choice("method", method)?;
        let (design, report) =
            interruptible(py, &options.control, || passes::minimize_dont_cares(&self.design, &options))?;
        outcome(py, design, report.violations, Vec::new())
    }

    fn demorgan(&self, py: Python<'_>, method: &str, ratio: Option<f64>) -> PyResult<Outcome> {
        let mut options = passes::DeMorganOptions::default();
        options.limits = self.limits.clone();
        options.method = choice("method", method)?;
        options.ratio = ratio;
        let (design, report) = interruptible(py, &options.control, || passes::demorgan(&self.design, &options))?;
        outcome(py, design, report.violations, Vec::new())
    }

    fn resubstitute(&self, py: Python<'_>, walk: Walk) -> PyResult<Outcome> {
        let mut options = passes::ResubOptions::default();
        options.limits = self.limits.clone();
        options.objective = choice("objective", &walk.objective)?;
        options.max_levels = walk.keep_depth.then_some(0);
        options.rounds = walk.rounds.unwrap_or(options.rounds);
        options.sweeps = walk.sweeps.unwrap_or(options.sweeps);
        options.region_nodes = walk.region.unwrap_or(options.region_nodes);
        options.seed = walk.seed;
        let (design, report) = interruptible(py, &options.control, || passes::resubstitute(&self.design, &options))?;
        outcome(py, design, report.violations, if walk.verbose { reports::moves(&report.moves) } else { Vec::new() })
    }

    fn legalize(&self, py: Python<'_>, seed: u64) -> PyResult<Outcome> {
        let mut options = passes::LegalizeOptions::default();
        options.limits = self.limits.clone();
        options.seed = seed;
        let (design, _) = interruptible(py, &options.control, || passes::legalize(&self.design, &options))?;
        outcome(py, design, None, Vec::new())
    }

    fn retime(&self, py: Python<'_>, max_levels: Option<u32>, max_delay: Option<f64>) -> PyResult<Outcome> {
        let options = self.timing(max_levels, max_delay);
        outcome(py, interruptible(py, &options.control, || passes::retime(&self.design, &options))?, None, Vec::new())
    }

    fn pipeline(
        &self,
        py: Python<'_>,
        ranks: Option<usize>,
        clock: String,
        max_levels: Option<u32>,
        max_delay: Option<f64>,
    ) -> PyResult<Outcome> {
        let mut options = passes::PipelineOptions::default();
        options.ranks = ranks;
        options.clock = clock;
        options.timing = self.timing(max_levels, max_delay);
        let design = interruptible(py, &options.timing.control, || passes::pipeline(&self.design, &options))?;
        outcome(py, design, None, Vec::new())
    }

    fn constrain(&self, py: Python<'_>, file: std::path::PathBuf) -> PyResult<Outcome> {
        let mut options = tlsyn::ReadOptions::default();
        options.device = self.limits.device.clone();
        let loaded = interruptible(py, &options.control, || tlsyn::read_sdc(&self.design, file, &options))?;
        warn(py, loaded.warnings)?;
        outcome(py, loaded.design, None, Vec::new())
    }

    fn rebuild_sums(&self, py: Python<'_>, objective: &str) -> PyResult<Outcome> {
        let mut options = passes::SumOptions::default();
        options.limits = self.limits.clone();
        options.objective = choice("objective", objective)?;
        let (design, report) = interruptible(py, &options.control, || passes::rebuild_sums(&self.design, &options))?;
        outcome(py, design, report.violations, report.sums.iter().map(reports::equation).collect())
    }

    fn synthesize_exactly(
        &self,
        py: Python<'_>,
        max_levels: Option<u32>,
        conflicts: Option<usize>,
    ) -> PyResult<Outcome> {
        let mut options = passes::ExactOptions::default();
        options.limits = self.limits.clone();
        options.max_levels = max_levels.filter(|&levels| levels > 0);
        options.conflicts = conflicts.unwrap_or(options.conflicts);
        let control: &Control = &options.control;
        let (design, report) = interruptible(py, control, || passes::synthesize_exactly(&self.design, &options))?;
        let lines = vec![reports::exactness(&design, &report)];
        outcome(py, design, None, lines)
    }
}
