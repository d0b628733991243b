//! The mapped networks that the search starts from.

use rayon::prelude::*;

use super::{Candidate, Flow};
use crate::aig::{self, Aig, Choices, Pass, Recipe};
use crate::base::Result;

/// Larger graphs are not collapsed to truth tables.
const COLLAPSED_NODES: usize = 3000;
const SHORTENINGS: usize = 3;

impl Flow<'_> {
    pub(super) fn starts(&self, aig: &Aig) -> Result<Vec<Candidate>> {
        let control = self.control;
        if self.options.effort == 1 {
            let quick = aig::run(aig, &[&[Pass::Fraig], Recipe::QUICK].concat(), self.is_timed(), control)?;
            let mut starts = vec![Candidate::new(
                "fraig; rewrite; resub; tl_map -m cut",
                self.map(&Choices::single(&quick), self.wanted_levels())?,
            )];
            starts.extend(self.shallower(&quick, &starts[0], 1)?);
            return Ok(starts);
        }
        let rounds = if aig.and_count() < 3000 || self.options.effort > 2 { 3 } else { 1 };
        let start = |route: usize| -> Result<Vec<Candidate>> {
            let (step, first) = match route {
                0 => ("optimize", Some(aig.clone())),
                1 => ("as read", Some(aig::run(aig, &[Pass::Fraig], false, control)?)),
                _ if aig.and_count() > COLLAPSED_NODES => return Ok(Vec::new()),
                2 => ("decomposed truth tables", aig::collapse(aig, false, 3 * aig.and_count() + 100, control)?),
                _ => ("factored truth tables", aig::collapse(aig, true, 3 * aig.and_count() + 100, control)?),
            };
            let Some(first) = first else { return Ok(Vec::new()) };
            let second = if route == 1 {
                aig::run(&first, Recipe::QUICK, self.is_timed(), control)?
            } else {
                aig::optimize(&first, rounds, self.is_timed(), control)?
            };
            let choices = Choices::of(&[&second, &first], control)?;
            let mut starts =
                vec![Candidate::new(format!("{step}; tl_map -m cut"), self.map(&choices, self.wanted_levels())?)];
            if route != 1 {
                starts.extend(self.shallower(&second, &starts[0], SHORTENINGS)?);
            }
            Ok(starts)
        };
        Ok((0..4).into_par_iter().with_max_len(1).map(start).collect::<Result<Vec<Vec<Candidate>>>>()?.concat())
    }

    /// Shortens the graph's critical paths and maps it again, while that is wanted and takes off levels.
    fn shallower(&self, aig: &Aig, mapped: &Candidate, rounds: usize) -> Result<Option<Candidate>> {
        let Some(wanted) = self.wanted_levels() else { return Ok(None) };
        let (mut versions, mut best, mut levels) = (vec![aig.clone()], None, mapped.figures.levels);
        for _ in (0..rounds).take_while(|_| mapped.figures.levels > wanted as usize) {
            versions.push(aig::run(&versions[versions.len() - 1], Recipe::SHALLOW, true, self.control)?);
            let network = self.map(
                &Choices::of(
                    &versions.iter().rev().take(2).chain(versions.first()).collect::<Vec<&Aig>>(),
                    self.control,
                )?,
                Some(wanted),
            )?;
            let candidate = Candidate::new("shorter paths; tl_map -m cut", network);
            if candidate.figures.levels < levels {
                (levels, best) = (candidate.figures.levels, Some(candidate));
            }
            if levels <= wanted as usize {
                break;
            }
        }
        Ok(best)
    }
}
