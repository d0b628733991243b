//! A netlist that can be changed cell by cell, and changed back.

use std::sync::Arc;

use smallvec::SmallVec;

use crate::base::{NodeId, Ports, RegisterId, Signal, sort};
use crate::netlist::timing::Timetable;
use crate::network::Network;
use crate::tech::Device;
use crate::tech::cells::{Shape, ShapeId};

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
    /// That of a library's macro reads the sinks that its delay comes from.
    Source(usize),
    /// One output of a cell.
    Cell(ShapeId),
    /// A register cell's data pins. Its value is the next state.
    Register {
        shape: ShapeId,
        id: RegisterId,
    },
    /// An output pin of a register cell, which reads the bit. The cell may lack it.
    Stored {
        id: RegisterId,
        inverts: bool,
    },
    Sink(Sink),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sink {
    /// By its place among the timetable's.
    Terminal(usize),
    /// The clock, the set or the reset of a register cell.
    Control { id: RegisterId, control: Control },
    /// A pin of a cell with no output, such as a diode, by its capacitance for each edge.
    Load([f32; 2]),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Control {
    Clock,
    Set,
    Reset,
}

impl Control {
    pub const ALL: [Control; 3] = [Control::Clock, Control::Set, Control::Reset];

    /// Its place among a register cell's inputs.
    pub fn pin(self, shape: &Shape) -> Option<usize> {
        let storage = shape.cell.storage.as_ref()?;
        match self {
            Control::Clock => Some(storage.clock),
            Control::Set => storage.set.map(|own| own.pin),
            Control::Reset => storage.reset.map(|own| own.pin),
        }
    }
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
    /// The cell stores the complement.
    pub is_complemented: bool,
    pub bit: NodeId,
    pub data: NodeId,
    /// The register's value, and its complement.
    pub outputs: [NodeId; 2],
    /// The sink of each [`Control`]. A clock that is no signal of the design has none.
    pub controls: [Option<NodeId>; 3],
}

/// The state that a node had before a change, or has after it once that is undone.
#[derive(Clone)]
struct Entry {
    node: NodeId,
    role: Role,
    fanins: Fanins,
}

#[derive(Clone)]
pub struct Editor {
    pub ports: Arc<Ports>,
    pub device: Device,
    pub timetable: Arc<Timetable>,
    /// Those of a catalogue, and then any others.
    pub shapes: Vec<Arc<Shape>>,
    pub inverter: ShapeId,
    pub nodes: Vec<Node>,
    /// The sink of each of the timetable's terminals.
    pub terminals: Vec<NodeId>,
    /// Empty if they are generic.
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
            Role::Register { id, .. } => Role::Register { shape, id },
            _ => Role::Cell(shape),
        }
    }

    pub fn is_end(self) -> bool {
        matches!(self, Role::Register { .. } | Role::Sink(_))
    }
}

impl Editor {
    /// With no nodes, and no inverter yet.
    pub(super) fn empty(ports: &Arc<Ports>, device: &Device, timetable: Timetable, snapshot: Network) -> Editor {
        Editor {
            ports: Arc::clone(ports),
            device: device.clone(),
            timetable: Arc::new(timetable),
            shapes: Vec::new(),
            inverter: 0,
            nodes: Vec::new(),
            terminals: Vec::new(),
            registers: Vec::new(),
            area: 0.0,
            repeater_area: 0.0,
            snapshot,
            journal: Vec::new(),
            free: Vec::new(),
        }
    }

    #[inline]
    pub fn shape(&self, node: NodeId) -> Option<&Shape> {
        self.nodes[node].role.shape().map(|shape| &*self.shapes[shape])
    }

    pub fn add_shape(&mut self, shape: Arc<Shape>) -> ShapeId {
        self.shapes.push(shape);
        self.shapes.len() - 1
    }

    /// Drops the shapes from `first` on that no node has. No change may be open.
    pub fn forget_unused_shapes(&mut self, first: ShapeId) {
        let old = self.shapes.split_off(first);
        let mut new_ids = vec![None; old.len()];
        for node in 0..self.nodes.len() {
            let role = self.nodes[node].role;
            let Some(place) = role.shape().and_then(|shape| shape.checked_sub(first)) else { continue };
            let id = *new_ids[place].get_or_insert_with(|| self.add_shape(Arc::clone(&old[place])));
            self.nodes[node].role = role.with_shape(id);
        }
    }

    /// The fanins that its value depends on.
    #[inline]
    pub fn operands(&self, node: NodeId) -> &[NodeId] {
        let own = &self.nodes[node];
        match own.role {
            Role::Source(_) => &[],
            Role::Cell(shape) => &own.fanins[..self.shapes[shape].pins.len()],
            _ => &own.fanins,
        }
    }

    /// Whether a pin of a node is one of its cell. A further output shares the first one's, and a register's bit has no net.
    #[inline]
    pub fn is_real(&self, pin: Pin) -> bool {
        match self.nodes[pin.node].role {
            Role::Cell(shape) => self.shapes[shape].output == 0,
            Role::Register { shape, .. } => self.shapes[shape].stored_variable() != Some(pin.place),
            Role::Sink(_) => true,
            _ => false,
        }
    }

    /// The other outputs of the cell whose first output this is.
    pub fn further_outputs(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let is_joint = self.shape(node).is_some_and(Shape::is_joint);
        let readers = if is_joint { &self.nodes[node].readers[..] } else { &[] };
        let is_link =
            |pin: &&Pin| self.shape(pin.node).is_some_and(|own| own.output > 0 && pin.place == own.pins.len());
        readers.iter().filter(is_link).map(|pin| pin.node)
    }

