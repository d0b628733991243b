//! SAT sweeping: merges the nodes that are proven equal, from the inputs up.

use super::classes::Classes;
use super::{Aig, AigBuilder, Budget, Comparison, Prover};
use crate::base::{Control, NodeId, Result, Signal};

/// Rounds of counterexamples on one level, before its remaining nodes are left unmerged.
const ROUNDS_PER_LEVEL: usize = 40;

/// A swept graph that still holds the nodes which were merged away.
pub struct Swept {
    pub builder: AigBuilder,
    /// The signal that stands for each node: itself, unless it was merged.
    pub merged: Vec<Signal>,
    pub roots: Vec<Signal>,
}

impl Swept {
    pub fn resolve(&self, mut signal: Signal) -> Signal {
        while self.merged[signal.node()].node() != signal.node() {
            signal = signal.through(&self.merged);
        }
        signal
    }
}

/// The graph with every pair of nodes merged that `budget` suffices to prove equal.
pub fn fraig(aig: &Aig, budget: Budget, control: &Control) -> Result<Aig> {
    let swept = sweep(aig, budget, control)?;
    Ok(swept.builder.finish(&swept.roots))
}

/// Goes level by level, so that one simulation serves all the counterexamples of a level.
pub fn sweep(aig: &Aig, budget: Budget, control: &Control) -> Result<Swept> {
    let levels = aig.levels();
    let mut order: Vec<NodeId> = (0..aig.node_count()).map(NodeId::new).collect();
    order.sort_by_key(|&node| levels[node]);
    let mut images: Vec<Signal> = (0..aig.node_count()).map(|node| NodeId::new(node).signal()).collect();
    let mut swept =
        Swept { builder: AigBuilder::new(aig.inputs), merged: images[..=aig.inputs].to_vec(), roots: Vec::new() };
    let (mut classes, mut prover) = (Classes::new(aig, order.clone()), Prover::new(control));
    control.begin("sweeping", aig.and_count());
    for level in order[aig.inputs + 1..].chunk_by(|&first, &second| levels[first] == levels[second]) {
        for &node in level {
            let [first, second] = aig.fanins(node).map(|fanin| swept.resolve(fanin.through(&images)));
            images[node] = swept.builder.and(first, second);
            if images[node].node().index() == swept.merged.len() {
                swept.merged.push(images[node]);
            }
        }
        let mut open = level.to_vec();
        for _ in 0..ROUNDS_PER_LEVEL {
            for node in std::mem::take(&mut open) {
                let Some(candidate) = classes.candidate(node) else { continue };
                control.check()?;
                let (own, other) = (swept.resolve(images[node]), swept.resolve(candidate.through(&images)));
                match prover.compare(swept.builder.graph(), own, other, budget) {
                    Comparison::Equal => {
                        let (early, late) = (own.min(other), own.max(other));
                        swept.merged[late.node()] = early ^ late.is_complemented();
                        classes.set_merged(node);
                    }
                    Comparison::Different(cube) => {
                        classes.record(&cube);
                        open.push(node);
                    }
                    Comparison::Unknown => {}
                }
            }
            if open.is_empty() {
                break;
            }
            classes.refine();
        }
        control.advance(level.len())?;
    }
    swept.roots = aig.roots.iter().map(|root| swept.resolve(root.through(&images))).collect();
    Ok(swept)
}
