//! The one loop: rounds of jobs, in which the field of starts narrows to one network. A job is a walk, or a search among cells.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::context::{Built, Candidate, Flow};
use super::jobs::{Job, Opening, Round};
use super::pace::{Pace, Yields};
use super::plan::{Plan, Subject};
use super::step::{Start, SynthStage, SynthStep};
use super::tuning;
use crate::aig::{self, Choices, Recipe};
use crate::base::{NodeId, Random, Result};
use crate::engine::dissolve;
use crate::engine::walk::{Hinted, Mix, Resub, Resubstituted, resub, resub_placed};
use crate::logic::word;
use crate::network::Network;
use crate::place::{Placement, Placer};
use crate::tech::Objective;
use crate::unknowns::Strictness;

pub struct Improved {
    pub candidate: Candidate,
    work: usize,
}

impl Flow<'_> {
    /// The best that the starts lead to.
    pub fn rounds(&self, starts: Vec<Candidate>, watch: &mut dyn FnMut(&SynthStep)) -> Result<Candidate> {
        let mut field = self.sorted(starts);
        let mut plan = match field[0].editor() {
            Some(editor) => {
                Plan::for_cells(self.options.effort, editor, self.wanted_delay().is_some(), self.has_lookups())
            }
            None => Plan::new(self.subject(&field), self.options.effort, field[0].figures().gates),
        };
        let gates = field[0].figures().gates;
        let is_handed_on = |start: &Candidate| start.step.stage == SynthStage::Start(Start::Hop);
        let follows_others = self.options.effort == 2 && self.placer.is_none() && field.iter().any(is_handed_on);
        let share = match self.options.objective {
            _ if !follows_others => 1.0,
            _ if self.widens() => tuning::WIDENING_SHARE,
            _ => tuning::FOLLOWING_SHARE,
        };
        let budget = self.budget.part(share);
        plan = plan.within(budget);
        if self.widens() {
            plan.narrow_rounds = 0;
        }
        let least_rounds = if self.has_wide_gates() { plan.narrow_rounds + 1 } else { tuning::LEAST_ROUNDS };
        let mut pace = Pace::new(self.rank(&field[0]).area, gates, least_rounds, budget);
        self.spend(pace.earlier_work);
        let mut yields = Yields::UNTRIED;
        // A round may end worse than it began: by haste, by mapping again, or where joining regions splits a gate.
        let mut leader = field[0].clone();
        let mut first_result = leader.clone();
        let mut has_gained = true;
        let mut has_paid = true;
        for number in 0..plan.rounds {
            self.note_leader(&leader.network);
            let goes_on = match plan.subject {
                Subject::PacedGates => pace.goes_on(),
                Subject::Gates if self.options.effort > 2 => pace.has_work_left(),
                Subject::NarrowGates => is_mostly_narrow(&leader.network) && (has_gained || self.options.effort > 2),
                _ => has_paid,
            };
            if !goes_on || number > 0 && self.is_least(&leader) {
                break;
            }
            if self.options.effort > 3 && number % tuning::RESTART_ROUNDS == tuning::RESTART_ROUNDS - 1 {
                field[0] = leader.clone();
            }
            let fits =
                field[0].network.node_count() <= self.options.region_nodes && plan.subject != Subject::NarrowGates;
            let is_whole = plan.is_broad || plan.rounds > 1 && fits && (yields.favour_whole() || self.cares.is_some());
            let round =
                Round { number, plan: &plan, field: &field, first_result: &first_result, leader: &leader, is_whole };
            let area_before = self.rank(&field[0]).area;
            let jobs = self.jobs(round).into_par_iter().with_max_len(1).enumerate();
            let improved: Vec<Improved> =
                jobs.map(|(place, job)| self.improve(job, place, round)).collect::<Result<_>>()?;
            let work = improved.iter().map(|improved| improved.work).sum();
            first_result = improved[0].candidate.clone();
            field = self.sorted(improved.into_iter().map(|improved| improved.candidate).collect());
            watch(&field[0].step);
            let [new, best] = [&field[0], &leader].map(|candidate| self.rank(candidate));
            has_gained = new.area < best.area;
            let may_end_early = plan.is_one_chain && self.has_unknowns();
            has_paid = !may_end_early || new.area < (1.0 - tuning::CHAIN_GAIN) * best.area;
            if new <= best {
                leader = field[0].clone();
            }
            // What the proof learns now guards the later rounds, and they win back most of what its repair costs.
            if plan.subject == Subject::Cells
                && number == 0
                && has_paid
                && let Some(repaired) = self.repaired(&leader, Strictness::Probed)?
            {
                field = vec![repaired];
                leader = field[0].clone();
                first_result = leader.clone();
            }
            self.spend(work);
            yields.note(is_whole, area_before - new.area, work);
            pace.note_round(work, self.rank(&leader).area);
        }
        self.proven(leader, &plan)
    }

    /// The candidate, once it is proven to lose no known value. What a repair adds is searched again, a few times at most.
    fn proven(&self, mut leader: Candidate, plan: &Plan) -> Result<Candidate> {
        let mut best: Option<Candidate> = None;
        for repairs in 0..=tuning::SEARCHES_AFTER_REPAIR {
            let Some(repaired) = self.repaired(&leader, Strictness::Proven)? else {
                return Ok(self.sorted(best.into_iter().chain([leader]).collect()).swap_remove(0));
            };
            let field = [repaired];
            if repairs < tuning::SEARCHES_AFTER_REPAIR {
                let number = plan.rounds + repairs;
                let [only] = &field;
                let round =
                    Round { number, plan, field: &field, first_result: &leader, leader: only, is_whole: plan.is_broad };
                leader = self.improve(Job { opening: Opening::Mend, ..Job::plain(only) }, 0, round)?.candidate;
            }
            best = self.sorted(best.into_iter().chain(field).collect()).into_iter().next();
        }
        Ok(best.unwrap_or(leader))
    }

    /// `None` if it loses no known value as it is.
    fn repaired(&self, candidate: &Candidate, strictness: Strictness) -> Result<Option<Candidate>> {
        let stage = candidate.step.stage;
        if self.is_hop || self.guard.is_none() {
            return Ok(None);
        }
        if let Some(editor) = candidate.editor() {
            let mut editor = editor.clone();
            let was_lost = self.repair(&mut editor, strictness)?;
            return was_lost.then(|| Candidate::of_cells(stage, editor)).transpose();
        }
        let Some(network) = self.mended(&candidate.network, strictness)? else { return Ok(None) };
        Ok(Some(match self.placer.as_ref().filter(|_| candidate.placement().is_some()) {
            Some(placer) => self.place(placer, stage, Hinted { network, hints: Vec::new() }, tuning::QUICK_PLACING)?,
            None => Candidate::new(stage, network),
        }))
    }

    fn subject(&self, field: &[Candidate]) -> Subject {
        match field[0].built {
            Built::OfCells(_) => Subject::Cells,
            Built::Placed(_) if self.is_staged() => Subject::StagedNetlist,
            Built::Placed(_) => Subject::Netlist,
            Built::Not if self.is_led_by_sums(field) => Subject::NarrowGates,
            Built::Not if self.options.effort == 2 && self.options.objective == Objective::Gates => Subject::PacedGates,
            Built::Not if self.options.objective.is_timed() => Subject::Levels,
            Built::Not => Subject::Gates,
        }
    }

    /// Whether only gates count, and each is a root that no other could stand for.
    pub(super) fn is_least(&self, candidate: &Candidate) -> bool {
        let network = &candidate.network;
        let roots: FxHashSet<NodeId> = network.roots.iter().map(|root| root.node()).collect();
        self.options.objective == Objective::Gates
            && !self.is_timed()
            && network.iter().all(|(node, _)| roots.contains(&node))
    }

    /// Whether wide gates from sums have left the other starts so far behind that no walk would catch up.
    pub(super) fn is_led_by_sums(&self, field: &[Candidate]) -> bool {
        let is_of_sums = |start: &&Candidate| {
            matches!(start.step.stage, SynthStage::Start(Start::Sums | Start::Counters))
                || start.step.stage == SynthStage::Start(Start::Hop) && !is_mostly_narrow(&start.network)
        };
        let best = self.rank(&field[0]);
        let is_behind = |other: &Candidate| {
            let other = self.rank(other);
            other.excess_levels > best.excess_levels + 1 || other.area >= tuning::BEHIND_SUMS * best.area
        };
        is_of_sums(&&field[0]) && field.iter().filter(|start| !is_of_sums(start)).all(is_behind)
    }

    /// `place` is the job's among those of its round.
    pub(super) fn improve(&self, job: Job<'_>, place: usize, round: Round<'_>) -> Result<Improved> {
        let Round { number, plan, is_whole, .. } = round;
        if let Some(editor) = job.start.editor() {
            return Ok(Improved { candidate: self.among_cells(editor, job, place, round)?, work: 0 });
        }
        let is_wide = number >= plan.narrow_rounds && self.has_wide_gates();
        let options = Resub {
            objective: self.options.objective,
            max_levels: self.wanted_levels(),
            haste: if plan.subject == Subject::StagedNetlist { tuning::STAGED_HASTE * job.haste } else { job.haste },
            heat: if job.opening == Opening::Melt { tuning::MELTING_HEAT } else { 1.0 },
            mix: self.mix(round),
            max_fanin: if is_wide { plan.max_fanin } else { word::VARIABLES },
            rounds: 1,
            sweeps: plan.sweeps,
            proof_work: plan.proof_work,
            region_nodes: self.options.region_nodes,
            parts: if is_whole { 1 } else { plan.parts(job.start.figures().gates) },
            seed: self.options.seed.wrapping_mul(1 << 20).wrapping_add((number * 64 + place) as u64),
        };
        let remapped = match job.opening {
            Opening::Remap => Some(self.remap(&job.start.network, number)?),
            Opening::Recover => Some(self.guarded(self.covered_again(&job.start.network)?)?),
            Opening::Shorten => Some(self.shortened(&job.start.network)?),
            _ => None,
        };
        let is_remapped = remapped.is_some();
        let is_combined =
            !plan.is_placed() && options.max_fanin > word::VARIABLES && self.options.objective != Objective::Cost;
        let stage = SynthStage::Round { number: number + 1, is_remapped, is_combined };
        if let Some((placer, placement)) = self.placer.as_ref().zip(job.start.placement()) {
            let opened = match remapped {
                Some(network) => self
                    .place(placer, stage, Hinted { network, hints: Vec::new() }, tuning::QUICK_PLACING)?
                    .placement()
                    .cloned(),
                None => (job.opening == Opening::Squeeze)
                    .then(|| placer.squeezed(placement.clone(), &mut Random::new(options.seed))),
            };
            let max_delay = self.delay_without_buffers(job.start, placer, placement);
            let options = Resub { max_levels: self.options.max_levels, ..options };
            let walked = resub_placed(opened.as_ref().unwrap_or(placement), max_delay, options, placer, self.walker())?;
            return Ok(Improved { candidate: self.place(placer, stage, walked, tuning::QUICK_PLACING)?, work: 0 });
        }
        let Resubstituted { mut network, work, .. } =
            resub(remapped.as_ref().unwrap_or(&job.start.network), options, self.walker())?;
        if is_combined {
            let combined = dissolve::upward(&network.tidied(self.technology), self.technology, self.control)?;
            network = self.with_wide_cells(combined)?;
        }
        Ok(Improved { candidate: Candidate::new(stage, self.guarded(network)?), work })
    }

    /// The walk's clock does not see buffers, so their delay is taken off what is allowed.
    fn delay_without_buffers(&self, start: &Candidate, placer: &Placer<'_>, placement: &Placement) -> Option<f64> {
        let wanted = self.wanted_delay().filter(|_| !placer.rules.is_balanced)?;
        Some(wanted - (start.step.netlist?.delay - placer.clock(placement, 0.0).last_deadline()).max(0.0))
    }

    /// The first round of a large network finds easy gains, which need no hard tries.
    fn mix(&self, Round { number, plan, .. }: Round<'_>) -> Mix {
        let is_keen = !plan.is_placed() && (plan.is_broad || number > 0);
        if is_keen { Mix::hardest_for(self.options.objective) } else { Mix::BRISK }
    }

    /// The walk has changed the critical paths since the starts were shortened, and may have left them easier.
    fn shortened(&self, network: &Network) -> Result<Network> {
        let aig = network.to_aig(self.control)?;
        let shallow = aig::run(&aig, Recipe::SHALLOW, self.keep(true), self.control)?;
        let shallower = aig::run(&shallow, Recipe::SHALLOWER, self.keep(true), self.control)?;
        let choices = Choices::of(&[&aig, &shallow, &shallower], self.control)?;
        self.guarded(self.map(&choices, Some(network.depth().saturating_sub(1)))?)
    }

    fn remap(&self, network: &Network, round: usize) -> Result<Network> {
        let aig = network.to_aig(self.control)?;
        let recipe = [Recipe::QUICK, Recipe::OTHER][round % 2];
        let other = aig::run(&aig, recipe, self.keep(self.is_timed()), self.control)?;
        let levels = self.wanted_levels().map(|wanted| wanted.max(network.depth()));
        self.guarded(self.map(&Choices::of(&[&other, &aig], self.control)?, levels)?)
    }
}

fn is_mostly_narrow(network: &Network) -> bool {
    2 * network.gates.iter().filter(|gate| gate.fanin() <= word::VARIABLES).count() > network.gates.len()
}
