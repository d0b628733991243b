//! Looks for a few signals over which a partly specified function is one gate.
//!
//! A set of inputs that fails leaves evidence: true and false patterns that no weights on those inputs can separate.
//! Only a literal that favours the true ones can help, and one pass over the patterns' rows finds every such
//! literal in the region. The search adds the literal that answers the most evidence, and tries again.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bits::{Column, Nodes};
use super::literals::Literals;
use super::patterns::Patterns;
use super::vectors::vectorised;
use crate::base::{NodeId, Random, Signal};
use crate::logic::{ByValue, ones, word};
use crate::technology::Technology;
use crate::threshold::{Example, Examples, Gate, NoGate, Refutation, Share};

const PAIRS: usize = 12;
const REFUTATIONS: usize = 3;
/// Last literals that are tried, and the most extreme vectors that a fit may have.
const FINISHES: usize = 4;
const MAX_VECTORS: usize = 200;

pub type Support = SmallVec<[Signal; 8]>;
/// The patterns on which a function must be 0, and those on which it must be 1.
pub type Target = ByValue<Column>;

enum Fit {
    Gate(Gate),
    /// These false and true patterns meet where a true one has no more inputs set than a false one.
    Unordered(Target),
    Inseparable(Refutation),
    /// There is a gate, but not an allowed one.
    Disallowed,
}

/// A partly specified rising function of up to six inputs, by its closed off-set and on-set.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SmallProblem {
    sets: ByValue<u64>,
    inputs: usize,
}

/// The nodes' values in one pattern, and the weight of that pattern: negative for a false one.
struct WeightedRow<'a> {
    values: &'a Nodes,
    weight: f64,
}

#[derive(Default)]
pub struct Memory {
    solved: FxHashMap<SmallProblem, Result<Option<Gate>, NoGate>>,
    examples: Examples,
    evidence: Vec<Literals>,
}

pub struct Search<'a> {
    pub patterns: &'a Patterns,
    pub technology: &'a Technology,
    pub memory: &'a mut Memory,
    pub random: &'a mut Random,
    /// How unwelcome a node is as an input.
    pub price: &'a dyn Fn(NodeId) -> f32,
    pub max_fanin: usize,
}

