//! The circuit that is 1 exactly where two designs differ. A certificate's claim is that it never is.

use std::ops::Range;

use super::pairing::Pairing;
use crate::base::{NodeId, Signal};
use crate::network::Network;
use crate::threshold::Gate;

pub struct Miter {
    /// The first design's gates, the second's, two for each pair of roots, and their OR, which is the one root.
    pub network: Network,
    /// The nodes of the second design's gates.
    pub(super) second_gates: Range<usize>,
    /// For each root of the first design, the gates for the two ways in which it can differ.
    pub(super) differences: Vec<[NodeId; 2]>,
}

impl Miter {
    pub fn of(Pairing { first, second, .. }: &Pairing) -> Miter {
        let mut network = Network::of_sketch(first);
        let first_end = network.node_count();
        let images = network.splice(&Network::of_sketch(second), &network.input_signals());
        let second_gates = first_end..network.node_count();
        let mut differences = Vec::new();
        let mut any: Vec<Signal> = Vec::new();
        for (&own, theirs) in first.roots.iter().zip(&second.roots) {
            let other = theirs.through(&images);
            let gates = [[own, !other], [!own, other]].map(|pair| network.push(Gate::and(&pair), None));
            differences.push(gates.map(Signal::node));
            any.extend(gates);
        }
        network.roots = vec![network.push(Gate::or(&any), None)];
        Miter { network, second_gates, differences }
    }
}
