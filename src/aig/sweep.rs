//! SAT sweeping: merges the nodes that are proven equal, from the inputs up.

use super::{Aig, AigBuilder};
use crate::base::{Control, NodeId, Result, Signal};
use crate::sat::{Answer, Classes, Solver};

/// Rounds of counterexamples on one level, before its remaining nodes are left unmerged.
const ROUNDS_PER_LEVEL: usize = 40;
const FRAIG_CONFLICTS: usize = 100;
/// The solver's assignments that failed proofs may take: for each node so far, and in advance. On a chain of ANDs every node
/// looks constant and each counterexample is as long as the chain, so with no bound the time grows as the square.
const FAILED_WORK_A_NODE: usize = 200;
const FAILED_WORK: usize = 100_000;
/// A simulation of this many nodes takes as long as one assignment.
const SIMULATED_NODES: usize = 16;

/// A swept graph that still holds the nodes which were merged away.
pub struct Swept {
    pub builder: AigBuilder,
    /// The signal that stands for each node: itself, unless it was merged.
    pub merged: Vec<Signal>,
    /// Where each node of the graph that was swept went.
    pub images: Vec<Signal>,
}

impl Swept {
    pub fn resolve(&self, mut signal: Signal) -> Signal {
        while self.merged[signal.node()].node() != signal.node() {
            signal = signal.through(&self.merged);
        }
        signal
    }
}

/// The graph with every pair of nodes merged that is quickly proven equal.
pub fn fraig(aig: &Aig, control: &Control) -> Result<Aig> {
    let Swept { builder, images, .. } = sweep(aig, FRAIG_CONFLICTS, control)?;
    Ok(builder.finish_after(aig, |node| Some(images[node])))
}

/// Looks for a vector on which two signals differ.
fn separate(solver: &mut Solver, aig: &Aig, first: Signal, second: Signal, conflicts: usize) -> Answer {
    solver.reset();
    match solver.solve(aig, &[first, !second], conflicts) {
        Answer::Unsatisfiable => solver.solve(aig, &[!first, second], conflicts),
        answer => answer,
    }
}

/// Goes level by level, so that one simulation serves all the counterexamples of a level.
pub fn sweep(aig: &Aig, conflicts: usize, control: &Control) -> Result<Swept> {
    let levels = aig.levels();
    let mut order: Vec<NodeId> = (0..aig.node_count()).map(NodeId::new).collect();
    order.sort_by_key(|&node| levels[node]);
    let mut images: Vec<Signal> = Signal::identity(aig.node_count());
    let mut swept =
        Swept { builder: AigBuilder::new(aig.inputs), merged: images[..=aig.inputs].to_vec(), images: Vec::new() };
    let mut classes = Classes::new(aig, order.clone());
    let mut solver = Solver::default();
    let mut allowed_work = FAILED_WORK;
    let mut failed_work = 0;
    control.begin("sweeping", aig.and_count());
    for level in order[aig.inputs + 1..].chunk_by(|&first, &second| levels[first] == levels[second]) {
        for &node in level {
            let [first, second] = aig.fanins(node).map(|fanin| swept.resolve(fanin.through(&images)));
            images[node] = swept.builder.and(first, second);
            if images[node].node().index() == swept.merged.len() {
                swept.merged.push(images[node]);
            }
        }
        allowed_work += FAILED_WORK_A_NODE * level.len();
        let mut open = level.to_vec();
        for _ in 0..ROUNDS_PER_LEVEL {
            for node in std::mem::take(&mut open) {
                let Some(candidate) = classes.candidate(node) else { continue };
                control.check()?;
                let own = swept.resolve(images[node]);
                let other = swept.resolve(candidate.through(&images));
                let work = solver.work();
                let answer = if failed_work < allowed_work {
                    separate(&mut solver, swept.builder.graph(), own, other, conflicts)
                } else {
                    Answer::Unknown
                };
                if answer != Answer::Unsatisfiable {
                    failed_work += solver.work() - work;
                }
                match answer {
                    Answer::Unsatisfiable => {
                        let early = own.min(other);
                        let late = own.max(other);
                        swept.merged[late.node()] = early ^ late.is_complemented();
                        classes.set_merged(node);
                    }
                    Answer::Satisfiable => {
                        classes.record(&solver.cube().collect::<Vec<Signal>>());
                        open.push(node);
                    }
                    Answer::Unknown => {}
                }
            }
            if open.is_empty() {
                break;
            }
            classes.refine();
            failed_work += aig.node_count() / SIMULATED_NODES;
        }
        control.advance(level.len())?;
    }
    swept.images = images.into_iter().map(|image| swept.resolve(image)).collect();
    Ok(swept)
}
