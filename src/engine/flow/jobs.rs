//! What each round does, and to which networks: a table of phases for each subject. A round is in the first that is due.

use super::context::{Candidate, Flow};
use super::plan::{Plan, Subject};
use super::step::SynthStage;
use super::tuning;
use crate::tech::Objective;

/// What is done to a network before it is searched, or how hot that search starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    Plain,
    /// It is mapped again.
    Remap,
    /// It is mapped again with its own gates on offer, which is quick and loses little.
    Recover,
    /// Its critical paths are shortened, and it is mapped again.
    Shorten,
    /// The search starts a little hotter.
    Warm,
    /// It starts so hot that it takes gates apart, and so can put them together in another way.
    Melt,
    /// It loses a stage, which the walk must then make good.
    Squeeze,
    /// A netlist of a library's cells is walked as threshold gates.
    Walk,
    /// It is a repair of the round's first result. Among cells only what that has added is searched, so little needs a new proof.
    Mend,
}

/// A network to improve in a round.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub start: &'a Candidate,
    pub opening: Opening,
    /// The share of the area that one share of the delay is worth.
    pub haste: f32,
}

impl Job<'_> {
    pub fn plain(start: &Candidate) -> Job<'_> {
        Job { start, opening: Opening::Plain, haste: 0.0 }
    }
}

/// The state of a search before a round.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub number: usize,
    pub plan: &'a Plan,
    /// What the last round gave, best first.
    pub field: &'a [Candidate],
    /// What its first job gave.
    pub first_result: &'a Candidate,
    /// The best so far.
    pub leader: &'a Candidate,
    /// Each network is walked as one region, if it can be.
    pub is_whole: bool,
}

/// Which network a job starts from.
#[derive(Clone, Copy)]
enum Origin {
    /// The best of the last round, which may be worse than the leader.
    Latest,
    RunnerUp,
    Leader,
    /// The result of the last round's first job, however poor.
    FirstResult,
}

