//! The mappings to a library's cells that a search starts from.

use std::sync::Arc;

use rayon::prelude::*;

use super::context::Flow;
use super::step::Start;
use super::tuning::{COLLAPSED_GROWTH, COLLAPSED_SLACK, RECIPE_ROUNDS, SMALL_NODES};
use crate::aig::{self, AdderKind, Aig, Choices, Pass, Recipe, Splitting};
use crate::base::{Ports, Result};
use crate::cells::{self, CellMatcher};
use crate::design::Design;
use crate::logic::word;
use crate::netlist::Netlist;
use crate::network::Network;
use crate::tech::{Limits, Objective, Technology};

/// A netlist with generic registers, and where it comes from.
pub struct Mapped {
    pub start: Start,
    pub netlist: Netlist,
}

impl Flow<'_> {
    fn matcher(&self) -> Result<CellMatcher<'_>> {
        Ok(CellMatcher { catalog: self.catalog()?, keeps_knowns: self.has_unknowns() })
    }

    pub(super) fn map_again(&self, logic: &Network, round: usize, ports: &Arc<Ports>) -> Result<Netlist> {
        let aig = logic.to_aig(self.control)?;
        let other = aig::run(&aig, Recipe::OTHER, self.keep(false), self.control)?;
        let smaller = aig::run(&other, [Recipe::FULL, Recipe::QUICK][round % 2], self.keep(false), self.control)?;
        self.map_cells(&Choices::of(&[&smaller, &other, &aig], self.control)?, ports)
    }

    pub(super) fn mappings(&self, design: &Design) -> Result<Vec<Mapped>> {
        let aig = design.aig(self.control)?;
        let mut routes = match self.options.effort {
            1 => vec![Start::Quick],
            _ if self.is_large_design(&aig) => vec![Start::Optimised],
            _ => vec![Start::Optimised, Start::AsRead],
        };
        if self.options.effort > 1 && aig.and_count() <= SMALL_NODES {
            routes.extend([Start::Decomposed, Start::Factored]);
        }
        if self.options.objective == Objective::Area && !self.has_lookups() {
            routes.insert(1, Start::Adders);
        }
        routes.extend((!self.has_lookups()).then_some(Start::Copied));
        let found = routes.into_par_iter().with_max_len(1).map(|route| match route {
            Start::Adders => self.map_around_adders(&design.ports, &aig).map(Vec::from_iter),
            Start::Copied => self.map_copied_blocks(&design.ports, &aig).map(Vec::from_iter),
            _ => self.map_route(route, &design.ports, &aig),
        });
        Ok(found.collect::<Result<Vec<Vec<Mapped>>>>()?.into_iter().flatten().collect())
    }

    fn map_copied_blocks(&self, ports: &Arc<Ports>, aig: &Aig) -> Result<Option<Mapped>> {
        let Some(network) = self.with_copied_blocks(aig, &Technology::new(&Limits::none())?)? else { return Ok(None) };
        let netlist = self.map_cells(&Choices::single(&network.to_aig(self.control)?), ports)?;
        Ok(Some(Mapped { start: Start::Copied, netlist }))
    }

    fn map_around_adders(&self, ports: &Arc<Ports>, aig: &Aig) -> Result<Option<Mapped>> {
        let control = self.control;
        let adders = cells::adder_cells(self.catalog()?, self.technology);
        let kinds: Vec<AdderKind> = adders.iter().map(|own| own.kind).collect();
        let opened = if kinds.is_empty() { None } else { aig::without_adders(aig, &kinds, control)? };
        let Some(opened) = opened else { return Ok(None) };
        let plain = self.decoded(&opened.aig)?;
        let optimised = self.optimised(&plain, self.options.effort == 1)?;
        let around = Arc::new(Ports::numbered(plain.input_count(), plain.roots().len()));
        let between = self.map_versions(&optimised, &plain, &around, None)?;
        Ok(Some(Mapped { start: Start::Adders, netlist: cells::with_adders(&between, &opened, &adders, aig, ports)? }))
    }

    /// Much of its area is registers, and much of its time goes to proving known values. So it gets fewer starts.
    fn is_large_design(&self, aig: &Aig) -> bool {
        self.has_unknowns() && !self.is_timed() && self.options.effort <= 2 && aig.and_count() > SMALL_NODES
    }

    fn decoded(&self, aig: &Aig) -> Result<Aig> {
        let swept = aig::run(aig, &[Pass::Fraig], self.keep(false), self.control)?;
        aig::decode_selects(&swept, self.has_unknowns(), self.control)
    }

    fn optimised(&self, aig: &Aig, is_brief: bool) -> Result<Aig> {
        let keep = self.keep(self.is_timed());
        if is_brief {
            return aig::run(aig, Recipe::QUICK, keep, self.control);
        }
        aig::optimize(aig, if self.is_large_design(aig) { 1 } else { RECIPE_ROUNDS }, 1, keep, self.control)
    }

    fn map_versions(
        &self,
        optimised: &Aig,
        plain: &Aig,
        ports: &Arc<Ports>,
        max_delay: Option<f64>,
    ) -> Result<Netlist> {
        let matcher = self.matcher()?;
        let has_wide_sums = matcher.catalog.max_width == word::VARIABLES && !self.has_lookups();
        let grouped = has_wide_sums.then(|| aig::in_threes(optimised));
        // A mix of two graphs that each keep the known values need not keep them.
        let plain = Some(plain).filter(|_| !self.has_unknowns());
        let versions: Vec<&Aig> = grouped.iter().chain([optimised]).chain(plain).collect();
        cells::map(&Choices::of(&versions, self.control)?, ports, matcher, max_delay, self.control)
    }

    fn map_route(&self, start: Start, ports: &Arc<Ports>, aig: &Aig) -> Result<Vec<Mapped>> {
        let control = self.control;
        let max_collapsed = COLLAPSED_GROWTH * aig.and_count() + COLLAPSED_SLACK;
        let plain = match start {
            Start::Decomposed => aig::collapse(aig, Splitting::Greedy, max_collapsed, control)?,
            Start::Factored => aig::collapse(aig, Splitting::ByCovers, max_collapsed, control)?,
            Start::AsRead => Some(aig::run(aig, &[Pass::Fraig], self.keep(false), control)?),
            _ => Some(self.decoded(aig)?),
        };
        let Some(plain) = plain else { return Ok(Vec::new()) };
        let optimised = self.optimised(&plain, matches!(start, Start::Quick | Start::AsRead))?;
        let mut mappings = Vec::new();
        if !self.is_timed() || start != Start::Quick {
            mappings
                .push(Mapped { start, netlist: self.map_versions(&optimised, &plain, ports, self.wanted_delay())? });
        }
        if self.is_timed() && matches!(start, Start::Quick | Start::Optimised) {
            let shallow = aig::run(&optimised, Recipe::SHALLOW, self.keep(true), control)?;
            let recipe = if start == Start::Quick { Recipe::SHALLOW } else { Recipe::SHALLOWER };
            let shallower = aig::run(&shallow, recipe, self.keep(true), control)?;
            let choices = Choices::of(&[&shallower, &shallow, &optimised], control)?;
            mappings.push(Mapped { start: Start::Shortened, netlist: self.map_cells(&choices, ports)? });
        }
        Ok(mappings)
    }

    fn map_cells(&self, choices: &Choices<'_>, ports: &Arc<Ports>) -> Result<Netlist> {
        cells::map(choices, ports, self.matcher()?, self.wanted_delay(), self.control)
    }
}
