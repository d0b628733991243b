//! The flow on a library: several mappings, a short search from each, and long ones from the best.

use rayon::prelude::*;

use super::context::{Candidate, Flow};
use super::step::{Start, SynthStage, SynthStep};
use super::tuning::{self, COLLAPSED_GROWTH, COLLAPSED_SLACK, RECIPE_ROUNDS, SMALL_NODES};
use crate::aig::{self, Aig, Choices, Pass, Recipe, Splitting};
use crate::base::{Error, Random, Result};
use crate::cells::{self, Catalog, Graph, Schedule, Searched, Task};
use crate::design::Design;
use crate::logic::word;
use crate::netlist::Netlist;
use crate::place::Placer;
use crate::unknowns::Strictness;

/// A netlist with generic registers, and where it comes from.
struct Mapped {
    start: Start,
    netlist: Netlist,
}

fn step(stage: SynthStage, netlist: &Netlist) -> SynthStep {
    SynthStep { stage, figures: netlist.gate_figures(), netlist: Some(netlist.figures) }
}

impl Flow<'_> {
    /// The library's cells, if the search is for a netlist of them and no rule on fanout or stages stands in its way.
    pub(super) fn catalog(&self) -> Option<Catalog> {
        let device = self.technology.device().filter(|device| device.is_library())?;
        let rules = device.description();
        let has_rules =
            rules.is_balanced || rules.max_fanout > 0 || rules.has_free_inversions || rules.formula.is_some();
        let is_wanted = self.options.objective.is_of_netlist() && self.options.max_levels.is_none();
        (is_wanted && !has_rules).then(|| Catalog::new(device, self.technology)).filter(Catalog::is_complete)
    }

    pub(super) fn on_library(
        &self,
        design: &Design,
        placer: &Placer<'_>,
        mut catalog: Catalog,
        watch: &mut dyn FnMut(&SynthStep),
    ) -> Result<Design> {
        let mut graphs = Vec::new();
        for Mapped { start, netlist } in self.mappings(design, placer, &catalog)? {
            watch(&step(SynthStage::Start(start), &netlist));
            graphs.push(self.graph_of(&netlist, &mut catalog)?);
        }
        let nodes = graphs.iter().map(|graph| graph.nodes.len()).min().unwrap_or(1);
        let sweeps = tuning::cell_sweeps(self.options.effort, nodes, self.is_timed());
        let rounds =
            if self.is_timed() || self.options.effort == 1 { tuning::FEW_CELL_ROUNDS } else { tuning::CELL_ROUNDS };
        let mut leader: Option<Searched> = None;
        self.control.begin("cells", rounds);
        for round in 0..rounds {
            let task =
                Task { catalog: &catalog, max_delay: self.wanted_delay(), guard: self.guard, control: self.control };
            let sweeps = (2.0 * sweeps / (rounds * graphs.len().max(2)) as f64).max(3.0) as usize;
            let run = |(job, graph): (usize, Graph)| {
                let seed = Random::for_job(self.options.seed, 64 * round + job).word();
                // Heat finds other logic, and melts large cells that only a mapping brings back.
                let heat = match job {
                    _ if round + 1 == rounds => [tuning::WARM_CELLS, tuning::COLD_CELLS][job],
                    _ if self.is_timed() => tuning::WARM_CELLS,
                    0 if round > 0 => tuning::HOT_CELLS,
                    _ => tuning::COLD_CELLS,
                };
                let inverter_share = if heat > tuning::WARM_CELLS { tuning::HOT_INVERTER_SHARE } else { 1.0 };
                cells::search(graph, &task, Schedule { sweeps, heat, inverter_share, seed })
            };
            let mut field: Vec<Searched> =
                graphs.into_par_iter().with_max_len(1).enumerate().map(run).collect::<Result<_>>()?;
            let heated = (round > 0 && !self.is_timed()).then(|| field[0].graph.netlist(&catalog)).transpose()?;
            field.extend(leader);
            field.sort_by(|first, second| {
                first.standing.partial_cmp(&second.standing).unwrap_or(std::cmp::Ordering::Equal)
            });
            let netlist = field[0].graph.netlist(&catalog)?;
            watch(&step(SynthStage::Cells, &netlist));
            self.control.advance(1)?;
            self.note_leader(&netlist.logic);
            // A mapping sees all phases at once, which no single move does.
            let wants_mapping = !self.is_timed() && round + 1 < rounds;
            let remapped = if wants_mapping {
                Some(self.map_again(heated.as_ref().unwrap_or(&netlist), round, design, &catalog)?)
            } else {
                None
            };
            let second = match remapped {
                Some(remapped) => self.graph_of(&remapped, &mut catalog)?,
                None => field[usize::from(round == 0).min(field.len() - 1)].graph.clone(),
            };
            graphs = vec![field[0].graph.clone(), second];
            leader = field.into_iter().next();
        }
        let mut graph = leader.ok_or(Error::NeedsTechnology)?.graph;
        for repairs in 0..=tuning::SEARCHES_AFTER_REPAIR {
            let was_lost = self.guard.map_or(Ok(false), |guard| graph.repair(guard, Strictness::Proven, &catalog))?;
            if !was_lost || repairs == tuning::SEARCHES_AFTER_REPAIR {
                break;
            }
            let task =
                Task { catalog: &catalog, max_delay: self.wanted_delay(), guard: self.guard, control: self.control };
            let schedule = Schedule {
                sweeps: tuning::SWEEPS_AFTER_REPAIR,
                heat: 0.0,
                inverter_share: 1.0,
                seed: self.options.seed,
            };
            graph = cells::search(graph, &task, schedule)?.graph;
        }
        Ok(design.with_netlist(graph.netlist(&catalog)?))
    }

    fn graph_of(&self, netlist: &Netlist, catalog: &mut Catalog) -> Result<Graph> {
        let mut graph = Graph::of(netlist, catalog)?;
        self.guard.map(|guard| graph.repair(guard, Strictness::Sampled, catalog)).transpose()?;
        Ok(graph)
    }

    fn map_again(&self, netlist: &Netlist, round: usize, design: &Design, catalog: &Catalog) -> Result<Netlist> {
        let aig = netlist.logic.to_aig(self.control)?;
        let other = aig::run(&aig, Recipe::OTHER, false, self.control)?;
        let smaller = aig::run(&other, [Recipe::QUICK, Recipe::FULL][round % 2], false, self.control)?;
        self.map_cells(&Choices::of(&[&smaller, &other, &aig], self.control)?, design, catalog)
    }

    fn mappings(&self, design: &Design, placer: &Placer<'_>, catalog: &Catalog) -> Result<Vec<Mapped>> {
        let aig = design.aig(self.control)?;
        let mut routes =
            if self.options.effort == 1 { vec![Start::Quick] } else { vec![Start::Optimised, Start::AsRead] };
        if self.options.effort > 1 && aig.and_count() <= SMALL_NODES {
            routes.extend([Start::Decomposed, Start::Factored]);
        }
        let take = |route: Start| self.map_route(route, design, &aig, catalog);
        let mut mappings: Vec<Mapped> = routes
            .into_par_iter()
            .with_max_len(1)
            .map(take)
            .collect::<Result<Vec<Vec<Mapped>>>>()?
            .into_iter()
            .flatten()
            .collect();

        // Only threshold gates reach the cells that are wider than a cut.
        let mut thresholds = Vec::new();
        if placer.device.gate_cells().iter().any(|cell| cell.weights.len() > word::VARIABLES) {
            let starts = self.placed(placer, self.all_starts(design)?)?;
            thresholds.push(self.rounds(starts, &mut |_| {})?);
        }
        for placement in thresholds.iter().filter_map(|candidate: &Candidate| candidate.placement.as_ref()) {
            mappings.push(Mapped { start: Start::Direct, netlist: placer.build(placement)? });
        }
        let least = mappings.iter().map(|mapped| mapped.netlist.figures.area).fold(f64::INFINITY, f64::min);
        let closeness = if self.is_timed() { tuning::CLOSE_MAPPING.powi(2) } else { tuning::CLOSE_MAPPING };
        mappings.retain(|mapped| mapped.netlist.figures.area <= closeness * least);
        Ok(mappings)
    }

    fn map_route(&self, start: Start, design: &Design, aig: &Aig, catalog: &Catalog) -> Result<Vec<Mapped>> {
        let control = self.control;
        let max_collapsed = COLLAPSED_GROWTH * aig.and_count() + COLLAPSED_SLACK;
        let plain = match start {
            Start::Decomposed => aig::collapse(aig, Splitting::Greedy, max_collapsed, control)?,
            Start::Factored => aig::collapse(aig, Splitting::ByCovers, max_collapsed, control)?,
            _ => Some(aig::run(aig, &[Pass::Fraig], false, control)?),
        };
        let Some(plain) = plain else { return Ok(Vec::new()) };
        let optimised = match start {
            Start::Quick | Start::AsRead => aig::run(&plain, Recipe::QUICK, self.is_timed(), control)?,
            _ => aig::optimize(&plain, RECIPE_ROUNDS, 1, self.is_timed(), control)?,
        };
        let mut mappings = Vec::new();
        let mut add = |start: Start, versions: &[&Aig]| -> Result<()> {
            mappings
                .push(Mapped { start, netlist: self.map_cells(&Choices::of(versions, control)?, design, catalog)? });
            Ok(())
        };
        if !self.is_timed() || start != Start::Quick {
            add(start, &[&optimised, &plain])?;
        }
        if self.is_timed() && matches!(start, Start::Quick | Start::Optimised) {
            let shallow = aig::run(&optimised, Recipe::SHALLOW, true, control)?;
            let shallower = aig::run(
                &shallow,
                if start == Start::Quick { Recipe::SHALLOW } else { Recipe::SHALLOWER },
                true,
                control,
            )?;
            add(Start::Shortened, &[&shallower, &shallow, &optimised])?;
        }
        Ok(mappings)
    }

    /// A mapping that loses known values is made again from its mended logic.
    fn map_cells(&self, choices: &Choices<'_>, design: &Design, catalog: &Catalog) -> Result<Netlist> {
        let map =
            |choices: &Choices<'_>| cells::map(choices, &design.ports, catalog, self.wanted_delay(), self.control);
        let netlist = map(choices)?;
        let Some(mended) = self.mended(&netlist.logic, Strictness::Sampled)? else { return Ok(netlist) };
        map(&Choices::single(&*design.succeeded_by(mended).aig(self.control)?))
    }
}
