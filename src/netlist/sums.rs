//! A netlist of bootstrappings as sums of fresh signals, which is what its noise and its depth depend on.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Netlist;
use crate::base::{NodeId, Signal};
use crate::tech::LookupRules;

/// Weights on fresh signals, none of them 0, and a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FreshSum {
    pub weights: BTreeMap<NodeId, i64>,
    pub constant: i64,
}

impl FreshSum {
    pub fn of(net: NodeId) -> FreshSum {
        FreshSum { weights: [(net, 1)].into(), constant: 0 }
    }

    /// Numbers that are far too large stay so.
    pub fn add(&mut self, other: &FreshSum, factor: i64) {
        const HUGE: i64 = 1 << 40;
        let plus = |own: i64, other: i64| own.saturating_add(factor.saturating_mul(other)).clamp(-HUGE, HUGE);
        self.constant = plus(self.constant, other.constant);
        for (&net, &weight) in &other.weights {
            match plus(self.weights.get(&net).copied().unwrap_or(0), weight) {
                0 => self.weights.remove(&net),
                sum => self.weights.insert(net, sum),
            };
        }
    }

    pub fn squares(&self) -> i64 {
        self.weights.values().fold(0, |total, weight| total.saturating_add(weight.saturating_mul(*weight)))
    }

    /// The constant, the fresh signal or the complement that it is.
    pub fn as_signal(&self) -> Option<Signal> {
        match (self.weights.first_key_value(), self.constant) {
            _ if self.weights.len() > 1 => None,
            (None, 0 | 1) => Some(Signal::FALSE ^ (self.constant == 1)),
            (Some((net, 1)), 0) => Some(net.signal()),
            (Some((net, -1)), 1) => Some(!net.signal()),
            _ => None,
        }
    }
}

pub struct Bootstrapping<'a> {
    pub net: NodeId,
    pub sum: FreshSum,
    pub table: &'a [bool],
}

pub struct Sums<'a> {
    /// Each after those that it reads.
    pub bootstrappings: Vec<Bootstrapping<'a>>,
    /// For each net.
    values: Vec<FreshSum>,
}

impl Sums<'_> {
    fn add_to(&self, sum: &mut FreshSum, signal: Signal, weight: i64) {
        sum.add(&FreshSum { constant: signal.is_complemented().into(), ..FreshSum::default() }, weight);
        sum.add(&self.values[signal.node()], if signal.is_complemented() { -weight } else { weight });
    }

    pub fn of_signal(&self, signal: Signal) -> FreshSum {
        let mut sum = FreshSum::default();
        self.add_to(&mut sum, signal, 1);
        sum
    }

    /// The most bootstrappings in a row.
    pub fn depth(&self) -> u32 {
        let mut levels = vec![0; self.values.len()];
        for own in &self.bootstrappings {
            levels[own.net] = 1 + own.sum.weights.keys().map(|&net| levels[net]).max().unwrap_or(0);
        }
        levels.into_iter().max().unwrap_or(0)
    }
}

/// A rule that is broken at a net.
pub struct Breach {
    pub net: NodeId,
    /// It has `{}` for the net's name.
    pub words: String,
}

impl Breach {
    pub fn in_words(&self, netlist: &Netlist) -> String {
        self.words.replace("{}", netlist.describe(self.net))
    }
}

impl Netlist {
    /// Two bootstrappings with the same sum and table give the same ciphertext, so the first stands for both.
    pub fn sums(&self) -> Sums<'_> {
        let sources = (1..=self.ports.source_count()).map(|net| FreshSum::of(NodeId::new(net)));
        let mut sums =
            Sums { bootstrappings: Vec::new(), values: [FreshSum::default()].into_iter().chain(sources).collect() };
        let mut first: FxHashMap<(FreshSum, &[bool]), NodeId> = FxHashMap::default();
        for (instance, lookup) in self.instances.iter().filter_map(|own| Some((own, self.cell(own).lookup()?))) {
            let mut sum = FreshSum { constant: lookup.constant, ..FreshSum::default() };
            for (&input, &weight) in instance.inputs.iter().zip(&lookup.weights) {
                sums.add_to(&mut sum, input, weight);
            }
            let net = instance.first_output;
            if let Some(table) = &lookup.table {
                sums.values.push(FreshSum::of(*first.entry((sum.clone(), table)).or_insert(net)));
                sums.bootstrappings.push(Bootstrapping { net, sum, table });
            } else {
                sums.values.push(sum);
            }
        }
        sums
    }

    /// Of the rules on tables, noise and outputs. That on the range needs a proof.
    pub fn breaches(&self, sums: &Sums<'_>, rules: LookupRules) -> Vec<Breach> {
        let mut breaches = Vec::new();
        for &Bootstrapping { net, ref sum, table } in &sums.bootstrappings {
            if let Err(cause) = rules.check_table(table) {
                breaches.push(Breach { net, words: format!("the table of {{}} {cause}") });
            }
            if !rules.allows_squares(sum.squares()) {
                let norm = (sum.squares() as f64).sqrt();
                let words = format!(
                    "the sum of {{}} is too noisy: its weights have the norm {norm:.2}, and the limit is {}",
                    rules.max_norm
                );
                breaches.push(Breach { net, words });
            }
        }
        for terminal in self.terminals.values().filter(|terminal| sums.of_signal(terminal.signal).as_signal().is_none())
        {
            breaches.push(Breach {
                net: terminal.signal.node(),
                words: "{} is a sum, and an output needs a bootstrapping".into(),
            });
        }
        breaches
    }
}