    /// Whether it is a cell that does more than pass a signal on.
    pub fn is_logic(&self, node: NodeId) -> bool {
        matches!(self.nodes[node], Node { role: Role::Cell(_), repeats: None, .. })
    }

    pub fn add(&mut self, role: Role, fanins: &[NodeId]) -> NodeId {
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
        self.set(node, role, fanins);
        node
    }

    pub fn set(&mut self, node: NodeId, role: Role, fanins: &[NodeId]) {
        self.journal.push(Entry { node, role, fanins: fanins.into() });
        self.exchange(self.journal.len() - 1);
    }

    /// Joins a real pin to another net.
    pub fn repoint(&mut self, pin: Pin, driver: NodeId) {
        debug_assert!(self.is_real(pin), "the outputs of one cell read the same nets");
        let outputs: Fanins = [pin.node].into_iter().chain(self.further_outputs(pin.node)).collect();
        for node in outputs {
            let mut fanins = self.nodes[node].fanins.clone();
            fanins[pin.place] = driver;
            self.set(node, self.nodes[node].role, &fanins);
        }
    }

    /// The real pins on a net.
    pub fn pins_on(&self, node: NodeId) -> Vec<Pin> {
        self.nodes[node].readers.iter().copied().filter(|&pin| self.is_real(pin)).collect()
    }

    /// Gives a node the state in an entry of the journal, and the entry that of the node.
    fn exchange(&mut self, entry: usize) {
        let Editor { shapes, nodes, journal, area, repeater_area, .. } = self;
        let Entry { node, role, fanins } = &mut journal[entry];
        let node = *node;
        std::mem::swap(role, &mut nodes[node].role);
        std::mem::swap(fanins, &mut nodes[node].fanins);
        let area_of = |role: Role| role.shape().map_or(0.0, |shape| shapes[shape].area);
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
            Role::Cell(shape) => shapes[shape].repeats,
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
    pub fn settle(&mut self) {
        let mut next = 0;
        while next < self.journal.len() {
            for place in 0..=self.journal[next].fanins.len() {
                let node = self.journal[next].fanins.get(place).copied().unwrap_or(self.journal[next].node);
                if matches!(self.nodes[node].role, Role::Cell(_)) && self.nodes[node].readers.is_empty() {
                    self.set(node, Role::Unused, &[]);
                }
            }
            next += 1;
        }
    }

    /// Removes every cell with no reader.
    pub fn remove_unread(&mut self) {
        for node in (0..self.nodes.len()).map(NodeId::new) {
            if matches!(self.nodes[node].role, Role::Cell(_)) && self.nodes[node].readers.is_empty() {
                self.set(node, Role::Unused, &[]);
            }
        }
        self.settle();
    }

    /// The nodes that were changed, with repeats.
    pub fn changed(&self) -> impl Iterator<Item = NodeId> + '_ {
        self.journal.iter().map(|entry| entry.node)
    }

    /// Whether the open changes have added a node.
    pub fn is_new(&self, node: NodeId) -> bool {
        self.journal.iter().find(|entry| entry.node == node).is_some_and(|entry| entry.role == Role::Unused)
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

    pub fn undo(&mut self) {
        for entry in (0..self.journal.len()).rev() {
            self.exchange(entry);
        }
    }

    pub fn redo(&mut self) {
        for entry in 0..self.journal.len() {
            self.exchange(entry);
        }
    }

    /// Keeps the graph as it now is, with the changes done or undone.
    pub fn close(&mut self) {
        let touched = self.journal.drain(..).map(|entry| entry.node);
        let mut freed: Fanins = touched.filter(|&node| self.nodes[node].role == Role::Unused).collect();
        freed.sort_unstable();
        freed.dedup();
        self.free.extend(freed);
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
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;
    use crate::netlist::samples;

    fn wiring(editor: &Editor) -> Vec<(NodeId, Option<ShapeId>, Fanins, usize)> {
        let describe = |node: NodeId| {
            let own = &editor.nodes[node];
            (node, own.role.shape(), own.fanins.clone(), own.readers.len())
        };
        let mut nodes: Vec<_> = editor.order().into_iter().map(describe).collect();
        nodes.sort();
        nodes
    }

    #[test]
    fn undo_gives_back_the_wiring_and_the_area_and_redo_the_change() {
        let mut editor = Editor::exactly(&samples::small()).editor;
        let mut random = Random::new(1);
        let sources: Vec<NodeId> = (2..5).map(NodeId::new).collect();
        for turn in 0..200 {
            let (before, area) = (wiring(&editor), editor.area);
            let pins: Vec<Pin> = editor.order().into_iter().flat_map(|node| editor.pins_on(node)).collect();
            let inverter = editor.add(Role::Cell(editor.inverter), &[random.pick(&sources)]);
            editor.repoint(random.pick(&pins), inverter);
            editor.settle();
            let after = wiring(&editor);
            assert_ne!(before, after);
            editor.undo();
            assert_eq!((wiring(&editor), editor.area), (before, area));
            if turn % 50 == 0 {
                editor.redo();
                assert_eq!(wiring(&editor), after);
            }
            editor.close();
        }
        assert!(editor.nodes.len() < 25, "the nodes of undone changes are used again");
    }

    #[test]
    fn a_cell_that_loses_its_last_reader_goes_with_those_before_it() {
        let mut editor = Editor::exactly(&samples::small()).editor;
        let is_aoi = |node: &NodeId| editor.shape(*node).is_some_and(|shape| shape.cell.name == "AOI21");
        let node = editor.order().into_iter().find(is_aoi).unwrap();
        let area = editor.area;
        editor.repoint(Pin { node, place: 0 }, NodeId::new(2));
        editor.settle();
        assert_eq!(area - editor.area, 7.0);
        editor.close();
        assert_eq!(editor.netlist().unwrap().figures.cells, 4);
    }
}
