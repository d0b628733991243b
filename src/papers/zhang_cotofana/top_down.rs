//! The two heuristics that work from the outputs down, and duplicate shared gates: Non-Stop and LP.

use super::absorb;
use crate::base::{Control, NodeId, Result};
use crate::network::{Editor, Network};
use crate::tech::Technology;

/// A gate stops absorbing shared gates after this many, which ends the long chains that wide limits allow.
const MAX_ABSORBED: usize = 512;

/// Depth first.
pub fn nonstop(network: &Network, technology: &Technology, control: &Control) -> Result<Network> {
    let mut editor = Editor::new(network);
    let mut is_done = vec![false; editor.node_count()];
    let mut open: Vec<NodeId> = editor.roots().iter().rev().map(|root| root.node()).collect();
    control.begin("combining", network.gates.len());
    while let Some(node) = open.pop() {
        if editor.is_gate(node) && !is_done[node] {
            is_done[node] = true;
            absorb_inputs(&mut editor, node, technology, control)?;
            open.extend(editor.gate(node).terms.iter().rev().map(|term| term.signal.node()));
        }
    }
    Ok(editor.finish(technology))
}

/// Level by level.
pub fn lp(network: &Network, technology: &Technology, control: &Control) -> Result<Network> {
    Ok(LevelPass::over(network, technology, control)?.editor.finish(technology))
}

/// What LP does to a network.
pub struct LevelPass {
    pub editor: Editor,
    /// For each node, the gates that it absorbed, in order.
    pub absorbed: Vec<Vec<NodeId>>,
}

impl LevelPass {
    pub fn over(network: &Network, technology: &Technology, control: &Control) -> Result<LevelPass> {
        let mut editor = Editor::new(network);
        let mut absorbed = vec![Vec::new(); editor.node_count()];
        let mut order: Vec<NodeId> = network.iter().map(|(node, _)| node).collect();
        order.sort_by_key(|&node| editor.level(node));
        control.begin("combining", order.len());
        for &node in order.iter().rev() {
            absorbed[node] = absorb_inputs(&mut editor, node, technology, control)?;
        }
        Ok(LevelPass { editor, absorbed })
    }
}

/// Tries each input in turn, and again for as long as one was absorbed. Other readers keep their copy.
fn absorb_inputs(editor: &mut Editor, node: NodeId, technology: &Technology, control: &Control) -> Result<Vec<NodeId>> {
    let mut absorbed = Vec::new();
    loop {
        let before = absorbed.len();
        let children: Vec<NodeId> = editor.gate(node).nodes().filter(|&fanin| editor.is_gate(fanin)).collect();
        for child in children {
            control.check()?;
            if let Some(gate) = absorb(editor.gate(node), child, editor.gate(child), technology) {
                editor.set(node, gate);
                absorbed.push(child);
            }
        }
        if absorbed.len() == before || absorbed.len() >= MAX_ABSORBED {
            control.advance(1)?;
            return Ok(absorbed);
        }
    }
}
