//! A smooth stand-in for the longest path, by which a walk can make a network faster.
//!
//! The longest path itself gives no guidance: it gets shorter only when the last of many equally long ones does. So each
//! path counts with a weight that grows exponentially with its length, and the soft length is the logarithm of their sum.
//! The paths through one node factor into those before it and those after it, so a change of one gate is priced at once.
//! Times here are in delays of a two-input gate.

use smallvec::SmallVec;

use crate::base::{NodeId, Signal};
use crate::tech::Rules;
use crate::timer::{Delays, Timer};

/// A path that is this much shorter weighs less by a factor of e.
const SOFTNESS: f32 = 0.6;
/// The share of a tree's depth that its urgent readers wait for.
const URGENT_SHARE: f32 = 0.6;

/// A gate as a path sees it.
#[derive(Clone, Default)]
pub struct Hop {
    pub delay: f32,
    /// The literals that it reads. Their phases matter only where inverters take time.
    pub literals: SmallVec<[Signal; 6]>,
    pub is_flipped: bool,
}

/// Something outside that reads a literal.
#[derive(Clone, Copy)]
pub struct End {
    pub literal: Signal,
    pub due: f32,
}

pub struct Paths {
    /// The energy of one unit of the soft length.
    weight: f32,
    inverter: f32,
    /// With what splitters a signal's readers delay each other.
    splitting: Option<Splitting>,
    ends: Vec<End>,
    /// For each node: its gate, or only its polarity if it is an input, and its readers.
    hops: Vec<Hop>,
    readers: Vec<u32>,
    /// The soft time at each cell's output. In place of a due time, each phase has the soft length of the paths from it, less
    /// the time at which they are due.
    timer: Timer<f32, [f32; 2]>,
    /// The same for the ends alone.
    own_tails: Vec<[f32; 2]>,
    /// The soft length of all paths, less the time at which they are due.
    lateness: f32,
}

#[derive(Clone, Copy)]
pub struct Splitting {
    gate_fanout: f32,
    buffer_fanout: f32,
    delay: f32,
}

impl Splitting {
    pub fn of(rules: &Rules, unit_delay: f64) -> Option<Splitting> {
        let Rules { gate_fanout, buffer_fanout, buffer, .. } = *rules;
        let delay = (buffer.delay / unit_delay) as f32;
        rules.limits_fanout().then_some(Splitting {
            gate_fanout: gate_fanout as f32,
            buffer_fanout: buffer_fanout as f32,
            delay,
        })
    }

    /// Urgent readers come first in a tree, so they wait less than its depth. Only a gate that drives one cell delays them all.
    fn delay(self, readers: u32) -> f32 {
        let readers = readers as f32;
        let first = if self.gate_fanout == 1.0 && readers > 1.0 { 1.0 } else { 0.0 };
        let direct = if self.gate_fanout == 1.0 { self.buffer_fanout } else { self.gate_fanout };
        let more = if readers > direct { (readers / direct).ln() / self.buffer_fanout.ln() } else { 0.0 };
        self.delay * (first + URGENT_SHARE * more)
    }
}

impl Paths {
    /// `arrivals` has an entry for every node, of which those of the inputs count.
    pub fn new(weight: f32, arrivals: Vec<f32>, ends: Vec<End>, inverter: f32, splitting: Option<Splitting>) -> Paths {
        let count = arrivals.len();
        let mut own_tails = vec![Paths::NEVER_DUE; count];
        for End { literal, due } in &ends {
            let tail = &mut own_tails[literal.node()][usize::from(literal.is_complemented())];
            *tail = Paths::soft_max(*tail, -due);
        }
        let mut timer = Timer::new(arrivals);
        timer.dues = own_tails.clone();
        Paths {
            weight,
            inverter,
            splitting,
            ends,
            hops: vec![Hop::default(); count],
            readers: vec![0; count],
            timer,
            own_tails,
            lateness: 0.0,
        }
    }

    fn soft_max(first: f32, second: f32) -> f32 {
        let gap = (first - second).abs() / SOFTNESS;
        first.max(second) + if gap < 12.0 { SOFTNESS * (-gap).exp().ln_1p() } else { 0.0 }
    }

    fn splitters(&self, readers: u32) -> f32 {
        self.splitting.map_or(0.0, |splitting| splitting.delay(readers))
    }

    fn at_pin(&self, literal: Signal, arrivals: &[f32]) -> f32 {
        let node = literal.node();
        let inverter = if literal.is_complemented() == self.hops[node].is_flipped { 0.0 } else { self.inverter };
        arrivals[node] + self.splitters(self.readers[node]) + inverter
    }

    fn arrival_by(&self, hop: &Hop, arrivals: &[f32]) -> f32 {
        hop.delay
            + hop.literals.iter().map(|&literal| self.at_pin(literal, arrivals)).reduce(Paths::soft_max).unwrap_or(0.0)
    }

