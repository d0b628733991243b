//! A region's simulated patterns, held both by node and by pattern.

use super::bits::{Bits, Column, Nodes};
use crate::base::{NodeId, Random, Signal};
use crate::logic::Truth;
use crate::network::Editor;

/// Slots tried for a counterexample before one is taken from older ones.
const SLOT_TRIES: usize = 24;

pub struct Patterns {
    columns: Vec<Column>,
    pub rows: Vec<Nodes>,
    /// In each pattern, the inputs that counterexamples have set.
    pinned: Vec<Nodes>,
    /// Every input vector is here, so simulation is proof.
    pub is_exhaustive: bool,
}

impl Patterns {
    /// Only the inputs have values yet.
    pub fn new(inputs: usize, random: &mut Random) -> Patterns {
        let is_exhaustive = inputs <= Column::CAPACITY.ilog2() as usize;
        let rows = vec![Nodes::EMPTY; Column::CAPACITY];
        let columns = vec![Column::EMPTY; Nodes::CAPACITY];
        let mut patterns = Patterns { columns, pinned: rows.clone(), rows, is_exhaustive };
        for input in 0..inputs {
            let word = |index: usize| {
                if is_exhaustive { Truth::variable_word(input, index) } else { random.skewed_word(index) }
            };
            patterns.set(Signal::input(input).node(), Bits(std::array::from_fn(word)));
        }
        patterns
    }

    #[inline(always)]
    pub fn of(&self, signal: Signal) -> Column {
        self.columns[signal.node()].masked(signal.mask())
    }

    #[inline(always)]
    pub fn holds(&self, signal: Signal, pattern: usize) -> bool {
        self.rows[pattern].get(signal.node().index()) != signal.is_complemented()
    }

    pub fn set(&mut self, node: NodeId, column: Column) {
        for pattern in (self.columns[node] ^ column).iter() {
            self.rows[pattern].toggle(node.index());
        }
        self.columns[node] = column;
    }

    /// Makes some pattern meet the input literals, where it can without disturbing earlier counterexamples.
    pub fn insert(
        &mut self,
        cube: impl Iterator<Item = Signal>,
        editor: &Editor,
        order: &[NodeId],
        random: &mut Random,
    ) {
        let mut fixed = Nodes::EMPTY;
        let mut values = Nodes::EMPTY;
        for literal in cube {
            fixed.set(literal.node().index(), true);
            values.set(literal.node().index(), !literal.is_complemented());
        }
        let mut tried = (0..SLOT_TRIES).map(|_| random.below(Column::CAPACITY));
        let slot = tried
            .find(|&slot| ((self.rows[slot] ^ values) & fixed & self.pinned[slot]).is_empty())
            .unwrap_or_else(|| {
                let slot = random.below(Column::CAPACITY);
                self.pinned[slot] = Nodes::EMPTY;
                slot
            });
        self.pinned[slot] = self.pinned[slot] | fixed;
        let mut row = self.rows[slot] & !fixed | values;
        let mut stale = Nodes::EMPTY;
        let mark_readers = |stale: &mut Nodes, node: NodeId| {
            for reader in editor.readers(node).iter() {
                stale.set(reader.index(), true);
            }
        };
        for input in (row ^ self.rows[slot]).iter() {
            mark_readers(&mut stale, NodeId::new(input));
        }
        for &node in order {
            let holds = |signal: Signal| row.get(signal.node().index()) != signal.is_complemented();
            if stale.get(node.index()) && editor.gate(node).value(holds) != row.get(node.index()) {
                row.toggle(node.index());
                mark_readers(&mut stale, node);
            }
        }
        for node in (row ^ self.rows[slot]).iter() {
            self.columns[node].toggle(slot);
        }
        self.rows[slot] = row;
    }
}
