//! A smooth stand-in for the longest path, by which a walk can make a network faster.
//!
//! The longest path itself gives no guidance: it gets shorter only when the last of many equally long ones does. So each
//! path counts with a weight that grows exponentially with its length, and the soft length is the logarithm of their sum.
//! The paths through one node factor into those before it and those after it, so a change of one gate is priced at once.
//! Times here are in delays of a two-input gate.

use smallvec::SmallVec;

use crate::base::{NodeId, Signal};
use crate::legal::Rules;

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
    /// For each node: the soft time at its cell's output, its polarity, and its readers.
    arrivals: Vec<f32>,
    is_flipped: Vec<bool>,
    readers: Vec<u32>,
    /// For each literal, the soft length of the paths from it, less the time at which they are due.
    tails: Vec<f32>,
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
        Paths {
            weight,
            inverter,
            splitting,
            ends,
            arrivals,
            is_flipped: vec![false; count],
            readers: vec![0; count],
            tails: vec![f32::NEG_INFINITY; 2 * count],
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

    fn arrival(&self, literal: Signal) -> f32 {
        let node = literal.node();
        let inverter = if literal.is_complemented() == self.is_flipped[node] { 0.0 } else { self.inverter };
        self.arrivals[node] + self.splitters(self.readers[node]) + inverter
    }

    fn arrival_by(&self, hop: &Hop) -> f32 {
        let arrivals = hop.literals.iter().map(|&literal| self.arrival(literal));
        hop.delay + arrivals.reduce(Paths::soft_max).unwrap_or(0.0)
    }

    /// From the output of the node's cell.
    fn tail(&self, node: NodeId, is_flipped: bool) -> f32 {
        let supply = node.signal() ^ is_flipped;
        Paths::soft_max(self.tails[supply.code()], self.tails[(!supply).code()] + self.inverter)
            + self.splitters(self.readers[node])
    }

    /// Of all the paths' weight, that of those with this length.
    fn share(&self, lateness: f32) -> f32 {
        ((lateness - self.lateness) / SOFTNESS).min(30.0).exp()
    }

    /// `hops` has the live gates, each after its inputs.
    pub fn update(&mut self, hops: &[(NodeId, Hop)]) {
        self.readers.fill(0);
        self.tails.fill(f32::NEG_INFINITY);
        let read = hops.iter().flat_map(|(_, hop)| hop.literals.iter().copied());
        for literal in read.chain(self.ends.iter().map(|end| end.literal)) {
            self.readers[literal.node()] += 1;
        }
        for (node, hop) in hops {
            self.note(*node, hop);
        }
        // A region that is well in time has little to gain.
        self.lateness = 0.0;
        for End { literal, due } in self.ends.clone() {
            self.tails[literal.code()] = Paths::soft_max(self.tails[literal.code()], -due);
            self.lateness = Paths::soft_max(self.lateness, self.arrival(literal) - due);
        }
        for (node, hop) in hops.iter().rev() {
            let tail = self.tail(*node, hop.is_flipped) + hop.delay;
            for literal in &hop.literals {
                self.tails[literal.code()] = Paths::soft_max(self.tails[literal.code()], tail);
            }
        }
    }

    /// Takes one gate's arrival from its inputs. The rest stays as it is until the next update.
    pub fn note(&mut self, node: NodeId, hop: &Hop) {
        self.arrivals[node] = self.arrival_by(hop);
        self.is_flipped[node] = hop.is_flipped;
    }

    pub fn set_flipped(&mut self, node: NodeId, is_flipped: bool) {
        self.is_flipped[node] = is_flipped;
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
        let old = self.share(self.arrivals[node] + self.tail(node, self.is_flipped[node]));
        self.energy(self.share(self.arrival_by(hop) + self.tail(node, hop.is_flipped)) - old)
    }

    /// What it adds if the node gets more readers, or fewer.
    pub fn rise_by_readers(&self, node: NodeId, added: i32) -> f32 {
        let readers = self.readers[node];
        let delay = self.splitters(readers.saturating_add_signed(added)) - self.splitters(readers);
        if delay == 0.0 {
            return 0.0;
        }
        let lateness = self.arrivals[node] + self.tail(node, self.is_flipped[node]);
        self.energy(self.share(lateness + delay) - self.share(lateness))
    }

    /// Roughly what it adds if `reader` reads the node.
    pub fn rise_by_reading(&self, node: NodeId, reader: NodeId) -> f32 {
        self.energy(self.share(self.arrivals[node] + 1.0 + self.tail(reader, self.is_flipped[reader])))
    }
}
