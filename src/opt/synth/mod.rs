//! The whole flow, from any network to the best threshold network that the other passes can find.

mod rounds;
mod starts;

use std::fmt;

use super::fold::fold;
use super::{demorgan, simplify};
use crate::aig::Choices;
use crate::base::{Control, Result, bail};
use crate::logic::word;
use crate::map::{self, Forms, Objective};
use crate::network::{Design, Figures, Network};
use crate::threshold::{Catalog, Limits};

/// What [`synthesize`](crate::synthesize) aims at, and how hard it tries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SynthOptions {
    /// The limits on each gate.
    pub limits: Limits,
    /// What to make small.
    pub objective: Objective,
    /// 1 is quick, 2 is the default, and 3 takes several times as long again.
    pub effort: u8,
    /// A depth to stay within. If that cannot be done, the result is as shallow as was found.
    pub max_levels: Option<u32>,
    /// The same seed gives the same result, at any number of threads.
    pub seed: u64,
    /// Stops the work from another thread.
    pub control: Control,
}

impl Default for SynthOptions {
    fn default() -> SynthOptions {
        SynthOptions {
            limits: Limits::default(),
            objective: Objective::Gates,
            effort: 2,
            max_levels: None,
            seed: 1,
            control: Control::default(),
        }
    }
}

/// A network on the way, with the step that gave it.
#[derive(Clone)]
struct Candidate {
    step: String,
    network: Network,
    figures: Figures,
}

impl Candidate {
    fn new(step: impl Into<String>, network: Network) -> Candidate {
        Candidate { step: step.into(), figures: network.figures(), network }
    }
}

impl fmt::Display for Candidate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Figures { gates, levels, cost, .. } = self.figures;
        write!(out, "{:<44} gates {gates}, levels {levels}, cost {cost}", self.step)
    }
}

struct Flow<'a> {
    options: &'a SynthOptions,
    catalog: &'a Catalog,
    forms: Forms<'a>,
    control: &'a Control,
}

/// The best threshold network that can be found for a design of either kind, as `tl_synth --no-verify` gives it. A
/// threshold network that meets the limits never gets worse.
pub fn synthesize(design: &Design, options: &SynthOptions) -> Result<Design> {
    synth(design, options, &mut |_| {})
}

/// `report` is told of each step and its figures.
pub fn synth(design: &Design, options: &SynthOptions, report: &mut dyn FnMut(&str)) -> Result<Design> {
    if !(1..=3).contains(&options.effort) {
        bail!("the effort is 1, 2 or 3");
    }
    let catalog = Catalog::new(&options.limits)?;
    let flow =
        Flow { options, catalog: &catalog, forms: Forms::new(&catalog, options.objective), control: &options.control };
    let given = design.network().filter(|network| network.violations(&catalog).is_none());
    let mut candidates = flow.starts(&*design.aig(flow.control)?)?;
    candidates.extend(given.map(|network| Candidate::new("the network as given", network.tidied(&catalog))));
    candidates.iter().for_each(|candidate| report(&candidate.to_string()));
    let best = flow.polish(flow.rounds(candidates, report)?)?;
    report(&best.to_string());
    let result = design.with_network(best.network, &catalog);
    let rank = |network: &Network| {
        let figures = network.figures();
        flow.rank(&figures, figures.cost)
    };
    Ok(if given.is_some_and(|given| result.network().is_none_or(|result| rank(given) < rank(result))) {
        design.clone()
    } else {
        result
    })
}

impl Flow<'_> {
    fn is_timed(&self) -> bool {
        self.options.objective == Objective::Depth || self.options.max_levels.is_some()
    }

    /// The depth beyond which levels count against a network.
    fn wanted_levels(&self) -> Option<u32> {
        if self.options.objective == Objective::Depth { Some(0) } else { self.options.max_levels }
    }

    /// Lower is better.
    fn rank(&self, figures: &Figures, cost: u128) -> [u128; 4] {
        let excess = self.wanted_levels().map_or(0, |wanted| figures.levels.saturating_sub(wanted as usize));
        let area = if self.options.objective == Objective::Cost { cost } else { figures.gates as u128 };
        [excess as u128, area, figures.levels as u128, cost]
    }

    /// Best first, by the cost that each will have once its polarities are chosen.
    fn sort(&self, candidates: &mut [Candidate]) {
        let cost = |network: &Network| network.gates.iter().map(|gate| Objective::Cost.area(gate) as u128).sum();
        candidates.sort_by_cached_key(|candidate| self.rank(&candidate.figures, cost(&candidate.network)));
    }

    fn map(&self, choices: &Choices, max_levels: Option<u32>) -> Result<Network> {
        let network = map::by_cuts(choices, &self.forms, max_levels, self.control)?;
        if self.catalog.max_fanin() > word::VARIABLES && !self.is_timed() && self.options.objective == Objective::Gates
        {
            return fold(&network, self.catalog, self.control);
        }
        Ok(network)
    }

    fn polish(&self, best: Candidate) -> Result<Candidate> {
        let network = simplify(&best.network, self.catalog, self.control)?.network;
        let ratio = (self.options.objective != Objective::Cost).then_some(1.0);
        let step = format!("tl_simplify; tl_demorgan{}", if ratio.is_some() { " -r 1" } else { "" });
        Ok(Candidate::new(step, demorgan(&network, ratio, self.catalog, self.control)?))
    }
}
