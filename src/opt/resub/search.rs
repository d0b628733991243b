//! Looks for a few signals over which a partly specified function is one gate.
//!
//! A set of inputs that fails leaves evidence: true and false patterns that no weights on those inputs can separate.
//! Only a literal that leans towards the true ones can help, and one pass over the patterns' rows finds every such
//! literal in the region. The search adds the literal that answers the most evidence, and tries again.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bits::{Column, Nodes};
use super::patterns::Patterns;
use crate::base::{NodeId, Random, Signal};
use crate::logic::{ones, word};
use crate::threshold::{Catalog, Examples, Gate, Refutation};

const PAIRS: usize = 12;
const REFUTATIONS: usize = 3;
/// Last literals that are tried, and the most extreme vectors that a fit may have.
const FINISHES: usize = 4;
const MAX_VECTORS: usize = 200;

pub type Support = SmallVec<[Signal; 8]>;
/// The false patterns, then the true ones.
pub type Target = [Column; 2];

/// A set of literals: the nodes as they are, then the nodes complemented.
type Literals = [Nodes; 2];

fn both(first: &Literals, second: &Literals) -> Literals {
    [first[0] & second[0], first[1] & second[1]]
}

fn is_none(literals: &Literals) -> bool {
    (literals[0] | literals[1]).is_empty()
}

enum Fit {
    Gate(Gate),
    /// These false and true patterns meet where a true one has no more inputs set than a false one.
    Unordered(Target),
    Inseparable(Refutation),
    /// There is a gate, but not an allowed one.
    Disallowed,
}

#[derive(Default)]
pub struct Memory {
    /// From the closed off-set and on-set of up to six inputs.
    solved: FxHashMap<([u64; 2], usize), Result<Option<Gate>, Refutation>>,
    examples: Examples,
    evidence: Vec<Literals>,
}