    fn tail_of(&self, node: NodeId, is_flipped: bool, tails: [f32; 2]) -> f32 {
        Paths::soft_max(tails[usize::from(is_flipped)], tails[usize::from(!is_flipped)] + self.inverter)
            + self.splitters(self.readers[node])
    }

    /// From the output of the node's cell.
    fn tail(&self, node: NodeId, is_flipped: bool) -> f32 {
        self.tail_of(node, is_flipped, self.timer.dues[node])
    }

    /// Of all the paths' weight, that of those with this length.
    fn share(&self, lateness: f32) -> f32 {
        ((lateness - self.lateness) / SOFTNESS).min(30.0).exp()
    }

    /// `order` has the live gates, each after its inputs.
    pub fn update(&mut self, order: &[NodeId], hop: impl Fn(NodeId) -> Hop) {
        self.readers.fill(0);
        for &node in order {
            self.hops[node] = hop(node);
        }
        let read = order.iter().flat_map(|&node| self.hops[node].literals.iter().copied());
        for literal in read.chain(self.ends.iter().map(|end| end.literal)) {
            self.readers[literal.node()] += 1;
        }
        let mut timer = std::mem::replace(&mut self.timer, Timer::new(Vec::new()));
        timer.time_arrivals(self, order.iter().copied());
        timer.time_dues(self, order.iter().copied());
        // A region that is well in time has little to gain.
        self.lateness =
            self.ends.iter().map(|end| self.at_pin(end.literal, &timer.arrivals) - end.due).fold(0.0, Paths::soft_max);
        self.timer = timer;
    }

    /// Takes one gate's arrival from its inputs. The rest stays as it is until the next update.
    pub fn note(&mut self, node: NodeId, hop: &Hop) {
        self.timer.arrivals[node] = self.arrival_by(hop, &self.timer.arrivals);
        self.set_flipped(node, hop.is_flipped);
    }

    pub fn set_flipped(&mut self, node: NodeId, is_flipped: bool) {
        self.hops[node].is_flipped = is_flipped;
    }

    /// For a new gate, whose only reader is about to be priced.
    pub fn note_helper(&mut self, node: NodeId, hop: &Hop) {
        self.readers[node] = 1;
        self.note(node, hop);
    }

    fn energy(&self, added_share: f32) -> f32 {
        self.weight * SOFTNESS * added_share.max(-0.9).ln_1p()
    }

    /// What it adds to the energy if the node becomes this gate.
    pub fn rise(&self, node: NodeId, hop: &Hop) -> f32 {
        let old = self.share(self.timer.arrivals[node] + self.tail(node, self.hops[node].is_flipped));
        self.energy(self.share(self.arrival_by(hop, &self.timer.arrivals) + self.tail(node, hop.is_flipped)) - old)
    }

    /// What it adds if the node gets more readers, or fewer.
    pub fn rise_by_readers(&self, node: NodeId, added: i32) -> f32 {
        let readers = self.readers[node];
        let delay = self.splitters(readers.saturating_add_signed(added)) - self.splitters(readers);
        if delay == 0.0 {
            return 0.0;
        }
        let lateness = self.timer.arrivals[node] + self.tail(node, self.hops[node].is_flipped);
        self.energy(self.share(lateness + delay) - self.share(lateness))
    }

    /// Roughly what it adds if `reader` reads the node.
    pub fn rise_by_reading(&self, node: NodeId, reader: NodeId) -> f32 {
        self.energy(self.share(self.timer.arrivals[node] + 1.0 + self.tail(reader, self.hops[reader].is_flipped)))
    }
}

impl Delays for Paths {
    type Arrival = f32;
    type Due = [f32; 2];
    const NEVER_DUE: [f32; 2] = [f32::NEG_INFINITY; 2];

    fn arrival(&self, node: NodeId, arrivals: &[f32]) -> f32 {
        self.arrival_by(&self.hops[node], arrivals)
    }

    fn demands(&self, node: NodeId, tails: [f32; 2], _: &[f32], mut demand: impl FnMut(NodeId, [f32; 2])) {
        let hop = &self.hops[node];
        let tail = self.tail_of(node, hop.is_flipped, tails) + hop.delay;
        for literal in &hop.literals {
            demand(
                literal.node(),
                if literal.is_complemented() { [f32::NEG_INFINITY, tail] } else { [tail, f32::NEG_INFINITY] },
            );
        }
    }

    fn deadline(&self, node: NodeId) -> [f32; 2] {
        self.own_tails[node]
    }

    fn tighter(first: [f32; 2], second: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|phase| Paths::soft_max(first[phase], second[phase]))
    }
}
