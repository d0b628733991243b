//! Rebuilds trees of multiplexers as sums of products: each data signal once, under one condition on the selects.
//!
//! The bits of a word have the same conditions, so those are built once and each bit pays for its share. No local move finds
//! that, since the first bit to change would pay for them all.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Aig, AigBuilder};
use crate::base::{Control, NodeId, Result, Signal};
use crate::logic::{Formula, Truth, factor, isop, primes};

/// A signal with fewer readers is no select.
const SELECT_READERS: u32 = 4;
const MAX_SELECTS: usize = 10;
const MAX_TERMS: usize = 130;
const MAX_CUBES: usize = 24;
/// The nodes that a sum must save.
const LEAST_GAIN: f32 = 0.1;
/// Those that all must save. Less comes from logic that has no words, where the local passes do better.
const LEAST_SAVING: usize = 16;

type Selects = SmallVec<[NodeId; MAX_SELECTS]>;

#[derive(Clone)]
struct Term {
    /// It is the constant 1 where the selects alone decide.
    data: Signal,
    when: Truth,
}

/// No two terms have the same data.
#[derive(Clone)]
struct Sum {
    /// In ascending order.
    selects: Selects,
    terms: Vec<Term>,
}

impl Sum {
    fn of_data(data: Signal) -> Sum {
        Sum { selects: Selects::new(), terms: vec![Term { data, when: Truth::constant(0, true) }] }
    }

    fn of_select(select: Signal) -> Sum {
        let when = Truth::variable(1, 0).complemented_if(select.is_complemented());
        Sum { selects: smallvec::smallvec![select.node()], terms: vec![Term { data: Signal::TRUE, when }] }
    }

    /// One with no terms yet, on the selects of both.
    fn over(first: &Sum, second: &Sum) -> Option<Sum> {
        let mut selects: Selects = first.selects.iter().chain(&second.selects).copied().collect();
        selects.sort_unstable();
        selects.dedup();
        let fits = selects.len() <= MAX_SELECTS && first.terms.len() + second.terms.len() <= MAX_TERMS;
        fits.then_some(Sum { selects, terms: Vec::new() })
    }

    fn terms_on(&self, selects: &[NodeId]) -> Vec<Term> {
        let place = |own: &NodeId| selects.partition_point(|other| other < own);
        let places: SmallVec<[usize; MAX_SELECTS]> = self.selects.iter().map(place).collect();
        self.terms.iter().map(|term| Term { data: term.data, when: term.when.spread(&places, selects.len()) }).collect()
    }

    fn add(&mut self, term: Term) {
        match self.terms.iter_mut().find(|own| own.data == term.data) {
            Some(own) => own.when = &own.when | &term.when,
            None if term.when.is_constant(false) => {}
            None => self.terms.push(term),
        }
    }

    fn or(first: &Sum, second: &Sum) -> Option<Sum> {
        let mut sum = Sum::over(first, second)?;
        for term in [first, second].map(|side| side.terms_on(&sum.selects)).concat() {
            sum.add(term);
        }
        Some(sum)
    }

    /// `None` if it needs a product of two data signals. One that other terms cover is only needed to keep a value known.
    fn and(first: &Sum, second: &Sum, keeps_knowns: bool) -> Option<Sum> {
        let mut sum = Sum::over(first, second)?;
        let [firsts, seconds] = [first, second].map(|side| side.terms_on(&sum.selects));
        let pairs = || firsts.iter().flat_map(|one| seconds.iter().map(move |other| [one, other]));
        let single = |[one, other]: [&Term; 2]| {
            Formula::trivial_and([one.data.min(other.data), one.data.max(other.data)])
                .filter(|&data| data != Signal::FALSE)
        };
        for pair @ [one, other] in pairs() {
            if let Some(data) = single(pair) {
                sum.add(Term { data, when: &one.when & &other.when });
            }
        }
        for [one, other] in pairs().filter(|&pair| single(pair).is_none()) {
            let mut uncovered = &one.when & &other.when;
            if uncovered.is_constant(false) || one.data == !other.data {
                continue;
            }
            for term in sum.terms.iter().filter(|term| [one.data, other.data, Signal::TRUE].contains(&term.data)) {
                uncovered = &uncovered & &!&term.when;
            }
            if keeps_knowns || !uncovered.is_constant(false) {
                return None;
            }
        }
        Some(sum)
    }
}

