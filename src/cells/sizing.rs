//! The moves that keep the logic: sizes, pin orders, buffers, inverters and copies.

use super::state::CellSearch;
use crate::base::NodeId;
use crate::logic::word;
use crate::netlist::editor::{Control, Editor, Fanins, Pin, Role, Sink};
use crate::tech::cells::{CellCatalog, ShapeId};

/// Before the search, a net with more readers than this gets buffers, each for half as many.
const MAX_FIRST_READERS: usize = 24;

/// Their size is this far along the buffers'.
const FIRST_BUFFER_SHARE: f64 = 0.25;
/// Small sizes are picked more often than large ones: from the first few, up to this many more than there are.
const SIZE_OVERREACH: usize = 2;

#[derive(Clone, Copy)]
enum Move {
    OtherDriver,
    Bypass,
    OtherSize,
    SwapPins,
    SplitReaders,
}

/// Each move as often as it is tried: where only area counts, and where time does too.
const AREA_MOVES: &[Move] = &[Move::OtherDriver, Move::Bypass, Move::OtherSize];
const TIMED_MOVES: &[Move] = {
    use Move::{Bypass, OtherDriver, OtherSize, SplitReaders, SwapPins};
    &[
        OtherDriver,
        OtherDriver,
        Bypass,
        OtherSize,
        OtherSize,
        OtherSize,
        SwapPins,
        SplitReaders,
        SplitReaders,
        SplitReaders,
    ]
};

/// What drives the readers that are split off.
#[derive(Clone, Copy, PartialEq)]
enum Branch {
    Copy,
    Inverter,
    Buffer,
}

const BRANCHES: &[Branch] = &[Branch::Copy, Branch::Inverter, Branch::Buffer, Branch::Buffer];

/// The chances that a buffer becomes an inverter or the reverse, and that a split takes all readers.
const CHANGE_KIND: f64 = 0.5;
const SPLIT_ALL: f64 = 0.2;

/// A clock is ideal, so its pins stay where they are.
fn is_movable(editor: &Editor, pin: Pin) -> bool {
    let is_clock = match editor.nodes[pin.node].role {
        Role::Sink(Sink::Control { control, .. }) => control == Control::Clock,
        Role::Sink(Sink::Terminal(place)) => editor.timetable.terminals[place].is_clock,
        _ => false,
    };
    editor.is_real(pin) && !is_clock
}

fn movable_readers(editor: &Editor, node: NodeId) -> Vec<Pin> {
    editor.nodes[node].readers.iter().copied().filter(|&pin| is_movable(editor, pin)).collect()
}

