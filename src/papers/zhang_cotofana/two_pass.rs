//! DDAB: an analysis of the whole network as LP would make it, and then merging from the inputs up.

use super::absorb;
use super::top_down::LevelPass;
use crate::base::{Control, NodeId, Result};
use crate::network::Network;
use crate::tech::Technology;
use crate::threshold::Gate;

pub fn ddab(network: &Network, technology: &Technology, control: &Control) -> Result<Network> {
    let analysis = LevelPass::over(network, technology, control)?;
    let deadlines = deadlines(&analysis);
    let mut merger = Merger { network, analysis, deadlines, levels: vec![0; network.node_count()], technology };
    let mut gates = Vec::new();
    control.begin("combining", network.gates.len());
    for (node, original) in network.iter() {
        let gate = if merger.stays(node) { merger.merged(node) } else { original.clone() };
        merger.levels[node] = merger.level_of(&gate);
        gates.push(gate);
        control.advance(1)?;
    }
    Ok(network.with_gates(gates, network.roots.clone()).pruned().tidied(technology))
}

/// For each gate that the analysis keeps, the latest level that still gives the analysis's depth.
fn deadlines(analysis: &LevelPass) -> Vec<u32> {
    let editor = &analysis.editor;
    let order = editor.order();
    let mut levels = vec![0; editor.node_count()];
    for &node in &order {
        let gate = editor.gate(node);
        levels[node] = gate.levels() + gate.nodes().map(|fanin| levels[fanin]).max().unwrap_or(0);
    }
    let depth = levels.iter().copied().max().unwrap_or(0);
    let mut deadlines = vec![depth; editor.node_count()];
    for &node in order.iter().rev() {
        let gate = editor.gate(node);
        for fanin in gate.nodes() {
            deadlines[fanin] = deadlines[fanin].min(deadlines[node] - gate.levels());
        }
    }
    deadlines
}

struct Merger<'a> {
    network: &'a Network,
    analysis: LevelPass,
    deadlines: Vec<u32>,
    /// Of the gates that have been merged so far.
    levels: Vec<u32>,
    technology: &'a Technology,
}

impl Merger<'_> {
    fn stays(&self, node: NodeId) -> bool {
        !self.network.is_gate(node) || self.analysis.editor.is_live(node)
    }

    fn level_of(&self, gate: &Gate) -> u32 {
        gate.levels() + gate.nodes().map(|fanin| self.levels[fanin]).max().unwrap_or(0)
    }

    /// Makes the merges that the analysis found, but shares a gate that stays anyway if it is early enough. Where that
    /// fails, all of them are made.
    fn merged(&self, node: NodeId) -> Gate {
        let deadline = self.deadlines[node];
        let mut gate = self.network.gate(node).clone();
        for &child in &self.analysis.absorbed[node] {
            let is_shared = self.stays(child) && self.levels[child] < deadline;
            if !is_shared && let Some(larger) = absorb(&gate, child, self.network.gate(child), self.technology) {
                gate = larger;
            }
        }
        let is_enough = gate.nodes().all(|fanin| self.stays(fanin)) && self.level_of(&gate) <= deadline;
        if is_enough { gate } else { self.analysis.editor.gate(node).clone() }
    }
}
