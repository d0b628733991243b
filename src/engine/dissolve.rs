//! Merging that keeps shared gates shared, in one sweep over the network.

use crate::base::{Control, NodeId, Result};
use crate::network::{Editor, Network};
use crate::papers::zhang_cotofana::absorb;
use crate::tech::Technology;
use crate::threshold::Gate;

/// From the inputs up.
pub fn upward(network: &Network, technology: &Technology, control: &Control) -> Result<Network> {
    let mut dissolver = Dissolver { editor: Editor::new(network), technology, control };
    control.begin("combining", network.gates.len());
    for (node, _) in network.iter() {
        dissolver.dissolve(node)?;
    }
    Ok(dissolver.editor.finish(technology))
}

/// From the outputs down; then gates are duplicated where that saves a level.
pub fn downward(network: &Network, technology: &Technology, control: &Control) -> Result<Network> {
    let mut dissolver = Dissolver { editor: Editor::new(network), technology, control };
    let order: Vec<NodeId> = network.iter().map(|(node, _)| node).collect();
    control.begin("combining", 2 * order.len());
    for &node in order.iter().rev() {
        dissolver.dissolve(node)?;
    }
    for &node in &order {
        dissolver.absorb_latest_inputs(node)?;
    }
    Ok(dissolver.editor.finish(technology))
}

struct Dissolver<'a> {
    editor: Editor,
    technology: &'a Technology,
    control: &'a Control,
}

impl Dissolver<'_> {
    fn merged(&self, parent: &Gate, child: NodeId) -> Option<Gate> {
        self.editor.is_gate(child).then(|| absorb(parent, child, self.editor.gate(child), self.technology))?
    }

    /// Merges a gate into all of its readers, or into none.
    fn dissolve(&mut self, node: NodeId) -> Result<()> {
        self.control.advance(1)?;
        if self.editor.is_root(node) {
            return Ok(());
        }
        let readers = self.editor.readers(node).to_vec();
        let mut merges = Vec::new();
        for &reader in &readers {
            self.control.check()?;
            let Some(gate) = self.merged(self.editor.gate(reader), node) else { return Ok(()) };
            merges.push(gate);
        }
        for (reader, gate) in readers.into_iter().zip(merges) {
            if self.editor.is_live(reader) && self.editor.gate(reader).nodes().any(|fanin| fanin == node) {
                self.editor.set(reader, gate);
            }
        }
        Ok(())
    }

    fn absorb_latest_inputs(&mut self, node: NodeId) -> Result<()> {
        self.editor.update_level(node);
        let gate = self.editor.gate(node);
        let is_latest = |&fanin: &NodeId| self.editor.level(fanin) + 1 == self.editor.level(node);
        let merged = gate.nodes().filter(is_latest).try_fold(gate.clone(), |gate, fanin| self.merged(&gate, fanin));
        if let Some(merged) = merged {
            self.editor.set(node, merged);
        }
        self.control.advance(1)
    }
}
