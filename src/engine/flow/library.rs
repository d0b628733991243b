//! The starts and the jobs on a library, where a candidate is a netlist of all its cells.

use rayon::prelude::*;

use super::context::{Candidate, Flow};
use super::jobs::{Job, Opening, Round};
use super::mappings::Mapped;
use super::plan::{Plan, Subject};
use super::step::{Start, SynthStage};
use super::tuning;
use crate::base::{Error, Random, Result};
use crate::cells::{self, Schedule, Scope, Task};
use crate::design::Design;
use crate::logic::word;
use crate::netlist::Netlist;
use crate::netlist::editor::{Editor, Role};
use crate::place::Placer;
use crate::tech::cells::CellCatalog;
use crate::unknowns::Strictness;

impl Flow<'_> {
    /// Whether the search is for a netlist of a library's cells, and no rule on fanout or stages stands in its way.
    pub(super) fn is_among_cells(&self) -> bool {
        self.options.objective.is_of_netlist() && self.has_cells()
    }

    fn has_cells(&self) -> bool {
        let Some(device) = self.technology.device().filter(|own| own.is_library()) else { return false };
        (!device.has_rules() || self.has_lookups())
            && self.technology.cell_catalog().is_some_and(CellCatalog::is_complete)
    }

    pub(super) fn catalog(&self) -> Result<&CellCatalog> {
        self.technology.cell_catalog().ok_or(Error::NeedsTechnology)
    }

    fn placer(&self) -> Result<&Placer<'_>> {
        self.placer.as_ref().ok_or(Error::NeedsTechnology)
    }

    pub(super) fn cell_starts(&self, design: &Design) -> Result<Vec<Candidate>> {
        let start =
            |Mapped { start, netlist }| Candidate::of_cells(SynthStage::Start(start), self.editor_of(&netlist)?);
        let mut starts: Vec<Candidate> = self.mappings(design)?.into_par_iter().map(start).collect::<Result<_>>()?;
        let is_too_deep = |start: &Candidate| self.rank(start).excess_levels > 0;
        // Only threshold gates reach the cells that are wider than a cut, and only their mapper counts levels.
        let has_wide_cells = self.placer()?.device.gate_cells().iter().any(|cell| cell.weights.len() > word::VARIABLES);
        if has_wide_cells || starts.iter().all(is_too_deep) {
            let walked = self.walked(self.all_starts(design)?)?;
            starts.push(Candidate::of_cells(SynthStage::Start(Start::Direct), walked)?);
        }
        for given in [design].into_iter().chain(self.earlier.below) {
            starts.extend(self.given_start(given)?);
        }
        if self.has_lookups() {
            let borrowed = self.borrowed_start(design, &starts)?;
            starts.extend(borrowed);
        }
        let area = |start: &Candidate| self.rank(start).area;
        let least = starts.iter().filter(|start| !is_too_deep(start)).map(area).fold(f64::INFINITY, f64::min);
        let closeness =
            if self.wanted_delay().is_some() { tuning::CLOSE_MAPPING.powi(2) } else { tuning::CLOSE_MAPPING };
        let is_for_speed = |start: &Candidate| self.has_lookups() && self.rank(start).excess_delay > 0.0;
        starts.retain(|start| area(start) <= closeness * least || is_for_speed(start));
        Ok(starts)
    }

    /// The design's own netlist, if the search knows all its cells.
    fn given_start(&self, design: &Design) -> Result<Option<Candidate>> {
        let Some(legal) = self.placer()?.as_legal(design)? else { return Ok(None) };
        let Some(netlist) = legal.netlist() else { return Ok(None) };
        let editor = Editor::of(netlist, self.catalog()?)?;
        let is_known = |role: Role| match role {
            Role::Register { shape, id } => {
                let shape = &editor.shapes[shape];
                shape.listed.is_some() && !(editor.registers[id].is_complemented && shape.stored_variable().is_some())
            }
            _ => true,
        };
        let is_usable = editor.nodes.iter().all(|node| is_known(node.role));
        is_usable.then(|| Candidate::of_cells(SynthStage::Start(Start::Given), editor)).transpose()
    }

    /// The netlist of the best threshold gates that some starts lead to.
    fn walked(&self, starts: Vec<Candidate>) -> Result<Editor> {
        let placer = self.placer()?;
        let best = self.rounds(self.placed(placer, starts)?, &mut |_| {})?;
        self.editor_of(&placer.build(best.placement().ok_or(Error::NeedsTechnology)?)?)
    }

    fn walked_once(&self, start: &Candidate, place: usize, round: Round<'_>) -> Result<Editor> {
        let placer = self.placer()?;
        let placed =
            self.placed(placer, vec![Candidate::new(start.step.stage, self.covered_again(&start.network)?)])?;
        let plan = Plan {
            sweeps: tuning::WALKED_SWEEPS * round.plan.sweeps,
            ..Plan::new(Subject::Netlist, 1, start.figures().gates)
        };
        let walked =
            self.improve(Job::plain(&placed[0]), place, Round { plan: &plan, is_whole: true, ..round })?.candidate;
        self.editor_of(&placer.build(walked.placement().ok_or(Error::NeedsTechnology)?)?)
    }

    fn task(&self) -> Result<Task<'_>> {
        Ok(Task {
            catalog: self.catalog()?,
            max_delay: self.wanted_delay(),
            max_levels: self.options.max_levels,
            guard: self.guard,
            control: self.control,
        })
    }

    /// `place` is the job's among those of its round.
    pub(super) fn among_cells(
        &self,
        editor: &Editor,
        job: Job<'_>,
        place: usize,
        round: Round<'_>,
    ) -> Result<Candidate> {
        let logic = &job.start.network;
        let editor = match job.opening {
            Opening::Remap => self.editor_of(&self.map_again(logic, round.number, &editor.ports)?)?,
            Opening::Walk => self.walked_once(job.start, place, round)?,
            _ => editor.clone(),
        };
        let sweeps = match job.opening {
            // The walk has taken this job's time.
            Opening::Walk => round.plan.sweeps / tuning::AFTER_WALK_THRIFT,
            Opening::Mend => tuning::MENDING_SWEEPS,
            _ if round.number == 0 && round.plan.is_one_chain => round.plan.sweeps / 2,
            _ if round.number == 0 => 2 * round.plan.sweeps / round.field.len().max(2),
            _ => round.plan.sweeps,
        };
        let schedule = Schedule {
            sweeps: sweeps.max(tuning::LEAST_SWEEPS),
            temperature: match job.opening {
                Opening::Melt => tuning::HOT_CELLS,
                Opening::Warm => tuning::WARM_CELLS,
                _ => tuning::COLD_CELLS,
            },
            inverter_share: if job.opening == Opening::Melt { tuning::HOT_INVERTER_SHARE } else { 1.0 },
            observing_share: match self.has_lookups() {
                true if round.plan.is_one_chain => 0.0,
                true => tuning::OBSERVING_TABLES,
                false => 1.0,
            },
            scope: match round.first_result.editor() {
                Some(old) if job.opening == Opening::Mend => Scope::ChangedSince(old),
                _ => Scope::All,
            },
            seed: Random::for_job(self.options.seed, 64 * round.number + place).word(),
        };
        let walked = SynthStage::Round { number: round.number + 1, is_remapped: true, is_combined: false };
        let stage = if job.opening == Opening::Walk { walked } else { SynthStage::Cells };
        Candidate::of_cells(stage, cells::search(editor, self.task()?, schedule)?)
    }

    /// The netlist within its library's limits on slew and load, by buffers and sizes alone.
    pub(super) fn unloaded(&self, netlist: Netlist) -> Result<Netlist> {
        if netlist.figures.overloaded_nets == 0 || !self.has_cells() || self.has_lookups() {
            return Ok(netlist);
        }
        let task = Task { max_delay: self.wanted_delay().or(Some(f64::INFINITY)), guard: None, ..self.task()? };
        let seed = self.options.seed;
        let schedule = Schedule {
            sweeps: tuning::UNLOADING_SWEEPS,
            temperature: 0.0,
            inverter_share: 1.0,
            observing_share: 1.0,
            scope: Scope::Overloads,
            seed,
        };
        cells::search(Editor::of(&netlist, task.catalog)?, task, schedule)?.netlist()
    }

    /// Tells whether any known value was lost.
    pub(super) fn repair(&self, editor: &mut Editor, strictness: Strictness) -> Result<bool> {
        self.guard.map_or(Ok(false), |guard| cells::repair(editor, guard, strictness, self.catalog()?))
    }

    pub(super) fn editor_of(&self, netlist: &Netlist) -> Result<Editor> {
        let mut editor = Editor::of(netlist, self.catalog()?)?;
        self.repair(&mut editor, Strictness::Sampled)?;
        Ok(editor)
    }
}