impl Search<'_> {
    /// A gate for the target over `support`, with up to `steps` literals of `allowed` added or swapped in.
    pub fn express(
        &mut self,
        target: &Target,
        support: &mut Support,
        mut allowed: Nodes,
        steps: usize,
    ) -> Option<Gate> {
        for literal in support.iter() {
            allowed.set(literal.node().index(), false);
        }
        let mut fit = self.fit(target, support);
        for step in 1..=steps {
            if support.len() >= self.max_fanin && !matches!(fit, Fit::Gate(_)) {
                support.swap_remove(self.random.below(support.len()));
                fit = self.fit(target, support);
            }
            if let Fit::Gate(_) | Fit::Disallowed = fit {
                break;
            }
            self.memory.evidence.clear();
            let mut finishes = self.gather(&fit, target, support, Literals::of_nodes(allowed), step == steps);
            for _ in 0..FINISHES {
                let Some(last) = self.cheapest(&finishes) else { break };
                finishes.set(last, false);
                support.push(last);
                match self.fit(target, support) {
                    Fit::Gate(gate) => return Some(gate),
                    failure => finishes = self.gather(&failure, target, support, finishes, true),
                }
                support.pop();
            }
            if step == steps {
                break;
            }
            let best = vectorised(
                #[inline(always)]
                || Literals::of_nodes(allowed).most_frequent_in(&self.memory.evidence),
            );
            let next = self.cheapest(&best)?;
            allowed.set(next.node().index(), false);
            support.push(next);
            fit = self.fit(target, support);
        }
        if let Fit::Gate(gate) = fit { Some(gate) } else { None }
    }

    fn cheapest(&mut self, literals: &Literals) -> Option<Signal> {
        vectorised(
            #[inline(always)]
            || {
                const LOOKED_AT: usize = 12;
                const NOISE: f32 = 0.2;
                let mut open = literals.nodes();
                let mut best = None;
                let mut least_price = f32::INFINITY;
                for _ in 0..LOOKED_AT {
                    let Some(node) = open.pick(self.random) else { break };
                    open.toggle(node);
                    let price = (self.price)(NodeId::new(node)) + self.random.unit() as f32 * NOISE;
                    if price < least_price {
                        least_price = price;
                        best = Some(NodeId::new(node).signal());
                    }
                }
                let plain = best?;
                let is_complemented =
                    literals.contains(!plain) && (!literals.contains(plain) || self.random.chance(0.5));
                Some(plain ^ is_complemented)
            },
        )
    }

    /// The patterns of `set` whose inputs agree with `vector` wherever it is `value`.
    #[inline(always)]
    fn dominating(&self, mut set: Column, support: &[Signal], vector: u64, value: bool) -> Column {
        let places = ones(if value { vector } else { !vector & ((1 << support.len()) - 1) });
        for place in places {
            set = set & self.patterns.of(support[place] ^ !value);
        }
        set
    }

    #[inline(always)]
    fn vector(&self, support: &[Signal], pattern: usize) -> u64 {
        support.iter().rfold(0, |vector, &literal| vector << 1 | u64::from(self.patterns.holds(literal, pattern)))
    }

    /// Finds the greatest false and the least true vectors over the support.
    pub fn extremes(&mut self, target: &Target, support: &[Signal]) -> Option<&Examples> {
        vectorised(
            #[inline(always)]
            || self.find_extremes(target, support),
        );
        let examples = &self.memory.examples;
        (examples.off.len().max(examples.on.len()) <= MAX_VECTORS).then_some(examples)
    }

    #[inline(always)]
    fn find_extremes(&mut self, target: &Target, support: &[Signal]) {
        for value in [false, true] {
            let mut open = target[value];
            let mut vectors = std::mem::take(&mut self.memory.examples[value]);
            vectors.clear();
            while let Some(pattern) = open.pick(self.random)
                && vectors.len() <= MAX_VECTORS
            {
                let vector = self.vector(support, pattern);
                open = open ^ self.dominating(open, support, vector, value);
                vectors.retain(|&other| vector & other != if value { vector } else { other });
                vectors.push(vector);
            }
            self.memory.examples[value] = vectors;
        }
    }

    fn fit(&mut self, target: &Target, support: &[Signal]) -> Fit {
        if self.extremes(target, support).is_none() {
            return Fit::Disallowed;
        }
        if let Some(clash) = self.clash(target, support) {
            return Fit::Unordered(clash);
        }
        let examples = &self.memory.examples;
        let inputs = support.len();
        let solved = if inputs > word::VARIABLES {
            self.technology.quick_fit(examples, inputs)
        } else {
            let set = |vectors: &[u64]| vectors.iter().fold(0, |set, vector| set | 1 << vector);
            let off = word::downward_closure(word::repeat(set(&examples.off), inputs));
            let problem = SmallProblem { sets: ByValue { off, on: word::upward_closure(set(&examples.on)) }, inputs };
            self.memory.solved.entry(problem).or_insert_with(|| problem.solve(self.technology)).clone()
        };
        match solved {
            Ok(Some(gate)) => Fit::Gate(gate.bind(support)),
            Err(NoGate::Refuted(refutation)) => Fit::Inseparable(refutation),
            Ok(None) | Err(NoGate::GaveUp) => Fit::Disallowed,
        }
    }

    /// The true patterns that have no more inputs set than some false one, and those false ones.
    fn clash(&self, target: &Target, support: &[Signal]) -> Option<Target> {
        vectorised(
            #[inline(always)]
            || {
                let Examples { off: falses, on: trues } = &self.memory.examples;
                let is_within = |low: u64, high: u64| low & !high == 0;
                let mut clash = Target { off: Column::EMPTY, on: Column::EMPTY };
                for &high in falses.iter().filter(|&&high| trues.iter().any(|&low| is_within(low, high))) {
                    clash.on = clash.on | self.dominating(target.on, support, high, false);
                }
                if clash.on.is_empty() {
                    return None;
                }
                for &low in trues.iter().filter(|&&low| falses.iter().any(|&high| is_within(low, high))) {
                    clash.off = clash.off | self.dominating(target.off, support, low, true);
                }
                Some(clash)
            },
        )
    }

    /// Adds a failure's evidence, and returns those of `open` that answer all of it. When `only_finishes` matter, it
    /// stops as soon as there are none.
    fn gather(
        &mut self,
        failure: &Fit,
        target: &Target,
        support: &[Signal],
        mut open: Literals,
        only_finishes: bool,
    ) -> Literals {
        vectorised(
            #[inline(always)]
            || {
                let among = if only_finishes { open.nodes() } else { Nodes::FULL };
                let pieces = if let Fit::Unordered(_) = failure { PAIRS } else { REFUTATIONS };
                for _ in 0..pieces {
                    let evidence = match failure {
                        Fit::Unordered(clash) => self.literals_ordering_a_pair(clash, support),
                        Fit::Inseparable(refutation) => {
                            self.literals_favouring_trues(refutation, target, support, among)
                        }
                        Fit::Gate(_) | Fit::Disallowed => None,
                    };
                    let Some(evidence) = evidence else { break };
                    self.memory.evidence.push(evidence);
                    open = open & evidence;
                    if only_finishes && open.is_empty() {
                        break;
                    }
                }
                open
            },
        )
    }

    /// The literals that are 1 on a random true pattern of the clash, and 0 on a false one above it.
    #[inline(always)]
    fn literals_ordering_a_pair(&mut self, clash: &Target, support: &[Signal]) -> Option<Literals> {
        let true_pattern = clash.on.pick(self.random)?;
        let above = self.dominating(clash.off, support, self.vector(support, true_pattern), true);
        let on = self.patterns.rows[true_pattern];
        let off = self.patterns.rows[above.pick(self.random)?];
        Some(Literals { plain: on & !off, complemented: off & !on })
    }

    /// The literals that weigh more on a refutation's true patterns than on its false ones.
    #[inline(always)]
    fn literals_favouring_trues(
        &mut self,
        refutation: &Refutation,
        target: &Target,
        support: &[Signal],
        among: Nodes,
    ) -> Option<Literals> {
        let mut rows: SmallVec<[WeightedRow<'_>; 8]> = SmallVec::new();
        for &Share { example: Example { vector, value }, multiplier } in refutation {
            let pattern = self.dominating(target[value], support, vector, !value).pick(self.random)?;
            rows.push(WeightedRow {
                values: &self.patterns.rows[pattern],
                weight: if value { multiplier } else { -multiplier },
            });
        }
        rows.sort_unstable_by(|first, second| first.weight.total_cmp(&second.weight));
        // Most refutations are two false and two true patterns of one weight, which need no arithmetic.
        if let [first_false, second_false, first_true, second_true] = &rows[..]
            && first_false.weight == -second_true.weight
            && first_true.weight == second_true.weight
        {
            let trues = [*first_true.values, *second_true.values];
            return Some(Literals::true_more_often(trues, [*first_false.values, *second_false.values]));
        }
        let varying = rows.iter().fold(Nodes::EMPTY, |varying, row| varying | *row.values ^ *rows[0].values);
        let mut literals = Literals::NONE;
        for node in (varying & among).iter() {
            let excess: f64 = rows.iter().map(|row| if row.values.get(node) { row.weight } else { 0.0 }).sum();
            literals.set(NodeId::new(node).signal() ^ (excess < 0.0), excess.abs() > 1e-6);
        }
        Some(literals)
    }
}

impl SmallProblem {
    /// The answer depends on the closed sets alone, so that it can be remembered.
    fn solve(self, technology: &Technology) -> Result<Option<Gate>, NoGate> {
        let ByValue { off, on } = self.sets;
        let used = word::used_bits(self.inputs);
        let listed = |set: u64| ones(set & used).map(|vector| vector as u64).collect();
        let examples = Examples { off: listed(word::maximal(off & used)), on: listed(word::minimal(on)) };
        let gate = technology.quick_fit(&examples, self.inputs)?;
        Ok(gate.or_else(|| technology.cheapest_between(on, off, self.inputs)))
    }
}