enum Jobs {
    Listed(&'static [(Origin, Opening)]),
    /// Several networks of the field each get a job.
    Contest(for<'a> fn(&Situation<'a, '_>) -> Vec<Job<'a>>),
}

struct Phase {
    is_due: fn(&Situation<'_, '_>) -> bool,
    jobs: Jobs,
}

const fn listed(is_due: fn(&Situation<'_, '_>) -> bool, jobs: &'static [(Origin, Opening)]) -> Phase {
    Phase { is_due, jobs: Jobs::Listed(jobs) }
}

use Opening::{Melt, Plain, Recover, Remap, Shorten, Squeeze, Walk, Warm};
use Origin::{FirstResult, Latest, Leader, RunnerUp};

/// A network that is walked whole has a second job beside it, for a second core.
const GATE_PHASES: &[Phase] = &[
    listed(|now| now.renews(Subject::Levels) && now.lap() > 1, &[(Latest, Plain), (Latest, Shorten)]),
    listed(|now| now.recovers() && now.round.is_whole, &[(Latest, Plain), (Latest, Recover)]),
    listed(|now| now.recovers(), &[(Latest, Recover)]),
    listed(|now| !now.round.is_whole, &[(Latest, Plain)]),
    Phase { is_due: |now| now.contenders() > 0, jobs: Jobs::Contest(|now| now.close_contenders()) },
    listed(|now| now.is_broad() && now.is_turn_to_map(), &[(Latest, Plain), (Latest, Remap)]),
    listed(|now| now.is_broad() && now.objective() == Objective::Gates, &[(Latest, Plain), (Latest, Melt)]),
    listed(|_| true, &[(Latest, Plain), (Latest, Plain)]),
];

const NARROW_GATE_PHASES: &[Phase] = &[listed(|_| true, &[(Leader, Plain)])];

/// First the field narrows. Then the best so far is tried in two ways.
const PLACED_PHASES: &[Phase] = &[
    Phase {
        is_due: |now| now.round.number < now.narrowing_rounds() || now.round.plan.rounds == 1,
        jobs: Jobs::Contest(|now| now.narrowing_field()),
    },
    listed(|now| !now.is_hasty() && now.round.leader.figures().gates > tuning::REMAPPED_GATES, &[(Leader, Plain)]),
    listed(
        |now| now.is_hasty() && !now.round.number.is_multiple_of(tuning::HASTY_ROUNDS_A_MAPPING),
        &[(Leader, Plain), (Latest, Squeeze)],
    ),
    listed(|_| true, &[(Leader, Plain), (Leader, Remap)]),
];

/// Heat finds other logic, and melts large cells that only a mapping brings back. And a mapping sees all phases at once,
/// which no single move does.
const CELL_PHASES: &[Phase] = &[
    listed(|now| now.round.plan.is_one_chain && now.round.number == 0, &[(Leader, Plain)]),
    listed(|now| now.round.plan.is_one_chain, &[(Leader, Warm)]),
    Phase { is_due: |now| now.round.number == 0, jobs: Jobs::Contest(|now| now.whole_field()) },
    listed(|now| now.is_timed() && now.is_last(), &[(Leader, Warm), (Leader, Plain)]),
    listed(|now| now.is_timed() && now.round.number == 1, &[(Leader, Warm), (RunnerUp, Warm)]),
    listed(|now| now.is_timed(), &[(Leader, Warm), (Leader, Warm)]),
    listed(|now| now.is_led_by_walk(), &[(Leader, Walk), (Leader, Walk)]),
    listed(|now| now.has_lost_by_heat(), &[(Leader, Plain), (Leader, Remap)]),
    listed(|now| now.is_last(), &[(Leader, Warm), (FirstResult, Remap)]),
    listed(|now| now.round.number == 1 && now.can_walk(), &[(Leader, Melt), (Leader, Walk)]),
    listed(|now| now.round.number == 1, &[(Leader, Melt), (Leader, Remap)]),
    listed(|_| true, &[(Leader, Melt), (FirstResult, Remap)]),
];

struct Situation<'a, 'f> {
    flow: &'f Flow<'f>,
    round: Round<'a>,
}

impl Flow<'_> {
    pub fn jobs<'a>(&self, round: Round<'a>) -> Vec<Job<'a>> {
        let now = Situation { flow: self, round };
        let phases = match round.plan.subject {
            Subject::Gates | Subject::PacedGates | Subject::Levels => GATE_PHASES,
            Subject::NarrowGates => NARROW_GATE_PHASES,
            Subject::Netlist | Subject::StagedNetlist => PLACED_PHASES,
            Subject::Cells => CELL_PHASES,
        };
        let jobs = match phases.iter().find(|phase| (phase.is_due)(&now)).map(|phase| &phase.jobs) {
            Some(Jobs::Listed(jobs)) => jobs.iter().map(|&(from, opening)| now.job(from, opening)).collect(),
            Some(Jobs::Contest(jobs)) => jobs(&now),
            None => Vec::new(),
        };
        jobs.into_iter().enumerate().map(|(place, job)| Job { haste: now.haste(place), ..job }).collect()
    }
}

