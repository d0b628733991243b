//! Signals apart from the buffers and inverters that carry them, and the order in which a change spreads.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::graph::{Editor, Fanins, Role};
use crate::base::{NodeId, Signal};

impl Editor {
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
    pub fn is_readable(&self, node: NodeId) -> bool {
        match self.nodes[node].role {
            Role::Source(place) => self.registers.is_empty() || self.ports.register_at(place).is_none(),
            Role::Stored { id, inverts } => {
                let register = &self.registers[id];
                let phase = usize::from(inverts != register.is_complemented);
                self.shape(register.data).is_some_and(|shape| shape.are_exact[phase])
            }
            _ => true,
        }
    }

    /// The output pin that a node with the role `Stored` is, if the register's cell has it.
    pub fn stored_pin(&self, node: NodeId) -> Option<usize> {
        let Role::Stored { id, inverts } = self.nodes[node].role else { return None };
        let register = &self.registers[id];
        self.shape(register.data)?.bit_outputs[usize::from(inverts != register.is_complemented)]
    }

    /// The nodes that carry a signal, other than `except` and those that it drives.
    pub fn carriers(&self, signal: Signal, except: Option<NodeId>) -> Fanins {
        let mut carriers = Fanins::new();
        let mut open: SmallVec<[Signal; 8]> = smallvec::smallvec![signal];
        while let Some(own) = open.pop() {
            if Some(own.node()) == except {
                continue;
            }
            if !own.is_complemented() && self.is_readable(own.node()) {
                carriers.push(own.node());
            }
            let passed =
                |&next: &NodeId| next.signal() ^ (own.is_complemented() != (self.nodes[next].repeats == Some(true)));
            open.extend(self.nodes[own.node()].repeaters.iter().map(passed));
        }
        carriers
    }

    /// The carrier of a signal that `pick` chooses from their number, or else a new inverter.
    pub fn carrier(&mut self, signal: Signal, pick: impl FnOnce(usize) -> usize) -> NodeId {
        let carriers = self.carriers(signal, None);
        if !carriers.is_empty() {
            return carriers[pick(carriers.len())];
        }
        let others = self.carriers(!signal, None);
        self.add(Role::Cell(self.inverter), &[others[pick(others.len())]])
    }
}

/// The nodes that have yet to be looked at, the lowest first and each once.
#[derive(Default)]
pub struct Wave(BinaryHeap<Reverse<(u32, NodeId)>>);

impl Wave {
    pub fn add(&mut self, editor: &Editor, nodes: impl Iterator<Item = NodeId>) {
        let used = nodes.filter(|&node| editor.nodes[node].role != Role::Unused);
        self.0.extend(used.map(|node| Reverse((editor.nodes[node].level, node))));
    }

    /// No value passes through a black box.
    pub fn add_readers(&mut self, editor: &Editor, node: NodeId) {
        let own = &editor.nodes[node];
        self.add(editor, own.readers.iter().map(|pin| pin.node).filter(|_| !own.role.is_end()));
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        let lowest = self.0.pop()?;
        while self.0.peek() == Some(&lowest) {
            self.0.pop();
        }
        Some(lowest.0.1)
    }
}