/// A function of just the selects that it depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Condition {
    selects: Selects,
    truth: Truth,
}

impl Condition {
    fn of(term: &Term, sum: &Sum) -> Condition {
        let support = term.when.support();
        Condition {
            selects: support.iter().map(|&place| sum.selects[place]).collect(),
            truth: term.when.select(&support),
        }
    }

    fn formula(&self, keeps_knowns: bool) -> Option<Formula> {
        let cover = if keeps_knowns { primes } else { isop };
        let formulas = [false, true].into_iter().filter_map(|inverts| {
            let factored = factor(&cover(&self.truth.complemented_if(inverts), MAX_CUBES)?, self.selects.len());
            Some(Formula { output: factored.output ^ inverts, ..factored })
        });
        formulas.min_by_key(|formula| formula.steps.len())
    }
}

struct Decoder {
    selects: Selects,
    formula: Option<Formula>,
    /// The trees that could use it, and the top of the latest.
    trees: usize,
    latest_tree: NodeId,
}

#[derive(Clone, Copy)]
struct Product {
    data: Signal,
    decoder: usize,
}

/// The nodes whose only way to the roots is through one top form a tree.
struct Forest<'a> {
    aig: &'a Aig,
    keeps_knowns: bool,
    references: Vec<u32>,
    /// For each signal, the products whose sum it is.
    sums: Vec<Option<Vec<Product>>>,
    decoders: Vec<Decoder>,
}

