//! The whole flow, from any network to the best threshold network that the other passes can find.

mod netlists;
mod rounds;
mod starts;
mod step;

pub use starts::narrowed;
pub use step::{Start, SynthStage, SynthStep};

use super::cones::{WholeCells, rebuild_cones};
use super::fold::Cascades;
use super::{DEFAULT_REGION_NODES, check_region_nodes};
use crate::aig::Choices;
use crate::base::{Control, Result, bail, phrases};
use crate::device::Device;
use crate::legal::{NetlistFigures, Placer, Rules};
use crate::logic::word;
use crate::map::{self, GatePairs};
use crate::network::{Design, Figures, Network};
use crate::papers::kuo_wang_huang::{SimplifyMethod, simplify};
use crate::papers::lin::demorgan;
use crate::technology::{Objective, Prices, Technology};
use crate::threshold::Limits;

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
    /// The same for the delay of a device's netlist, when the objective is its area.
    pub max_delay: Option<f64>,
    /// The inputs and gates of one region, from 3 to 1008, which is the default. Regions are improved apart.
    pub region_nodes: usize,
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
            max_delay: None,
            region_nodes: DEFAULT_REGION_NODES,
            seed: 1,
            control: Control::default(),
        }
    }
}

/// A network on the way.
#[derive(Clone)]
struct Candidate {
    step: SynthStep,
    network: Network,
}

impl Candidate {
    fn new(stage: SynthStage, network: Network) -> Candidate {
        Candidate { step: SynthStep { stage, figures: network.figures(), netlist: None }, network }
    }

    fn figures(&self) -> &Figures {
        &self.step.figures
    }
}

/// Lower is better, field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// Beyond those that are wanted.
    excess_levels: usize,
    /// Gates or cost, as the objective says.
    area: u128,
    levels: usize,
    cost: u128,
}

struct Flow<'a> {
    options: &'a SynthOptions,
    technology: &'a Technology,
    prices: Prices<'a>,
    pairs: GatePairs<'a>,
    control: &'a Control,
}

/// `watch` is told of each step as it ends.
pub fn synth(
    design: &Design,
    options: &SynthOptions,
    technology: &Technology,
    watch: &mut dyn FnMut(&SynthStep),
) -> Result<Design> {
    if !(1..=3).contains(&options.effort) {
        bail!("the effort is 1, 2 or 3");
    }
    check_region_nodes(options.region_nodes)?;
    technology.check_objective(options.objective)?;
    match options.max_delay {
        Some(_) if technology.device().is_none() => bail!("{}", phrases::NEEDS_DEVICE),
        Some(_) if !options.objective.is_of_netlist() => bail!("a bound on the delay needs the area as the objective"),
        Some(delay) if !(0.0..=f64::MAX).contains(&delay) => {
            bail!("a bound on the delay must be a number, and not negative")
        }
        _ => {}
    }
    let placer = technology.device().map(|_| Placer::new(&design.ports, technology, &options.control)).transpose()?;
    let prices = technology.prices(options.objective);
    let flow = Flow { options, technology, prices, pairs: GatePairs::new(prices), control: &options.control };
    let given = design.network().filter(|network| network.violations(technology).is_none());
    let mut candidates = flow.all_starts(design)?;
    if let Some(given) = given {
        candidates.push(Candidate::new(SynthStage::Start(Start::Given), given.tidied(technology)));
    }
    if let Some(placer) = &placer {
        return flow.netlist(design, placer, candidates, watch);
    }
    let best = flow.best_network(candidates, watch)?;
    let result = design.with_network(best.network, technology);
    let found = result.mapped()?.figures();
    let was_better = given.map(Network::figures).is_some_and(|given| flow.rank(&given) < flow.rank(&found));
    Ok(if was_better { design.clone() } else { result })
}

