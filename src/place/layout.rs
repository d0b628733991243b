//! The way and the stage of every gate, and the area that follows from them.

use smallvec::SmallVec;

use crate::base::{NodeId, Signal};
use crate::tech::{Needs, PortStages, Rules, Stage, Tap, Way};

/// The reader of a tap that is a root, or a gate of another region.
pub const OUTSIDE: NodeId = NodeId::CONSTANT;

/// A source, and a node that is not in use, has no pins.
#[derive(Clone, Default)]
pub struct Site {
    pub way: Way,
    pub stage: Stage,
    /// It is a source of the whole design, which a period lets start later than its stage.
    pub is_input: bool,
    /// How much later than its stage it takes its pins: a cycle, if it is a register that closes a loop.
    pub lead: Stage,
    /// The readers that it may have, if it is such a register.
    pub fanout: Option<usize>,
}

impl Site {
    pub fn of(way: Way, stage: Stage) -> Site {
        Site { way, stage, ..Site::default() }
    }

    fn tap(&self, reader: NodeId) -> Tap {
        Tap { stage: self.stage + self.lead, reader, port: None }
    }
}

/// A change costs no more than the signals that it touches, and is undone by making the opposite one.
#[derive(Clone)]
pub struct Layout {
    pub rules: Rules,
    sites: Vec<Site>,
    /// For each literal, in order. With free inversions all are on the plain one.
    taps: Vec<SmallVec<[Tap; 3]>>,
    /// For each node, as of when it was last looked at.
    needs: Vec<Needs>,
    stale: Vec<NodeId>,
    gate_area: f64,
    total: Needs,
    /// The taps looked at so far, which is what bounds a search.
    pub work: usize,
}

impl Layout {
    /// `outside` has each tap that belongs to no site.
    pub fn new(rules: Rules, sites: Vec<Site>, outside: impl IntoIterator<Item = (Signal, Tap)>) -> Layout {
        let mut layout = Layout {
            rules,
            taps: vec![SmallVec::new(); 2 * sites.len()],
            needs: vec![Needs::default(); sites.len()],
            stale: (1..sites.len()).map(NodeId::new).collect(),
            gate_area: sites.iter().map(|site| site.way.price.area).sum(),
            total: Needs::default(),
            work: 0,
            sites: Vec::new(),
        };
        let own = (0..)
            .map(NodeId::new)
            .zip(&sites)
            .flat_map(|(reader, site)| site.way.literals().map(move |literal| (literal, site.tap(reader))));
        for (literal, tap) in own.chain(outside) {
            let list = layout.list_of(literal);
            layout.taps[list].push(tap);
        }
        for taps in &mut layout.taps {
            taps.sort_unstable();
        }
        Layout { sites, ..layout }
    }

    fn list_of(&self, literal: Signal) -> usize {
        if self.rules.inverter.is_some() { literal.code() } else { literal.node().signal().code() }
    }

    pub fn site(&self, node: NodeId) -> &Site {
        &self.sites[node]
    }

    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    pub fn stage(&self, node: NodeId) -> Stage {
        self.sites[node].stage
    }

    /// The literal that the node's own cell gives.
    pub fn supply(&self, node: NodeId) -> Signal {
        node.signal() ^ (self.sites[node].way.is_flipped && self.rules.inverter.is_some())
    }

    pub fn is_inverted(&self, literal: Signal) -> bool {
        self.rules.inverter.is_some() && literal != self.supply(literal.node())
    }

    /// The node's taps that need no inverter, and those that do.
    pub fn taps(&self, node: NodeId) -> [&[Tap]; 2] {
        let supply = self.supply(node);
        [&self.taps[supply.code()], &self.taps[(!supply).code()]]
    }

    pub fn first_tap(&self, node: NodeId) -> Option<Tap> {
        self.taps(node).into_iter().filter_map(|taps| taps.first().copied()).min()
    }

    pub fn last_tap(&self, node: NodeId) -> Option<Tap> {
        self.taps(node).into_iter().filter_map(|taps| taps.last().copied()).max()
    }

    /// Returns the old site.
    pub fn set(&mut self, node: NodeId, site: Site) -> Site {
        self.disconnect(node);
        self.gate_area += site.way.price.area - self.sites[node].way.price.area;
        let old = std::mem::replace(&mut self.sites[node], site);
        self.connect(node);
        old
    }

    pub fn set_stage(&mut self, node: NodeId, stage: Stage) {
        self.disconnect(node);
        self.sites[node].stage = stage;
        self.connect(node);
    }

    fn disconnect(&mut self, reader: NodeId) {
        let tap = self.sites[reader].tap(reader);
        for pin in 0..self.sites[reader].way.pins.len() {
            let literal = self.sites[reader].way.pins[pin].signal;
            let list = self.list_of(literal);
            let place = self.taps[list].partition_point(|&other| other < tap);
            debug_assert!(self.taps[list][place] == tap, "the taps mirror the pins");
            self.taps[list].remove(place);
            self.mark(literal.node());
        }
    }

    fn connect(&mut self, reader: NodeId) {
        let tap = self.sites[reader].tap(reader);
        for pin in 0..self.sites[reader].way.pins.len() {
            let literal = self.sites[reader].way.pins[pin].signal;
            let list = self.list_of(literal);
            let place = self.taps[list].partition_point(|&other| other < tap);
            self.taps[list].insert(place, tap);
            self.mark(literal.node());
        }
        self.mark(reader);
    }

    fn mark(&mut self, node: NodeId) {
        const RECENT: usize = 16;
        if node != NodeId::CONSTANT && !self.stale.iter().rev().take(RECENT).any(|&other| other == node) {
            self.stale.push(node);
        }
    }

    /// Those for the node's signal.
    pub fn rules_of(&self, node: NodeId) -> Rules {
        Rules { source_fanout: self.sites[node].fanout.unwrap_or(self.rules.gate_fanout), ..self.rules }
    }

    /// The stages of the node's own ports, and what its signal needs with them.
    pub fn with_ports(&self, node: NodeId) -> PortStages {
        self.rules_of(node).with_ports(self.stage(node), self.sites[node].is_input, self.taps(node))
    }

    pub fn needs_of(&mut self, node: NodeId) -> Needs {
        let [plain, inverted] = self.taps(node);
        let taps = plain.len() + inverted.len();
        let needs = self.with_ports(node).needs;
        // Without stages the taps are only counted, but a long list is still slow to insert into.
        self.work += 1 + if self.rules.is_balanced { taps } else { taps / 64 };
        needs
    }

    /// Of all signals together.
    pub fn needs(&mut self) -> Needs {
        while let Some(node) = self.stale.pop() {
            let new = self.needs_of(node);
            let old = std::mem::replace(&mut self.needs[node], new);
            self.total.buffers = self.total.buffers + new.buffers - old.buffers;
            self.total.inverters = self.total.inverters + new.inverters - old.inverters;
            self.total.overload = self.total.overload + new.overload - old.overload;
        }
        self.total
    }

    /// With `penalty` for each unit of overload.
    pub fn area(&mut self, penalty: f64) -> f64 {
        let needs = self.needs();
        self.gate_area + self.rules.area(needs) + penalty * needs.overload as f64
    }
}
