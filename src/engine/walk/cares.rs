//! Where each node mattered when it was last in focus. That may be out of date, so it only guides.

use super::bits::Column;
use super::fit::Target;
use super::patterns::Patterns;
use crate::base::{NodeId, Signal};
use crate::logic::ByValue;

#[derive(Default)]
pub struct Cares {
    banks: usize,
    /// The banks of each node in turn.
    columns: Vec<Column>,
}

impl Cares {
    pub fn note(&mut self, node: NodeId, target: &Target, node_count: usize) {
        if self.banks != target.len() {
            *self = Cares { banks: target.len(), columns: vec![Column::FULL; target.len() * node_count] };
        }
        for (care, needs) in self.columns[node.index() * self.banks..].iter_mut().zip(target) {
            *care = needs.off | needs.on;
        }
    }

    pub fn of(&self, node: NodeId, bank: usize) -> Column {
        self.columns[node.index() * self.banks + bank]
    }

    /// Sets `joint` to the target, with the partner's values where only those matter. `None` if the two disagree.
    pub fn join(&self, target: &Target, partner: Signal, patterns: &Patterns, joint: &mut Target) -> Option<()> {
        joint.clear();
        for (bank, own) in target.iter().enumerate() {
            let care = self.of(partner.node(), bank);
            let values = patterns.of(partner, bank);
            let both = ByValue { off: own.off | care & !values, on: own.on | care & values };
            (both.off & both.on).is_empty().then_some(())?;
            joint.push(both);
        }
        Some(())
    }
}
