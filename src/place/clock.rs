//! When each signal of a layout arrives, and when it is due. Inverters count, and buffers do not: the trees give the
//! urgent readers the shortest paths.

use super::layout::{Layout, OUTSIDE};
use crate::base::{NodeId, Signal};
use crate::tech::Way;
use crate::timer::{Changing, Delays, Timer};

/// Sums of the same delays in another order differ by less than this share.
pub const TOLERANCE: f64 = 1e-9;

/// The time by which something outside needs a literal.
#[derive(Clone, Copy)]
pub struct Deadline {
    pub literal: Signal,
    pub time: f64,
}

/// One time for a node, and one for its complement.
type Phases = [f64; 2];

#[derive(Clone)]
pub struct Clock {
    timer: Timer<Phases, Phases>,
    /// For each node, when it arrives if it has no pins.
    given: Vec<f64>,
    deadlines: Vec<Deadline>,
    /// The same, for each node.
    own_dues: Vec<Phases>,
}

/// Each way has one delay.
struct ConstantDelays<'a> {
    layout: &'a Layout,
    given: &'a [f64],
    own_dues: &'a [Phases],
}

fn at(times: &[Phases], literal: Signal) -> f64 {
    times[literal.node()][usize::from(literal.is_complemented())]
}

fn due_at_cell(due: Phases, is_flipped: bool, layout: &Layout) -> f64 {
    due[usize::from(is_flipped)].min(due[usize::from(!is_flipped)] - layout.rules.inverter_delay())
}

impl Delays for ConstantDelays<'_> {
    type Arrival = Phases;
    type Due = Phases;
    const NEVER_DUE: Phases = [f64::INFINITY; 2];

    fn arrival(&self, node: NodeId, arrivals: &[Phases]) -> Phases {
        let way = &self.layout.site(node).way;
        let latest = way.literals().map(|literal| at(arrivals, literal)).reduce(f64::max);
        let at_cell = latest.map_or(self.given[node.index()], |latest| latest + way.price.delay);
        [false, true].map(|phase| {
            if self.layout.is_inverted(node.signal() ^ phase) {
                at_cell + self.layout.rules.inverter_delay()
            } else {
                at_cell
            }
        })
    }

    fn demands(&self, node: NodeId, due: Phases, _: &[Phases], mut demand: impl FnMut(NodeId, Phases)) {
        let way = &self.layout.site(node).way;
        let time = due_at_cell(due, way.is_flipped, self.layout) - way.price.delay;
        for literal in way.literals() {
            demand(
                literal.node(),
                if literal.is_complemented() { [f64::INFINITY, time] } else { [time, f64::INFINITY] },
            );
        }
    }

    fn deadline(&self, node: NodeId) -> Phases {
        self.own_dues[node]
    }

    fn tighter(first: Phases, second: Phases) -> Phases {
        [first[0].min(second[0]), first[1].min(second[1])]
    }
}

impl Changing for ConstantDelays<'_> {
    fn readers(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.layout.taps(node).into_iter().flatten().map(|tap| tap.reader).filter(|&reader| reader != OUTSIDE)
    }

    fn rank(arrival: Phases) -> u32 {
        (arrival[0].min(arrival[1]) as f32).to_bits()
    }
}

impl Clock {
    /// `given` has an entry for every node, of which those of the sources count.
    pub fn new(given: Vec<f64>, deadlines: Vec<Deadline>) -> Clock {
        let mut clock =
            Clock { timer: Timer::new(vec![[0.0; 2]; given.len()]), given, deadlines, own_dues: Vec::new() };
        clock.note_deadlines();
        clock
    }

    fn note_deadlines(&mut self) {
        self.own_dues = vec![ConstantDelays::NEVER_DUE; self.given.len()];
        for Deadline { literal, time } in &self.deadlines {
            let due = &mut self.own_dues[literal.node()][usize::from(literal.is_complemented())];
            *due = due.min(*time);
        }
    }

    /// Times the whole layout, whose nodes must be in order.
    pub fn update(&mut self, layout: &Layout) {
        let model = ConstantDelays { layout, given: &self.given, own_dues: &self.own_dues };
        let order = (0..self.given.len()).map(NodeId::new);
        self.timer.time_arrivals(&model, order.clone());
        self.timer.time_dues(&model, order);
    }

    /// To be called after a node has got another way. `released` are the nodes that have lost a reader by that.
    pub fn follow(&mut self, layout: &Layout, changed: NodeId, released: impl Iterator<Item = NodeId>) {
        let model = ConstantDelays { layout, given: &self.given, own_dues: &self.own_dues };
        self.timer.follow_arrivals(&model, [changed], |_, _, _| {});
        self.timer.follow_dues(
            &model,
            layout.site(changed).way.literals().map(Signal::node).chain([changed]).chain(released),
        );
    }

    /// Takes the node's arrival from those of its inputs, and leaves the rest as it is.
    pub fn note(&mut self, layout: &Layout, node: NodeId) {
        self.timer.time_arrivals(&ConstantDelays { layout, given: &self.given, own_dues: &self.own_dues }, [node]);
    }

    pub fn arrival_at_cell(&self, node: NodeId) -> f64 {
        self.timer.arrivals[node][0].min(self.timer.arrivals[node][1])
    }

    fn arrival_by(&self, way: &Way) -> f64 {
        way.price.delay + way.literals().map(|literal| at(&self.timer.arrivals, literal)).fold(0.0, f64::max)
    }

    /// When the node's cell must have its output, if it has this polarity.
    pub fn due_at_cell(&self, layout: &Layout, node: NodeId, is_flipped: bool) -> f64 {
        due_at_cell(self.timer.dues[node], is_flipped, layout)
    }

    /// How much later the node could be, if it were built this way.
    pub fn slack_by(&self, layout: &Layout, node: NodeId, way: &Way) -> f64 {
        self.due_at_cell(layout, node, way.is_flipped) - self.arrival_by(way)
    }

    pub fn slack(&self, layout: &Layout, node: NodeId) -> f64 {
        self.due_at_cell(layout, node, layout.site(node).way.is_flipped) - self.arrival_at_cell(node)
    }

    /// The latest arrival of what has a deadline.
    pub fn delay(&self) -> f64 {
        self.deadlines.iter().map(|deadline| at(&self.timer.arrivals, deadline.literal)).fold(0.0, f64::max)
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
        self.note_deadlines();
    }
}
