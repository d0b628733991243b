//! The moves that keep the logic: sizes, pin orders, buffers, inverters and copies.

use super::graph::{Fanins, Pin, Role};
use super::shape::ShapeId;
use super::state::Search;
use crate::base::NodeId;
use crate::logic::word;

/// Before the search, a net with more readers than this gets buffers, each for half as many.
const MAX_FIRST_READERS: usize = 24;

impl Search<'_> {
    /// Makes one such move at a node, or none.
    pub fn resize(&mut self, node: NodeId) -> Option<()> {
        match self.random.below(if self.clock.is_some() { 10 } else { 3 }) {
            0 | 3 => self.take_other_driver(node),
            1 => self.bypass(node),
            2 | 4 | 5 => self.take_other_size(node),
            6 => {
                let role = self.graph.nodes[node].role;
                let mut fanins = self.graph.nodes[node].fanins.clone();
                self.swap_alike(role.shape()?, &mut fanins);
                (fanins != self.graph.nodes[node].fanins).then(|| self.graph.set(node, role, &fanins, self.catalog))
            }
            _ => self.split_readers(node),
        }
    }

    /// Exchanges the fanins of two pins, if the function does not tell them apart.
    pub fn swap_alike(&mut self, shape: ShapeId, fanins: &mut Fanins) {
        let own = &self.catalog.shapes[shape];
        let Some(table) = own.table.filter(|_| fanins.len() > 1 && own.stored_variable().is_none()) else { return };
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
        let reach = 1 + self.random.below(sizes.len() + 2);
        self.pick(&sizes[..reach.min(sizes.len())])
    }

    fn take_other_size(&mut self, node: NodeId) -> Option<()> {
        let role = self.graph.nodes[node].role;
        let sizes = &self.catalog.classes[self.graph.shape(node, self.catalog)?.class];
        let size = self.pick(sizes).filter(|&size| Some(size) != role.shape())?;
        self.graph.set(node, role.with_shape(size), &self.graph.nodes[node].fanins.clone(), self.catalog);
        Some(())
    }

    /// A clock is ideal, and a register's bit has no net.
    fn is_movable(&self, pin: Pin) -> bool {
        match self.graph.nodes[pin.node].role {
            Role::Sink(sink) => !self.graph.sinks[sink].is_clock,
            Role::Cell(_) | Role::Register { .. } => {
                self.graph.is_readable(self.graph.nodes[pin.node].fanins[pin.place], self.catalog)
            }
            _ => false,
        }
    }

    fn take_other_driver(&mut self, node: NodeId) -> Option<()> {
        let own = &self.graph.nodes[node];
        let pin = Pin { node, place: self.random.below(own.fanins.len()) };
        let old = *own.fanins.get(pin.place).filter(|_| self.is_movable(pin))?;
        let changed_kind = own.repeats.filter(|_| self.random.chance(0.5)).map(|inverts| !inverts);
        let carriers = self.graph.carriers(self.graph.base(old) ^ changed_kind.is_some(), Some(node), self.catalog);
        let driver = self.pick(&carriers).filter(|&driver| driver != old)?;
        match changed_kind {
            Some(inverts) => {
                let size = self.pick_size(self.catalog.repeaters(inverts))?;
                self.graph.set(node, Role::Cell(size), &[driver], self.catalog);
            }
            None => self.graph.repoint(pin, driver, self.catalog),
        }
        Some(())
    }

    fn bypass(&mut self, node: NodeId) -> Option<()> {
        self.graph.nodes[node].repeats?;
        let carriers = self.graph.carriers(self.graph.base(node), Some(node), self.catalog);
        let driver = self.pick(&carriers)?;
        for pin in self.graph.nodes[node].readers.clone() {
            self.graph.repoint(pin, driver, self.catalog);
        }
        Some(())
    }

    /// Gives the readers that can wait longest a buffer, an inverter or a copy of their own.
    fn split_readers(&mut self, node: NodeId) -> Option<()> {
        let clock = self.clock.as_ref()?;
        let mut readers: Vec<Pin> =
            self.graph.nodes[node].readers.iter().copied().filter(|&pin| self.is_movable(pin)).collect();
        if readers.is_empty() || self.graph.base(node).is_constant() {
            return None;
        }
        readers.sort_by(|&first, &second| clock.urgency(first).total_cmp(&clock.urgency(second)));
        let own = self.graph.nodes[node].clone();
        let count = if self.random.chance(0.2) { readers.len() } else { 1 + self.random.below(readers.len()) };
        let new = match self.random.below(4) {
            0 if matches!(own.role, Role::Cell(_)) && !own.is_frozen && count < readers.len() => {
                self.graph.add(own.role, &own.fanins, self.catalog)
            }
            0 | 1 => {
                let others = self.graph.carriers(!self.graph.base(node), Some(node), self.catalog);
                let [first, second] = [0; 2].map(|_| self.pick_size(self.catalog.repeaters(true)));
                let driver = match self.pick(&others) {
                    Some(other) => other,
                    None => self.graph.add(Role::Cell(first?), &[node], self.catalog),
                };
                self.graph.add(Role::Cell(second?), &[driver], self.catalog)
            }
            _ => {
                let size = self.pick_size(self.catalog.repeaters(false))?;
                self.graph.add(Role::Cell(size), &[node], self.catalog)
            }
        };
        for &pin in &readers[..count] {
            self.graph.repoint(pin, new, self.catalog);
        }
        Some(())
    }

    /// Gives every very heavy net a tree of buffers, which single moves would take long to build.
    pub fn buffer_heavy_nets(&mut self) {
        let sizes = self.catalog.repeaters(false);
        let Some(&size) = sizes.get(sizes.len() / 4) else { return };
        for node in self.graph.order() {
            while !self.graph.base(node).is_constant() {
                let readers: Vec<Pin> =
                    self.graph.nodes[node].readers.iter().copied().filter(|&pin| self.is_movable(pin)).collect();
                if readers.len() <= MAX_FIRST_READERS {
                    break;
                }
                for group in readers.chunks(MAX_FIRST_READERS / 2) {
                    let buffer = self.graph.add(Role::Cell(size), &[node], self.catalog);
                    for &pin in group {
                        self.graph.repoint(pin, buffer, self.catalog);
                    }
                }
            }
        }
        self.graph.close();
    }
}
