//! The starts that a search among bootstrappings borrows from other searches.

use super::context::{Candidate, Flow};
use super::options::SynthOptions;
use super::step::{Start, SynthStage};
use super::tuning::{HOP_EFFORT, LEAST_NARROWED_VALUES, WALKED_THRESHOLDS};
use crate::aig::Choices;
use crate::base::{Error, Result};
use crate::design::Design;
use crate::map;
use crate::tech::{Device, Limits, LookupRules, Objective, Technology};

impl Flow<'_> {
    pub(super) fn has_lookups(&self) -> bool {
        self.technology.device().and_then(Device::lookup_rules).is_some()
    }

    /// `mapped` has the starts from cuts.
    pub(super) fn borrowed_start(&self, design: &Design, mapped: &[Candidate]) -> Result<Option<Candidate>> {
        if let Some(narrower) = self.narrower()? {
            return self.borrowed(design, self.options, &narrower).map(Some);
        }
        if self.options.objective != Objective::Delay && !self.suits_thresholds(design, mapped)? {
            return Ok(None);
        }
        let objective = if self.wanted_delay().is_some() { Objective::Depth } else { Objective::Gates };
        let effort = self.options.effort.min(HOP_EFFORT);
        let options = SynthOptions { objective, effort, max_delay: None, ..self.options.clone() };
        self.borrowed(design, &options, self.technology).map(Some)
    }

    /// The keys of half the values, if these allow all that those do. From their result, wider tables never lose.
    fn narrower(&self) -> Result<Option<Technology>> {
        let Some(rules) = self.technology.device().and_then(Device::lookup_rules) else { return Ok(None) };
        let half = LookupRules { values: rules.values / 2, max_norm: (rules.values / 2) as f64 - 1.0 };
        if half.values < LEAST_NARROWED_VALUES || half.max_norm > rules.max_norm {
            return Ok(None);
        }
        let device = Some(Device::of_lookups("narrower tables", half)?);
        Technology::new(&Limits { device, ..self.technology.limits().clone() }).map(Some)
    }

    /// The walk finds more among threshold gates than the search among tables does, but it cannot make up for many XORs.
    fn suits_thresholds(&self, design: &Design, mapped: &[Candidate]) -> Result<bool> {
        let tables = mapped.iter().map(|start| self.rank(start).area).fold(f64::INFINITY, f64::min);
        let aig = design.aig(self.control)?;
        let gates = map::by_cuts(&Choices::single(&aig), &self.pairs, None, self.control)?.gates.len();
        let has_wide_gates = design.figures().is_some_and(|figures| figures.max_fanin > self.technology.max_fanin());
        Ok(has_wide_gates || gates as f64 <= WALKED_THRESHOLDS * tables)
    }

    /// The result of another search, whose cells are all allowed here.
    fn borrowed(&self, design: &Design, options: &SynthOptions, technology: &Technology) -> Result<Candidate> {
        let found = Flow::new(design, options, technology, None)?.run(design, &mut |_| {})?;
        let mut netlist = found.netlist().ok_or(Error::NeedsTechnology)?.clone();
        netlist.device = self.technology.device().ok_or(Error::NeedsTechnology)?.clone();
        Candidate::of_cells(SynthStage::Start(Start::Hop), self.editor_of(&netlist)?)
    }
}
