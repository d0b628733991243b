//! A region's layout under the walk. It prices a change by the device's real area, inverters and buffers included.
//!
//! Each gate's way and stage are part of the walk's state. A change is priced in its best ways and stages, with all else
//! left in place. It may overload a signal, at a penalty: later moves of stages usually make room, and the placement after
//! the walk does so for certain.

use smallvec::{SmallVec, smallvec};

use super::change::Change;
use super::nodes::Nodes;
use super::paths::{Hop, Paths};
use crate::base::{NodeId, Random};
use crate::place::{Clock, Layout, Mover, Site};
use crate::tech::{Pin, Stage, Technology, Way, Ways};
use crate::threshold::Gate;

/// The ways that are tried for each gate of a change.
const MAX_WAYS: usize = 4;
/// The moves of stages that are tried on each visit of a gate.
const SHIFTS: usize = 3;
/// Ways and stages change in smaller steps than logic, so they get this share of the walk's temperature.
const STIRRING: f64 = 0.25;

pub struct Floor {
    pub layout: Layout,
    /// With none, no gate is ever late.
    pub clock: Option<Clock>,
    /// For each node, whether another region relies on its stage and its polarity.
    pub is_pinned: Vec<bool>,
    /// The area of one unit of overload.
    pub penalty: f64,
}

/// Where a change's gates go.
#[derive(Clone)]
pub struct Siting {
    /// One for each edit.
    pub sites: SmallVec<[Site; 2]>,
    /// What it adds, as area.
    pub rise: f64,
}

#[derive(Clone, Copy, PartialEq)]
struct Stages {
    helpers: Stage,
    focus: Stage,
}

/// The search for a change's best place.
struct Trial<'a> {
    change: &'a Change,
    /// For each edit.
    ways: SmallVec<[Ways; 2]>,
    least_slack: Option<f64>,
    paths: Option<&'a mut Paths>,
    technology: &'a Technology,
    /// The area without the change.
    before: f64,
    best: Option<Siting>,
}

/// What it counts for, as area, that the node's paths get longer if it is built this way.
fn area_of_delay(paths: Option<&Paths>, node: NodeId, way: &Way, technology: &Technology) -> f64 {
    let unit = technology.unit();
    paths.map_or(0.0, |paths| f64::from(paths.rise(node, &Hop::of_way(way, unit.delay))) * unit.area)
}

impl Floor {
    /// The latest stage that is before all the node's readers.
    fn last_stage(&self, node: NodeId) -> Stage {
        let before_readers = self.layout.first_tap(node).filter(|_| !self.is_pinned[node]).map(|tap| tap.stage - 1);
        before_readers.unwrap_or(self.layout.stage(node))
    }

    /// Keeps in the first set the nodes that are early enough to be one gate before the output of `reader`, and in the
    /// second two.
    pub fn keep_early_enough(&self, timely: &mut [Nodes; 2], reader: NodeId, gate_delay: f64) {
        let mut keep = |room: &dyn Fn(NodeId) -> f64| {
            timely[0].retain(|node| room(node) >= 1.0);
            timely[1].retain(|node| room(node) >= 2.0);
        };
        if self.layout.rules.is_balanced {
            let last = self.last_stage(reader);
            keep(&|node| f64::from(last - self.layout.stage(node)));
        } else if let Some(clock) = &self.clock {
            let dues = [false, true].map(|is_flipped| clock.due_at_cell(&self.layout, reader, is_flipped));
            let due = dues.into_iter().fold(clock.arrival_at_cell(reader), f64::max);
            keep(&|node| (due - clock.arrival_at_cell(node)) / gate_delay + 1e-6);
        }
    }

    /// Roughly the area that it adds if `reader` reads the node.
    pub fn area_of_reading(&self, node: NodeId, reader: NodeId) -> f64 {
        let Some(last) = self.layout.last_tap(node).filter(|_| self.layout.rules.is_balanced) else { return 0.0 };
        let stages = f64::from((self.layout.stage(reader) - last.stage).max(0));
        let longer = stages / f64::from(1 + self.layout.rules.skip) * self.layout.rules.buffer.area;
        let next_stage = self.layout.stage(node) + 1;
        let direct = self.layout.taps(node)[0].get(self.layout.rules.gate_fanout - 1);
        longer + if direct.is_some_and(|tap| tap.stage == next_stage) { self.penalty } else { 0.0 }
    }

    /// Wiring stands in as a cell that costs nothing, until its readers go past it.
    fn ways(&self, node: NodeId, gate: &Gate, technology: &Technology) -> Ways {
        let mut ways = match gate.as_wire() {
            None => technology.ways(gate),
            Some(signal) => Ways::from([false, true].map(|is_flipped| {
                let pin = (!signal.is_constant()).then_some(Pin { signal: signal ^ is_flipped, weight: 1 });
                Way { pins: pin.into_iter().collect(), is_flipped, ..Way::default() }
            })),
        };
        let is_flipped = self.layout.site(node).way.is_flipped;
        ways.retain(|way| {
            !self.is_pinned[node] || self.layout.rules.inverter.is_none() || way.is_flipped == is_flipped
        });
        ways.truncate(MAX_WAYS);
        ways
    }

