//! The mapped networks that the search starts from.

use rayon::prelude::*;

use super::{Candidate, Flow, Start, SynthStage};
use crate::aig::{self, Aig, Choices, Pass, Recipe};
use crate::base::Result;
use crate::papers::zhang_cotofana::direct;

/// Larger graphs are not collapsed to truth tables, and at the default effort get one round of the Boolean recipe.
const SMALL_NODES: usize = 3000;
const SHORTENINGS: usize = 3;
const BOLD_SHORTENINGS: usize = 5;

impl Flow<'_> {
    pub(super) fn starts(&self, aig: &Aig) -> Result<Vec<Candidate>> {
        let mut routes = match self.options.effort {
            1 => vec![Start::Quick],
            _ if aig.and_count() > SMALL_NODES => vec![Start::Optimised, Start::AsRead],
            _ => vec![Start::Optimised, Start::AsRead, Start::Decomposed, Start::Factored],
        };
        if self.has_wide_gates() && self.technology.has_library() {
            routes.push(Start::Direct);
        }
        let found = routes.into_par_iter().with_max_len(1).map(|route| self.take_route(route, aig));
        Ok(found.collect::<Result<Vec<Vec<Candidate>>>>()?.concat())
    }

    /// The route's start, and perhaps a shallower one made from it.
    fn take_route(&self, route: Start, aig: &Aig) -> Result<Vec<Candidate>> {
        let control = self.control;
        let start = |choices: &Choices<'_>| -> Result<Candidate> {
            Ok(Candidate::new(SynthStage::Start(route), self.map(choices, self.wanted_levels())?))
        };
        let plain = match route {
            Start::Quick => {
                let quick = aig::run(aig, &[&[Pass::Fraig], Recipe::QUICK].concat(), self.is_timed(), control)?;
                return self.and_shallower(start(&Choices::single(&quick))?, &quick, 1);
            }
            Start::AsRead => {
                let swept = aig::run(aig, &[Pass::Fraig], false, control)?;
                let quick = aig::run(&swept, Recipe::QUICK, self.is_timed(), control)?;
                return Ok(vec![start(&Choices::of(&[&quick, &swept], control)?)?]);
            }
            Start::Direct => {
                let network = self.with_wide_cells(direct(aig, self.technology, control)?)?;
                return Ok(vec![Candidate::new(SynthStage::Start(route), network)]);
            }
            Start::Decomposed | Start::Factored => {
                aig::collapse(aig, route == Start::Factored, 3 * aig.and_count() + 100, control)?
            }
            Start::Optimised | Start::Shortened | Start::Given => Some(aig.clone()),
        };
        let Some(plain) = plain else { return Ok(Vec::new()) };
        let rounds = if aig.and_count() < SMALL_NODES || self.options.effort > 2 { 3 } else { 1 };
        let optimised = aig::optimize(&plain, rounds, self.is_timed(), control)?;
        self.and_shallower(
            start(&Choices::of(&[&optimised, &plain], control)?)?,
            &optimised,
            if self.options.objective.is_of_netlist() { SHORTENINGS + BOLD_SHORTENINGS } else { SHORTENINGS },
        )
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
            versions.push(aig::run(&versions[round], recipe, true, self.control)?);
            let choices = Choices::of(&[&versions[round + 1], &versions[round], aig], self.control)?;
            let candidate = Candidate::new(SynthStage::Start(Start::Shortened), self.map(&choices, Some(wanted))?);
            if candidate.figures().levels < levels {
                levels = candidate.figures().levels;
                shallowest[usize::from(is_bold)] = Some(candidate);
            } else if is_bold && versions[round + 1].depth() >= versions[round].depth() {
                break;
            }
        }
        Ok([mapped].into_iter().chain(shallowest.into_iter().flatten()).collect())
    }
}
