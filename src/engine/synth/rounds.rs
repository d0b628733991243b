//! Rounds of resubstitution, in which the field of starts narrows to one network.

use rayon::prelude::*;

use super::{Candidate, Flow, Start, SynthStage, SynthStep};
use crate::aig::{self, Choices, Recipe};
use crate::base::Result;
use crate::engine::{Resub, dissolve, resub};
use crate::logic::word;
use crate::network::Network;
use crate::technology::Objective;

/// A network of up to this many gates is one region, so a second core is free to try mapping it again.
const SMALL_GATES: usize = 400;
/// Gates visited in one round of the default effort, as far as the bounds on sweeps allow.
const VISITS: usize = 3000;
/// A long search goes back to its best network this often.
const RESTART_ROUNDS: usize = 20;
/// The share of the gates that one share of the levels is worth, in the rounds that aim at fewer levels.
const HASTE: f32 = 2.0;

pub struct Plan {
    pub rounds: usize,
    pub sweeps: usize,
    /// Keeps every start for a while, and maps the best network again in each later round.
    pub is_broad: bool,
}

/// A network to improve in a round.
#[derive(Clone, Copy)]
struct Job<'a> {
    start: &'a Network,
    /// Map it again first.
    is_remapped: bool,
}

impl Plan {
    pub fn of(effort: u8, gates: usize) -> Plan {
        let is_broad = gates <= SMALL_GATES;
        let sweeps = (VISITS / gates.max(1)).clamp(8, 80);
        match effort {
            1 => Plan { rounds: 1, sweeps: (VISITS / 3 / gates.max(1)).clamp(2, 30), is_broad: false },
            2 => Plan { rounds: if is_broad { 10 } else { 8 }, sweeps, is_broad },
            _ => Plan { rounds: 40 * 3usize.pow(u32::from(effort) - 3), sweeps: 2 * sweeps, is_broad },
        }
    }

    /// The field is sorted.
    fn jobs<'a>(&self, round: usize, field: &'a [Candidate], area: impl Fn(&Candidate) -> u128) -> Vec<Job<'a>> {
        let contenders = match round {
            2.. if self.is_broad => {
                return [false, true].map(|is_remapped| Job { start: &field[0].network, is_remapped }).to_vec();
            }
            _ if self.is_broad => (field.len() >> round).max(2),
            0 if self.rounds > 1 => 2,
            _ => 1,
        };
        let is_close = |candidate: &&Candidate| self.is_broad || 10 * area(candidate) <= 11 * area(&field[0]);
        let chosen = field.iter().filter(is_close).take(contenders);
        chosen.map(|candidate| Job { start: &candidate.network, is_remapped: false }).collect()
    }
}

impl Flow<'_> {
    pub(super) fn rounds(&self, mut field: Vec<Candidate>, watch: &mut dyn FnMut(&SynthStep)) -> Result<Candidate> {
        self.sort(&mut field);
        if self.is_led_by_sums(&field) {
            return self.tidy_up(field.swap_remove(0), watch);
        }
        let plan = Plan::of(self.options.effort, field[0].figures().gates);
        // Joining regions can split a gate to keep a limit, so a round may end worse than it began.
        let mut earlier: Vec<Candidate> = Vec::new();
        for round in 0..plan.rounds {
            let leader = earlier
                .iter()
                .chain(&field[..1])
                .min_by_key(|candidate| self.rank(candidate.figures()))
                .unwrap_or(&field[0]);
            self.note_leader(&leader.network);
            if self.options.effort > 3 && round % RESTART_ROUNDS == RESTART_ROUNDS - 1 {
                field[0] = leader.clone();
            }
            let jobs = plan.jobs(round, &field, |candidate| self.rank(candidate.figures()).area);
            let improved = jobs.into_par_iter().enumerate().map(|(place, job)| self.improve(job, place, round, &plan));
            let next = improved.collect::<Result<_>>()?;
            earlier.push(std::mem::replace(&mut field, next).swap_remove(0));
            self.sort(&mut earlier);
            earlier.truncate(1);
            self.sort(&mut field);
            watch(&field[0].step);
        }
        field.extend(earlier);
        self.sort(&mut field);
        Ok(field.swap_remove(0))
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
            let options = Resub { max_fanin: word::VARIABLES, ..self.resub_options(0, round, &plan) };
            let (network, _) = resub(&best.network, options, self.technology, self.control)?;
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
    fn improve(
        &self,
        Job { start, is_remapped }: Job<'_>,
        place: usize,
        round: usize,
        plan: &Plan,
    ) -> Result<Candidate> {
        let start = if is_remapped { &self.remap(start, round)? } else { start };
        let mut options = self.resub_options(place, round, plan);
        // The rounds between, and the last, win back the gates that haste has cost.
        if self.options.objective.is_timed() && (round + place).is_multiple_of(2) && round + 1 < plan.rounds {
            options.haste = HASTE;
        }
        let (mut network, _) = resub(start, options, self.technology, self.control)?;
        let is_combined = options.max_fanin > word::VARIABLES
            && matches!(self.options.objective, Objective::Gates | Objective::Depth | Objective::Product);
        if is_combined {
            let combined = dissolve::upward(&network.tidied(self.technology), self.technology, self.control)?;
            network = self.with_wide_cells(combined)?;
        }
        Ok(Candidate::new(SynthStage::Round { number: round + 1, is_remapped, is_combined }, network))
    }

    pub(super) fn resub_options(&self, place: usize, round: usize, plan: &Plan) -> Resub {
        // Wide gates are slow to move and hard to take apart, so they come in the second half.
        let widens = self.has_wide_gates() && round >= plan.rounds / 2;
        Resub {
            objective: self.options.objective,
            max_levels: self.wanted_levels(),
            haste: 0.0,
            max_fanin: if widens { usize::MAX } else { word::VARIABLES },
            rounds: 1,
            sweeps: plan.sweeps,
            region_nodes: self.options.region_nodes,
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
