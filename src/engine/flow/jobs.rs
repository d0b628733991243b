//! What each round does, and to which networks.

use super::context::{Candidate, Flow};
use super::plan::{Plan, Subject};
use super::tuning;
use crate::tech::Objective;

/// What is done to a network before the walk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    Plain,
    /// It is mapped again.
    Remap,
    /// It is mapped again with its own gates on offer, which is quick and loses little.
    Recover,
    /// Its critical paths are shortened, and it is mapped again.
    Shorten,
    /// The walk starts so hot that it takes gates apart, and so can put them together in another way.
    Melt,
    /// It loses a stage, which the walk must then make good.
    Squeeze,
}

/// A network to improve in a round.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub start: &'a Candidate,
    pub opening: Opening,
    /// The share of the area that one share of the delay is worth.
    pub haste: f32,
}

/// The state of a search before a round.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub number: usize,
    pub plan: &'a Plan,
    /// What the last round gave, best first.
    pub field: &'a [Candidate],
    /// The best so far.
    pub leader: &'a Candidate,
    /// Each network is walked as one region, if it can be.
    pub is_whole: bool,
}

impl Job<'_> {
    pub fn plain(start: &Candidate) -> Job<'_> {
        Job { start, opening: Opening::Plain, haste: 0.0 }
    }
}

impl Flow<'_> {
    pub fn jobs<'a>(&self, round: Round<'a>) -> Vec<Job<'a>> {
        match round.plan.subject {
            Subject::NarrowGates => vec![Job::plain(round.leader)],
            Subject::Netlist | Subject::StagedNetlist => self.netlist_jobs(round),
            Subject::Gates | Subject::PacedGates | Subject::Levels => {
                let mut jobs = self.gate_jobs(round);
                // The rounds between, and the last, win back the gates that haste has cost.
                let is_hasty = self.options.objective.is_timed() && round.number + 1 < round.plan.rounds;
                let haste =
                    if self.options.objective == Objective::Depth { tuning::DEPTH_HASTE } else { tuning::HASTE };
                for job in jobs.iter_mut().skip(round.number % 2).step_by(2).filter(|_| is_hasty) {
                    job.haste = haste;
                }
                jobs
            }
        }
    }

    /// A network that is walked whole has a second job beside it, for a second core.
    fn gate_jobs<'a>(&self, Round { number, plan, field, is_whole, .. }: Round<'a>) -> Vec<Job<'a>> {
        let first = Job::plain(&field[0]);
        // A network that is mapped again needs a round or two to win back what that has cost.
        let is_between = number > 0 && number.is_multiple_of(2) && number + 2 < plan.rounds;
        let contenders = match number / plan.heat_rounds {
            _ if is_between && plan.subject == Subject::Levels && number / plan.heat_rounds > 1 => {
                return vec![first, Job { opening: Opening::Shorten, ..first }];
            }
            _ if is_between && plan.subject == Subject::Gates && !plan.is_broad && !self.has_wide_gates() => {
                let again = Job { opening: Opening::Recover, ..first };
                return if is_whole { vec![first, again] } else { vec![again] };
            }
            _ if !is_whole => return vec![first],
            0 if plan.is_broad => field.len(),
            1 if plan.is_broad && number == plan.heat_rounds => (field.len() / 2).max(2),
            1 if plan.is_broad => field.len(),
            0 => 2,
            2 | 3 if plan.is_broad && plan.heat_rounds > 1 => 2,
            _ if plan.is_broad && number.is_multiple_of(2) => {
                return vec![first, Job { opening: Opening::Remap, ..first }];
            }
            _ if plan.is_broad && self.options.objective == Objective::Gates => {
                return vec![first, Job { opening: Opening::Melt, ..first }];
            }

            _ => return vec![first, first],
        };
        // A long search can make up for a poor start.
        let closeness = if plan.is_broad { tuning::CLOSE_IF_SMALL * plan.heat_rounds as f64 } else { tuning::CLOSE };
        let most = closeness * self.rank(&field[0]).area;
        let mut jobs: Vec<Job<'a>> = field
            .iter()
            .filter(|candidate| self.rank(candidate).area <= most)
            .take(contenders)
            .map(Job::plain)
            .collect();
        jobs.resize(jobs.len().max(2), first);
        jobs
    }

    /// In the first half the field narrows. In the second the best so far is tried in two ways.
    fn netlist_jobs<'a>(&self, Round { number, plan, field, leader, .. }: Round<'a>) -> Vec<Job<'a>> {
        let is_staged = plan.subject == Subject::StagedNetlist;
        let is_hasty = is_staged || self.rank(leader).excess_delay > 0.0;
        let job = |start: &'a Candidate, opening: Opening, turn: usize| Job {
            start,
            opening: if opening == Opening::Squeeze && !is_staged { Opening::Plain } else { opening },
            haste: if is_hasty { tuning::PLACED_HASTES[turn % tuning::PLACED_HASTES.len()] } else { 0.0 },
        };
        let narrowing = if is_hasty { plan.rounds / 2 } else { plan.rounds.min(2) };
        if number < narrowing || plan.rounds == 1 {
            let widest = match (plan.rounds, plan.is_broad) {
                (1, _) => 1,
                (_, true) => tuning::WIDEST_FIELD,
                (_, false) => 2 + usize::from(is_hasty) * 2,
            };
            let width = (widest >> (3 * number / narrowing.max(3))).max(widest.min(2));
            let width = if is_hasty { width } else { (field.len() >> number).clamp(width.min(2), widest) };
            let opening = if number % 2 == 1 { Opening::Squeeze } else { Opening::Plain };
            return field
                .iter()
                .cycle()
                .take(width)
                .enumerate()
                .map(|(place, start)| job(start, opening, place + number))
                .collect();
        }
        // With no haste, the walk wins back area. Under stages that is what haste is for.
        let plain = Job { haste: if is_staged { tuning::PLACED_HASTES[0] } else { 0.0 }, ..Job::plain(leader) };
        match number % 4 {
            _ if !is_hasty && leader.figures().gates > tuning::REMAPPED_GATES => vec![plain],
            1.. if is_hasty => vec![plain, job(&field[0], Opening::Squeeze, number)],
            _ => vec![plain, job(leader, Opening::Remap, number)],
        }
    }
}