    /// The best place for a change, if it has one that is in time. `freed` are the gates that it leaves with no reader.
    pub fn site(
        &mut self,
        change: &Change,
        freed: &[NodeId],
        paths: Option<&mut Paths>,
        technology: &Technology,
    ) -> Option<Siting> {
        let focus = change.focus().node;
        let ways = change.0.iter().map(|edit| self.ways(edit.node, &edit.gate, technology)).collect();
        let least_slack = self.clock.as_ref().map(|clock| clock.slack(&self.layout, focus).min(0.0));
        let mut trial =
            Trial { change, ways, least_slack, paths, technology, before: self.layout.area(self.penalty), best: None };
        let stages = self.stages_to_try(change);
        let cleared = freed.iter().copied().chain(change.0.iter().map(|edit| edit.node));
        let old_sites: SmallVec<[(NodeId, Site); 4]> =
            cleared.map(|node| (node, self.layout.set(node, Site::default()))).collect();
        for stages in stages {
            self.try_sites(&mut trial, 0, stages);
        }
        for (node, site) in old_sites {
            self.layout.set(node, site);
        }
        trial.best
    }

    /// Tries each way of the edit at `place`, with each of those after it.
    fn try_sites(&mut self, trial: &mut Trial<'_>, place: usize, stages: Stages) {
        let node = trial.change.0[place].node;
        for choice in 0..trial.ways[place].len() {
            let way = &trial.ways[place][choice];
            if place < trial.change.helpers().len() {
                self.layout.set(node, Site::of(way.clone(), stages.helpers));
                if let Some(clock) = &mut self.clock {
                    clock.note(&self.layout, node);
                }
                if let Some(paths) = &mut trial.paths {
                    paths.note_helper(node, &Hop::of_way(way, trial.technology.unit().delay));
                }
                self.try_sites(trial, place + 1, stages);
            } else if self.clock.as_ref().map(|clock| clock.slack_by(&self.layout, node, way)) >= trial.least_slack {
                self.layout.set(node, Site::of(way.clone(), stages.focus));
                let rise = self.layout.area(self.penalty)
                    + area_of_delay(trial.paths.as_deref(), node, way, trial.technology)
                    - trial.before;
                if trial.best.as_ref().is_none_or(|best| rise < best.rise) {
                    trial.best = Some(Siting {
                        sites: trial.change.0.iter().map(|edit| self.layout.site(edit.node).clone()).collect(),
                        rise,
                    });
                }
            }
        }
    }

    /// Where the focus is, and near both ends of its room.
    fn stages_to_try(&self, change: &Change) -> SmallVec<[Stages; 8]> {
        if !self.layout.rules.is_balanced {
            return smallvec![Stages { helpers: 0, focus: 0 }];
        }
        let focus = change.focus().node;
        let after_inputs = |gate: &Gate| {
            1 + gate
                .nodes()
                .filter(|&node| !change.is_helper(node))
                .map(|node| self.layout.stage(node))
                .max()
                .unwrap_or(0)
        };
        let first_helper = change.helpers().iter().map(|helper| after_inputs(&helper.gate)).max().unwrap_or(0);
        let last = self.last_stage(focus);
        let first =
            after_inputs(&change.focus().gate).max(first_helper + 1).max(if self.is_pinned[focus] { last } else { 0 });
        let mut stages: SmallVec<[Stages; 8]> = SmallVec::new();
        for stage in [self.layout.stage(focus), last, last - 1, first + 1].map(|stage| stage.max(first)) {
            let helper_stages =
                if !change.helpers().is_empty() { [stage - 1, (first_helper + 1).min(stage - 1)] } else { [0, 0] };
            for pair in helper_stages.map(|helpers| Stages { helpers, focus: stage }) {
                if stage <= last && !stages.contains(&pair) {
                    stages.push(pair);
                }
            }
        }
        stages
    }

    /// For a gate that has changed without a move: it keeps its stage and, if it can, its polarity.
    pub fn site_in_place(&self, node: NodeId, gate: &Gate, technology: &Technology) -> Site {
        let old = self.layout.site(node);
        let inverted = |way: &Way| way.literals().filter(|&literal| self.layout.is_inverted(literal)).count();
        let ways = if gate.as_wire().is_some() { self.ways(node, gate, technology) } else { technology.ways(gate) };
        let way = ways.into_iter().min_by_key(|way| (way.is_flipped != old.way.is_flipped, inverted(way)));
        Site::of(way.unwrap_or_default(), old.stage)
    }

    /// Tries another way and other stages for a gate. Tells whether a delay may have changed.
    pub fn stir(
        &mut self,
        node: NodeId,
        gate: &Gate,
        temperature: f64,
        random: &mut Random,
        paths: Option<&Paths>,
        technology: &Technology,
    ) -> bool {
        let ways = if self.layout.rules.inverter.is_some() { technology.ways(gate) } else { Ways::new() };
        let way = (ways.len() > 1).then(|| &ways[random.below(ways.len())]);
        let Floor { layout, clock, is_pinned, penalty, .. } = self;
        let mut mover = Mover { layout, random, temperature: STIRRING * temperature, penalty: *penalty, is_pinned };
        for _ in 0..if mover.layout.rules.is_balanced { SHIFTS } else { 0 } {
            mover.try_shift(node);
        }
        let is_changed = way
            .is_some_and(|way| mover.try_way(node, way, area_of_delay(paths, node, way, technology), clock.as_ref()));
        if let Some(clock) = clock.as_mut().filter(|_| is_changed) {
            clock.follow(layout, node, std::iter::empty());
        }
        is_changed
    }
}