pub struct Search<'a> {
    pub patterns: &'a Patterns,
    pub catalog: &'a Catalog,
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
        support.iter().for_each(|literal| allowed.set(literal.node().index(), false));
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
            let mut finishes = self.gather(&fit, target, support, [allowed; 2], step == steps);
            for _ in 0..FINISHES {
                let Some(last) = self.cheapest(&finishes) else { break };
                finishes[usize::from(last.is_complemented())].set(last.node().index(), false);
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
            let best = self.most_helpful(allowed);
            let next = self.cheapest(&best)?;
            allowed.set(next.node().index(), false);
            support.push(next);
            fit = self.fit(target, support);
        }
        if let Fit::Gate(gate) = fit { Some(gate) } else { None }
    }

    fn cheapest(&mut self, literals: &Literals) -> Option<Signal> {
        const LOOKED_AT: usize = 12;
        const NOISE: f32 = 0.2;
        let mut open = literals[0] | literals[1];
        let mut best: Option<(f32, NodeId)> = None;
        for _ in 0..LOOKED_AT {
            let Some(node) = open.pick(self.random) else { break };
            open.toggle(node);
            let price = (self.price)(NodeId::new(node)) + self.random.unit() as f32 * NOISE;
            best = best.filter(|best| best.0 <= price).or(Some((price, NodeId::new(node))));
        }
        best.map(|(_, node)| {
            node.signal()
                ^ (literals[1].get(node.index()) && (!literals[0].get(node.index()) || self.random.chance(0.5)))
        })
    }

    /// The literals that answer the most evidence, counted in binary across all of them at once.
    fn most_helpful(&mut self, allowed: Nodes) -> Literals {
        let mut planes = [[Nodes::EMPTY; 2]; 5];
        for evidence in self.memory.evidence.iter().take(31) {
            for phase in 0..2 {
                planes.iter_mut().fold(evidence[phase], |carry, plane| {
                    plane[phase] = plane[phase] ^ carry;
                    carry & !plane[phase]
                });
            }
        }
        let narrow =
            |best: Literals, plane: &Literals| Some(both(&best, plane)).filter(|fewer| !is_none(fewer)).unwrap_or(best);
        planes.iter().rev().fold([allowed; 2], narrow)
    }

    /// The patterns of `set` whose inputs agree with `vector` wherever it is `value`.
    #[inline]
    fn dominating(&self, set: Column, support: &[Signal], vector: u64, value: bool) -> Column {
        let places = ones(if value { vector } else { !vector & ((1 << support.len()) - 1) });
        places.fold(set, |set, place| set & self.patterns.of(support[place] ^ !value))
    }

    #[inline]
    fn vector(&self, support: &[Signal], pattern: usize) -> u64 {
        support.iter().rfold(0, |vector, &literal| vector << 1 | u64::from(self.patterns.holds(literal, pattern)))
    }

    /// Finds the greatest false and the least true vectors over the support.
    pub fn extremes(&mut self, target: &Target, support: &[Signal]) -> Option<&Examples> {
        for value in [false, true] {
            let (mut open, mut vectors) =
                (target[usize::from(value)], std::mem::take(&mut self.memory.examples.0[usize::from(value)]));
            vectors.clear();
            while let Some(pattern) = open.pick(self.random).filter(|_| vectors.len() <= MAX_VECTORS) {
                let vector = self.vector(support, pattern);
                open = open ^ self.dominating(open, support, vector, value);
                vectors.retain(|&other| vector & other != if value { vector } else { other });
                vectors.push(vector);
            }
            self.memory.examples.0[usize::from(value)] = vectors;
        }
        Some(&self.memory.examples).filter(|examples| examples.0.iter().all(|vectors| vectors.len() <= MAX_VECTORS))
    }

    fn fit(&mut self, target: &Target, support: &[Signal]) -> Fit {
        if self.extremes(target, support).is_none() {
            return Fit::Disallowed;
        }
        let [falses, trues] = &self.memory.examples.0;
        let clashing_falses = falses.iter().filter(|&&high| trues.iter().any(|low| low & !high == 0));
        let on = clashing_falses.fold(Column::EMPTY, |on, &high| on | self.dominating(target[1], support, high, false));
        if !on.is_empty() {
            let clashing_trues = trues.iter().filter(|&&low| falses.iter().any(|high| low & !high == 0));
            return Fit::Unordered([
                clashing_trues.fold(Column::EMPTY, |off, &low| off | self.dominating(target[0], support, low, true)),
                on,
            ]);
        }
        let solved = if support.len() > word::VARIABLES {
            self.catalog.rounded(&self.memory.examples, support.len())
        } else {
            let [off, on] = [falses, trues].map(|vectors| vectors.iter().fold(0, |set, vector| set | 1 << vector));
            let key = [word::downward_closure(word::repeat(off, support.len())), word::upward_closure(on)];
            self.memory
                .solved
                .entry((key, support.len()))
                .or_insert_with(|| solve(key, support.len(), self.catalog))
                .clone()
        };
        match solved {
            Ok(Some(gate)) => Fit::Gate(gate.bind(support)),
            Err(refutation) if !refutation.is_empty() => Fit::Inseparable(refutation),
            _ => Fit::Disallowed,
        }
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
        let among = if only_finishes { open[0] | open[1] } else { Nodes::FULL };
        for _ in 0..if let Fit::Unordered(_) = failure { PAIRS } else { REFUTATIONS } {
            let evidence = match failure {
                Fit::Unordered([off, on]) => on.pick(self.random).and_then(|on| {
                    let off = self.dominating(*off, support, self.vector(support, on), true).pick(self.random)?;
                    let (on, off) = (self.patterns.rows[on], self.patterns.rows[off]);
                    Some([on & !off, off & !on])
                }),
                Fit::Inseparable(refutation) => self.leaning(refutation, target, support, among),
                Fit::Gate(_) | Fit::Disallowed => None,
            };
            let Some(evidence) = evidence else { break };
            self.memory.evidence.push(evidence);
            open = both(&open, &evidence);
            if only_finishes && is_none(&open) {
                break;
            }
        }
        open
    }

    /// The literals that weigh more on a refutation's true patterns than on its false ones.
    fn leaning(
        &mut self,
        refutation: &Refutation,
        target: &Target,
        support: &[Signal],
        among: Nodes,
    ) -> Option<Literals> {
        let mut rows: SmallVec<[(&Nodes, f64); 8]> = SmallVec::new();
        for &((vector, value), share) in refutation {
            let pattern = self.dominating(target[usize::from(value)], support, vector, !value).pick(self.random)?;
            rows.push((&self.patterns.rows[pattern], if value { share } else { -share }));
        }
        rows.sort_unstable_by(|first, second| first.1.total_cmp(&second.1));
        if let [(&a, least), (&b, _), (&c, third), (&d, most)] = rows[..]
            && least == -most
            && third == most
        {
            let exceeds = |[a, b]: [Nodes; 2], [c, d]: [Nodes; 2]| a & b & !(c & d) | (a | b) & !(c | d);
            return Some([exceeds([c, d], [a, b]), exceeds([a, b], [c, d])]);
        }
        let mut literals = [Nodes::EMPTY; 2];
        for node in (rows.iter().fold(Nodes::EMPTY, |varying, row| varying | *row.0 ^ *rows[0].0) & among).iter() {
            let lean: f64 = rows.iter().map(|(row, share)| if row.get(node) { *share } else { 0.0 }).sum();
            literals[usize::from(lean < 0.0)].set(node, lean.abs() > 1e-6);
        }
        Some(literals)
    }
}

/// The answer depends on the closed sets alone, so that it can be remembered.
fn solve([off, on]: [u64; 2], inputs: usize, catalog: &Catalog) -> Result<Option<Gate>, Refutation> {
    let listed = |set: u64| ones(set & word::used_bits(inputs)).map(|vector| vector as u64).collect();
    let maximal = word::maximal(off & word::used_bits(inputs));
    let gate = catalog.rounded(&Examples([listed(maximal), listed(word::minimal(on))]), inputs)?;
    Ok(gate.or_else(|| catalog.cheapest_between(on, off, inputs)))
}
