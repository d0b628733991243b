//! Sets up the soft longest path of a region, from its floor or else from its levels.

use super::floor::Floor;
use super::paths::{End, Hop, Paths, Splitting};
use super::stock::Stock;
use crate::base::NodeId;
use crate::engine::partition::Schedule;
use crate::place::OUTSIDE;
use crate::tech::{Rules, Way};
use crate::threshold::Gate;

impl Hop {
    pub fn of_gate(gate: &Gate) -> Hop {
        Hop { delay: gate.levels() as f32, literals: gate.signals().collect(), is_flipped: false }
    }

    pub fn of_way(way: &Way, unit_delay: f64) -> Hop {
        Hop {
            delay: (way.price.delay / unit_delay) as f32,
            literals: way.literals().collect(),
            is_flipped: way.is_flipped,
        }
    }
}

/// `haste` is the share of the area that is worth as much as the same share of the delay.
pub fn paths(haste: f32, stock: &Stock<'_>, floor: Option<&Floor>, schedule: Option<&Schedule>) -> Option<Paths> {
    let technology = stock.prices.technology;
    let unit_delay = technology.unit().delay;
    let editor = &stock.editor;
    let inputs = (1..=editor.input_count()).map(NodeId::new);
    let mut arrivals = vec![0.0];
    let mut ends = Vec::new();
    match floor {
        _ if haste == 0.0 => return None,
        Some(Floor { clock: Some(clock), .. }) => {
            arrivals.extend(inputs.clone().map(|input| (clock.arrival_at_cell(input) / unit_delay) as f32));
            ends.extend(
                clock.deadlines().iter().map(|own| End { literal: own.literal, due: (own.time / unit_delay) as f32 }),
            );
        }
        Some(Floor { layout, .. }) => {
            arrivals.extend(inputs.clone().map(|input| layout.stage(input) as f32));
            for root in editor.roots() {
                let outside = layout.taps(root.node()).into_iter().flatten().filter(|tap| tap.reader == OUTSIDE);
                ends.extend(
                    outside.map(|tap| End { literal: layout.supply(root.node()), due: (tap.stage - 1) as f32 }),
                );
            }
        }
        None => {
            arrivals.extend(schedule?.arrivals.iter().map(|&level| level as f32));
            ends.extend(
                editor
                    .roots()
                    .iter()
                    .zip(&schedule?.deadlines)
                    .map(|(&literal, &level)| End { literal, due: level as f32 }),
            );
        }
    }
    let first = arrivals[1..].iter().copied().fold(f32::INFINITY, f32::min);
    let span = ends.iter().map(|end| end.due - first).fold(1.0, f32::max);
    let energy: f32 = editor.order().into_iter().map(|node| stock.prices.energy(editor.gate(node))).sum();
    arrivals.resize(editor.node_count(), 0.0);
    let rules = technology.device().filter(|_| stock.prices.objective.is_of_netlist()).map(Rules::of);
    let splitting = rules.and_then(|rules| Splitting::of(&rules, unit_delay));
    let inverter = floor.map_or(0.0, |floor| floor.layout.rules.inverter_delay() / unit_delay);
    let mut paths = Paths::new(haste * energy / span, arrivals, ends, inverter as f32, splitting);
    for input in inputs {
        paths.set_flipped(input, floor.is_some_and(|floor| floor.layout.site(input).way.is_flipped));
    }
    Some(paths)
}
