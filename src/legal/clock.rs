//! When each signal of a layout arrives, and when it is due. Inverters count, and buffers do not: the trees give the
//! urgent readers the shortest paths.

use super::Layout;
use crate::base::{NodeId, Signal};
use crate::technology::Way;

/// Sums of the same delays in another order differ by less than this share.
pub const TOLERANCE: f64 = 1e-9;

/// The time by which something outside needs a literal.
#[derive(Clone, Copy)]
pub struct Deadline {
    pub literal: Signal,
    pub time: f64,
}

#[derive(Clone)]
pub struct Clock {
    /// At the output of each node's own cell. Those of the sources are given.
    arrivals: Vec<f64>,
    /// For each literal.
    due: Vec<f64>,
    deadlines: Vec<Deadline>,
}

impl Clock {
    /// `arrivals` has an entry for every node.
    pub fn new(arrivals: Vec<f64>, deadlines: Vec<Deadline>) -> Clock {
        Clock { due: vec![f64::INFINITY; 2 * arrivals.len()], arrivals, deadlines }
    }

    /// `order` has the live gates, each after its inputs.
    pub fn update(&mut self, layout: &Layout, order: &[NodeId]) {
        for &node in order {
            self.note(layout, node);
        }
        self.due.fill(f64::INFINITY);
        for deadline in &self.deadlines {
            self.due[deadline.literal.code()] = self.due[deadline.literal.code()].min(deadline.time);
        }
        for &node in order.iter().rev() {
            let way = &layout.site(node).way;
            let due = self.due_at_cell(layout, node, way.is_flipped) - way.price.delay;
            for literal in way.literals() {
                self.due[literal.code()] = self.due[literal.code()].min(due);
            }
        }
    }

    /// Takes the node's arrival from those of its inputs.
    pub fn note(&mut self, layout: &Layout, node: NodeId) {
        self.arrivals[node] = self.arrival_by(layout, &layout.site(node).way);
    }

    pub fn arrival_at_cell(&self, node: NodeId) -> f64 {
        self.arrivals[node]
    }

    pub fn arrival(&self, layout: &Layout, literal: Signal) -> f64 {
        self.arrivals[literal.node()] + if layout.is_inverted(literal) { layout.rules.inverter_delay() } else { 0.0 }
    }

    pub fn arrival_by(&self, layout: &Layout, way: &Way) -> f64 {
        way.price.delay + way.literals().map(|literal| self.arrival(layout, literal)).fold(0.0, f64::max)
    }

    /// When the node's cell must have its output, if it has this polarity.
    pub fn due_at_cell(&self, layout: &Layout, node: NodeId, is_flipped: bool) -> f64 {
        let supply = node.signal() ^ is_flipped;
        self.due[supply.code()].min(self.due[(!supply).code()] - layout.rules.inverter_delay())
    }

    /// How much later the node could be, if it were built this way.
    pub fn slack_by(&self, layout: &Layout, node: NodeId, way: &Way) -> f64 {
        self.due_at_cell(layout, node, way.is_flipped) - self.arrival_by(layout, way)
    }

    pub fn slack(&self, layout: &Layout, node: NodeId) -> f64 {
        self.due_at_cell(layout, node, layout.site(node).way.is_flipped) - self.arrivals[node]
    }

    /// The latest arrival of what has a deadline.
    pub fn delay(&self, layout: &Layout) -> f64 {
        self.deadlines.iter().map(|deadline| self.arrival(layout, deadline.literal)).fold(0.0, f64::max)
    }

    pub fn deadlines(&self) -> &[Deadline] {
        &self.deadlines
    }

    pub fn last_deadline(&self) -> f64 {
        self.deadlines.last().map_or(0.0, |deadline| deadline.time)
    }

    pub fn set_deadlines(&mut self, time: f64) {
        for deadline in &mut self.deadlines {
            deadline.time = time;
        }
    }
}