impl<'a> Forest<'a> {
    fn new(aig: &'a Aig, keeps_knowns: bool, control: &Control) -> Result<Forest<'a>> {
        let sums = vec![None; 2 * aig.node_count()];
        let mut forest = Forest { aig, keeps_knowns, references: aig.references(), sums, decoders: Vec::new() };
        let tops = forest.tops();
        let mut order: Vec<NodeId> = aig.ands().collect();
        order.sort_by_key(|&node| tops[node]);
        let mut open: FxHashMap<Signal, Sum> = FxHashMap::default();
        let mut places: FxHashMap<Condition, usize> = FxHashMap::default();
        // Of the leaves below a node. Data has fewer readers than what selects it.
        let mut fewest_readers = forest.references.clone();
        for node in order {
            control.check()?;
            let fanins = aig.fanins(node);
            let [[first, not_first], [second, not_second]] = [0, 1].map(|side| {
                let fanin = fanins[side];
                let readers = forest.references[fanin.node()];
                let is_select = readers >= SELECT_READERS && readers > fewest_readers[fanins[1 - side].node()];
                [fanin, !fanin].map(|signal| match open.remove(&signal) {
                    Some(sum) => sum,
                    None if is_select => Sum::of_select(signal),
                    None => Sum::of_data(signal),
                })
            });
            let found = [Sum::and(&first, &second, keeps_knowns), Sum::or(&not_first, &not_second)];
            for (signal, sum) in [node.signal(), !node.signal()].into_iter().zip(found) {
                let Some(sum) = sum else { continue };
                forest.note(signal, &sum, tops[node], &mut places);
                if tops[node] != node {
                    open.insert(signal, sum);
                }
            }
            if tops[node] != node {
                fewest_readers[node] = u32::min(fewest_readers[fanins[0].node()], fewest_readers[fanins[1].node()]);
            }
        }
        Ok(forest)
    }

    /// For each node, the top of its tree.
    fn tops(&self) -> Vec<NodeId> {
        let mut tops: Vec<NodeId> = (0..self.aig.node_count()).map(NodeId::new).collect();
        for node in self.aig.ands().rev() {
            for fanin in self.aig.fanins(node).into_iter().filter(|&fanin| self.is_inner(fanin)) {
                tops[fanin.node()] = tops[node];
            }
        }
        tops
    }

    /// Of a fanin.
    fn is_inner(&self, signal: Signal) -> bool {
        self.aig.is_and(signal.node()) && self.references[signal.node()] == 1
    }

    fn note(&mut self, signal: Signal, sum: &Sum, tree: NodeId, places: &mut FxHashMap<Condition, usize>) {
        let mut products = Vec::new();
        for term in &sum.terms {
            let place = *places.entry(Condition::of(term, sum)).or_insert_with_key(|condition| {
                let selects = condition.selects.clone();
                self.decoders.push(Decoder {
                    selects,
                    formula: condition.formula(self.keeps_knowns),
                    trees: 1,
                    latest_tree: tree,
                });
                self.decoders.len() - 1
            });
            let decoder = &mut self.decoders[place];
            decoder.trees += usize::from(decoder.latest_tree != tree);
            decoder.latest_tree = tree;
            products.push(Product { data: term.data, decoder: place });
        }
        self.sums[signal.code()] = Some(products);
    }

    /// For each node, the phase in which it is best built as a sum, if any.
    fn choose(&self) -> Vec<Option<Signal>> {
        let mut chosen = vec![None; self.aig.node_count()];
        let mut prices = vec![0f32; self.aig.node_count()];
        for node in self.aig.ands() {
            let below = |signal: Signal| if self.is_inner(signal) { prices[signal.node()] } else { 0.0 };
            let price_of = |product: &Product| {
                let decoder = &self.decoders[product.decoder];
                let share = decoder.formula.as_ref()?.steps.len() as f32 / decoder.trees as f32;
                let is_gated = product.data != Signal::TRUE && !decoder.selects.is_empty();
                Some(below(product.data) + share + f32::from(is_gated) + 1.0)
            };
            let mut least = 1.0 + self.aig.fanins(node).into_iter().map(below).sum::<f32>();
            for signal in [!node.signal(), node.signal()] {
                let Some(products) = &self.sums[signal.code()] else { continue };
                let Some(with_joins) = products.iter().map(price_of).sum::<Option<f32>>() else { continue };
                let price = (with_joins - 1.0).max(0.0);
                if price + LEAST_GAIN < least {
                    least = price;
                    chosen[node] = Some(signal);
                }
            }
            prices[node] = least;
        }
        chosen
    }
}

/// With `keeps_knowns`, a simulator knows no less of the result, whichever inputs are unknown.
pub fn decode_selects(aig: &Aig, keeps_knowns: bool, control: &Control) -> Result<Aig> {
    let forest = Forest::new(aig, keeps_knowns, control)?;
    let chosen = forest.choose();
    let mut builder = AigBuilder::new(aig.input_count());
    let mut images = Signal::identity(aig.node_count());
    for node in aig.ands() {
        let Some(signal) = chosen[node] else {
            let [first, second] = aig.fanins(node).map(|fanin| fanin.through(&images));
            images[node] = builder.and(first, second);
            continue;
        };
        let mut terms = Vec::new();
        for product in forest.sums[signal.code()].iter().flatten() {
            let Decoder { selects, formula: Some(formula), .. } = &forest.decoders[product.decoder] else {
                unreachable!("a sum with no formula has no price")
            };
            let selects: Vec<Signal> = selects.iter().map(|&select| images[select]).collect();
            let when = builder.formula(formula, &selects);
            terms.push(builder.and(when, product.data.through(&images)));
        }
        images[node] = builder.any(terms) ^ signal.is_complemented();
    }
    let decoded = builder.finish_after(aig, |node| Some(images[node]));
    let is_worthwhile = decoded.and_count() + LEAST_SAVING <= aig.and_count();
    Ok(if is_worthwhile { decoded } else { aig.clone() })
}

/// The same sums with their products in threes, which is how a library's largest AND-OR cell takes them.
pub fn in_threes(aig: &Aig) -> Aig {
    let tops = aig.conjunction_tops();
    let references = aig.references();
    let is_product =
        |operand: &Signal| operand.is_complemented() && aig.is_and(operand.node()) && references[operand.node()] == 1;
    let mut builder = AigBuilder::new(aig.input_count());
    let mut images = Signal::identity(aig.node_count());
    for node in aig.ands() {
        let operands = if tops[node] { aig.conjuncts(node, &tops) } else { Vec::new() };
        let (products, others): (Vec<Signal>, Vec<Signal>) = operands.into_iter().partition(is_product);
        let image = |signal: &Signal| signal.through(&images);
        images[node] = if products.len() > 3 {
            let groups: Vec<Signal> = products.chunks(3).map(|group| builder.all(group.iter().map(image))).collect();
            builder.all(groups.into_iter().chain(others.iter().map(image)))
        } else {
            builder.all(aig.fanins(node).iter().map(image))
        };
    }
    builder.finish_after(aig, |node| Some(images[node]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    const SELECTS: usize = 4;
    const BITS: usize = 12;
    const WORDS: usize = 16;

    /// Each bit is the same random tree of multiplexers, on some words, constants and complements.
    fn choices(random: &mut Random, is_plain: bool) -> Aig {
        let mut builder = AigBuilder::new(SELECTS + BITS * WORDS);
        let inputs = builder.inputs();
        let seed = random.word();
        let bit = |data: &[Signal]| {
            let mut random = Random::new(seed);
            let mut row = data.to_vec();
            for signal in row.iter_mut().filter(|_| !is_plain) {
                *signal = random.pick(&[*signal, *signal, !*signal, data[0], Signal::FALSE, Signal::TRUE]);
            }
            for &select in &inputs[..SELECTS] {
                let mut mux =
                    |pair: &[Signal]| builder.mux(select, pair[0], pair[1]) ^ (!is_plain && random.chance(0.3));
                row = row.chunks(2).map(&mut mux).collect();
            }
            row[0]
        };
        let roots: Vec<Signal> = inputs[SELECTS..].chunks(WORDS).map(bit).collect();
        builder.finish(&roots)
    }

    #[test]
    fn the_bits_of_a_word_share_one_decoder() {
        let aig = choices(&mut Random::new(1), true);
        assert_eq!(aig.and_count(), BITS * 3 * (WORDS - 1));
        let decoded = decode_selects(&aig, true, &Control::default()).unwrap();
        assert!(decoded.and_count() <= BITS * (2 * WORDS - 1) + 2 * WORDS, "{}", decoded.and_count());
    }

    /// For each root and its complement, the states in which a simulator knows that it holds.
    fn known(aig: &Aig, inputs: &[[u64; 2]]) -> Vec<u64> {
        let mut sure: Vec<u64> = [[0, u64::MAX]].iter().chain(inputs).flatten().copied().collect();
        for [first, second] in aig.ands().map(|node| aig.fanins(node)) {
            sure.extend([sure[first.code()] & sure[second.code()], sure[(!first).code()] | sure[(!second).code()]]);
        }
        aig.roots().iter().flat_map(|&root| [sure[root.code()], sure[(!root).code()]]).collect()
    }

    #[test]
    fn a_simulator_knows_no_less_of_decoded_selects() {
        let mut random = Random::new(3);
        for round in 0..200 {
            let aig = choices(&mut random, false);
            let decoded = decode_selects(&aig, true, &Control::default()).unwrap();
            for style in 0..8 {
                let input = |_| {
                    let [value, is_known] = [random.skewed_word(style), random.word() | random.word()];
                    [value & is_known, !value & is_known]
                };
                let inputs: Vec<[u64; 2]> = (0..aig.input_count()).map(input).collect();
                let mut pairs = known(&aig, &inputs).into_iter().zip(known(&decoded, &inputs));
                assert!(pairs.all(|(before, after)| before & !after == 0), "round {round}");
            }
        }
    }

    #[test]
    fn decoding_and_grouping_keep_the_function() {
        let mut random = Random::new(2);
        let mut smaller = 0;
        for round in 0..200 {
            let aig = choices(&mut random, false);
            let decoded = decode_selects(&aig, round % 2 == 0, &Control::default()).unwrap();
            smaller += usize::from(decoded.and_count() < aig.and_count());
            let grouped = in_threes(&decoded);
            for _ in 0..8 {
                let words: Vec<u64> = (0..aig.input_count()).map(|_| random.word()).collect();
                let outputs = |aig: &Aig| -> Vec<u64> {
                    let values = aig.simulate(|input| words[input]);
                    aig.roots().iter().map(|root| values[root.node()] ^ root.mask()).collect()
                };
                assert_eq!(outputs(&decoded), outputs(&aig), "round {round}");
                assert_eq!(outputs(&grouped), outputs(&aig), "round {round}");
            }
        }
        assert!(smaller > 100, "only {smaller} became smaller");
    }
}
