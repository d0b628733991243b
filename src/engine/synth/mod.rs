//! The whole flow, from any network to the best threshold network that the other passes can find.

mod netlists;
mod pace;
mod plan;
mod rounds;
mod starts;
mod step;

pub use starts::narrowed;
pub use step::{Start, SynthStage, SynthStep};

use std::sync::{Arc, Mutex, PoisonError};

use super::cones::{WholeCells, rebuild_cones};
use super::fold::Cascades;
use super::{DEFAULT_REGION_NODES, Memories, check_region_nodes};
use crate::aig::Choices;
use crate::base::{Control, Error, Result, bail, phrases};
use crate::device::Device;
use crate::legal::{NetlistFigures, Placer, Rules};
use crate::logic::word;
use crate::map::{self, GatePairs};
use crate::network::{Design, Figures, Network};
use crate::papers::kuo_wang_huang::{SimplifyMethod, simplify};
use crate::papers::lin::demorgan;
use crate::technology::{Objective, Prices, Technology};
use crate::threshold::Limits;

const MAX_EFFORT: u8 = 9;

/// Gets the best network so far when a search is cancelled. Clones share it.
#[derive(Clone, Debug, Default)]
pub struct BestSoFar(Arc<Mutex<Option<Design>>>);

impl BestSoFar {
    /// It is within the limits on gates, but has not been proven. `None` if the search was not cancelled, or had no network yet.
    pub fn take(&self) -> Option<Design> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

/// What [`synthesize`](crate::synthesize) aims at, and how hard it tries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SynthOptions {
    /// The limits on each gate.
    pub limits: Limits,
    /// What to make small.
    pub objective: Objective,
    /// From 1 to 9. 1 is quick and 2 is the default; each after that takes several times as long as the one before.
    pub effort: u8,
    /// A depth to stay within. If that cannot be done, the result is as shallow as was found.
    pub max_levels: Option<u32>,
    /// The same for the delay of a device's netlist, when the objective is its area.
    pub max_delay: Option<f64>,
    /// The inputs and gates of one region, from 3 to 4096, which is the default. Regions are improved apart.
    pub region_nodes: usize,
    /// The same seed gives the same result, at any number of threads.
    pub seed: u64,
    /// Stops the work from another thread.
    pub control: Control,
    /// Gets what had been found by then.
    pub best_so_far: BestSoFar,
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
            best_so_far: BestSoFar::default(),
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
    memories: Memories,
    /// The leader of the latest round.
    leader: Mutex<Option<Network>>,
}

/// `watch` is told of each step as it ends.
pub fn synth(
    design: &Design,
    options: &SynthOptions,
    technology: &Technology,
    watch: &mut dyn FnMut(&SynthStep),
) -> Result<Design> {
    if !(1..=MAX_EFFORT).contains(&options.effort) {
        bail!("the effort is from 1 to {MAX_EFFORT}");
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
    let flow = Flow {
        options,
        technology,
        prices,
        pairs: GatePairs::new(prices),
        control: &options.control,
        memories: Memories::default(),
        leader: Mutex::default(),
    };
    let outcome = flow.run(design, placer.as_ref(), watch);
    if matches!(outcome, Err(Error::Cancelled)) {
        let leader = flow.leader.into_inner().unwrap_or_else(PoisonError::into_inner);
        *options.best_so_far.0.lock().unwrap_or_else(PoisonError::into_inner) =
            leader.map(|network| design.with_network(network, technology));
    }
    outcome
}

impl Flow<'_> {
    fn run(&self, design: &Design, placer: Option<&Placer<'_>>, watch: &mut dyn FnMut(&SynthStep)) -> Result<Design> {
        let given = design.network().filter(|network| network.violations(self.technology).is_none());
        let mut starts = self.all_starts(design)?;
        starts
            .extend(given.map(|given| Candidate::new(SynthStage::Start(Start::Given), given.tidied(self.technology))));
        if let Some(placer) = placer {
            return self.netlist(design, placer, starts, watch);
        }
        let result = design.with_network(self.best_network(starts, watch)?.network, self.technology);
        let found = result.mapped()?.figures();
        let was_better = given.map(Network::figures).is_some_and(|given| self.rank(&given) < self.rank(&found));
        Ok(if was_better { design.clone() } else { result })
    }

    fn note_leader(&self, network: &Network) {
        *self.leader.lock().unwrap_or_else(PoisonError::into_inner) = Some(network.clone());
    }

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

    /// Whether the search is for a netlist whose paths are balanced.
    fn is_staged(&self) -> bool {
        self.options.objective.is_of_netlist() && self.technology.device().is_some_and(Device::is_balanced)
    }

    /// The depth beyond which levels count against a network.
    fn wanted_levels(&self) -> Option<u32> {
        let is_shallowest = self.options.objective.is_timed() || self.is_staged() || self.options.max_delay.is_some();
        if is_shallowest { Some(0) } else { self.options.max_levels }
    }

    /// Whether gates may have more inputs than a cut.
    fn has_wide_gates(&self) -> bool {
        self.technology.max_fanin() > word::VARIABLES
    }

    fn rank(&self, figures: &Figures) -> Rank {
        let wanted =
            if self.options.objective == Objective::Product { self.options.max_levels } else { self.wanted_levels() };
        Rank {
            excess_levels: wanted.map_or(0, |wanted| figures.levels.saturating_sub(wanted as usize)),
            area: self.options.objective.figure(figures.gates, figures.levels, figures.cost),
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
