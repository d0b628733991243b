//! Finds wide gates that read one sum, as the steps of an activation and the digits of a score do.

use rustc_hash::FxHashMap;

use crate::base::NodeId;
use crate::network::Network;

/// Signed weights, by ascending node.
pub type Weights = Vec<(NodeId, i64)>;

/// A gate that reads a family's sum, and perhaps earlier gates of the family.
pub struct Member {
    pub family: usize,
    /// The sum's factor in the gate: 1 or -1.
    pub sign: i64,
    pub others: Weights,
    pub threshold: i64,
}

pub struct Family {
    /// Its first weight is positive.
    pub sum: Weights,
    pub size: usize,
}

pub struct Families {
    pub families: Vec<Family>,
    pub members: FxHashMap<NodeId, Member>,
}

impl Families {
    /// `wide` ascends, and none of its gates reads a node twice.
    pub fn of(network: &Network, wide: &[NodeId]) -> Families {
        let mut families: Vec<Family> = Vec::new();
        let mut members: FxHashMap<NodeId, Member> = FxHashMap::default();
        let mut by_sum: FxHashMap<Weights, usize> = FxHashMap::default();
        for &node in wide {
            let (mut weights, threshold) = network.gate(node).signed();
            weights.sort_unstable();
            let sign = weights[0].1.signum();
            let signed = |weights: &[(NodeId, i64)]| -> Weights {
                weights.iter().map(|&(input, weight)| (input, sign * weight)).collect()
            };
            // Earlier members come after the sum's own inputs.
            let family_of = |&(input, _): &(NodeId, i64)| members.get(&input).map(|member| member.family);
            let joined = weights.last().and_then(family_of).filter(|&family| {
                let sum = &families[family].sum;
                weights.len() > sum.len() && signed(&weights[..sum.len()]) == *sum
            });
            let family = joined.unwrap_or_else(|| {
                *by_sum.entry(signed(&weights)).or_insert_with_key(|sum| {
                    families.push(Family { sum: sum.clone(), size: 0 });
                    families.len() - 1
                })
            });
            families[family].size += 1;
            let others = weights.split_off(families[family].sum.len());
            members.insert(node, Member { family, sign, others, threshold });
        }
        Families { families, members }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Signal;
    use crate::threshold::Gate;

    #[test]
    fn steps_and_digits_of_one_sum_are_one_family() {
        let mut network = Network::new(3);
        let sum = |sign: i64| (0..3).map(move |input| (Signal::input(input), sign * (input as i64 + 1)));
        let top = network.push(Gate::new(sum(1), 4), None);
        let below = network.push(Gate::new(sum(-1), -2), None);
        let digit = network.push(Gate::new(sum(1).chain([(top, -4)]), 2), None);
        let other = network.push(Gate::new(sum(1).skip(1).chain([(top, 1)]), 2), None);
        let nodes = [top, below, digit, other].map(Signal::node);
        let Families { families, members } = Families::of(&network, &nodes);
        assert_eq!(families.iter().map(|family| family.size).collect::<Vec<_>>(), [3, 1]);
        assert_eq!(nodes.map(|node| members[&node].sign), [1, -1, 1, 1]);
        assert_eq!(members[&digit.node()].others, [(top.node(), -4)]);
    }
}
