//! A netlist that can be changed cell by cell, and changed back.

use std::sync::Arc;

use smallvec::SmallVec;

use super::catalog::Catalog;
use super::registers::Holder;
use super::shape::{Shape, ShapeId};
use crate::base::{NodeId, Ports, Signal, sort};
use crate::network::Network;

/// Levels are this far apart when they are fresh, so that a new cell seldom pushes its readers up.
const LEVEL_GAP: u32 = 8;

/// The constant 1. It counts as an inverter after the constant 0.
pub const HIGH: NodeId = NodeId::new(1);

pub type Fanins = SmallVec<[NodeId; 6]>;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Unused,
    Constant,
    /// By its place among the sources. That of a register cell is the bit inside, which only that cell reads.
    Source(usize),
    Cell(ShapeId),
    /// A register cell's data pins. Its value is the next state.
    Register {
        shape: ShapeId,
        place: usize,
    },
    /// An output pin of a register cell, which reads the bit. The cell may lack it.
    Stored {
        place: usize,
        inverts: bool,
    },
    Sink(usize),
}

/// A terminal, or a register's clock, set or reset.
#[derive(Clone, Copy, Default)]
pub struct Sink {
    pub load: f64,
    /// What it counts for in the wire load.
    pub readers: usize,
    pub max_slew: Option<f64>,
    pub is_timed: bool,
    pub is_clock: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Pin {
    pub node: NodeId,
    pub place: usize,
}

#[derive(Clone)]
pub struct Node {
    pub role: Role,
    pub fanins: Fanins,
    pub readers: Vec<Pin>,
    /// Those of the readers that pass its signal on.
    pub repeaters: SmallVec<[NodeId; 2]>,
    /// Whether it inverts, if it only passes a signal on.
    pub repeats: Option<bool>,
    /// Above those of its fanins.
    pub level: u32,
    /// It feeds a clock, a set or a reset, so its logic stays as it is and gets no new glitch.
    pub is_frozen: bool,
    /// The signal of the last snapshot that it stands for.
    pub origin: Option<Signal>,
}

#[derive(Clone)]
pub struct HeldRegister {
    pub holder: Holder,
    pub bit: NodeId,
    pub data: NodeId,
    /// The register's value, and its complement.
    pub outputs: [NodeId; 2],
    /// `None` for a clock that is no signal of the design.
    pub clock: Option<NodeId>,
    pub forcing: [Option<NodeId>; 2],
}

/// The state that a node had before a change, or has after it once that is undone.
#[derive(Clone)]
struct Entry {
    node: NodeId,
    role: Role,
    fanins: Fanins,
}

#[derive(Clone)]
pub struct Graph {
    pub ports: Arc<Ports>,
    pub nodes: Vec<Node>,
    pub sinks: Vec<Sink>,
    pub terminals: Vec<(String, NodeId)>,
    pub registers: Vec<HeldRegister>,
    pub area: f64,
    /// The part of it that is buffers and inverters.
    pub repeater_area: f64,
    /// The logic as it last was, whose trail the next snapshot goes on from.
    pub snapshot: Network,
    journal: Vec<Entry>,
    free: Vec<NodeId>,
}

impl Role {
    pub fn shape(self) -> Option<ShapeId> {
        match self {
            Role::Cell(shape) | Role::Register { shape, .. } => Some(shape),
            _ => None,
        }
    }

    pub fn with_shape(self, shape: ShapeId) -> Role {
        match self {
            Role::Register { place, .. } => Role::Register { shape, place },
            _ => Role::Cell(shape),
        }
    }

    pub fn is_end(self) -> bool {
        matches!(self, Role::Register { .. } | Role::Sink(_))
    }
}

impl Graph {
    pub fn new(ports: &Arc<Ports>, snapshot: Network) -> Graph {
        Graph {
            ports: Arc::clone(ports),
            nodes: Vec::new(),
            sinks: Vec::new(),
            terminals: Vec::new(),
            registers: Vec::new(),
            area: 0.0,
            repeater_area: 0.0,
            snapshot,
            journal: Vec::new(),
            free: Vec::new(),
        }
    }

