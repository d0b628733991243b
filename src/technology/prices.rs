//! Every price that a pass weighs. Wiring and inverters are free.

use super::Technology;
use crate::threshold::Gate;

/// Keeps the sum over a network within an `i64`.
const MAX_AREA: i64 = 1 << 36;
/// What a mapper adds for each wire: of two equal areas, the one with fewer wires leaves more room for later passes.
const MAPPED_WIRE: f32 = 0.01;
/// In a walk's energy a gate is about 1. Beside it: one of its wires, and one unit of cost.
const WALKED_WIRE: f32 = 0.03;
const WALKED_COST: f32 = 0.2;

/// What synthesis makes as small as it can.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "shell", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Objective {
    /// The number of gates
    #[default]
    Gates,
    /// The number of levels, and then of gates
    Depth,
    /// The sum of all weights and thresholds
    Cost,
}

impl Objective {
    /// The one of a network's figures that is its area.
    pub(crate) fn figure(self, gates: usize, cost: u128) -> u128 {
        if self == Objective::Cost { cost } else { gates as u128 }
    }
}

/// A gate's share of the figure `cost`.
pub fn cost_as_written(gate: &Gate) -> i64 {
    if gate.is_wiring() { 0 } else { gate.total() }
}

impl Technology {
    /// The sum of the gate's weights and threshold, once the twin of a library cell is turned into that cell.
    pub fn cost(&self, gate: &Gate) -> i64 {
        if self.is_twin(gate) { cost_as_written(&self.complement(gate)) } else { cost_as_written(gate) }
    }

    /// What the gate counts for under an objective: 1, or for [`Objective::Cost`] the cost of the cheaper of it and its
    /// De Morgan twin, as far as both may be built.
    pub fn area(&self, gate: &Gate, objective: Objective) -> i64 {
        match objective {
            _ if gate.is_wiring() => 0,
            Objective::Gates | Objective::Depth => 1,
            Objective::Cost => {
                let listed = self.cells.as_ref().and_then(|cells| cells.least_cost(gate));
                let either = || gate.sow() + gate.threshold.min(gate.sow() + 1 - gate.threshold);
                listed.unwrap_or_else(either).min(MAX_AREA)
            }
        }
    }

    pub(crate) fn prices(&self, objective: Objective) -> Prices<'_> {
        Prices { technology: self, objective }
    }
}

/// A technology's prices under one objective.
#[derive(Clone, Copy)]
pub struct Prices<'a> {
    pub technology: &'a Technology,
    pub objective: Objective,
}

impl Prices<'_> {
    pub fn area(self, gate: &Gate) -> i64 {
        self.technology.area(gate, self.objective)
    }

    pub fn total_area<'g>(self, gates: impl IntoIterator<Item = &'g Gate>) -> i64 {
        gates.into_iter().map(|gate| self.area(gate)).sum()
    }

    /// The area, with a little for what breaks a mapper's ties.
    pub fn mapped_area(self, gate: &Gate) -> f32 {
        self.area(gate) as f32 + MAPPED_WIRE * gate.fanin() as f32
    }

    /// The gate's share of a walk's energy.
    pub fn energy(self, gate: &Gate) -> f32 {
        match self.objective {
            _ if gate.is_wiring() => 0.0,
            Objective::Cost => self.area(gate) as f32 * WALKED_COST,
            Objective::Gates | Objective::Depth => 1.0 + WALKED_WIRE * gate.fanin() as f32,
        }
    }

    /// The inverters that must go before a finished network gives up one unit of cost. `None` if it never does.
    pub fn inverters_per_cost(self) -> Option<f64> {
        (self.objective != Objective::Cost).then_some(1.0)
    }
}
