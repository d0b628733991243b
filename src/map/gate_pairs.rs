//! Small functions as one gate, or as one gate over another.

use std::sync::OnceLock;

use super::GateSource;
use crate::base::Signal;
use crate::logic::{Truth, npn, ones, word};
use crate::network::Network;
use crate::tech::Prices;
use crate::threshold::Gate;

/// The weights that the upper of two gates may put on the function's own inputs.
const UPPER_WEIGHTS: [i64; 5] = [0, 1, -1, 2, -2];
const CHUNK: usize = 64;

pub struct GatePairs<'a> {
    pub prices: Prices<'a>,
    /// Cheapest first, and apart from them their truth tables, which are searched often.
    lower_gates: Vec<Gate>,
    lower_tables: Vec<u16>,
    /// For the representative of each class of four-variable functions.
    pairs: Vec<OnceLock<Option<[Gate; 2]>>>,
}

impl<'a> GatePairs<'a> {
    pub fn new(prices: Prices<'a>) -> GatePairs<'a> {
        let mut lower = prices.technology.four_input_gates();
        lower.retain(|tabled| !tabled.gate.is_wiring());
        lower.sort_by_key(|tabled| prices.technology.area(&tabled.gate, prices.fine_objective()));
        let lower_tables = lower.iter().map(|tabled| tabled.table).collect();
        let lower_gates = lower.into_iter().map(|tabled| tabled.gate).collect();
        GatePairs { prices, lower_gates, lower_tables, pairs: vec![OnceLock::new(); npn::CLASSES] }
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
            let low = ones(function.into()).map(sum).min()?;
            let high = ones((!function).into()).map(sum).max()?;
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
            let Some(upper) = self.prices.technology.refit(&upper) else { continue };
            let cost = self.prices.technology.prices(self.prices.fine_objective()).total_area([lower, &upper]);
            if best.as_ref().is_none_or(|&(least, _)| cost < least) {
                best = Some((cost, [lower.clone(), upper]));
            }
        }
        best.map(|(_, gates)| gates)
    }
}

impl GateSource for GatePairs<'_> {
    fn prices(&self) -> Prices<'_> {
        self.prices
    }

    fn max_leaves(&self) -> usize {
        self.prices
            .technology
            .max_fanin()
            .clamp(if self.prices.objective.is_of_netlist() { 4 } else { 3 }, word::VARIABLES)
    }

    fn network(&self, function: u64, leaves: usize) -> Option<Network> {
        if let Some(gate) = self.prices.technology.cheapest(&Truth::from_words(leaves, [function])) {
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
