//! Where the logic before a sum may end. Its terms depend on few inputs each, and what adds them up on more.

use smallvec::SmallVec;

use crate::base::NodeId;
use crate::network::Network;

/// The inputs that a term may depend on, for each frontier that is tried.
const SUPPORTS: [usize; 6] = [2, 3, 4, 8, 16, 32];

/// A sum has at least this many terms.
const MIN_TERMS: usize = 4;

/// Some nodes with all that they depend on.
pub struct Frontier {
    pub is_before: Vec<bool>,
    /// Those that a later gate reads.
    pub edge: Vec<NodeId>,
}

/// The different frontiers that have a gate on their edge, the earliest first.
pub fn frontiers(network: &Network) -> Vec<Frontier> {
    let most = SUPPORTS[SUPPORTS.len() - 1];
    let mut supports: Vec<SmallVec<[NodeId; 4]>> = vec![SmallVec::new()];
    supports.extend((1..=network.inputs).map(|input| smallvec::smallvec![NodeId::new(input)]));
    for gate in &network.gates {
        let mut support: SmallVec<[NodeId; 4]> =
            gate.nodes().flat_map(|fanin| supports[fanin].iter().copied()).collect();
        support.sort_unstable();
        support.dedup();
        support.truncate(most + 1);
        supports.push(support);
    }
    let mut frontiers: Vec<Frontier> = Vec::new();
    for size in SUPPORTS.into_iter().filter(|size| size * MIN_TERMS <= network.inputs) {
        let is_before: Vec<bool> = supports.iter().map(|support| support.len() <= size).collect();
        let later = network.iter().filter(|&(node, _)| !is_before[node]);
        let mut edge: Vec<NodeId> =
            later.flat_map(|(_, gate)| gate.nodes()).filter(|&fanin| is_before[fanin]).collect();
        edge.sort_unstable();
        edge.dedup();
        if edge.iter().any(|&node| network.is_gate(node)) && frontiers.last().is_none_or(|last| last.edge != edge) {
            frontiers.push(Frontier { is_before, edge });
        }
    }
    frontiers
}
