//! Rounds on placed networks, which are ranked by the area and the delay of their netlists.

use rayon::prelude::*;

use super::plan::Plan;
use super::{Candidate, Flow, SynthStage, SynthStep};
use crate::base::{Random, Result};
use crate::engine::resub::{Hinted, Resub, resub_placed};
use crate::legal::{Aim, Hint, NetlistFigures, Placement, Placer, TOLERANCE};
use crate::network::Network;
use crate::technology::Objective;

/// For a placement between two rounds, and for the last one.
const QUICK_EFFORT: usize = 1;
const FINAL_EFFORT: usize = 6;
/// The networks that a small circuit's search starts with.
const WIDEST_FIELD: usize = 8;
/// A larger network has several regions, which keep the threads busy without a second job.
const REMAPPED_GATES: usize = 800;
/// The shares of the area that one share of the delay is worth, in turn. No one value suits all circuits.
const HASTES: [f32; 3] = [2.0, 4.0, 8.0];

#[derive(Clone)]
pub struct Placed {
    pub step: SynthStep,
    pub placement: Placement,
    figures: NetlistFigures,
}

/// Lower is better, field by field.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Standing {
    excess_levels: usize,
    excess_delay: f64,
    area: f64,
    delay: f64,
}

/// What is done to a network before the walk.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Opening {
    Plain,
    /// It is mapped again.
    Remap,
    /// It loses a stage, which the walk must then make good.
    Squeeze,
}

/// A network to improve in a round.
#[derive(Clone, Copy)]
struct Job<'a> {
    start: &'a Placed,
    opening: Opening,
    haste: f32,
}

