//! 0, 1 and x, in 64 states at once.

use crate::base::Signal;
use crate::network::Network;
use crate::threshold::Gate;

/// The states in which a signal is known to be 1, and those in which it is known to be 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ternary {
    pub ones: u64,
    pub zeros: u64,
}

impl Ternary {
    pub const ZERO: Ternary = Ternary { ones: 0, zeros: u64::MAX };

    pub fn of(values: u64, known: u64) -> Ternary {
        Ternary { ones: values & known, zeros: !values & known }
    }

    pub fn known(self) -> u64 {
        self.ones | self.zeros
    }

    #[inline]
    pub fn inverted_if(self, inverts: bool) -> Ternary {
        if inverts { Ternary { ones: self.zeros, zeros: self.ones } } else { self }
    }

    /// `other` in the given states, and this in the rest.
    pub fn or_in(self, states: u64, other: Ternary) -> Ternary {
        Ternary { ones: self.ones & !states | other.ones & states, zeros: self.zeros & !states | other.zeros & states }
    }

    /// A gate is known when the least sum that its unknown inputs allow reaches the threshold, or the greatest does not.
    #[inline]
    pub fn of_gate(gate: &Gate, node: impl Fn(Signal) -> Ternary) -> Ternary {
        let input = |signal: Signal| node(signal).inverted_if(signal.is_complemented());
        Ternary {
            ones: gate.simulate(|signal| input(signal).ones),
            zeros: !gate.simulate(|signal| !input(signal).zeros),
        }
    }
}

/// Every node's value.
pub fn simulate(network: &Network, sources: &[Ternary]) -> Vec<Ternary> {
    let mut values = Vec::with_capacity(network.node_count());
    values.push(Ternary::ZERO);
    values.extend_from_slice(sources);
    for gate in &network.gates {
        values.push(Ternary::of_gate(gate, |signal| values[signal.node()]));
    }
    values
}
