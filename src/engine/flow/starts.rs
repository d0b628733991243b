//! The mapped networks that the search starts from.

use rayon::prelude::*;

use super::context::{Candidate, Flow};
use super::step::{Start, SynthStage};
use super::tuning::{
    BOLD_SHORTENINGS, COLLAPSED_GROWTH, COLLAPSED_NODES, COLLAPSED_SLACK, COUNTER_WIRES_A_GATE, LADDER_GATES,
    ORDERED_STARTS, RECIPE_ROUNDS, SHORTENINGS, SMALL_GATES, SMALL_NODES, SUMS_GATES, WORTHWHILE_PERCENT,
};
use crate::aig::{self, Aig, Choices, Pass, Recipe, Splitting};
use crate::base::{Random, Result};
use crate::design::Design;
use crate::engine::narrow::{narrowed, narrowed_for_depth, within_limits};
use crate::logic::Truth;
use crate::map;
use crate::network::Network;
use crate::papers::zhang_cotofana::direct;
use crate::sums::{Goal, as_ladder, has_count, rebuild_sums};
use crate::tech::Objective;

impl Flow<'_> {
    pub(super) fn all_starts(&self, design: &Design) -> Result<Vec<Candidate>> {
        let mut counters = Vec::new();
        if let Some(gates) = design.logic_gates() {
            counters.extend(narrowed(gates, self.technology, self.control)?);
            if self.is_timed() && !counters.is_empty() {
                counters.extend(narrowed_for_depth(gates, self.technology, self.control)?);
            }
        }
        let mut starts: Vec<Candidate> =
            counters.into_iter().map(|network| Candidate::new(SynthStage::Start(Start::Counters), network)).collect();
        // No mapping of a large network's adders comes near the counters, unless most of its gates are something else.
        let given_gates = design.figures().map_or(0, |figures| figures.gates);
        let are_counters_enough = |start: &Candidate| {
            start.figures().wires > SMALL_NODES.max(COUNTER_WIRES_A_GATE * given_gates)
                && (!self.is_timed() || !self.options.objective.is_of_netlist() && starts.len() > 1)
        };
        if starts.first().is_some_and(are_counters_enough) {
            return Ok(starts);
        }
        // No fresh start catches up with a large network that has been searched, but it may show sums.
        let is_ahead =
            |below: &Design| self.options.effort > 3 || below.figures().is_some_and(|own| own.gates > SMALL_GATES);
        // Nor does shortening bring a neuron's adders near its counters.
        let is_mostly_counters = |start: &Candidate| start.figures().wires > COUNTER_WIRES_A_GATE * given_gates;
        let has_shallow_counters = self.placer.is_none() && starts.get(1).is_some_and(is_mostly_counters);
        let is_brief = has_shallow_counters
            || self.widens()
            || self.placer.is_none() && !self.is_timed() && self.earlier.below.is_some_and(is_ahead);
        let mut mapped = self.starts(&*design.aig(self.control)?, is_brief)?;
        if let Some(cares) = &self.cares
            && let Some(completed) = design.completed(cares, self.control)?
        {
            mapped.extend(self.starts(&completed, is_brief)?);
        }
        let smallest = mapped.iter().min_by_key(|start| start.figures().gates);
        // With narrow gates the walk finds most of what sums give, and in a large network sooner.
        let is_small = smallest.is_some_and(|smallest| smallest.figures().gates <= SUMS_GATES);
        // A sum that is built afresh knows less of unknown addends, so the guard would only put the old one back.
        let is_kept = !self.has_unknowns();
        let seeks_sums =
            self.has_wide_gates() || is_kept && (self.options.effort > 2 || self.options.effort == 2 && is_small);
        if let Some(smallest) = smallest.filter(|_| starts.is_empty() && (seeks_sums || self.options.effort > 1)) {
            starts.extend(self.by_counts(smallest, design)?);
        }
        if let Some(smallest) = smallest.filter(|_| starts.is_empty() && seeks_sums) {
            starts.extend(self.by_sums(&smallest.network, design)?);
        }
        if let Some(smallest) =
            smallest.filter(|smallest| self.options.effort > 1 && smallest.figures().gates > LADDER_GATES)
            && let Some(ladder) = as_ladder(&smallest.network, self.technology, self.control)?
        {
            let network = within_limits(&ladder, self.technology, self.control)?;
            starts.extend(network.map(|network| Candidate::new(SynthStage::Start(Start::Ladder), network)));
        }
        Ok(mapped.into_iter().chain(starts).collect())
    }

    /// A large count is proven from the adders of the logic as it was read, which mapping blurs.
    fn by_counts(&self, mapped: &Candidate, design: &Design) -> Result<Option<Candidate>> {
        if !has_count(&mapped.network, self.control)? {
            return Ok(None);
        }
        let start = self.with_sums(&design.as_gates().mapped()?.tidied(self.technology), true)?;
        Ok(start.filter(|start| self.rank(start) < self.rank(mapped)))
    }

    fn with_sums(&self, network: &Network, only_counts: bool) -> Result<Option<Candidate>> {
        let steps = self.budget.steps_for_sums(self.technology);
        let rebuilt =
            rebuild_sums(network, Goal { prices: self.prices, takes_all: false, only_counts, steps }, self.control)?;
        Ok((!rebuilt.sums.is_empty()).then(|| Candidate::new(SynthStage::Start(Start::Sums), rebuilt.network)))
    }

    /// Mapping can blur the signals that a sum adds up. So where it has shown any sum, the logic as it was read is tried too.
    fn by_sums(&self, mapped: &Network, design: &Design) -> Result<Vec<Candidate>> {
        let Some(first) = self.with_sums(mapped, false)? else { return Ok(Vec::new()) };
        let is_mostly_left = 2 * first.figures().gates > mapped.gates.len() && mapped.gates.len() <= SUMS_GATES;
        if !(self.has_wide_gates() && is_mostly_left) {
            return Ok(vec![first]);
        }
        let as_read = direct(&*design.aig(self.control)?, self.technology, self.control)?;
        Ok([first].into_iter().chain(self.with_sums(&as_read.tidied(self.technology), false)?).collect())
    }

    /// With `is_brief`, only by the short Boolean recipe.
    pub(super) fn starts(&self, aig: &Aig, is_brief: bool) -> Result<Vec<Candidate>> {
        let mut routes = match self.options.effort {
            _ if is_brief => vec![Start::AsRead],
            1 if aig.input_count() <= Truth::MAX_VARIABLES && aig.and_count() <= SMALL_NODES => {
                vec![Start::Quick, Start::Decomposed]
            }
            1 => vec![Start::Quick],
            2 if aig.and_count() > COLLAPSED_NODES && aig.input_count() > Truth::MAX_VARIABLES => {
                vec![Start::Optimised, Start::AsRead]
            }
            _ if aig.and_count() > SMALL_NODES => vec![Start::Optimised, Start::AsRead],
            _ => vec![Start::Optimised, Start::AsRead, Start::Decomposed, Start::Factored],
        };
        if self.options.effort > 2 && !is_brief && aig.and_count() <= SMALL_NODES {
            routes.extend([Start::Ordered; ORDERED_STARTS]);
        }
        routes.extend((!is_brief && self.placer.is_none()).then_some(Start::Copied));
        routes.extend(self.guard.map(|_| Start::Unchanged));
        if self.has_wide_gates() && self.is_timed() {
            routes.push(Start::TwoLevels);
        }
        if self.has_wide_gates() && self.technology.has_library() {
            routes.push(Start::Direct);
        }
        let take = |(place, route)| self.take_route(route, place, aig);
        let found = routes.into_par_iter().with_max_len(1).enumerate().map(take);
        Ok(found.collect::<Result<Vec<Vec<Candidate>>>>()?.concat())
    }

    /// The route's start, and perhaps a shallower one made from it.
    fn take_route(&self, route: Start, place: usize, aig: &Aig) -> Result<Vec<Candidate>> {
        let control = self.control;
        let start = |choices: &Choices<'_>| -> Result<Candidate> {
            Ok(Candidate::new(SynthStage::Start(route), self.map(choices, self.wanted_levels())?))
        };
        let max_collapsed = COLLAPSED_GROWTH * aig.and_count() + COLLAPSED_SLACK;
        let plain = match route {
            Start::Quick => {
                let quick =
                    aig::run(aig, &[&[Pass::Fraig], Recipe::QUICK].concat(), self.keep(self.is_timed()), control)?;
                return self.and_shallower(start(&Choices::single(&quick))?, &quick, 1);
            }
            Start::AsRead => {
                let swept = aig::run(aig, &[Pass::Fraig], self.keep(false), control)?;
                let quick = aig::run(&swept, Recipe::QUICK, self.keep(self.is_timed()), control)?;
                let Some(shared) = self.by_shared_writes(&quick)? else {
                    return Ok(vec![start(&Choices::of(&[&quick, &swept], control)?)?]);
                };
                return Ok(vec![shared, start(&Choices::single(&quick))?]);
            }
            Start::Unchanged => return Ok(vec![start(&Choices::single(aig))?]),
            Start::Copied => {
                let Some(network) = self.with_copied_blocks(aig, self.technology)? else { return Ok(Vec::new()) };
                return Ok(vec![Candidate::new(SynthStage::Start(route), self.covered_again(&network)?)]);
            }
            Start::TwoLevels => {
                let network = map::two_levels(aig, self.technology, control)?;
                return Ok(network
                    .map(|network| Candidate::new(SynthStage::Start(route), network))
                    .into_iter()
                    .collect());
            }
            Start::Direct => {
                let network = self.with_wide_cells(direct(aig, self.technology, control)?)?;
                return Ok(vec![Candidate::new(SynthStage::Start(route), network)]);
            }
            Start::Decomposed => aig::collapse(aig, Splitting::Greedy, max_collapsed, control)?,
            Start::Factored => aig::collapse(aig, Splitting::ByCovers, max_collapsed, control)?,
            Start::Ordered => aig::collapse_in_best_order(
                aig,
                max_collapsed,
                &mut Random::for_job(self.options.seed, place),
                control,
            )?,
            _ => Some(aig.clone()),
        };
        let Some(plain) = plain else { return Ok(Vec::new()) };
        let is_thorough = self.options.effort > 2 || self.options.objective.is_of_netlist();
        let rounds = if is_thorough || route == Start::Optimised { RECIPE_ROUNDS } else { 1 };
        let percent = if is_thorough { 1 } else { WORTHWHILE_PERCENT };
        let optimised = aig::optimize(&plain, rounds, percent, self.keep(self.is_timed()), control)?;

        // Joining a large graph to its source takes time that the walk uses better.
        let is_alone = !is_thorough && !self.is_timed() && aig.and_count() > COLLAPSED_NODES;
        let choices = if is_alone { Choices::single(&optimised) } else { Choices::of(&[&optimised, &plain], control)? };
        let is_bold = self.options.objective.is_of_netlist() || self.options.objective.is_timed();
        let shortenings = if is_bold { SHORTENINGS + BOLD_SHORTENINGS } else { SHORTENINGS };
        let (starts, shared) = rayon::join(
            || self.and_shallower(start(&choices)?, &optimised, shortenings),
            || self.by_shared_writes(&optimised),
        );
        Ok(starts?.into_iter().chain(shared?).collect())
    }

    /// That saves gates, at the price of levels and weight. It is no sure gain, since the multiplexers may have shared logic.
    fn by_shared_writes(&self, aig: &Aig) -> Result<Option<Candidate>> {
        if self.options.objective != Objective::Gates || self.is_timed() {
            return Ok(None);
        }
        let Some(network) = map::with_shared_writes(aig, self.technology, self.control)? else { return Ok(None) };
        Ok(Some(Candidate::new(SynthStage::Start(Start::SharedWrites), self.covered_again(&network)?)))
    }

    /// Shortens the graph's critical paths and maps it again, while that is wanted and takes off levels.
    fn and_shallower(&self, mapped: Candidate, aig: &Aig, rounds: usize) -> Result<Vec<Candidate>> {
        let Some(wanted) = self.wanted_levels() else { return Ok(vec![mapped]) };
        let mut levels = mapped.figures().levels;
        let mut versions = vec![aig.clone()];
        let mut shallowest = [None, None];
        for round in 0..rounds {
            if levels <= wanted as usize {
                break;
            }
            let is_bold = round >= SHORTENINGS;
            let recipe = if is_bold { Recipe::SHALLOWER } else { Recipe::SHALLOW };
            versions.push(aig::run(&versions[round], recipe, self.keep(true), self.control)?);
            let choices = Choices::of(&[&versions[round + 1], &versions[round], aig], self.control)?;
            let candidate = Candidate::new(SynthStage::Start(Start::Shortened), self.map(&choices, Some(wanted))?);
            if candidate.figures().levels < levels {
                levels = candidate.figures().levels;
                shallowest[usize::from(is_bold)] = Some(candidate);
            } else if is_bold && versions[round + 1].depth() >= versions[round].depth() {
                break;
            }
        }
        let flattened = self.flattened(aig, levels)?;
        Ok([mapped].into_iter().chain(shallowest.into_iter().flatten()).chain(flattened).collect())
    }

    /// A start with fewer than `levels`. It is worth its many gates only under stages, where a level costs a row of buffers.
    fn flattened(&self, aig: &Aig, levels: usize) -> Result<Option<Candidate>> {
        if self.options.effort == 1 || !self.is_staged() || levels < 2 {
            return Ok(None);
        }
        let network = map::flat(aig, levels as u32 - 1, self.technology, self.control)?;
        Ok(network.map(|network| Candidate::new(SynthStage::Start(Start::Flattened), network)))
    }
}
