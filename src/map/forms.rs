//! The one- and two-gate forms of small functions.

use std::sync::OnceLock;

use super::Objective;
use super::cuts::Matcher;
use crate::base::Signal;
use crate::logic::{Truth, npn, ones, word};
use crate::network::Network;
use crate::threshold::{Catalog, Gate};

/// The weights that the upper of two gates may put on the function's own inputs.
const UPPER_WEIGHTS: [i64; 5] = [0, 1, -1, 2, -2];

pub struct Forms<'a> {
    catalog: &'a Catalog,
    objective: Objective,
    /// Cheapest first.
    lower_gates: Vec<(u16, Gate)>,
    /// For the representative of each class of four-variable functions.
    pairs: Vec<OnceLock<Option<[Gate; 2]>>>,
}

impl<'a> Forms<'a> {
    pub fn new(catalog: &'a Catalog, objective: Objective) -> Forms<'a> {
        let mut lower_gates = catalog.four_input_gates();
        lower_gates.retain(|(_, gate)| gate.fanin() > 1);
        lower_gates.sort_by_key(|(_, gate)| Objective::Cost.area(gate));
        Forms { catalog, objective, lower_gates, pairs: vec![OnceLock::new(); npn::CLASSES] }
    }

    /// The cheapest gate, and gate over it, for a function that is not one gate.
    ///
    /// Any weights leave a band of sums in which both values occur. The lower gate must give the function there, and
    /// gets a weight that spans the band. So XOR of three is a gate on its inputs and their majority.
    fn pair(&self, function: u16) -> Option<[Gate; 2]> {
        let mut best: Option<(i64, [Gate; 2])> = None;
        for choice in 1..UPPER_WEIGHTS.len().pow(4) {
            let weights =
                [0, 1, 2, 3].map(|input| UPPER_WEIGHTS[choice / UPPER_WEIGHTS.len().pow(input) % UPPER_WEIGHTS.len()]);
            let sum = |vector: usize| ones(vector as u64).map(|input| weights[input]).sum::<i64>();
            let (low, high) = (ones(function.into()).map(sum).min()?, ones((!function).into()).map(sum).max()?);
            let band = (0..16)
                .filter(|&vector| (low..=high).contains(&sum(vector)))
                .fold(0u16, |band, vector| band | 1 << vector);
            let upper = Gate::of(&[&weights[..], &[high - low + 1]].concat(), high + 1);
            let Some(upper) = self.catalog.refit(&upper).filter(|_| low <= high) else { continue };
            let cost = |lower: &Gate| Objective::Cost.area(lower) + Objective::Cost.area(&upper);
            let mut cheaper =
                self.lower_gates.iter().take_while(|(_, lower)| best.as_ref().is_none_or(|best| cost(lower) < best.0));
            if let Some((_, lower)) = cheaper.find(|(table, _)| (table ^ function) & band == 0) {
                best = Some((cost(lower), [lower.clone(), upper]));
            }
        }
        best.map(|(_, gates)| gates)
    }
}

impl Matcher for Forms<'_> {
    fn catalog(&self) -> &Catalog {
        self.catalog
    }

    fn objective(&self) -> Objective {
        self.objective
    }

    fn max_leaves(&self) -> usize {
        self.catalog.max_fanin().clamp(3, word::VARIABLES)
    }

    fn might_match(&self, function: u64, leaves: usize) -> bool {
        leaves <= 4 || word::is_unate(function)
    }

    fn network(&self, function: u64, leaves: usize) -> Option<Network> {
        if let Some(gate) = self.catalog.cheapest(&Truth::from_words(leaves, [function])) {
            return Some(Network::of_gate(leaves, gate));
        }
        let member = (leaves <= 4).then(|| npn::classify(function as u16))?;
        let [lower, upper] = self.pairs[usize::from(member.class)]
            .get_or_init(|| self.pair(npn::representative(member.class.into())))
            .as_ref()?;
        let mut inputs = member.inputs(&(0..leaves).map(Signal::input).collect::<Vec<Signal>>()).to_vec();
        let mut network = Network::new(leaves);
        inputs.push(network.push(lower.bind(&inputs), None));
        network.roots = vec![network.push(upper.bind(&inputs), None) ^ member.complemented];
        Some(network)
    }
}