    pub fn shape<'a>(&self, node: NodeId, catalog: &'a Catalog) -> Option<&'a Shape> {
        self.nodes[node].role.shape().map(|shape| &catalog.shapes[shape])
    }

    /// Whether it is a cell that does more than pass a signal on.
    pub fn is_logic(&self, node: NodeId) -> bool {
        matches!(self.nodes[node], Node { role: Role::Cell(_), repeats: None, .. })
    }

    pub fn add(&mut self, role: Role, fanins: &[NodeId], catalog: &Catalog) -> NodeId {
        let node = self.free.pop().unwrap_or_else(|| {
            self.nodes.push(Node {
                role: Role::Unused,
                fanins: Fanins::new(),
                readers: Vec::new(),
                repeaters: SmallVec::new(),
                repeats: None,
                level: 0,
                is_frozen: false,
                origin: None,
            });
            NodeId::new(self.nodes.len() - 1)
        });
        self.nodes[node].level = 0;
        self.nodes[node].origin = None;
        self.set(node, role, fanins, catalog);
        node
    }

    pub fn set(&mut self, node: NodeId, role: Role, fanins: &[NodeId], catalog: &Catalog) {
        self.journal.push(Entry { node, role, fanins: fanins.into() });
        self.exchange(self.journal.len() - 1, catalog);
    }

    pub fn repoint(&mut self, pin: Pin, driver: NodeId, catalog: &Catalog) {
        let mut fanins = self.nodes[pin.node].fanins.clone();
        fanins[pin.place] = driver;
        self.set(pin.node, self.nodes[pin.node].role, &fanins, catalog);
    }

    /// Gives a node the state in an entry of the journal, and the entry that of the node.
    fn exchange(&mut self, entry: usize, catalog: &Catalog) {
        let Graph { nodes, journal, area, repeater_area, .. } = self;
        let Entry { node, role, fanins } = &mut journal[entry];
        let node = *node;
        std::mem::swap(role, &mut nodes[node].role);
        std::mem::swap(fanins, &mut nodes[node].fanins);
        let area_of = |role: Role| role.shape().map_or(0.0, |shape| catalog.shapes[shape].area);
        *area += area_of(nodes[node].role) - area_of(*role);
        if nodes[node].repeats.is_some() {
            *repeater_area -= area_of(*role);
            nodes[fanins[0]].repeaters.retain(|other| *other != node);
        }
        for (place, &old) in fanins.iter().enumerate() {
            if nodes[node].fanins.get(place) != Some(&old)
                && let Some(found) = nodes[old].readers.iter().rposition(|&pin| pin == Pin { node, place })
            {
                nodes[old].readers.swap_remove(found);
            }
        }
        for place in 0..nodes[node].fanins.len() {
            let new = nodes[node].fanins[place];
            if fanins.get(place) != Some(&new) {
                nodes[new].readers.push(Pin { node, place });
            }
        }
        nodes[node].repeats = match nodes[node].role {
            Role::Cell(shape) => catalog.shapes[shape].repeats,
            Role::Stored { inverts, .. } => Some(inverts),
            Role::Constant if node == HIGH => Some(true),
            _ => None,
        };
        if nodes[node].repeats.is_some() {
            *repeater_area += area_of(nodes[node].role);
            let driver = nodes[node].fanins[0];
            nodes[driver].repeaters.push(node);
        }
    }

    /// Removes the cells that the changes so far have left with no reader.
    pub fn settle(&mut self, catalog: &Catalog) {
        let mut next = 0;
        while next < self.journal.len() {
            for place in 0..=self.journal[next].fanins.len() {
                let node = self.journal[next].fanins.get(place).copied().unwrap_or(self.journal[next].node);
                if matches!(self.nodes[node].role, Role::Cell(_)) && self.nodes[node].readers.is_empty() {
                    self.set(node, Role::Unused, &[], catalog);
                }
            }
            next += 1;
        }
    }

    /// The nodes that were changed, with repeats.
    pub fn changed(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.journal.iter().map(|entry| entry.node)
    }

    /// The nodes whose load may have changed, with repeats.
    pub fn reloaded(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.journal.iter().flat_map(|entry| {
            let now = &self.nodes[entry.node];
            let differs = move |&(place, _): &(usize, &NodeId)| {
                now.role != entry.role || now.fanins.get(place) != entry.fanins.get(place)
            };
            entry.fanins.iter().enumerate().chain(now.fanins.iter().enumerate()).filter(differs).map(|(_, &node)| node)
        })
    }

    pub fn undo(&mut self, catalog: &Catalog) {
        for entry in (0..self.journal.len()).rev() {
            self.exchange(entry, catalog);
        }
    }

    pub fn redo(&mut self, catalog: &Catalog) {
        for entry in 0..self.journal.len() {
            self.exchange(entry, catalog);
        }
    }

    /// Keeps the graph as it now is, with the changes done or undone.
    pub fn close(&mut self) {
        let first = self.free.len();
        for Entry { node, .. } in self.journal.drain(..) {
            if self.nodes[node].role == Role::Unused && !self.free[first..].contains(&node) {
                self.free.push(node);
            }
        }
    }

    /// Puts the changed nodes above their fanins, and so on upwards.
    pub fn raise_levels(&mut self) {
        let mut open: Vec<NodeId> = self.changed().collect();
        open.reverse();
        while let Some(node) = open.pop() {
            let least = self.nodes[node].fanins.iter().map(|&fanin| self.nodes[fanin].level + 1).max().unwrap_or(0);
            self.nodes[node].level = self.nodes[node].level.max(least);
            let own = &self.nodes[node];
            open.extend(own.readers.iter().map(|pin| pin.node).filter(|&reader| self.nodes[reader].level <= own.level));
        }
    }

    /// The nodes in use, each after its fanins.
    pub fn order(&self) -> Vec<NodeId> {
        let used = (0..self.nodes.len()).filter(|&node| self.nodes[node].role != Role::Unused);
        let order = sort(self.nodes.len(), used, |node| self.nodes[node].fanins.iter().map(|fanin| fanin.index()));
        debug_assert!(order.is_ok(), "no move closes a loop");
        order.unwrap_or_default().into_iter().map(NodeId::new).collect()
    }

    pub fn refresh_levels(&mut self, order: &[NodeId]) {
        for &node in order {
            self.nodes[node].level =
                self.nodes[node].fanins.iter().map(|&fanin| self.nodes[fanin].level + LEVEL_GAP).max().unwrap_or(0);
        }
    }

    /// The signal that a node carries, past all buffers and inverters.
    #[inline]
    pub fn base(&self, mut node: NodeId) -> Signal {
        let mut inverts = false;
        while let Some(own) = self.nodes[node].repeats {
            inverts ^= own;
            node = self.nodes[node].fanins[0];
        }
        node.signal() ^ inverts
    }

    /// Whether a pin may be joined to it.
    pub fn is_readable(&self, node: NodeId, catalog: &Catalog) -> bool {
        match self.nodes[node].role {
            Role::Source(place) => {
                !(self.ports.inputs.len()..self.ports.inputs.len() + self.registers.len()).contains(&place)
            }
            Role::Stored { .. } => self.stored_pin(node, catalog).is_some(),
            _ => true,
        }
    }

    /// The output pin that a node with the role `Stored` is, if the register's cell has it.
    pub fn stored_pin(&self, node: NodeId, catalog: &Catalog) -> Option<usize> {
        let Role::Stored { place, inverts } = self.nodes[node].role else { return None };
        let register = &self.registers[place];
        self.shape(register.data, catalog)?.bit_outputs[usize::from(inverts != register.holder.is_complemented)]
    }

    /// The nodes that carry a signal, other than `except` and those that it drives.
    pub fn carriers(&self, signal: Signal, except: Option<NodeId>, catalog: &Catalog) -> Fanins {
        let mut carriers = Fanins::new();
        let mut open: SmallVec<[Signal; 8]> = smallvec::smallvec![signal];
        while let Some(own) = open.pop() {
            if Some(own.node()) == except {
                continue;
            }
            if !own.is_complemented() && self.is_readable(own.node(), catalog) {
                carriers.push(own.node());
            }
            let passed =
                |&next: &NodeId| next.signal() ^ (own.is_complemented() != (self.nodes[next].repeats == Some(true)));
            open.extend(self.nodes[own.node()].repeaters.iter().map(passed));
        }
        carriers
    }

    /// The carrier of a signal that `pick` chooses from their number, or else a new inverter.
    pub fn carrier(&mut self, signal: Signal, pick: impl FnOnce(usize) -> usize, catalog: &Catalog) -> NodeId {
        let carriers = self.carriers(signal, None, catalog);
        if !carriers.is_empty() {
            return carriers[pick(carriers.len())];
        }
        let others = self.carriers(!signal, None, catalog);
        self.add(Role::Cell(catalog.repeaters(true)[0]), &[others[pick(others.len())]], catalog)
    }
}
