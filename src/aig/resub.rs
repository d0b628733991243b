//! Re-expresses a node with a few ANDs over nodes that are already there.

use super::Aig;
use super::editor::{Editor, Keep};
use super::window::Window;
use crate::base::{Control, NodeId, Random, Result, Signal};
use crate::logic::Formula;

const MAX_DIVISORS: usize = 120;
const MAX_READERS: usize = 60;
/// Binate divisors that are paired up, and unate terms that are tried against each other.
const MAX_BINATE: usize = 40;
const MAX_TERMS: usize = 40;

/// Windows have up to `leaves` leaves, and a replacement up to `max_added` nodes.
pub fn resub(aig: &Aig, leaves: usize, max_added: usize, keep: Keep, control: &Control) -> Result<Aig> {
    let mut window = Window::default();
    Editor::sweep(aig, keep.depth, control, |editor, node| {
        let leaves = window.reconvergent_leaves(editor.graph(), node, leaves);
        window.load(editor.graph(), node, &leaves);
        let found = editor.without(node, &leaves, |editor, freed| {
            let divisors = gather(editor, &mut window, node);
            let tables = divisors.iter().map(|divisor| window.table(divisor.node())).collect();
            let mut search = Resubstitution { tables, formula: Formula::new(divisors.len()) };
            let on = window.table(node).to_vec();
            let off = on.iter().map(|word| !word).collect();
            search.formula.output = search.express([on, off], max_added.min(freed - 1))?;
            let formula = search.formula;
            editor.price(node, &formula, &divisors, freed - 1)?;
            let loses = keep.knowns && window.knows_more(editor.graph(), node, &formula, &divisors);
            (!loses).then_some((formula, divisors))
        });
        if let Some((formula, divisors)) = found {
            editor.replace(node, &formula, &divisors);
        }
    })
}

/// The window's nodes that outlive `node`, and other nodes that read only those.
fn gather(editor: &Editor, window: &mut Window, node: NodeId) -> Vec<Signal> {
    let usable = |other: NodeId| other != node && editor.is_used(other);
    let mut divisors: Vec<Signal> =
        window.nodes().iter().filter(|&&other| usable(other)).map(|other| other.signal()).collect();
    let mut next = 0;
    while next < divisors.len() && divisors.len() < MAX_DIVISORS {
        for &reader in editor.readers(divisors[next].node()).iter().rev().take(MAX_READERS) {
            let inside = |fanin: &Signal| window.contains(fanin.node()) && usable(fanin.node());
            if editor.graph().fanins(reader).iter().all(inside) && !window.contains(reader) && usable(reader) {
                window.add(editor.graph(), reader);
                divisors.push(reader.signal());
            }
        }
        next += 1;
    }
    divisors
}

/// The AND of two divisor literals; a lone literal is there twice.
type Product = [Signal; 2];

/// The divisors' values on up to 64 vectors from all over a set. Nearly every product that meets the set meets these.
struct Sample {
    used: u64,
    by_divisor: Vec<u64>,
}

impl Sample {
    fn of(set: &[u64], tables: &[&[u64]]) -> Sample {
        let mut sample = Sample { used: 0, by_divisor: vec![0; tables.len()] };
        let mut random = Random::new(0);
        for turn in 0..set.len() {
            // An odd stride visits every word, and the last ones take whatever places are left.
            let index = turn * 7 % set.len();
            let left = set.len() - turn;
            let share = (0..left.ilog2().min(3)).fold(u64::MAX, |share, _| share & random.word());
            let taken = set[index] & share & !sample.used;
            sample.used |= taken;
            for (values, table) in sample.by_divisor.iter_mut().zip(tables).filter(|_| taken != 0) {
                *values |= table[index] & taken;
            }
        }
        sample
    }

    fn values(&self, literal: Signal) -> u64 {
        self.by_divisor[literal.position()] ^ self.used & literal.mask()
    }
}

struct Resubstitution<'a> {
    tables: Vec<&'a [u64]>,
    formula: Formula,
}