impl CellSearch<'_> {
    /// Makes one such move at a node, or none.
    pub fn resize(&mut self, node: NodeId) -> Option<()> {
        let has_loads = self.calculator.is_some() && self.catalog.device.lookup_rules().is_none();
        match self.random.pick(if has_loads { TIMED_MOVES } else { AREA_MOVES }) {
            Move::OtherDriver => self.take_other_driver(node),
            Move::Bypass => self.bypass(node),
            Move::OtherSize => self.take_other_size(node),
            Move::SwapPins => {
                let role = self.editor.nodes[node].role;
                let mut fanins = self.editor.nodes[node].fanins.clone();
                self.swap_alike(role.shape()?, &mut fanins);
                (fanins != self.editor.nodes[node].fanins).then(|| self.editor.set(node, role, &fanins))
            }
            Move::SplitReaders => self.split_readers(node),
        }
    }

    /// Exchanges the fanins of two pins, if the function does not tell them apart.
    pub fn swap_alike(&mut self, shape: ShapeId, fanins: &mut Fanins) {
        let own = &self.editor.shapes[shape];
        let Some(table) =
            own.table.filter(|_| fanins.len() > 1 && own.stored_variable().is_none() && own.listed.is_some())
        else {
            return;
        };
        let [first, second] = [0; 2].map(|_| self.random.below(fanins.len()));
        if word::swap(table, first.min(second), first.max(second)) == table {
            fanins.swap(first, second);
        }
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| self.random.pick(items))
    }

    /// Small sizes more often than large ones.
    fn pick_size(&mut self, sizes: &[ShapeId]) -> Option<ShapeId> {
        let reach = 1 + self.random.below(sizes.len() + SIZE_OVERREACH);
        self.pick(&sizes[..reach.min(sizes.len())])
    }

    fn take_other_size(&mut self, node: NodeId) -> Option<()> {
        let role = self.editor.nodes[node].role;
        let sizes = self.catalog.sizes(self.editor.shape(node)?);
        let size = self.pick(sizes).filter(|&size| Some(size) != role.shape())?;
        self.editor.set(node, role.with_shape(size), &self.editor.nodes[node].fanins.clone());
        Some(())
    }

    fn take_other_driver(&mut self, node: NodeId) -> Option<()> {
        let own = &self.editor.nodes[node];
        let pin = Pin { node, place: self.random.below(own.fanins.len()) };
        let old = *own.fanins.get(pin.place).filter(|_| is_movable(&self.editor, pin))?;
        let changed_kind = own.repeats.filter(|_| self.random.chance(CHANGE_KIND)).map(|inverts| !inverts);
        let carriers = self.editor.carriers(self.editor.base(old) ^ changed_kind.is_some(), Some(node));
        let driver = self.pick(&carriers).filter(|&driver| driver != old)?;
        match changed_kind {
            Some(inverts) => {
                let size = self.pick_size(self.catalog.repeaters(inverts))?;
                self.editor.set(node, Role::Cell(size), &[driver]);
            }
            None => self.editor.repoint(pin, driver),
        }
        Some(())
    }

    fn bypass(&mut self, node: NodeId) -> Option<()> {
        self.editor.nodes[node].repeats?;
        let carriers = self.editor.carriers(self.editor.base(node), Some(node));
        let driver = self.pick(&carriers)?;
        for pin in self.editor.pins_on(node) {
            self.editor.repoint(pin, driver);
        }
        Some(())
    }

    /// Gives the readers that can wait longest a buffer, an inverter or a copy of their own.
    fn split_readers(&mut self, node: NodeId) -> Option<()> {
        let calculator = self.calculator.as_ref()?;
        let mut readers = movable_readers(&self.editor, node);
        if readers.is_empty() || self.editor.base(node).is_constant() {
            return None;
        }
        // Weights are never negative, so their bits are in the same order.
        readers.sort_by_cached_key(|&pin| calculator.urgency(&self.editor, pin).to_bits());
        let own = self.editor.nodes[node].clone();
        let count = if self.random.chance(SPLIT_ALL) { readers.len() } else { 1 + self.random.below(readers.len()) };
        let is_plain = self.editor.shape(node).is_some_and(|shape| shape.cell.is_plain());
        let new = match self.random.pick(BRANCHES) {
            Branch::Copy if is_plain && !own.is_frozen && count < readers.len() => {
                self.editor.add(own.role, &own.fanins)
            }
            Branch::Copy | Branch::Inverter => {
                let others = self.editor.carriers(!self.editor.base(node), Some(node));
                let [first, second] = [0; 2].map(|_| self.pick_size(self.catalog.repeaters(true)));
                let driver = match self.pick(&others) {
                    Some(other) => other,
                    None => self.editor.add(Role::Cell(first?), &[node]),
                };
                self.editor.add(Role::Cell(second?), &[driver])
            }
            Branch::Buffer => {
                let size = self.pick_size(self.catalog.repeaters(false))?;
                self.editor.add(Role::Cell(size), &[node])
            }
        };
        for &pin in &readers[..count] {
            self.editor.repoint(pin, new);
        }
        Some(())
    }
}

/// Gives every very heavy net a tree of buffers, which single moves would take long to build.
pub fn buffer_heavy_nets(editor: &mut Editor, catalog: &CellCatalog) {
    let sizes = catalog.repeaters(false);
    let Some(&size) = sizes.get((sizes.len() as f64 * FIRST_BUFFER_SHARE) as usize) else { return };
    for node in editor.order() {
        while !editor.base(node).is_constant() {
            let readers = movable_readers(editor, node);
            if readers.len() <= MAX_FIRST_READERS {
                break;
            }
            for group in readers.chunks(MAX_FIRST_READERS / 2) {
                let buffer = editor.add(Role::Cell(size), &[node]);
                group.iter().for_each(|&pin| editor.repoint(pin, buffer));
            }
        }
    }
    editor.close();
}
