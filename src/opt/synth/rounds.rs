//! Rounds of resubstitution, in which the field of starts narrows to one network.

use rayon::prelude::*;

use super::{Candidate, Flow};
use crate::aig::{self, Choices, Recipe};
use crate::base::Result;
use crate::logic::word;
use crate::map::Objective;
use crate::network::Network;
use crate::opt::{Heuristic, Resub, combine, resub};

/// A network of up to this many gates is one region, so a second core is free to try mapping it again.
const SMALL_GATES: usize = 400;
/// Gates visited in one round of the default effort, as far as the bounds on sweeps allow.
const VISITS: usize = 3000;

struct Plan {
    rounds: usize,
    sweeps: usize,
    /// Keeps every start for a while, and maps the best network again in each later round.
    is_broad: bool,
}

impl Plan {
    fn of(effort: u8, gates: usize) -> Plan {
        let (is_broad, sweeps) = (gates <= SMALL_GATES, (VISITS / gates.max(1)).clamp(8, 80));
        match effort {
            1 => Plan { rounds: 1, sweeps: (VISITS / 3 / gates.max(1)).clamp(2, 30), is_broad: false },
            2 => Plan { rounds: if is_broad { 10 } else { 8 }, sweeps, is_broad },
            _ => Plan { rounds: 40, sweeps: 2 * sweeps, is_broad },
        }
    }

    /// The networks to improve in a round, each with whether to map it again first. The field is sorted.
    fn jobs<'a>(
        &self,
        round: usize,
        field: &'a [Candidate],
        area: impl Fn(&Candidate) -> u128,
    ) -> Vec<(&'a Network, bool)> {
        let contenders = match round {
            2.. if self.is_broad => return vec![(&field[0].network, false), (&field[0].network, true)],
            _ if self.is_broad => (field.len() >> round).max(2),
            0 if self.rounds > 1 => 2,
            _ => 1,
        };
        let is_close = |candidate: &&Candidate| self.is_broad || 10 * area(candidate) <= 11 * area(&field[0]);
        field.iter().filter(is_close).take(contenders).map(|candidate| (&candidate.network, false)).collect()
    }
}

impl Flow<'_> {
    pub(super) fn rounds(&self, mut field: Vec<Candidate>, report: &mut dyn FnMut(&str)) -> Result<Candidate> {
        self.sort(&mut field);
        let plan = Plan::of(self.options.effort, field[0].figures.gates);
        // Joining regions can split a gate to keep a limit, so a round may end worse than it began.
        let mut earlier: Vec<Candidate> = Vec::new();
        for round in 0..plan.rounds {
            // Wide gates are slow to move and hard to take apart, so they come in the second half.
            let widens = self.catalog.max_fanin() > word::VARIABLES && round >= plan.rounds / 2;
            let improve = |(job, (start, remaps)): (usize, (&Network, bool))| {
                let start = if remaps { &self.remap(start, round)? } else { start };
                let options = Resub {
                    objective: self.options.objective,
                    max_levels: self.wanted_levels(),
                    max_fanin: if widens { usize::MAX } else { word::VARIABLES },
                    rounds: 1,
                    sweeps: plan.sweeps,
                    seed: self.options.seed.wrapping_mul(1 << 20).wrapping_add((round * 64 + job) as u64),
                };
                let mut network = resub(start, options, self.catalog, self.control)?;
                let mut step = format!("round {}: {}tl_resub", round + 1, if remaps { "tl_map -m cut; " } else { "" });
                if widens && self.options.objective != Objective::Cost {
                    network = combine(&network, Heuristic::Bab, self.catalog, self.control)?;
                    step += "; tl_combine -h bab";
                }
                Ok(Candidate::new(step, network))
            };
            let jobs = plan.jobs(round, &field, |candidate| self.rank(&candidate.figures, candidate.figures.cost)[1]);
            let next = jobs.into_par_iter().enumerate().map(improve).collect::<Result<_>>()?;
            earlier.push(std::mem::replace(&mut field, next).swap_remove(0));
            self.sort(&mut earlier);
            earlier.truncate(1);
            self.sort(&mut field);
            report(&field[0].to_string());
        }
        field.extend(earlier);
        self.sort(&mut field);
        Ok(field.swap_remove(0))
    }

    fn remap(&self, network: &Network, round: usize) -> Result<Network> {
        let (aig, recipe) = (network.to_aig(self.control)?, [Recipe::QUICK, Recipe::OTHER][round % 2]);
        let other = aig::run(&aig, recipe, self.is_timed(), self.control)?;
        let levels = self.wanted_levels().map(|wanted| wanted.max(network.depth()));
        self.map(&Choices::of(&[&other, &aig], self.control)?, levels)
    }
}
