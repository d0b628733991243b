//! Every price that a pass weighs for a gate. Wiring is free here; a device's inverters and buffers are priced in `rules`.

use super::Technology;
use crate::base::{Error, Result};
use crate::tech::{Limits, Price};
use crate::threshold::Gate;

/// Keeps the sum over a network within an `i64`.
const MAX_AREA: i64 = 1 << 36;
/// What a mapper adds for each wire: of two equal areas, the one with fewer wires leaves more room for later passes.
const MAPPED_WIRE: f32 = 0.01;
/// In a walk's energy a gate is about 1. Beside it, one of its wires.
const WALKED_WIRE: f32 = 0.04;
/// A move saves cost a unit at a time, so a unit must weigh almost as much as a gate does when gates are counted.
const WALKED_COST: f32 = 0.8;
/// What a walk lets each gate off. Logic that several gates could share must first pay for a gate of its own.
const WALKED_DISCOUNT: f32 = 1.3;
/// A device's prices become whole numbers, in which its two-input gate has this area.
const UNIT_AREA: f64 = 1024.0;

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
    /// The area of a technology's netlist, with its inverters and buffers
    Area,
    /// The delay of that netlist, and then its area
    Delay,
    /// Gates times levels
    Product,
}

impl Objective {
    /// The area under a device, and otherwise the gates.
    pub fn default_under(limits: &Limits) -> Objective {
        if limits.device.is_some() { Objective::Area } else { Objective::Gates }
    }

    /// Whether it is a figure of a device's netlist.
    pub(crate) fn is_of_netlist(self) -> bool {
        matches!(self, Objective::Area | Objective::Delay)
    }

    /// Whether the longest path counts.
    pub(crate) fn is_timed(self) -> bool {
        matches!(self, Objective::Depth | Objective::Delay | Objective::Product)
    }

    /// The one of a network's figures that is its area.
    pub(crate) fn figure(self, gates: usize, levels: usize, cost: u128) -> u128 {
        match self {
            Objective::Cost => cost,
            Objective::Product => gates as u128 * levels as u128,
            _ => gates as u128,
        }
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
    /// De Morgan twin, as far as both may be built. For a device's area and delay it is the area, in 1024ths of that of a
    /// two-input gate.
    pub fn area(&self, gate: &Gate, objective: Objective) -> i64 {
        match objective {
            _ if gate.is_wiring() => 0,
            Objective::Gates | Objective::Depth | Objective::Product => 1,
            Objective::Cost => {
                let listed = self.cells.as_ref().and_then(|cells| cells.least_cost(gate));
                let either = || gate.sow() + gate.threshold.min(gate.sow() + 1 - gate.threshold);
                listed.unwrap_or_else(either).min(MAX_AREA)
            }
            Objective::Area | Objective::Delay => {
                // A gate that the device lacks will take about one gate for each input.
                let units = self.device_price(gate).map_or(gate.fanin() as f64, |price| price.area / self.unit.area);
                ((units * UNIT_AREA).round() as i64).min(MAX_AREA)
            }
        }
    }

    /// What chooses among gates for one job: a device's area, or else the cost.
    pub(crate) fn plain_price(&self, gate: &Gate) -> i64 {
        if self.device().is_some() { self.area(gate, Objective::Area) } else { self.cost(gate) }
    }

    /// The price of a device's two-input gate. Neither part is 0.
    pub(crate) fn unit(&self) -> Price {
        self.unit
    }

    pub(crate) fn check_objective(&self, objective: Objective) -> Result<()> {
        if objective.is_of_netlist() && self.device().is_none() {
            return Err(Error::NeedsTechnology);
        }
        Ok(())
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
        let unit = if self.objective.is_of_netlist() { UNIT_AREA as f32 } else { 1.0 };
        self.area(gate) as f32 / unit + MAPPED_WIRE * gate.fanin() as f32
    }

    /// The gate's share of a walk's energy.
    pub fn energy(self, gate: &Gate) -> f32 {
        match self.objective {
            _ if gate.is_wiring() => 0.0,
            Objective::Cost => self.area(gate) as f32 * WALKED_COST - WALKED_DISCOUNT,
            Objective::Gates => 1.0 + self.energy_of_wires(gate) / 2.0,
            Objective::Depth | Objective::Product => 1.0 + self.energy_of_wires(gate),
            Objective::Area | Objective::Delay => {
                self.area(gate) as f32 / UNIT_AREA as f32 + self.energy_of_wires(gate)
            }
        }
    }

    /// Of some of a device's area.
    pub fn energy_of_area(self, area: f64) -> f32 {
        (area / self.technology.unit.area) as f32
    }

    pub fn energy_of_wires(self, gate: &Gate) -> f32 {
        WALKED_WIRE * gate.fanin() as f32
    }

    /// What breaks ties among gates of one area.
    pub fn fine_objective(self) -> Objective {
        if self.objective.is_of_netlist() { Objective::Area } else { Objective::Cost }
    }

    /// The inverters that must go before a finished network gives up one unit of cost. `None` if it never does.
    pub fn inverters_per_cost(self) -> Option<f64> {
        (self.objective != Objective::Cost).then_some(1.0)
    }
}
