//! Rounds on placed networks, which are ranked by the area and the delay of their netlists.

use rayon::prelude::*;

use super::rounds::Plan;
use super::{Candidate, Flow, SynthStage, SynthStep};
use crate::base::{Random, Result, tune};
use crate::engine::resub::{Hinted, Pace, resub_placed};
use crate::legal::{Aim, Hint, NetlistFigures, Placement, Placer, TOLERANCE};
use crate::network::Network;
use crate::technology::Objective;

/// For a placement between two rounds, and for the last one.
const QUICK_EFFORT: usize = 1;
const FINAL_EFFORT: usize = 6;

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
    /// It loses a stage or is asked for less delay, which the walk must then make good.
    Squeeze,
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
        let mut plan = Plan::of(self.options.effort, field[0].step.figures.gates);
        plan.rounds = (plan.rounds as f64 * tune("ROUNDS", 1.0)) as usize;
        plan.sweeps = (plan.sweeps as f64 * tune("SWEEPS", 1.0)) as usize;
        let mut best = field[0].clone();
        for round in 0..plan.rounds {
            let jobs = self.openings(placer, &plan, round, &field);
            let improve = |(place, (start, opening))| self.improve_placed(placer, start, opening, place, round, &plan);
            field = jobs.into_par_iter().with_max_len(1).enumerate().map(improve).collect::<Result<_>>()?;
            self.sort_placed(&mut field);
            watch(&field[0].step);
            let mut contenders = [best, field[0].clone()];
            self.sort_placed(&mut contenders);
            [best, _] = contenders;
            if tune("KEEP", 1.0) > 0.0 && round >= 2 {
                field[0] = best.clone();
            }
        }
        let mut last = [self.legalised(placer, &best.placement.network, best.placement.hints())?, best];
        self.sort_placed(&mut last);
        let [mut best, _] = last;
        best.step.stage = SynthStage::Legalize;
        Ok(best)
    }

    /// The field is sorted.
    fn openings<'a>(
        &self,
        placer: &Placer<'_>,
        plan: &Plan,
        round: usize,
        field: &'a [Placed],
    ) -> Vec<(&'a Placed, Opening)> {
        let best = &field[0];
        let is_late = self.standing(0, &best.figures).excess_delay > 0.0;
        let squeezes = placer.rules.is_balanced || is_late;
        let contenders = match round {
            _ if plan.rounds == 1 => 1,
            0 if plan.is_broad => field.len(),
            1 if plan.is_broad => (field.len() / 2).max(2),
            0 => 2,
            // The last round wins back the area that haste has cost.
            _ if round + 1 == plan.rounds => 1,
            _ if plan.is_broad && (!squeezes || round % 3 == 0) => {
                return vec![(best, Opening::Plain), (best, Opening::Remap)];
            }
            _ if squeezes => return vec![(best, Opening::Plain), (best, Opening::Squeeze)],
            _ => 1,
        };
        field.iter().take(contenders).map(|start| (start, Opening::Plain)).collect()
    }

    fn improve_placed(
        &self,
        placer: &Placer<'_>,
        start: &Placed,
        opening: Opening,
        place: usize,
        round: usize,
        plan: &Plan,
    ) -> Result<Placed> {
        let options = self.resub_options(place, round, plan);
        let is_remapped = opening == Opening::Remap;
        let stage = SynthStage::Round { number: round + 1, is_remapped, is_combined: false };
        let mut placement = start.placement.clone();
        if is_remapped {
            let remapped = Hinted { network: self.remap(&placement.network, round)?, hints: Vec::new() };
            placement = self.place(placer, stage, remapped, QUICK_EFFORT)?.placement;
        } else if opening == Opening::Squeeze && placer.rules.is_balanced {
            placement = placer.squeezed(placement, &mut Random::new(options.seed));
        }
        let pace = self.wanted_delay().filter(|_| !placer.rules.is_balanced).map(|wanted| {
            // The clock does not see buffers, so their delay is taken off what is allowed.
            let in_buffers = start.figures.delay - placer.clock(&start.placement, 0.0).last_deadline();
            let haste =
                if opening == Opening::Squeeze { self.technology.unit().delay * tune("SLACK", 0.5) } else { 0.0 };
            Pace { max_delay: wanted - in_buffers.max(0.0), wanted_slack: haste }
        });
        let options = crate::engine::Resub { max_levels: self.options.max_levels, ..options };
        self.place(placer, stage, resub_placed(&placement, pace, options, placer, self.control)?, QUICK_EFFORT)
    }
}
