//! Resubstitution, and the whole flow.

use super::{Report, finish};
use crate::base::{Control, Result};
use crate::design::Design;
use crate::engine::{self, DEFAULT_REGION_NODES, Resub, SynthOptions, SynthStep, WalkStatistics};
use crate::network::Violations;
use crate::tech::{Limits, Objective, Technology};

/// For [`resubstitute`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ResubOptions {
    /// What to make small. [`Objective::Depth`] means gates, and keeps the depth. For a device only the gates' own area counts.
    pub objective: Objective,
    /// The depth never grows past this, or past what it is if that is more.
    pub max_levels: Option<u32>,
    /// Times to cut the network into regions, by default 2.
    pub rounds: usize,
    /// Passes over the gates in each round, by default 20.
    pub sweeps: usize,
    /// The inputs and gates of one region, from 3 to 4096, which is the default.
    pub region_nodes: usize,
    /// The same seed gives the same result, at any number of threads.
    pub seed: u64,
    /// The limits on each gate.
    pub limits: Limits,
    /// Stops the work from another thread.
    pub control: Control,
}

impl Default for ResubOptions {
    fn default() -> ResubOptions {
        ResubOptions {
            objective: Objective::Gates,
            max_levels: None,
            rounds: 2,
            sweeps: 20,
            region_nodes: DEFAULT_REGION_NODES,
            seed: 1,
            limits: Limits::default(),
            control: Control::default(),
        }
    }
}

/// What [`resubstitute`] tells.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ResubReport {
    /// The gates that were outside the limits and still are.
    pub violations: Option<Violations>,
    /// Where the work and the gains went.
    pub moves: WalkStatistics,
}

/// Removes gates by expressing their readers over other signals, in a seeded random walk.
pub fn resubstitute(design: &Design, options: &ResubOptions) -> Result<(Design, ResubReport)> {
    let &ResubOptions { objective, max_levels, rounds, sweeps, region_nodes, seed, .. } = options;
    engine::check_region_nodes(region_nodes)?;
    let technology = Technology::new(&options.limits)?;
    technology.check_objective(objective)?;
    let max_levels = if objective.is_timed() { Some(0) } else { max_levels };
    let plan = Resub {
        objective,
        max_levels,
        haste: 0.0,
        heat: 1.0,
        mix: engine::Mix::hardest_for(objective),
        max_fanin: usize::MAX,
        rounds,
        sweeps,
        region_nodes,
        parts: 1,
        proof_work: engine::DEFAULT_PROOF_WORK,
        seed,
    };
    let guard = super::guard_over(design, &options.control)?;
    let walker = engine::Walker {
        technology: &technology,
        memories: &engine::Memories::default(),
        guard: guard.as_ref(),
        cares: None,
        control: &options.control,
    };
    let engine::Resubstituted { network, moves, .. } = engine::resub(design.mapped()?, plan, walker)?;
    let (result, Report { violations }) = finish(design, network, &technology, guard)?;
    Ok((result, ResubReport { violations, moves }))
}

/// What [`synthesize`] tells.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SynthReport {
    /// Each start, and the best network after each later step.
    pub steps: Vec<SynthStep>,
}

/// The best threshold network that can be found for a design of either kind. It meets the limits, and a threshold network
/// that met them never gets worse.
pub fn synthesize(design: &Design, options: &SynthOptions) -> Result<(Design, SynthReport)> {
    synthesize_watched(design, options, |_| {})
}

/// As [`synthesize`], and `watch` is told of each step as it ends.
pub fn synthesize_watched(
    design: &Design,
    options: &SynthOptions,
    mut watch: impl FnMut(&SynthStep),
) -> Result<(Design, SynthReport)> {
    let mut steps = Vec::new();
    let result = engine::synth(design, options, &Technology::new(&options.limits)?, &mut |step| {
        watch(step);
        steps.push(*step);
    })?;
    Ok((result, SynthReport { steps }))
}
