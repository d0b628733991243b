//! The two random moves on a layout that leave the logic alone: another way for a gate, and another stage.

use smallvec::SmallVec;

use super::clock::Clock;
use super::layout::{Layout, OUTSIDE, Site};
use crate::base::{NodeId, Random};
use crate::tech::{Stage, Way};

/// The most gates that one move takes along.
const MAX_MOVED: usize = 24;
/// How often a move takes along gates that it could leave, but whose wires would grow.
const DRAG: f64 = 0.3;

pub struct Mover<'a> {
    pub layout: &'a mut Layout,
    pub random: &'a mut Random,
    /// In units of area.
    pub temperature: f64,
    /// The area that one unit of overload counts for.
    pub penalty: f64,
    /// For each node, whether it must keep its stage and its polarity. Sources must.
    pub is_pinned: &'a [bool],
}

type Moved = SmallVec<[NodeId; 8]>;

impl Mover<'_> {
    /// The most area that a move may end with.
    fn ceiling(&mut self) -> f64 {
        self.layout.area(self.penalty) - self.temperature * (1.0 - self.random.unit()).ln()
    }

    /// Gives the node this way, if chance allows the area with `surcharge` on top, and the clock allows the delay. Tells whether it did.
    pub fn try_way(&mut self, node: NodeId, way: &Way, surcharge: f64, clock: Option<&Clock>) -> bool {
        let site = self.layout.site(node);
        if *way == site.way || (self.is_pinned[node] && way.is_flipped != site.way.is_flipped) {
            return false;
        }
        if clock.is_some_and(|clock| clock.slack_by(self.layout, node, way) < clock.slack(self.layout, node).min(0.0)) {
            return false;
        }
        let stage = site.stage;
        let ceiling = self.ceiling() - surcharge;
        let old = self.layout.set(node, Site::of(way.clone(), stage));
        let is_taken = self.layout.area(self.penalty) <= ceiling;
        if !is_taken {
            self.layout.set(node, old);
        }
        is_taken
    }

    /// Moves the node one stage up or down, with the gates that are in its way.
    pub fn try_shift(&mut self, node: NodeId) {
        let step = if self.random.chance(0.5) { 1 } else { -1 };
        let ceiling = self.ceiling();
        let mut moved = Moved::new();
        let is_taken = self.shift_all(node, step, &mut moved).is_some() && self.layout.area(self.penalty) <= ceiling;
        if !is_taken {
            for node in moved {
                self.layout.set_stage(node, self.layout.stage(node) - step);
            }
        }
    }

    /// `None` if a gate would have to move that cannot.
    fn shift_all(&mut self, first: NodeId, step: Stage, moved: &mut Moved) -> Option<()> {
        let drags = self.random.chance(DRAG);
        self.shift(first, step, moved)?;
        let mut next = 0;
        while let Some(&node) = moved.get(next) {
            next += 1;
            if step > 0 {
                self.push_readers(node, moved)?;
                // An output can wait for a later period, but no gate may pass the last stage.
                self.layout
                    .first_tap(node)
                    .is_none_or(|tap| tap.port.is_none() || tap.stage > self.layout.stage(node))
                    .then_some(())?;
            }
            for pin in 0..self.layout.site(node).way.pins.len() {
                let source = self.layout.site(node).way.pins[pin].signal.node();
                if !moved.contains(&source) && self.follows(source, node, step, drags)? {
                    self.shift(source, step, moved)?;
                }
            }
        }
        Some(())
    }

    /// Whether a source goes along with a reader that has moved.
    fn follows(&mut self, source: NodeId, reader: NodeId, step: Stage, drags: bool) -> Option<bool> {
        if self.is_pinned[source] {
            return (self.layout.stage(source) < self.layout.stage(reader)).then_some(false);
        }
        if step < 0 {
            return Some(self.layout.needs_of(source).overload > 0);
        }
        Some(drags && self.layout.first_tap(source) == self.layout.last_tap(source))
    }

    /// Moves the earliest readers on until the node can feed them all.
    fn push_readers(&mut self, node: NodeId, moved: &mut Moved) -> Option<()> {
        while self.layout.needs_of(node).overload > 0 {
            let taps = self.layout.taps(node).into_iter().flat_map(|taps| taps.iter().take(MAX_MOVED));
            let waiting = taps.filter(|tap| !moved.contains(&tap.reader));
            let chosen = waiting.map(|tap| (tap.stage, self.random.word(), tap.reader)).min();
            let Some((stage, _, reader)) = chosen else { break };
            if reader == OUTSIDE || self.is_pinned[reader] {
                let is_in_order =
                    stage > self.layout.stage(node) && self.layout.first_tap(node)?.stage > self.layout.stage(node);
                return is_in_order.then_some(());
            }
            self.shift(reader, 1, moved)?;
        }
        Some(())
    }

    fn shift(&mut self, node: NodeId, step: Stage, moved: &mut Moved) -> Option<()> {
        if self.is_pinned[node]
            || moved.len() == MAX_MOVED
            || self.layout.stage(node) + step < 0 && self.layout.site(node).lead > 0
        {
            return None;
        }
        moved.push(node);
        self.layout.set_stage(node, self.layout.stage(node) + step);
        Some(())
    }
}
