//! Rounds of resubstitution, in which the field of starts narrows to one network.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::pace::{Pace, Yields};
use super::plan::Plan;
use super::{Candidate, Flow, Start, SynthStage, SynthStep};
use crate::aig::{self, Choices, Recipe};
use crate::base::{NodeId, Result};
use crate::engine::{Resub, Resubstituted, dissolve, resub};
use crate::logic::word;
use crate::network::Network;
use crate::technology::Objective;

/// The rounds of a paced search: those that it has in any case, and those before its gates may be wide.
const LEAST_ROUNDS: usize = 2;
const NARROW_ROUNDS: usize = 2;
/// A long search goes back to its best network this often.
const RESTART_ROUNDS: usize = 20;
/// The share of the gates that one share of the levels is worth, in the rounds that aim at fewer levels.
const HASTE: f32 = 8.0;

/// A network to improve in a round.
#[derive(Clone, Copy)]
struct Job<'a> {
    start: &'a Network,
    /// Map it again first.
    is_remapped: bool,
}

/// One round's settings.
#[derive(Clone, Copy)]
struct Round<'a> {
    number: usize,
    plan: &'a Plan,
    is_wide: bool,
    /// The regions that each network is dealt into.
    parts: usize,
}

struct Improved {
    candidate: Candidate,
    work: usize,
}

impl Plan {
    /// The field is sorted. A network that is walked whole has a second job beside it, for a second core.
    fn jobs<'a>(
        &self,
        round: usize,
        is_whole: bool,
        field: &'a [Candidate],
        area: impl Fn(&Candidate) -> u128,
    ) -> Vec<Job<'a>> {
        let job = |candidate: &'a Candidate, is_remapped: bool| Job { start: &candidate.network, is_remapped };
        let contenders = match round / self.heat_rounds {
            _ if !is_whole => return vec![job(&field[0], false)],
            0 if self.is_broad => field.len(),
            1 if self.is_broad && round == self.heat_rounds => (field.len() / 2).max(2),
            1 if self.is_broad => field.len(),
            0 => 2,
            2 | 3 if self.is_broad && self.heat_rounds > 1 => 2,
            _ => return vec![job(&field[0], false), job(&field[0], self.is_broad && round.is_multiple_of(2))],
        };
        // A long search can make up for a poor start.
        let tenths = if self.is_broad { 15 * self.heat_rounds as u128 } else { 11 };
        let close = field.iter().filter(|candidate| 10 * area(candidate) <= tenths * area(&field[0]));
        let mut jobs: Vec<Job<'a>> = close.take(contenders).map(|candidate| job(candidate, false)).collect();
        jobs.resize(jobs.len().max(2), jobs[0]);
        jobs
    }
}

