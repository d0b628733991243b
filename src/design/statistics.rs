//! A design's figures, by the keys that scripts know them by.

use std::fmt;

use indexmap::IndexMap;
use serde::Serialize;

use super::{Design, Logic};
use crate::netlist::Netlist;

#[cfg(feature = "shell")]
pub const KEYS: [&str; 23] = [
    "inputs",
    "outputs",
    "latches",
    "latency",
    "ands",
    "gates",
    "levels",
    "gates_x_levels",
    "wires",
    "cost",
    "inverters",
    "max_fanin",
    "max_sow",
    "max_weight",
    GATES_WITH_OUTPUT_INVERTERS,
    "area",
    "delay",
    "cells",
    "buffer_cells",
    "inverter_cells",
    "stages",
    "cycle",
    "slack",
];

/// The last of those, which only a legal netlist has.
#[cfg(feature = "shell")]
pub const NETLIST_KEYS: usize = 8;
pub const GATES_WITH_OUTPUT_INVERTERS: &str = "gates_with_output_inverters";

/// One figure of a design. Counts can be too large for a float to hold exactly.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Figure {
    /// A whole number.
    Count(i128),
    /// An area or a delay.
    Measure(f64),
}

impl Figure {
    /// A whole number has no point, so that a script can take it as an integer.
    pub(crate) fn of(measure: f64) -> Figure {
        if measure.fract() == 0.0 && measure < 1e15 { Figure::Count(measure as i128) } else { Figure::Measure(measure) }
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Figure::Count(count) => count.fmt(out),
            Figure::Measure(measure) => measure.fmt(out),
        }
    }
}

impl Design {
    /// Every figure that this kind of design has, with its key.
    pub fn statistics(&self) -> impl Iterator<Item = (&'static str, Figure)> + use<> {
        measure(self).into_iter()
    }
}

/// A design's figures by their keys.
pub fn measure(design: &Design) -> IndexMap<&'static str, Figure> {
    let mut figures: IndexMap<&str, Figure> =
        counts(design).into_iter().map(|(key, count)| (key, Figure::Count(count as i128))).collect();
    if let Some(Netlist { figures: own, cycle, .. }) = design.netlist() {
        figures.extend([
            ("area", Figure::of(own.area)),
            ("delay", Figure::of(own.delay)),
            ("cells", Figure::Count(own.cells as i128)),
            ("buffer_cells", Figure::Count(own.buffer_cells as i128)),
            ("inverter_cells", Figure::Count(own.inverter_cells as i128)),
        ]);
        figures.extend(own.stages.map(|stages| ("stages", Figure::Count(stages as i128))));
        figures.extend((*cycle > 0).then(|| ("cycle", Figure::Count((*cycle).into()))));
        figures.extend(own.slack.map(|slack| ("slack", Figure::of(slack))));
    }
    figures
}

fn counts(design: &Design) -> IndexMap<&'static str, u128> {
    let ports = &design.ports;
    let counts = [("inputs", ports.inputs.len()), ("outputs", ports.outputs.len()), ("latches", ports.registers.len())];
    let mut figures: IndexMap<&str, u128> = counts.into_iter().map(|(key, count)| (key, count as u128)).collect();
    figures.extend((ports.latency > 0).then_some(("latency", ports.latency as u128)));
    match &design.logic {
        Logic::Boolean(aig) => figures.extend([("ands", aig.and_count() as u128), ("levels", aig.depth().into())]),
        Logic::Threshold(..) | Logic::Netlist(_) => {
            let own = design.figures().unwrap_or_default();
            figures.extend([
                ("gates", own.gates as u128),
                ("levels", own.levels as u128),
                ("gates_x_levels", own.gates as u128 * own.levels as u128),
                ("wires", own.wires as u128),
                ("cost", own.cost),
                ("inverters", own.inverters as u128),
                ("max_fanin", own.max_fanin as u128),
                ("max_sow", own.max_sow as u128),
                ("max_weight", own.max_weight as u128),
                (GATES_WITH_OUTPUT_INVERTERS, (own.gates + own.output_inverters) as u128),
            ]);
        }
    }
    figures
}
