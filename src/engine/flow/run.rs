//! One run of the flow: starts, rounds and a finish, and a second run where a bound needs it.

use rayon::prelude::*;

use super::context::{Candidate, Flow};
use super::ladder::Ladder;
use super::options::{Rank, SynthOptions};
use super::step::{Start, SynthStage, SynthStep};
use super::tuning;

use crate::base::{Control, Error, Result};
use crate::cells;
use crate::design::Design;
use crate::engine::walk::Hinted;
use crate::invariants;
use crate::netlist::Netlist;
use crate::network::Network;
use crate::papers::kuo_wang_huang::{SimplifyMethod, simplify};
use crate::papers::lin::demorgan;
use crate::place::Placer;
use crate::tech::{Device, Objective, Technology};

/// `watch` is told of each step as it ends.
pub fn synth(
    design: &Design,
    options: &SynthOptions,
    technology: &Technology,
    watch: &mut dyn FnMut(&SynthStep),
) -> Result<Design> {
    options.check(technology)?;
    cells::check_registers(&design.ports, technology)?;
    let max_delay = match &design.ports.constraints {
        Some(constraints) => (options.objective == Objective::Area).then(|| constraints.shortest_period()),
        None => options.max_delay,
    };
    let options = SynthOptions { max_delay, ..options.clone() };
    let drops_registers = !options.keeps_registers && technology.device().is_some_and(Device::builds_registers);
    let fewer = if drops_registers { with_fewer_registers(design, technology, &options.control)? } else { None };
    within_bounds(fewer.as_ref().unwrap_or(design), &options, technology, watch)
}

/// A netlist keeps its cells, so that the search can start from it.
fn with_fewer_registers(design: &Design, technology: &Technology, control: &Control) -> Result<Option<Design>> {
    let Some(reduced) = invariants::without_needless_registers(design, control)? else { return Ok(None) };
    let is_given = |netlist: &&Netlist| Some(&netlist.device) == technology.device() && !netlist.device.has_rules();
    let after = match design.netlist().filter(is_given) {
        Some(netlist) => {
            let generic = cells::rehoused(netlist, &reduced.design.ports, &reduced.sources, technology, control)?;
            Design::of_netlist(cells::with_registers(generic, technology)?)
        }
        None => reduced.design,
    };
    Ok(Some(design.hopped_to(after, None)))
}

fn within_bounds(
    design: &Design,
    options: &SynthOptions,
    technology: &Technology,
    watch: &mut dyn FnMut(&SynthStep),
) -> Result<Design> {
    let mut run = |start: &Design, options: &SynthOptions| {
        Ladder { source: design, design: start, options, technology }.search(watch)
    };
    // A bound that the design keeps even as ANDs of two inputs seldom binds, and a search with none finds more.
    if let Some(levels) = options.max_levels
        && design.aig(&options.control)?.depth() <= levels
    {
        let unbounded = run(design, &SynthOptions { max_levels: None, ..options.clone() })?;
        if options.miss(&unbounded).is_none() {
            return Ok(unbounded);
        }
    }
    let mut result = run(design, options)?;
    // A bound needs a network that meets it before the size can fall, and a search never loses one that it is given.
    if let Some(miss) = options.miss(&result).filter(|miss| miss.objective != options.objective) {
        let fastest = run(
            design,
            &SynthOptions { objective: miss.objective, max_levels: None, max_delay: None, ..options.clone() },
        )?;
        result = run(&fastest, options)?;
    }
    let Some(miss) = options.miss(&result) else { return Ok(result) };
    options.best_so_far.set(Some(result));
    Err(Error::BoundMissed(miss.words))
}