impl<'a> Situation<'a, '_> {
    fn job(&self, from: Origin, opening: Opening) -> Job<'a> {
        let Round { field, leader, first_result, .. } = self.round;
        let start = match from {
            Latest => &field[0],
            RunnerUp => field.get(1).unwrap_or(leader),
            Leader => leader,
            FirstResult => first_result,
        };
        Job { start, opening: if opening == Squeeze && !self.is_staged() { Plain } else { opening }, haste: 0.0 }
    }

    fn objective(&self) -> Objective {
        self.flow.options.objective
    }

    fn is_broad(&self) -> bool {
        self.round.plan.is_broad
    }

    fn is_staged(&self) -> bool {
        self.round.plan.subject == Subject::StagedNetlist
    }

    fn is_timed(&self) -> bool {
        self.flow.wanted_delay().is_some()
    }

    fn is_last(&self) -> bool {
        self.round.number + 1 == self.round.plan.rounds
    }

    /// With few functions on offer, most gains take several cells at once, which the walk finds and single moves do not.
    fn can_walk(&self) -> bool {
        let functions = self.flow.technology.cell_catalog().map_or(0, |catalog| catalog.classes.len());
        self.round.leader.figures().gates <= tuning::WALKED_CELLS
            && functions <= tuning::FEW_FUNCTIONS
            && !self.flow.has_lookups()
    }

    fn is_led_by_walk(&self) -> bool {
        matches!(self.round.leader.step.stage, SynthStage::Round { .. })
    }

    /// A move that makes a signal better known to a simulator cannot be taken back, so what heat breaks may stay broken.
    fn has_lost_by_heat(&self) -> bool {
        let [heated, best] = [self.round.first_result, self.round.leader].map(|own| self.flow.rank(own).area);
        self.flow.has_unknowns() && heated > tuning::LOST_BY_HEAT * best
    }

    fn is_hasty(&self) -> bool {
        self.is_staged() || self.flow.rank(self.round.leader).excess_delay > 0.0
    }

    /// The field of a broad search narrows from one lap to the next.
    fn lap(&self) -> usize {
        self.round.number / self.round.plan.lap_rounds
    }

    /// A network that is mapped again needs a round to win back what that has cost, so only every other round maps.
    fn is_turn_to_map(&self) -> bool {
        self.round.number.is_multiple_of(2)
    }

    /// Whether it is such a turn for this subject, and neither the first round nor one of the last two.
    fn renews(&self, subject: Subject) -> bool {
        let Round { number, plan, .. } = self.round;
        plan.subject == subject && self.is_turn_to_map() && (1..plan.rounds.saturating_sub(2)).contains(&number)
    }

    fn recovers(&self) -> bool {
        self.renews(Subject::Gates) && !self.is_broad() && !self.flow.has_wide_gates()
    }

    /// How many networks are still in the running. It is 0 once the contest is over.
    fn contenders(&self) -> usize {
        let Round { number, plan, field, .. } = self.round;
        match self.lap() {
            0 if !plan.is_broad => 2,
            _ if !plan.is_broad => 0,
            1 if number == plan.lap_rounds => (field.len() / 2).max(2),
            0 | 1 => field.len(),
            2 | 3 if plan.lap_rounds > 1 => 2,
            _ => 0,
        }
    }

    fn close_contenders(&self) -> Vec<Job<'a>> {
        let Round { plan, field, .. } = self.round;
        // A long search can make up for a poor start.
        let closeness = if plan.is_broad { tuning::CLOSE_IF_SMALL * plan.lap_rounds as f64 } else { tuning::CLOSE };
        let most = closeness * self.flow.rank(&field[0]).area;
        let close = field.iter().filter(|candidate| self.flow.rank(candidate).area <= most);
        let mut jobs: Vec<Job<'a>> = close.take(self.contenders()).map(Job::plain).collect();
        jobs.resize(jobs.len().max(2), Job::plain(&field[0]));
        jobs
    }

    fn narrowing_rounds(&self) -> usize {
        if self.is_hasty() { self.round.plan.rounds / 2 } else { self.round.plan.rounds.min(2) }
    }

    /// Under haste the field is halved a few times in all, and otherwise in each round.
    fn narrowing_field(&self) -> Vec<Job<'a>> {
        let Round { number, plan, field, .. } = self.round;
        let widest = match plan.is_broad {
            _ if plan.rounds == 1 => 1,
            true => tuning::WIDEST_FIELD,
            false if self.is_hasty() => tuning::WIDEST_FIELD / 2,
            false => 2,
        };
        let halvings = tuning::HALVINGS * number / self.narrowing_rounds().max(tuning::HALVINGS);
        let width = if self.is_hasty() { widest >> halvings } else { field.len() >> number };
        let opening = if self.is_staged() && !self.is_turn_to_map() { Squeeze } else { Plain };
        let starts = field.iter().cycle().take(width.clamp(widest.min(2), widest));
        starts.map(|start| Job { opening, ..Job::plain(start) }).collect()
    }

    fn whole_field(&self) -> Vec<Job<'a>> {
        let opening = if self.is_timed() { Warm } else { Plain };
        self.round.field.iter().map(|start| Job { opening, ..Job::plain(start) }).collect()
    }

    /// Of the job at this place in its round. Jobs with none win back the area that haste has cost.
    fn haste(&self, place: usize) -> f32 {
        let Round { number, plan, .. } = self.round;
        let in_turn = |turn: usize| tuning::PLACED_HASTES[turn % tuning::PLACED_HASTES.len()];
        match plan.subject {
            Subject::Netlist | Subject::StagedNetlist if !self.is_hasty() => 0.0,
            Subject::Netlist | Subject::StagedNetlist if number < self.narrowing_rounds() || plan.rounds == 1 => {
                in_turn(place + number)
            }
            // Under stages it is haste that saves area.
            Subject::StagedNetlist if place == 0 => in_turn(0),
            Subject::Netlist if place == 0 => 0.0,
            Subject::Netlist | Subject::StagedNetlist => in_turn(number),
            Subject::NarrowGates | Subject::Cells => 0.0,
            // The two jobs of a round take turns.
            _ if !self.objective().is_timed() || self.is_last() || place % 2 != number % 2 => 0.0,
            _ if self.objective() == Objective::Depth => tuning::DEPTH_HASTE,
            _ => tuning::HASTE,
        }
    }
}
