//! The logic under two signals, as a network of its own.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::base::{NodeId, Signal};
use crate::network::Network;

/// How far down a window goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// To the nodes that both signals depend on. Signals that are built from the same parts are mostly equal there.
    Shared,
    Inputs,
}

/// Signals that are equal for all values of the leaves are equal. They need not differ if they differ for some.
pub struct Window {
    /// Its inputs stand for the leaves, and its roots for the two signals.
    pub network: Network,
    pub leaves: Vec<NodeId>,
    /// Each after those that it reads.
    pub gates: Vec<NodeId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    First,
    Second,
    Both,
}

impl Window {
    /// Takes up to `max_gates` gates, the highest rank first. `None` if one does not outrank its inputs.
    pub fn under(
        signals: [Signal; 2],
        whole: &Network,
        ranks: &[u32],
        reach: Reach,
        max_gates: usize,
    ) -> Option<Window> {
        let mut owners: FxHashMap<NodeId, Owner> = FxHashMap::default();
        let mut open = BinaryHeap::new();
        for (signal, owner) in signals.into_iter().zip([Owner::First, Owner::Second]) {
            owners.insert(signal.node(), owner);
            open.push((ranks[signal.node().index()], signal.node()));
        }
        let mut gates = Vec::new();
        let mut leaves = Vec::new();
        while let Some((_, node)) = open.pop() {
            let owner = owners[&node];
            let is_shared = reach == Reach::Shared && owner == Owner::Both;
            if !whole.is_gate(node) || is_shared || gates.len() == max_gates {
                leaves.push(node);
                continue;
            }
            gates.push(node);
            for fanin in whole.gate(node).nodes() {
                let known = owners.entry(fanin).or_insert_with(|| {
                    open.push((ranks[fanin.index()], fanin));
                    owner
                });
                if *known != owner {
                    *known = Owner::Both;
                }
            }
        }
        leaves.retain(|&leaf| leaf != NodeId::CONSTANT);
        leaves.reverse();
        gates.reverse();
        let roots = signals.iter().filter(|signal| !signal.is_constant()).map(|signal| signal.node()).collect();
        let excerpt = crate::trail::Excerpt { inputs: leaves, gates, roots };
        let mut network = whole.excerpt(&excerpt)?;
        let mut images = std::mem::take(&mut network.roots).into_iter();
        for signal in signals {
            network.roots.push(if signal.is_constant() { signal } else { images.next()? ^ signal.is_complemented() });
        }
        Some(Window { network, leaves: excerpt.inputs, gates: excerpt.gates })
    }

    /// Whether the leaves are all inputs of `whole`, so that a difference here is a true one.
    pub fn is_complete(&self, whole: &Network) -> bool {
        self.leaves.iter().all(|&leaf| !whole.is_gate(leaf))
    }
}