impl Flow<'_> {
    pub(super) fn rounds(&self, mut field: Vec<Candidate>, watch: &mut dyn FnMut(&SynthStep)) -> Result<Candidate> {
        self.sort(&mut field);
        if self.is_led_by_sums(&field) {
            return self.tidy_up(field.swap_remove(0), watch);
        }
        let gates = field[0].figures().gates;
        let area = |candidate: &Candidate| self.rank(candidate.figures()).area;
        let is_paced = self.options.effort == 2 && self.options.objective == Objective::Gates;
        let plan = if is_paced { Plan::paced(gates) } else { Plan::of(self.options.effort, gates) };
        // Wide gates are slow to move and hard to take apart, so they come late.
        let narrow_rounds = if is_paced { NARROW_ROUNDS } else { plan.rounds / 2 };
        let least_rounds = if self.has_wide_gates() { narrow_rounds + 1 } else { LEAST_ROUNDS };
        let mut pace = Pace::new(area(&field[0]), gates, least_rounds);
        let mut yields = Yields::UNTRIED;
        // A round may end worse than it began: by haste, by mapping again, or where joining regions splits a gate.
        let mut leader = field[0].clone();
        for number in 0..plan.rounds {
            if is_paced && !pace.goes_on() || number > 0 && self.is_least(&leader) {
                break;
            }
            self.note_leader(&leader.network);
            if self.options.effort > 3 && number % RESTART_ROUNDS == RESTART_ROUNDS - 1 {
                field[0] = leader.clone();
            }
            let fits = field[0].network.node_count() <= self.options.region_nodes;
            let is_whole = plan.is_broad || plan.rounds > 1 && fits && yields.favour_whole();
            let jobs = plan.jobs(number, is_whole, &field, area);
            let parts = if is_whole { 1 } else { plan.parts(field[0].figures().gates) };
            let area_before = area(&field[0]);
            let round = Round { number, plan: &plan, is_wide: number >= narrow_rounds, parts };
            let improve = |(place, job)| self.improve(job, place, round);
            let improved: Vec<Improved> =
                jobs.into_par_iter().with_max_len(1).enumerate().map(improve).collect::<Result<_>>()?;
            let work = improved.iter().map(|improved| improved.work).sum();
            field = improved.into_iter().map(|improved| improved.candidate).collect();
            self.sort(&mut field);
            watch(&field[0].step);
            let mut contenders = [field[0].clone(), leader];
            self.sort(&mut contenders);
            [leader, _] = contenders;

            yields.note(is_whole, area_before.saturating_sub(area(&field[0])), work);
            pace.note_round(work, area(&leader));
        }
        Ok(leader)
    }

    /// Whether only gates count, and each is a root that no other could stand for.
    fn is_least(&self, candidate: &Candidate) -> bool {
        let network = &candidate.network;
        let roots: FxHashSet<NodeId> = network.roots.iter().map(|root| root.node()).collect();
        self.options.objective == Objective::Gates
            && !self.is_timed()
            && network.iter().all(|(node, _)| roots.contains(&node))
    }

    /// Whether wide gates from sums have left the other starts so far behind that no walk would catch up.
    fn is_led_by_sums(&self, field: &[Candidate]) -> bool {
        let is_of_sums =
            |start: &&Candidate| matches!(start.step.stage, SynthStage::Start(Start::Sums | Start::Counters));
        let best = self.rank(field[0].figures());
        let is_behind = |other: &Candidate| {
            let other = self.rank(other.figures());
            other.excess_levels > best.excess_levels + 1 || 2 * other.area >= 3 * best.area
        };
        is_of_sums(&&field[0]) && field.iter().filter(|start| !is_of_sums(start)).all(is_behind)
    }

    /// Walks on the narrow gates alone, for as long as that gains. A move on a wide sum is slow, and hardly ever pays.
    fn tidy_up(&self, mut best: Candidate, watch: &mut dyn FnMut(&SynthStep)) -> Result<Candidate> {
        let plan = Plan::of(self.options.effort, best.figures().gates);
        self.note_leader(&best.network);
        let narrow_gates = best.network.gates.iter().filter(|gate| gate.fanin() <= word::VARIABLES).count();
        for round in (0..plan.rounds).filter(|_| 2 * narrow_gates > best.figures().gates).collect::<Vec<usize>>() {
            let options = Resub {
                max_fanin: word::VARIABLES,
                parts: plan.parts(best.figures().gates),
                ..self.resub_options(0, round, &plan)
            };
            let network = resub(&best.network, options, self.technology, &self.memories, self.control)?.network;
            let next = Candidate::new(
                SynthStage::Round { number: round + 1, is_remapped: false, is_combined: false },
                network,
            );
            watch(&next.step);
            if self.rank(next.figures()).area >= self.rank(best.figures()).area && self.options.effort < 3 {
                break;
            }
            if self.rank(next.figures()) < self.rank(best.figures()) {
                best = next;
            }
        }
        Ok(best)
    }

    /// `place` is the job's among those of its round.
    fn improve(&self, Job { start, is_remapped }: Job<'_>, place: usize, round: Round<'_>) -> Result<Improved> {
        let Round { number: round, plan, is_wide, parts } = round;
        let start = if is_remapped { &self.remap(start, round)? } else { start };
        let max_fanin = if is_wide && self.has_wide_gates() { plan.max_fanin } else { word::VARIABLES };
        let mut options = Resub { parts, max_fanin, ..self.resub_options(place, round, plan) };
        // The rounds between, and the last, win back the gates that haste has cost.
        if self.options.objective.is_timed() && (round + place).is_multiple_of(2) && round + 1 < plan.rounds {
            options.haste = HASTE;
        }
        let Resubstituted { mut network, work, .. } =
            resub(start, options, self.technology, &self.memories, self.control)?;
        let is_combined = options.max_fanin > word::VARIABLES
            && matches!(self.options.objective, Objective::Gates | Objective::Depth | Objective::Product);
        if is_combined {
            let combined = dissolve::upward(&network.tidied(self.technology), self.technology, self.control)?;
            network = self.with_wide_cells(combined)?;
        }
        let stage = SynthStage::Round { number: round + 1, is_remapped, is_combined };
        Ok(Improved { candidate: Candidate::new(stage, network), work })
    }

    pub(super) fn resub_options(&self, place: usize, round: usize, plan: &Plan) -> Resub {
        let widens = self.has_wide_gates() && round >= plan.rounds / 2;
        Resub {
            objective: self.options.objective,
            max_levels: self.wanted_levels(),
            haste: 0.0,
            max_fanin: if widens { usize::MAX } else { word::VARIABLES },
            rounds: 1,
            sweeps: plan.sweeps,
            proof_work: plan.proof_work,
            region_nodes: self.options.region_nodes,
            parts: 1,
            seed: self.options.seed.wrapping_mul(1 << 20).wrapping_add((round * 64 + place) as u64),
        }
    }

    pub(super) fn remap(&self, network: &Network, round: usize) -> Result<Network> {
        let aig = network.to_aig(self.control)?;
        let recipe = [Recipe::QUICK, Recipe::OTHER][round % 2];
        let other = aig::run(&aig, recipe, self.is_timed(), self.control)?;
        let levels = self.wanted_levels().map(|wanted| wanted.max(network.depth()));
        self.map(&Choices::of(&[&other, &aig], self.control)?, levels)
    }
}
