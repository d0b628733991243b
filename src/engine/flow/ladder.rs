//! The searches that a run goes on from, so that its flags keep their word: the same search at the effort below, the
//! default objective's, and that of the default size of gate. A result is never worse than any of these.

use std::ops::RangeInclusive;

use super::budget::Budget;
use super::context::{Earlier, Flow, guard_of};
use super::options::SynthOptions;
use super::step::SynthStep;
use super::tuning;
use crate::base::{Error, Result};
use crate::design::Design;
use crate::logic::word;
use crate::netlist::fault;
use crate::tech::{Limits, Objective, Technology};
use crate::verify::broken_rule_of;

struct Found {
    design: Design,
    work: usize,
}

/// One search at any effort.
#[derive(Clone, Copy)]
struct Rung<'a> {
    objective: Objective,
    technology: &'a Technology,
}

#[derive(Clone, Copy)]
pub struct Ladder<'a> {
    /// A simulator must know no less of the result than of this.
    pub source: &'a Design,
    /// The source, or what an earlier search has made of it.
    pub design: &'a Design,
    pub options: &'a SynthOptions,
    pub technology: &'a Technology,
}

impl Ladder<'_> {
    pub fn search(&self, watch: &mut dyn FnMut(&SynthStep)) -> Result<Design> {
        let found = self.up(watch)?;
        let has_rivals = self.options.objective == Objective::Depth && self.technology.device().is_none();
        if has_rivals { self.beside_fewest_gates(found) } else { Ok(found) }
    }

    fn efforts(&self) -> RangeInclusive<u8> {
        1..=self.options.effort.min(tuning::HIGHEST_EFFORT)
    }

    /// The fewest gates are of no use as a start for the fewest levels, so they are only a rival.
    fn beside_fewest_gates(&self, mut best: Design) -> Result<Design> {
        let rank = |found: &Design| self.options.rank_of_gates(&found.figures().unwrap_or_default());
        let levels = |found: &Design| found.figures().map_or(0, |figures| figures.levels);
        let far_behind = tuning::FAR_DEEPER * levels(&best);
        for effort in self.efforts() {
            let plain = SynthOptions { objective: Objective::Gates, effort, ..self.options.clone() };
            let rival = Ladder { options: &plain, ..*self }.up(&mut |_| {});
            let rival = rival.inspect_err(|_| self.options.best_so_far.set(Some(best.clone())))?;
            if levels(&rival) >= far_behind {
                break;
            }
            if rank(&rival) < rank(&best) {
                best = rival;
            }
        }
        Ok(best)
    }

    fn up(&self, watch: &mut dyn FnMut(&SynthStep)) -> Result<Design> {
        let Ladder { options, technology, .. } = *self;
        let narrower = self.narrower()?;
        let is_for_cost = options.objective == Objective::Cost && technology.device().is_none();
        // Each goes on from the one before, and the last is the search that was asked for.
        let mut rungs: Vec<Rung<'_>> = Vec::new();
        rungs.extend(narrower.iter().map(|technology| Rung { objective: Objective::Gates, technology }));
        rungs.extend(is_for_cost.then_some(Rung { objective: Objective::Gates, technology }));
        rungs.push(Rung { objective: options.objective, technology });

        let mut found = match options.effort {
            1 => self.climb(&rungs, 1, &[], watch)?,
            _ if technology.device().is_some() => self.climb(&rungs, 2, &[], watch)?,
            _ => self.climb_beside_quick(&rungs, watch)?,
        };
        for effort in self.efforts().skip(2) {
            found = self.climb(&rungs, effort, &found, watch)?;
        }
        found.pop().map(|found| found.design).ok_or_else(|| fault("the ladder has no rung".into()))
    }

    /// The same limits with gates of the default size, if wider ones are allowed and the design has none yet.
    fn narrower(&self) -> Result<Option<Technology>> {
        let Ladder { design, options, technology, .. } = *self;
        let is_free = technology.device().is_none() && !technology.has_library();
        let has_wide_gates = design.figures().is_some_and(|figures| figures.max_fanin > word::VARIABLES);
        if !is_free || has_wide_gates || technology.max_fanin() <= word::VARIABLES || options.objective.is_timed() {
            return Ok(None);
        }
        Technology::new(&Limits { max_fanin: word::VARIABLES, ..technology.limits().clone() }).map(Some)
    }

    /// One result for each rung. `below` has those of the effort below, or none. Only the last rung is watched.
    fn climb(
        &self,
        rungs: &[Rung<'_>],
        effort: u8,
        below: &[Found],
        watch: &mut dyn FnMut(&SynthStep),
    ) -> Result<Vec<Found>> {
        let mut found: Vec<Found> = Vec::new();
        for (place, &rung) in rungs.iter().enumerate() {
            let earlier = Earlier {
                plainer: found.last().map(|found| &found.design),
                below: below.get(place).map(|found| &found.design),
            };
            let budget = match below.get(place) {
                Some(below) => Budget::after(below.work, effort),
                None => Budget::for_nodes(self.design.node_count()),
            };
            let options = SynthOptions { objective: rung.objective, effort, ..self.options.clone() };
            let is_last = place + 1 == rungs.len();
            let mut own_watch = |step: &SynthStep| {
                if is_last {
                    watch(step);
                }
            };
            found.push(self.run(&options, rung.technology, earlier, budget, &mut own_watch)?);
        }
        Ok(found)
    }

    /// The default effort starts afresh, since its starts are better than the quick one's. That runs on the core which
    /// those leave idle, and counts only if it wins.
    fn climb_beside_quick(&self, rungs: &[Rung<'_>], watch: &mut dyn FnMut(&SynthStep)) -> Result<Vec<Found>> {
        let quietly = SynthOptions {
            control: self.options.control.silent(),
            best_so_far: Default::default(),
            ..self.options.clone()
        };
        let aside = Ladder { options: &quietly, ..*self };
        let mut quick = Ok(Vec::new());
        let usual = rayon::in_place_scope(|scope| {
            scope.spawn(|_| quick = aside.climb(rungs, 1, &[], &mut |_| {}));
            self.climb(rungs, 2, &[], watch)
        });
        let better = |((usual, quick), rung): ((Found, Found), &Rung<'_>)| {
            let options = SynthOptions { objective: rung.objective, ..self.options.clone() };
            let rank = |found: &Found| options.rank_of_gates(&found.design.figures().unwrap_or_default());
            if rank(&quick) < rank(&usual) { Found { design: quick.design, ..usual } } else { usual }
        };
        Ok(usual?.into_iter().zip(quick?).zip(rungs).map(better).collect())
    }

    fn run(
        &self,
        options: &SynthOptions,
        technology: &Technology,
        earlier: Earlier<'_>,
        budget: Budget,
        watch: &mut dyn FnMut(&SynthStep),
    ) -> Result<Found> {
        let guard = guard_of(self.source, technology, &options.control)?;
        let flow = Flow { earlier, budget, ..Flow::new(self.design, options, technology, guard.as_ref())? };
        let outcome = flow
            .run(self.design, watch)
            .and_then(|result| broken_rule_of(&result, &options.control)?.map_or(Ok(result), |rule| Err(fault(rule))));
        if matches!(outcome, Err(Error::Cancelled)) {
            let leader = flow.take_leader().map(|network| self.design.with_network(network, technology));
            options.best_so_far.set(flow.best_of(leader.into_iter().chain(earlier.all().cloned())));
        }
        Ok(Found { design: outcome?, work: flow.spent() })
    }
}