impl Flow<'_> {
    pub(super) fn run(&self, design: &Design, watch: &mut dyn FnMut(&SynthStep)) -> Result<Design> {
        let given = design.logic_gates().filter(|network| network.violations(self.technology).is_none());
        let result = if self.is_among_cells() {
            self.in_cells(design, watch)?
        } else {
            self.in_threshold_gates(design, given, watch)?
        };
        let given = match &self.placer {
            Some(placer) => placer.as_legal(design)?.map(Design::without_fillers),
            None => given.map(|_| design.clone().without_technology()),
        };
        let others = given.into_iter().chain(self.earlier.all().cloned());
        Ok(others.fold(result, |best, other| self.better(best, other)))
    }

    /// The first, on a tie.
    fn better(&self, first: Design, second: Design) -> Design {
        let overloads = |design: &Design| design.netlist().map_or(0, |netlist| netlist.figures.overloaded_nets);
        let is_better =
            overloads(&second) <= overloads(&first) && self.rank_of_design(&second) < self.rank_of_design(&first);
        if is_better { second } else { first }
    }

    pub(super) fn best_of(&self, designs: impl Iterator<Item = Design>) -> Option<Design> {
        designs.reduce(|best, other| self.better(best, other))
    }

    fn in_cells(&self, design: &Design, watch: &mut dyn FnMut(&SynthStep)) -> Result<Design> {
        let starts = self.cell_starts(design)?;
        starts.iter().for_each(|start| watch(&start.step));
        self.control.begin("cells", 0);
        let best = self.rounds(starts, watch)?;
        let netlist = best.editor().ok_or(Error::NeedsTechnology)?.clone().netlist()?;
        Ok(design.with_netlist(self.unloaded(netlist)?))
    }

    fn in_threshold_gates(
        &self,
        design: &Design,
        given: Option<&Network>,
        watch: &mut dyn FnMut(&SynthStep),
    ) -> Result<Design> {
        let mut starts = self.starts_with_hops(design)?;
        starts
            .extend(given.map(|given| Candidate::new(SynthStage::Start(Start::Given), given.tidied(self.technology))));
        let Some(placer) = &self.placer else {
            return Ok(design.with_network(self.network(starts, watch)?.network, self.technology));
        };
        let best = if self.options.objective.is_of_netlist() {
            let starts = self.placed(placer, starts)?;
            for start in &starts {
                watch(&start.step);
            }
            self.rounds(starts, watch)?
        } else {
            self.network(starts, watch)?
        };
        self.finish(design, placer, best, watch)
    }

    fn rank_of_design(&self, design: &Design) -> Rank {
        self.rank_of(&design.figures().unwrap_or_default(), design.netlist().map(|netlist| &netlist.figures))
    }

    fn network(&self, starts: Vec<Candidate>, watch: &mut dyn FnMut(&SynthStep)) -> Result<Candidate> {
        let guarded = |start: Candidate| Ok(Candidate::new(start.step.stage, self.guarded(start.network)?));
        let starts: Vec<Candidate> =
            if self.guard.is_some() { starts.into_par_iter().map(guarded).collect::<Result<_>>()? } else { starts };
        for start in &starts {
            watch(&start.step);
        }
        let best = self.rounds(starts, watch)?;
        let network = simplify(&best.network, SimplifyMethod::Least, self.technology, self.control)?.network;
        let ratio = self.prices.inverters_per_cost();
        let network = demorgan(&network, ratio, self.technology, self.control)?;
        let polished = Candidate::new(SynthStage::Polish { counts_inverters: ratio.is_some() }, network);
        watch(&polished.step);
        Ok(polished)
    }

    pub(super) fn placed(&self, placer: &Placer<'_>, starts: Vec<Candidate>) -> Result<Vec<Candidate>> {
        let placed = |start: Candidate| {
            self.place(
                placer,
                start.step.stage,
                Hinted { network: start.network, hints: Vec::new() },
                tuning::QUICK_PLACING,
            )
        };
        starts.into_par_iter().with_max_len(1).map(placed).collect()
    }

    /// The netlist of a network whose logic is final.
    fn finish(
        &self,
        design: &Design,
        placer: &Placer<'_>,
        best: Candidate,
        watch: &mut dyn FnMut(&SynthStep),
    ) -> Result<Design> {
        let effort = if self.options.effort == 1 { tuning::QUICK_PLACING } else { tuning::FINAL_PLACING };
        let network = placer.bare(&best.network)?;
        let hints = best
            .placement()
            .filter(|_| network.gates.len() == best.network.gates.len())
            .map(|placement| placement.hints());
        let last =
            self.place(placer, SynthStage::Legalize, Hinted { network, hints: hints.unwrap_or_default() }, effort)?;
        let last = if best.placement().is_some() && self.rank(&best) < self.rank(&last) { best } else { last };
        watch(&SynthStep { stage: SynthStage::Legalize, ..last.step });
        Ok(design.with_netlist(self.unloaded(placer.netlist(last.placement().ok_or(Error::NeedsTechnology)?)?)?))
    }
}