impl Resubstitution<'_> {
    fn words(&self, [first, second]: Product) -> impl Iterator<Item = u64> {
        let pairs = self.tables[first.position()].iter().zip(self.tables[second.position()]);
        pairs.map(move |(left, right)| (left ^ first.mask()) & (right ^ second.mask()))
    }

    fn avoids(&self, product: Product, set: &[u64]) -> bool {
        self.words(product).zip(set).all(|(word, set)| word & set == 0)
    }

    /// The product with the number of the set's vectors that it covers, if any.
    fn scored(&self, product: Product, set: &[u64]) -> Option<(u32, Product)> {
        let covered = self.words(product).zip(set).map(|(word, set)| (word & set).count_ones()).sum();
        (covered > 0).then_some((covered, product))
    }

    /// A signal that is 1 on `sets[0]` and 0 on `sets[1]`, made with at most `budget` nodes.
    ///
    /// Side 0 looks for an OR of products that avoid the off-set; side 1 does the same for the complement.
    fn express(&mut self, sets: [Vec<u64>; 2], budget: usize) -> Option<Signal> {
        if let Some(side) = sets.iter().position(|set| set.iter().all(|&word| word == 0)) {
            return Some(Signal::FALSE ^ (side == 1));
        }
        let samples = sets.each_ref().map(|set| Sample::of(set, &self.tables));
        let mut literals = [Vec::new(), Vec::new()];
        let mut binate = Vec::new();
        for divisor in (0..self.tables.len()).map(Signal::input) {
            let avoids = |literal: Signal, set: usize| {
                samples[set].values(literal) == 0 && self.avoids([literal; 2], &sets[set])
            };
            let avoided = [divisor, !divisor].map(|literal| [avoids(literal, 1), avoids(literal, 0)]);
            for (phase, literal) in [divisor, !divisor].into_iter().enumerate() {
                if avoided[phase][0] && avoided[1 - phase][1] {
                    return Some(literal);
                }
                for side in (0..2).filter(|&side| budget > 0 && avoided[phase][side]) {
                    literals[side].extend(self.scored([literal; 2], &sets[side]));
                }
            }
            if avoided == [[false; 2]; 2] && binate.len() < 2 * MAX_BINATE {
                binate.extend([divisor, !divisor]);
            }
        }
        if budget == 0 {
            return None;
        }
        literals.iter_mut().for_each(keep_best);
        let found = (0..2).find_map(|side| self.join(&literals[side], &literals[side], &sets[side], side));
        if found.is_some() || budget == 1 {
            return found;
        }
        let mut pairs = [Vec::new(), Vec::new()];
        for side in 0..2 {
            let sampled: Vec<u64> = binate.iter().map(|&literal| samples[1 - side].values(literal)).collect();
            for (place, &first) in binate.iter().enumerate() {
                for other in (place + 1..binate.len()).filter(|&other| sampled[place] & sampled[other] == 0) {
                    let product = [first, binate[other]];
                    if first != !binate[other] && self.avoids(product, &sets[1 - side]) {
                        pairs[side].extend(self.scored(product, &sets[side]));
                    }
                }
            }
            keep_best(&mut pairs[side]);
            if let Some(found) = self.join(&literals[side], &pairs[side], &sets[side], side) {
                return Some(found);
            }
        }
        self.peel(&literals, &sets, budget - 1).or_else(|| {
            let budget = budget.checked_sub(2).filter(|&left| left > 0)?;
            (0..2)
                .find_map(|side| self.join(&pairs[side], &pairs[side], &sets[side], side))
                .or_else(|| self.peel(&pairs, &sets, budget))
        })
    }

    /// The OR of one product from each list that covers the set.
    fn join(
        &mut self,
        firsts: &[(u32, Product)],
        seconds: &[(u32, Product)],
        set: &[u64],
        side: usize,
    ) -> Option<Signal> {
        let total: u32 = set.iter().map(|word| word.count_ones()).sum();
        let (first, second) = firsts.iter().find_map(|&(covered, first)| {
            let mut large_enough = seconds.iter().take_while(|(more, _)| covered + more >= total);
            let covers = |second: Product| {
                self.words(first).zip(self.words(second)).zip(set).all(|((a, b), set)| set & !(a | b) == 0)
            };
            large_enough.find(|&&(_, second)| covers(second)).map(|&(_, second)| (first, second))
        })?;
        let [first, second] = [first, second].map(|[left, right]| self.formula.and(left, right));
        Some(self.formula.or(first, second) ^ (side == 1))
    }

    /// Takes the product that covers the most, and expresses the rest.
    fn peel(&mut self, products: &[Vec<(u32, Product)>; 2], sets: &[Vec<u64>; 2], budget: usize) -> Option<Signal> {
        let (_, product, side) = (0..2)
            .filter_map(|side| products[side].first().map(|&(covered, product)| (covered, product, side)))
            .max()?;
        let rest = self.words(product).zip(&sets[side]).map(|(word, set)| set & !word).collect();
        let rest = self.express([rest, sets[1 - side].clone()], budget)?;
        let product = self.formula.and(product[0], product[1]);
        Some(self.formula.or(product, rest) ^ (side == 1))
    }
}

fn keep_best(products: &mut Vec<(u32, Product)>) {
    products.sort_by_key(|&(covered, _)| std::cmp::Reverse(covered));
    products.truncate(MAX_TERMS);
}
