//! Builds a small function so that its output is early, given when its inputs arrive.

use crate::base::Signal;
use crate::logic::{Truth, isop};
use crate::network::Network;
use crate::tech::Technology;
use crate::threshold::Gate;

const MAX_CUBES: usize = 36;
/// The late inputs that are taken out of a sum of products, one after another.
const SELECTIONS: usize = 2;

/// Lower is better, field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    level: u32,
    gates: usize,
}

/// A network on a function's variables, with one root.
pub struct Shallow {
    pub network: Network,
    /// When the root arrives.
    pub level: u32,
}

/// `None` if the function's sums of products are too long, or the technology lacks their gates.
pub fn build(function: &Truth, arrivals: &[u32], technology: &Technology) -> Option<Shallow> {
    let widths = 2..=technology.max_fanin().min(Truth::MAX_VARIABLES);
    let mut drafts = Drafts {
        network: Network::new(arrivals.len()),
        scores: [0].iter().chain(arrivals).map(|&level| Score { level, gates: 0 }).collect(),
        ands: widths.map_while(|width| technology.and(width)).collect(),
        technology,
    };
    let root = drafts.best(function, SELECTIONS)?;
    let level = drafts.score(root).level;
    drafts.network.roots = vec![root];
    Some(Shallow { network: drafts.network.pruned(), level })
}

/// All the forms that are tried share one network.
struct Drafts<'a> {
    network: Network,
    /// For each node. Gates are counted as if none were shared.
    scores: Vec<Score>,
    /// By their width, from two inputs.
    ands: Vec<Gate>,
    technology: &'a Technology,
}

impl Drafts<'_> {
    fn score(&self, signal: Signal) -> Score {
        self.scores[signal.node()]
    }

    fn widest_and(&self) -> usize {
        self.ands.len() + 1
    }

    fn add(&mut self, gate: Gate) -> Signal {
        if let Some(wire) = gate.as_wire() {
            return wire;
        }
        let level = 1 + gate.signals().map(|signal| self.score(signal).level).max().unwrap_or(0);
        let gates = 1 + gate.signals().map(|signal| self.score(signal).gates).sum::<usize>();
        self.scores.push(Score { level, gates });
        self.network.push(gate, None)
    }

    fn best(&mut self, function: &Truth, selections: usize) -> Option<Signal> {
        let support = function.support();
        if support.len() <= self.technology.max_fanin()
            && let Some(gate) = self.technology.cheapest(function)
        {
            return Some(self.add(gate));
        }
        let mut forms = vec![self.sum_of_products(function), self.sum_of_products(&!function).map(|sum| !sum)];
        if selections > 0 {
            let latest = support.into_iter().max_by_key(|&variable| self.score(Signal::input(variable)))?;
            forms.push(self.selecting(function, latest, selections - 1));
        }
        forms.into_iter().flatten().min_by_key(|&form| self.score(form))
    }

    /// The variable chooses between the two cofactors.
    fn selecting(&mut self, function: &Truth, variable: usize, selections: usize) -> Option<Signal> {
        let cofactors = [false, true].map(|value| function.cofactor(variable, value));
        let low = self.best(&cofactors[0], selections)?;
        let high = self.best(&cofactors[1], selections)?;
        let input = Signal::input(variable);
        if cofactors[0].implies(&cofactors[1]) {
            self.unate_choice(input, low, high)
        } else if cofactors[1].implies(&cofactors[0]) {
            self.unate_choice(!input, high, low)
        } else {
            self.sum(vec![vec![!input, low], vec![input, high]])
        }
    }

    /// Where `low` implies `high`, a majority gate makes the choice. A mapper that sees only the three signals cannot
    /// know that.
    fn unate_choice(&mut self, input: Signal, low: Signal, high: Signal) -> Option<Signal> {
        match self.technology.refit(&Gate::new([(input, 1), (low, 1), (high, 1)], 2)) {
            Some(majority) => Some(self.add(majority)),
            None => self.sum(vec![vec![low], vec![input, high]]),
        }
    }

    fn sum_of_products(&mut self, function: &Truth) -> Option<Signal> {
        let cover = isop(function, MAX_CUBES)?;
        self.sum(cover.into_iter().map(|cube| cube.literals().collect()).collect())
    }

    /// One gate can be an OR and one of its products too, so the latest product may be left unfinished.
    fn sum(&mut self, mut products: Vec<Vec<Signal>>) -> Option<Signal> {
        products.sort_by_cached_key(|product| product.iter().map(|&factor| self.score(factor).level).max());
        let latest = products.pop()?;
        let mut negated_terms = Vec::new();
        for product in products {
            negated_terms.push(!self.and(product)?);
        }
        let finished = !self.and(latest.clone())?;
        let mut forms = vec![!self.and([&negated_terms[..], &[finished]].concat())?];
        for width in (2..self.widest_and()).take_while(|&width| width <= latest.len()) {
            let factors = self.narrowed(latest.clone(), width)?;
            let terms = self.narrowed(negated_terms.clone(), self.widest_and() - width)?;
            let light = factors.into_iter().map(|factor| (factor, 1));
            let heavy = terms.into_iter().map(|term| (!term, width as i64));
            let top = self.technology.refit(&Gate::new(light.chain(heavy), width as i64));
            forms.extend(top.map(|gate| self.add(gate)));
        }
        forms.into_iter().min_by_key(|&form| self.score(form))
    }

    fn and(&mut self, factors: Vec<Signal>) -> Option<Signal> {
        Some(self.narrowed(factors, 1)?.pop().unwrap_or(Signal::TRUE))
    }

    /// At most `count` signals with the same AND. The earliest are joined first.
    fn narrowed(&mut self, mut factors: Vec<Signal>, count: usize) -> Option<Vec<Signal>> {
        while factors.len() > count {
            factors.sort_by_key(|&factor| self.score(factor));
            // The first gate takes the remainder, so that all later ones are full.
            let width = (factors.len() - count - 1).checked_rem(self.ands.len())? + 2;
            let joined: Vec<Signal> = factors.drain(..width).collect();
            let gate = self.ands[width - 2].bind(&joined);
            factors.push(self.add(gate));
        }
        Some(factors)
    }
}
