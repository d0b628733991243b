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
const CHUNK: usize = 64;

pub struct Forms<'a> {
    catalog: &'a Catalog,
    objective: Objective,
    /// Cheapest first, and apart from them their truth tables, which are searched often.
    lower_gates: Vec<Gate>,
    lower_tables: Vec<u16>,
    /// For the representative of each class of four-variable functions.
    pairs: Vec<OnceLock<Option<[Gate; 2]>>>,
}

impl<'a> Forms<'a> {
    pub fn new(catalog: &'a Catalog, objective: Objective) -> Forms<'a> {
        let mut lower_gates = catalog.four_input_gates();
        lower_gates.retain(|(_, gate)| gate.fanin() > 1);
        lower_gates.sort_by_key(|(_, gate)| Objective::Cost.area(gate));
        let (lower_tables, lower_gates) = lower_gates.into_iter().unzip();
        Forms { catalog, objective, lower_gates, lower_tables, pairs: vec![OnceLock::new(); npn::CLASSES] }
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
            let sums: [i64; 16] = std::array::from_fn(|vector| ones(vector as u64).map(|input| weights[input]).sum());
            let sum = |vector: usize| sums[vector];
            let (low, high) = (ones(function.into()).map(sum).min()?, ones((!function).into()).map(sum).max()?);
            let band =
                (0..16).fold(0u16, |band, vector| band | u16::from((low..=high).contains(&sum(vector))) << vector);
            let fits = |table: &u16| (table ^ function) & band == 0;
            let any_fits = |tables: &[u16]| tables.iter().fold(false, |any, table| any | fits(table));
            // Whole chunks are tested at once, in vector instructions.
            let Some(chunk) = self.lower_tables.chunks(CHUNK).position(any_fits).filter(|_| low <= high) else {
                continue;
            };
            let lower = &self.lower_gates[chunk * CHUNK + self.lower_tables[chunk * CHUNK..].iter().position(fits)?];
            let upper = Gate::of(&[&weights[..], &[high - low + 1]].concat(), high + 1);
            let Some(upper) = self.catalog.refit(&upper) else { continue };
            let cost = Objective::Cost.area(lower) + Objective::Cost.area(&upper);
            if best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, [lower.clone(), upper]));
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