impl Flow<'_> {
    /// The delay beyond which it counts against a netlist.
    pub(super) fn wanted_delay(&self) -> Option<f64> {
        if self.options.objective == Objective::Delay { Some(0.0) } else { self.options.max_delay }
    }

    pub(super) fn standing(&self, levels: usize, figures: &NetlistFigures) -> Standing {
        let excess = |wanted: f64| (figures.delay - wanted * (1.0 + TOLERANCE)).max(0.0);
        Standing {
            excess_levels: self.options.max_levels.map_or(0, |wanted| levels.saturating_sub(wanted as usize)),
            excess_delay: self.wanted_delay().map_or(0.0, excess),
            area: figures.area,
            delay: figures.delay,
        }
    }

    fn sort_placed(&self, field: &mut [Placed]) {
        let standing = |placed: &Placed| self.standing(placed.step.figures.levels, &placed.figures);
        field.sort_by(|first, second| {
            standing(first).partial_cmp(&standing(second)).unwrap_or(std::cmp::Ordering::Equal)
        });
    }

    fn place(&self, placer: &Placer<'_>, stage: SynthStage, hinted: Hinted, effort: usize) -> Result<Placed> {
        let aim = Aim { max_delay: self.wanted_delay(), effort, seed: self.options.seed };
        let placement = placer.place(hinted.network, &hinted.hints, aim)?;
        let figures = placer.figures(&placement)?;
        Ok(Placed {
            step: SynthStep { stage, figures: placement.network.figures(), netlist: Some(figures) },
            placement,
            figures,
        })
    }

    /// The netlist of a network whose logic is final.
    pub(super) fn legalised(&self, placer: &Placer<'_>, network: &Network, hints: Vec<Option<Hint>>) -> Result<Placed> {
        let effort = if self.options.effort == 1 { QUICK_EFFORT } else { FINAL_EFFORT };
        self.place(placer, SynthStage::Legalize, Hinted { network: placer.bare(network)?, hints }, effort)
    }

    pub(super) fn placed_rounds(
        &self,
        placer: &Placer<'_>,
        starts: Vec<Candidate>,
        watch: &mut dyn FnMut(&SynthStep),
    ) -> Result<Placed> {
        let placed = |start: Candidate| {
            self.place(placer, start.step.stage, Hinted { network: start.network, hints: Vec::new() }, QUICK_EFFORT)
        };
        let mut field: Vec<Placed> = starts.into_par_iter().with_max_len(1).map(placed).collect::<Result<_>>()?;
        for start in &field {
            watch(&start.step);
        }
        self.sort_placed(&mut field);
        let plan = Plan::placed(self.options.effort, field[0].step.figures.gates, placer.rules.is_balanced);
        let mut best = field[0].clone();
        for round in 0..plan.rounds {
            self.note_leader(&best.placement.network);
            let jobs = self.jobs(placer, &plan, round, &field, &best);
            let improve = |(place, job)| self.improve_placed(placer, job, place, round, &plan);
            field = jobs.into_par_iter().with_max_len(1).enumerate().map(improve).collect::<Result<_>>()?;
            self.sort_placed(&mut field);
            watch(&field[0].step);
            let mut contenders = [best, field[0].clone()];
            self.sort_placed(&mut contenders);
            [best, _] = contenders;
        }
        let mut last = [self.legalised(placer, &best.placement.network, best.placement.hints())?, best];
        self.sort_placed(&mut last);
        let [mut best, _] = last;
        best.step.stage = SynthStage::Legalize;
        Ok(best)
    }

    /// In the first half the field, which is sorted, narrows. In the second the best so far is tried in two ways.
    fn jobs<'a>(
        &self,
        placer: &Placer<'_>,
        plan: &Plan,
        round: usize,
        field: &'a [Placed],
        best: &'a Placed,
    ) -> Vec<Job<'a>> {
        let is_late = self.standing(0, &best.figures).excess_delay > 0.0;
        let is_hasty = is_late || placer.rules.is_balanced;
        let job = |start: &'a Placed, opening: Opening, turn: usize| {
            let opening =
                if opening == Opening::Squeeze && !placer.rules.is_balanced { Opening::Plain } else { opening };
            Job { start, opening, haste: if is_hasty { HASTES[turn % HASTES.len()] } else { 0.0 } }
        };
        let narrowing = if is_hasty { plan.rounds / 2 } else { plan.rounds.min(2) };
        if round < narrowing || plan.rounds == 1 {
            let widest = match (plan.rounds, plan.is_broad) {
                (1, _) => 1,
                (_, true) => WIDEST_FIELD,
                (_, false) => 2 + usize::from(is_hasty) * 2,
            };
            let width = (widest >> (3 * round / narrowing.max(3))).max(widest.min(2));
            let width = if is_hasty { width } else { (field.len() >> round).clamp(width.min(2), widest) };
            let opening = if round % 2 == 1 { Opening::Squeeze } else { Opening::Plain };
            return field
                .iter()
                .cycle()
                .take(width)
                .enumerate()
                .map(|(place, start)| job(start, opening, place + round))
                .collect();
        }
        // With no haste, the walk wins back area. Under stages that is what haste is for.
        let plain =
            Job { haste: if placer.rules.is_balanced { HASTES[0] } else { 0.0 }, ..job(best, Opening::Plain, 0) };
        match round % 4 {
            _ if !is_hasty && best.step.figures.gates > REMAPPED_GATES => vec![plain],
            1.. if is_hasty => vec![plain, job(&field[0], Opening::Squeeze, round)],
            _ => vec![plain, job(best, Opening::Remap, round)],
        }
    }

    fn improve_placed(
        &self,
        placer: &Placer<'_>,
        job: Job<'_>,
        place: usize,
        round: usize,
        plan: &Plan,
    ) -> Result<Placed> {
        let mut options = Resub { haste: job.haste, ..self.resub_options(place, round, plan) };
        let is_remapped = job.opening == Opening::Remap;
        let stage = SynthStage::Round { number: round + 1, is_remapped, is_combined: false };
        let unplaced = |network: Network| Hinted { network, hints: Vec::new() };
        let start = &job.start.placement;
        let remapped = is_remapped.then(|| self.remap(&start.network, round)).transpose()?;
        let placement = match remapped {
            Some(network) => self.place(placer, stage, unplaced(network), QUICK_EFFORT)?.placement,
            None if job.opening == Opening::Squeeze => placer.squeezed(start.clone(), &mut Random::new(options.seed)),
            None => start.clone(),
        };
        // The clock does not see buffers, so their delay is taken off what is allowed.
        let in_buffers = || (job.start.figures.delay - placer.clock(start, 0.0).last_deadline()).max(0.0);
        let max_delay = self.wanted_delay().filter(|_| !placer.rules.is_balanced).map(|wanted| wanted - in_buffers());
        options.max_levels = self.options.max_levels;
        self.place(
            placer,
            stage,
            resub_placed(&placement, max_delay, options, placer, &self.memories, self.control)?,
            QUICK_EFFORT,
        )
    }
}
