//! What a network's sums may be sums of.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::frontiers::Frontier;
use crate::base::{NodeId, Random, Signal};
use crate::network::Network;

/// A multiplier with more inputs could not be proven equal to another.
const MAX_MULTIPLIED_INPUTS: usize = 20;
/// The nodes below a gate among which the operands of an XOR are looked for.
const MAX_NEAR: usize = 20;

/// Signals, or products of two.
pub type Basis = Vec<SmallVec<[Signal; 2]>>;

/// The inputs; the signals at which the XORs begin; the inputs with their products; and the edge of each frontier.
pub fn bases(network: &Network, frontiers: &[Frontier]) -> Vec<Basis> {
    let inputs: Basis = network.input_signals().into_iter().map(|input| smallvec![input]).collect();
    let Some(frontier) = xor_operands(network) else { return Vec::new() };
    let mut bases = vec![inputs.clone()];
    if frontier.iter().any(|&node| network.is_gate(node)) || 2 * frontier.len() < inputs.len() {
        bases.push(frontier.iter().map(|node| smallvec![node.signal()]).collect());
    }
    if network.inputs <= MAX_MULTIPLIED_INPUTS {
        let products = (0..network.inputs)
            .flat_map(|later| (0..later).map(move |earlier| [earlier, later].map(Signal::input).into()));
        bases.push(inputs.into_iter().chain(products).collect());
    } else if let products @ [_, _, ..] = &pairs(network)[..]
        && !frontiers.is_empty()
    {
        bases.push([&inputs, products].concat());
    }
    for frontier in frontiers {
        let basis: Basis = frontier.edge.iter().map(|node| smallvec![node.signal()]).collect();
        if !bases.contains(&basis) {
            bases.push(basis);
        }
    }
    bases
}

/// The pairs of inputs that are the first to meet. Any function of a pair is a sum of the two and their product, so a sum of such
/// functions is found even where no signal has them.
pub fn pairs(network: &Network) -> Basis {
    let mut is_paired = vec![false; network.node_count()];
    let mut pairs = Basis::new();
    for gate in &network.gates {
        if let [first, second] = gate.nodes().collect::<Vec<NodeId>>()[..]
            && [first, second].iter().all(|&node| !network.is_gate(node) && !is_paired[node])
        {
            is_paired[first] = true;
            is_paired[second] = true;
            pairs.push(smallvec![first.signal(), second.signal()]);
        }
    }
    pairs
}

/// The operands of XORs, less those that are made of other operands alone, as carries are. `None` with no gate at all.
fn xor_operands(network: &Network) -> Option<Vec<NodeId>> {
    let mut random = Random::new(1);
    let [first, second] = [(); 2].map(|()| network.simulate(|_| random.word()));
    // The same for a node and its complement, and the XOR of its operands' for an XOR.
    let signature = |node: NodeId| {
        let values = u128::from(first[node]) << 64 | u128::from(second[node]);
        if values & 1 == 1 { !values } else { values }
    };
    let is_telling = |node: &NodeId| (16..=112).contains(&signature(*node).count_ones());
    let mut is_operand = vec![false; network.node_count()];
    for (node, gate) in network.iter().filter(|(node, _)| is_telling(node)) {
        let below = gate.nodes().filter(|&fanin| network.is_gate(fanin)).flat_map(|fanin| network.gate(fanin).nodes());
        let near: Vec<NodeId> = gate.nodes().chain(below).take(MAX_NEAR).filter(is_telling).collect();
        let by_signature: FxHashMap<u128, NodeId> = near.iter().map(|&other| (signature(other), other)).collect();
        let others = || near.iter().copied();
        let pairs = others().filter_map(|one| Some(vec![one, *by_signature.get(&(signature(node) ^ signature(one)))?]));
        let with_third = |[one, two]: [NodeId; 2]| {
            Some(vec![one, two, *by_signature.get(&(signature(node) ^ signature(one) ^ signature(two)))?])
        };
        let triples = others()
            .flat_map(|one| others().filter(move |&two| two < one).map(move |two| [one, two]))
            .filter_map(with_third);
        for operand in pairs.chain(triples).next().unwrap_or_default() {
            is_operand[operand] = true;
        }
    }
    let mut is_derived = vec![false; network.node_count()];
    for (node, gate) in network.iter() {
        is_derived[node] = gate.nodes().all(|fanin| is_operand[fanin] || is_derived[fanin]);
    }
    let nodes = (1..network.node_count()).map(NodeId::new);
    (!network.gates.is_empty()).then(|| nodes.filter(|&node| is_operand[node] && !is_derived[node]).collect())
}
