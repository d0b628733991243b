//! The four ways to merge gates of Zhang and Cotofana, "An Input Weights Aware Synthesis Tool for Threshold Logic
//! Networks".

use super::absorb::absorb;
use crate::base::{Control, NodeId, Result};
use crate::network::{Editor, Network};
use crate::technology::Technology;
use crate::threshold::Gate;

/// A gate stops absorbing shared gates after this many, which ends the long chains that wide limits allow.
const MAX_ABSORBED: usize = 512;

/// The order in which gates are merged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "shell", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Heuristic {
    /// Depth first from the outputs; shared gates are duplicated
    Nonstop,
    /// Level by level from the outputs; shared gates are duplicated
    Lp,
    /// From the inputs up; a gate is absorbed only if every reader can absorb it
    Bab,
    /// Analysis from the outputs down, then merging from the inputs up
    #[default]
    Ddab,
}

pub fn combine(network: &Network, heuristic: Heuristic, technology: &Technology, control: &Control) -> Result<Network> {
    let network = network.tidied(technology);
    let mut combiner = Combiner { editor: Editor::new(&network), technology, control };
    let mut order: Vec<NodeId> = network.iter().map(|(node, _)| node).collect();
    control.begin("combining", order.len());
    match heuristic {
        Heuristic::Nonstop => combiner.depth_first()?,
        Heuristic::Lp => {
            order.sort_by_key(|&node| combiner.editor.level(node));
            order.iter().rev().try_for_each(|&node| combiner.absorb_inputs(node))?;
        }
        Heuristic::Bab => order.iter().try_for_each(|&node| combiner.dissolve(node))?,
        Heuristic::Ddab => {
            // The analysis settles from the outputs down which gates go, and what each remaining gate becomes.
            order.iter().rev().try_for_each(|&node| combiner.dissolve(node))?;
            control.begin("combining", order.len());
            order.iter().try_for_each(|&node| combiner.absorb_latest_inputs(node))?;
        }
    }
    Ok(combiner.editor.finish(technology))
}

struct Combiner<'a> {
    editor: Editor,
    technology: &'a Technology,
    control: &'a Control,
}

impl Combiner<'_> {
    fn merged(&self, parent: &Gate, child: NodeId) -> Option<Gate> {
        self.editor.is_gate(child).then(|| absorb(parent, child, self.editor.gate(child), self.technology))?
    }

    fn depth_first(&mut self) -> Result<()> {
        let mut done = vec![false; self.editor.node_count()];
        let mut open: Vec<NodeId> = self.editor.roots().iter().rev().map(|root| root.node()).collect();
        while let Some(node) = open.pop() {
            if self.editor.is_gate(node) && !std::mem::replace(&mut done[node], true) {
                self.absorb_inputs(node)?;
                open.extend(self.editor.gate(node).terms.iter().rev().map(|term| term.signal.node()));
            }
        }
        Ok(())
    }

    /// Tries each input in turn, and again for as long as one was absorbed. Other readers keep their copy.
    fn absorb_inputs(&mut self, node: NodeId) -> Result<()> {
        let mut absorbed = 0;
        loop {
            let before = absorbed;
            for fanin in self.editor.gate(node).nodes().collect::<Vec<NodeId>>() {
                self.control.check()?;
                if let Some(gate) = self.merged(self.editor.gate(node), fanin) {
                    self.editor.set(node, gate);
                    absorbed += 1;
                }
            }
            if absorbed == before || absorbed >= MAX_ABSORBED {
                return self.control.advance(1);
            }
        }
    }

    /// Merges a gate into all of its readers, or into none.
    fn dissolve(&mut self, node: NodeId) -> Result<()> {
        if !self.editor.is_root(node) {
            let merged = |&reader: &NodeId| {
                Some((reader, self.merged(self.editor.gate(reader), node).filter(|_| !self.control.is_cancelled())?))
            };
            let plan: Option<Vec<(NodeId, Gate)>> = self.editor.readers(node).iter().map(merged).collect();
            for (reader, gate) in plan.into_iter().flatten() {
                if self.editor.is_live(reader) && self.editor.gate(reader).nodes().any(|fanin| fanin == node) {
                    self.editor.set(reader, gate);
                }
            }
        }
        self.control.advance(1)
    }

    /// Duplicates shared inputs into a gate only where that makes it a level shallower.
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