impl Flow<'_> {
    fn best_network(&self, starts: Vec<Candidate>, watch: &mut dyn FnMut(&SynthStep)) -> Result<Candidate> {
        for start in &starts {
            watch(&start.step);
        }
        let best = self.polish(self.rounds(starts, watch)?)?;
        watch(&best.step);
        Ok(best)
    }

    fn netlist(
        &self,
        design: &Design,
        placer: &Placer<'_>,
        starts: Vec<Candidate>,
        watch: &mut dyn FnMut(&SynthStep),
    ) -> Result<Design> {
        let is_of_netlist = self.options.objective.is_of_netlist();
        let best = if is_of_netlist {
            self.placed_rounds(placer, starts, watch)?
        } else {
            self.legalised(placer, &self.best_network(starts, watch)?.network, Vec::new())?
        };
        watch(&best.step);
        let (result, figures) = placer.finish(design, &best.placement)?;
        let was_better = |given: NetlistFigures| {
            let [old, new] = [design, &result].map(|design| design.figures().unwrap_or_default());
            if is_of_netlist {
                self.standing(old.levels, &given) < self.standing(new.levels, &figures)
            } else {
                self.rank(&old) < self.rank(&new)
            }
        };
        Ok(if placer.figures_if_legal(design).is_some_and(was_better) { design.clone() } else { result })
    }

    fn is_timed(&self) -> bool {
        self.wanted_levels().is_some()
    }

    /// The depth beyond which levels count against a network.
    fn wanted_levels(&self) -> Option<u32> {
        let is_staged =
            self.options.objective == Objective::Area && self.technology.device().is_some_and(Device::is_balanced);
        let is_shallowest = self.options.objective.is_timed() || is_staged || self.options.max_delay.is_some();
        if is_shallowest { Some(0) } else { self.options.max_levels }
    }

    /// Whether gates may have more inputs than a cut.
    fn has_wide_gates(&self) -> bool {
        self.technology.max_fanin() > word::VARIABLES
    }

    fn rank(&self, figures: &Figures) -> Rank {
        Rank {
            excess_levels: self.wanted_levels().map_or(0, |wanted| figures.levels.saturating_sub(wanted as usize)),
            area: self.options.objective.figure(figures.gates, figures.cost),
            levels: figures.levels,
            cost: figures.cost,
        }
    }

    /// Best first, by the cost that each will have once its polarities are chosen.
    fn sort(&self, candidates: &mut [Candidate]) {
        candidates.sort_by_cached_key(|candidate| {
            let cost = self.technology.prices(Objective::Cost).total_area(&candidate.network.gates) as u128;
            self.rank(&Figures { cost, ..*candidate.figures() })
        });
    }

    fn map(&self, choices: &Choices<'_>, max_levels: Option<u32>) -> Result<Network> {
        let is_phased = self.options.objective.is_of_netlist() && self.options.max_levels.is_none();
        if let Some(device) = self.technology.device().filter(|device| is_phased && !device.is_balanced()) {
            let network =
                map::in_both_phases(choices, &self.pairs, &Rules::of(device), self.wanted_delay(), self.control)?;
            return if self.is_timed() { Ok(network) } else { self.with_wide_cells(network) };
        }
        let mut network = map::by_cuts(choices, &self.pairs, max_levels, self.control)?;
        if self.has_wide_gates() && !self.is_timed() && self.options.objective == Objective::Gates {
            network = rebuild_cones(&network, &Cascades(self.technology), self.prices, self.control)?;
        }
        self.with_wide_cells(network)
    }

    /// No cut is as wide as these cells, and no move need lead to them.
    fn with_wide_cells(&self, network: Network) -> Result<Network> {
        if self.has_wide_gates() && self.technology.has_library() {
            return rebuild_cones(&network, &WholeCells(self.prices), self.prices, self.control);
        }
        Ok(network)
    }

    fn polish(&self, best: Candidate) -> Result<Candidate> {
        let network = simplify(&best.network, SimplifyMethod::Least, self.technology, self.control)?.network;
        let ratio = self.prices.inverters_per_cost();
        let network = demorgan(&network, ratio, self.technology, self.control)?;
        Ok(Candidate::new(SynthStage::Polish { counts_inverters: ratio.is_some() }, network))
    }
}
