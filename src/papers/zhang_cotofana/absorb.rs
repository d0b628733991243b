//! Merges one gate into a gate that reads it.

use smallvec::SmallVec;

use crate::base::{NodeId, Signal};
use crate::logic::Truth;
use crate::tech::Technology;
use crate::threshold::Gate;

/// Up to here the merged function is identified exactly.
const EXACT_INPUTS: usize = 12;
/// Wider merges are not tried: a chain of them would take quadratic time.
const MAX_INPUTS: usize = 256;
/// Merging multiplies weights, and devices gain nothing from ones this large.
const MAX_SOW: i64 = 1 << 24;

/// The allowed gate that does the work of `parent` and of `child`, the gate of its input `node`.
pub fn absorb(parent: &Gate, node: NodeId, child: &Gate, technology: &Technology) -> Option<Gate> {
    if parent.fanin() + child.fanin() > MAX_INPUTS {
        return None;
    }
    let place = parent.nodes().position(|fanin| fanin == node)?;
    let mut support: SmallVec<[Signal; 16]> =
        parent.nodes().chain(child.nodes()).filter(|&fanin| fanin != node).map(NodeId::signal).collect();
    support.sort_unstable();
    support.dedup();
    // Only shared inputs can cancel, so without any the merged gate needs them all.
    if support.len() > technology.max_fanin() && support.len() == parent.fanin() + child.fanin() - 1 {
        return None;
    }
    let child = if parent.terms[place].signal.is_complemented() { child.complement() } else { child.clone() };
    if support.len() > EXACT_INPUTS {
        return technology.refit(&weighted_sum(parent, place, &child)?);
    }
    let truth = |gate: &Gate| -> Truth {
        let variable = |signal: Signal| {
            Signal::input(support.partition_point(|own| own.node() < signal.node())) ^ signal.is_complemented()
        };
        gate.map(variable).truth(support.len())
    };
    let [low, high] = [false, true].map(|value| truth(&parent.cofactor(place, value)));
    Some(technology.cheapest(&(&low | &(&high & &truth(&child))))?.bind(&support))
}

/// Tries a multiple of the parent's other weights plus a multiple of the child's, after Lee, Kuo, Lai and Jiang,
/// "Analytic Approaches to the Collapse Operation and Equivalence Verification of Threshold Logic Circuits".
fn weighted_sum(parent: &Gate, place: usize, child: &Gate) -> Option<Gate> {
    if parent.sow().max(child.sow()) > MAX_SOW {
        return None;
    }
    let rest = parent.cofactor(place, false);
    let weight = parent.terms[place].weight;
    // The child decides only while the other inputs sum to within `band`.
    let band = [(rest.threshold - weight).max(0), (rest.threshold - 1).min(rest.sow())];
    if band[0] != band[1] {
        return swapped_roles(&rest, band, child);
    }
    let above = if rest.sow() > band[1] { child.threshold } else { 1 };
    let below = if band[0] > 0 { child.sow() - child.threshold + 1 } else { 1 };
    let scale = above.max(below);
    let inputs = rest.inputs().map(|(signal, own)| (signal, own * scale)).chain(child.inputs());
    Some(Gate::new(inputs, band[0] * scale + child.threshold)).filter(|gate| gate.sow() <= MAX_SOW)
}

/// With a wider band the child must be the heavy part, which works when it is ORed or ANDed with the rest and is
/// itself an OR or an AND.
fn swapped_roles(rest: &Gate, band: [i64; 2], child: &Gate) -> Option<Gate> {
    let with_child_at = |weight: i64| rest.inputs().chain(child.signals().map(move |signal| (signal, weight)));
    let least = child.weights().min()?;
    if band[0] == 0 && least >= child.threshold {
        return Some(Gate::new(with_child_at(rest.threshold), rest.threshold));
    }
    let weight = rest.sow() - band[0] + 1;
    (band[1] == rest.sow() && child.sow() - least < child.threshold)
        .then(|| Gate::new(with_child_at(weight), band[0] + weight * child.fanin() as i64))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    #[test]
    fn merging_from_weights_alone_keeps_the_function() {
        let (mut random, mut merged) = (Random::new(7), 0);
        for _ in 0..20_000 {
            let mut gate = |first: usize| {
                let inputs: Vec<_> =
                    (first..first + 4).map(|input| (Signal::input(input), 1 + random.below(3) as i64)).collect();
                let gate = Gate::new(inputs, 0);
                Gate { threshold: 1 + random.below(gate.sow() as usize) as i64, ..gate }
            };
            let (parent, child) = (gate(0), gate(4));
            let Some(sum) = weighted_sum(&parent, 0, &child) else { continue };
            let [low, high] = [false, true].map(|value| parent.cofactor(0, value).truth(8));
            assert_eq!(sum.truth(8), &low | &(&high & &child.truth(8)), "{parent} {child}");
            merged += 1;
        }
        assert!(merged > 2000);
    }
}
