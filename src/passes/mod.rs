//! Every pass, as a function from a design and options to a new design and a report.
//!
//! Each keeps the behaviour and the ports, and breaks no limit that was kept. Only [`retime`], [`pipeline`] and, on a
//! library, [`synthesize`] change the registers. None proves its result: that is
//! [`verify`](crate::verify)'s job, which a result helps by remembering its steps. Options are made with `default()` and
//! then changed field by field.
//!
//! ```
//! use tlsyn::passes::{self, CombineOptions, Heuristic, MapOptions};
//!
//! let design = tlsyn::from_equations(&["f = a*(b + c)"])?;
//! let (mapped, _) = passes::map(&design, &MapOptions::default())?;
//! let mut options = CombineOptions::default();
//! options.heuristic = Heuristic::Bab;
//! let (combined, report) = passes::combine(&mapped, &options)?;
//! assert_eq!(combined.figures().map(|figures| figures.gates), Some(1));
//! assert!(report.violations.is_none());
//! # Ok::<(), tlsyn::Error>(())
//! ```

mod boolean;
mod edit;
mod identify;
mod improve;
mod legalize;
mod mapping;
mod registers;
mod rewire;
mod simplify;
mod sums;
mod synthesis;

pub use boolean::{BooleanOptions, BooleanPass, BooleanReport, optimize};
pub use edit::Edit;
pub use identify::{Identification, IdentifyMethod, IdentifyOptions, identify};
pub use improve::{
    CombineOptions, DeMorganMethod, DeMorganOptions, DontCareOptions, Heuristic, combine, demorgan, minimize_dont_cares,
};
pub use legalize::{LegalizeOptions, LegalizeReport, OnTechnology, legalize};
pub use mapping::{MapMethod, MapOptions, map};
pub use registers::{PipelineOptions, RetimeOptions, pipeline, retime};
pub use rewire::{CaseCounts, ChangedGate, Rewire, RewireMethod, RewireOptions, RewireReport, RewireTimes, rewire};
pub use simplify::{Simplification, SimplifyOptions, SimplifyReport, simplify};
pub use sums::{
    ExactOptions, ExactReport, FoundSum, SumOptions, SumReport, SumTerm, find_sums, rebuild_sums, synthesize_exactly,
};
pub use synthesis::{ResubOptions, ResubReport, SynthReport, resubstitute, synthesize, synthesize_watched};

use crate::base::{Control, Result};
use crate::design::Design;
pub use crate::engine::{BestSoFar, MoveCounts, Start, SynthOptions, SynthStage, SynthStep, WalkStatistics};
use crate::network::{Builder, Network, Violations};
pub use crate::papers::gowda_vrudhula::TreeMiss;
pub use crate::papers::kuo_wang_huang::rewire::Case;
pub use crate::papers::kuo_wang_huang::{SimplifyMethod, SimplifyStep};
pub use crate::papers::lin::dont_cares::DontCareMethod;
use crate::tech::{Limits, Technology};
use crate::unknowns::{Guard, Strictness};

/// What a pass that makes gates tells, unless it has more to say.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The gates that were outside the limits and still are.
    pub violations: Option<Violations>,
}

/// The guard for a pass that changes a design's own gates, if the design needs one.
fn guard_over(design: &Design, control: &Control) -> Result<Option<Guard>> {
    let source = design.logic_gates().filter(|_| Guard::is_needed(&design.ports));
    source.map(|source| Guard::new(&design.ports, source.clone(), control)).transpose()
}

/// The design with a pass's network. A root that a simulator would know less of gets its logic back from the guard.
fn finish(
    design: &Design,
    network: Network,
    technology: &Technology,
    guard: Option<Guard>,
) -> Result<(Design, Report)> {
    let mended = |guard: Guard| guard.mended(&network, Strictness::Proven, Builder::new(network.inputs, technology));
    let network = guard.map_or(Ok(None), mended)?.unwrap_or(network);
    let result = design.with_network(network, technology);
    let violations = result.violations(technology);
    Ok((result, Report { violations }))
}

/// Runs a pass from one threshold network to another.
fn improve(
    design: &Design,
    limits: &Limits,
    control: &Control,
    pass: impl FnOnce(&Network, &Technology) -> Result<Network>,
) -> Result<(Design, Report)> {
    let technology = Technology::new(limits)?;
    finish(design, pass(design.mapped()?, &technology)?, &technology, guard_over(design, control)?)
}
