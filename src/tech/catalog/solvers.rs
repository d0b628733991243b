//! Which solver finds a function's weights.
//!
//! A library answers for itself. Otherwise up to six inputs come from the table of classes, and up to ten from the ILP.
//! Beyond that the ILP's search cannot be bounded by a count, so a linear program is rounded and improved within a budget.

use super::Technology;
use crate::base::bounds;
use crate::logic::Truth;
use crate::tech::Limits;
use crate::threshold::{CLASSES, Diagram, Examples, Gate, Graded, boundary, ilp, least};

/// The work allowed for the least weights of one wide function, in vectors looked at.
pub const SEARCH_BUDGET: usize = 2_000_000;

/// A linear program takes about this many pivots an input, and each pivot walks the diagram.
const PIVOTS_PER_INPUT: usize = 10;

impl Technology {
    pub(super) fn solve_class(&self, class: usize) -> Option<Gate> {
        let (&function, least) = CLASSES.get_index(class)?;
        match &self.cells {
            _ if least.is_wiring() => Some(least.clone()),
            Some(cells) => {
                cells.computing(&Truth::from_words(least.fanin(), [function])).filter(|cell| self.allows(cell))
            }
            None => self.with_free_weights(least).or_else(|| self.as_cell(least)),
        }
    }

    /// The gate with the margin, unless only a device's cell could build it.
    fn with_free_weights(&self, gate: &Gate) -> Option<Gate> {
        let limits = self.free_limits.as_ref()?;
        self.with_margin(gate).filter(|gate| limits.broken_by(gate).next().is_none())
    }

    /// The function of a gate on variables, with the weights of a device's cell.
    fn as_cell(&self, gate: &Gate) -> Option<Gate> {
        self.forms.like(gate, |cell| self.complement(cell))
    }

    /// The limits for a solver. Weights that only show which cell has the function need none.
    fn solver_bounds(&self, inputs: usize) -> ilp::Bounds {
        let limits = self.free_limits.as_ref().filter(|_| inputs > self.forms.max_fanin());
        limits.map(Limits::solver_bounds).unwrap_or_default()
    }

    pub(super) fn solve_regular(&self, table: &Truth) -> Option<Graded> {
        if let Some(cells) = &self.cells {
            return cells.computing(table).filter(|cell| self.allows(cell)).map(Graded::least);
        }
        let inputs = table.variables();
        let mut found = if inputs <= ilp::MAX_INPUTS {
            Graded::least(ilp::weights(inputs, &boundary(table, true), true, self.solver_bounds(inputs))?)
        } else {
            let found = least::weights(inputs, &boundary(table, false), SEARCH_BUDGET).ok()?;
            Graded { gate: self.limits.margin.widen(&found.gate)?, is_least: self.stays_least(&found) }
        };
        if inputs <= self.forms.max_fanin() {
            found.gate = self.with_free_weights(&found.gate).or_else(|| self.as_cell(&found.gate))?;
        }
        (self.allows(&found.gate) && found.gate.truth(inputs) == *table).then_some(found)
    }

    pub(super) fn solve_examples(&self, examples: &Examples, variables: usize) -> Option<Gate> {
        if variables <= ilp::MAX_INPUTS {
            ilp::weights(variables, examples, false, self.solver_bounds(variables))
        } else {
            least::weights(variables, examples, SEARCH_BUDGET).ok().map(|found| found.gate)
        }
    }

    /// Smaller weights, with no margin yet, for a gate too wide for a truth table. They are the gate's own if none are found.
    pub(super) fn solve_wide(&self, gate: Gate, budget: usize) -> Graded {
        let is_least = gate.max_weight() == 1;
        if !is_least
            && gate.fanin() <= self.max_fanin().min(bounds::SOLVED_FANIN)
            && let Some(diagram) = Diagram::of(&gate, budget / (PIVOTS_PER_INPUT * gate.fanin()))
            && let Ok(found) = least::weights(gate.fanin(), &diagram, budget)
        {
            let solved = found.gate.bind(&gate.signal_list()).without_constants();
            if solved.total() <= gate.total() && gate.equals(&solved) == Some(true) {
                return Graded { gate: solved, is_least: self.stays_least(&found) };
            }
        }
        Graded { gate, is_least }
    }

    /// The least weights times a factor need not be the least under a margin.
    fn stays_least(&self, found: &Graded) -> bool {
        found.is_least && self.limits.margin.gap() == 1
    }

    /// The gate with its weights multiplied as far as the margin needs, if it is then allowed.
    pub(crate) fn with_margin(&self, gate: &Gate) -> Option<Gate> {
        self.limits.margin.widen(gate).filter(|gate| self.allows(gate))
    }
}
