//! Finds words of signals that are the binary digits of a sum, one digit after another.
//!
//! The lowest digit is the XOR of the terms with odd weights. Once the weights are known modulo 2ᵏ, so is what they carry
//! into digit k, and that digit is this carry XOR the terms whose weights have bit k. So modulo XORs of the terms, the next
//! digit equals a known column, which one lookup finds among all the nodes. That needs neither names nor an order, and it
//! finds differences and sums that overflow as well.

use rustc_hash::FxHashMap;

use super::bases::{Basis, bases, pairs};
use super::frontiers::Frontier;
use super::span::{Column, Reduced, Span, members};
use crate::base::{Control, NodeId, Random, Result, Signal};
use crate::network::Network;
use crate::sums::sum::{Addend, Reading, Sum, nearest_residue};

/// The words looked at in reducing all nodes by the bases, and the patterns looked at in lifting over one basis.
const MAX_WORK: usize = 1_000_000_000;
const MAX_LIFTED_PATTERNS: usize = 200_000_000;
/// A sum of more digits could overflow a gate's weights.
const MAX_DIGITS: usize = 48;
const MAX_STARTS: usize = 100;
/// The signals that are tried for one digit, and the digits that are tried from one start.
const MAX_CHOICES: usize = 3;
const MAX_LIFTS: usize = 300;
/// The least number of terms and digits together.
const MIN_SIZE: usize = 6;

#[derive(Clone)]
struct Word {
    digits: Vec<Signal>,
    /// For the constant 1, and then each term of the basis.
    weights: Vec<i64>,
    /// For each pattern.
    sums: Vec<i64>,
}

struct Lifter<'a> {
    generators: Vec<Column>,
    span: Span,
    /// For each gate.
    reduced: FxHashMap<NodeId, Reduced>,
    /// Roots first.
    by_residue: FxHashMap<Column, Vec<NodeId>>,
    is_root: &'a [bool],
    lifts_left: usize,
    lifted_patterns: usize,
}

pub fn find(network: &Network, frontiers: &[Frontier], control: &Control) -> Result<Vec<Sum>> {
    let mut is_root = vec![false; network.node_count()];
    for root in &network.roots {
        is_root[root.node()] = true;
    }
    let mut sums = Vec::new();
    let mut work_left = MAX_WORK;
    for basis in bases(network, frontiers) {
        let words = basis.len().div_ceil(32) + 12;
        let Some(left) = work_left.checked_sub(network.node_count() * basis.len() * words) else { continue };
        work_left = left;
        let mut lifter = Lifter::new(network, &basis, words, &is_root);
        let mut is_used = vec![false; network.node_count()];
        for start in lifter.starts() {
            control.check()?;
            if is_used[start] || lifter.lifted_patterns > MAX_LIFTED_PATTERNS {
                continue;
            }
            let word = lifter.longest_from(start);
            for digit in &word.digits {
                is_used[digit.node()] = true;
            }
            sums.extend(Some(word.into_sum(&basis)).filter(|sum| sum.addends.len() + sum.outputs.len() >= MIN_SIZE));
        }
    }
    Ok(sums)
}

impl<'a> Lifter<'a> {
    fn new(network: &Network, basis: &Basis, words: usize, is_root: &'a [bool]) -> Lifter<'a> {
        let mut random = Random::new(1);
        // A count's top digit may be 1 only when all inputs are, or none, or when each differs from its partner.
        let mut extremes = vec![0b0001; network.inputs];
        for pair in pairs(network) {
            extremes[pair[0].position()] |= 0b0100;
            extremes[pair[1].position()] |= 0b1000;
        }
        let mut word = |index: usize, input: usize| match index {
            0 => random.word() & !0b1111 | extremes[input],
            _ => random.skewed_word(index),
        };
        let values: Vec<Vec<u64>> = (0..words).map(|index| network.simulate(|input| word(index, input))).collect();
        let column = |factors: &[Signal]| -> Column {
            values
                .iter()
                .map(|own| {
                    factors.iter().fold(u64::MAX, |product, factor| product & (own[factor.node()] ^ factor.mask()))
                })
                .collect()
        };
        let generators: Vec<Column> =
            [column(&[])].into_iter().chain(basis.iter().map(|factors| column(factors))).collect();
        let span = Span::of(&generators);
        let reduced: FxHashMap<NodeId, Reduced> =
            network.iter().map(|(node, _)| (node, span.reduce(&column(&[node.signal()])))).collect();
        let mut nodes: Vec<NodeId> = network.iter().rev().map(|(node, _)| node).collect();
        nodes.sort_by_key(|&node| !is_root[node]);
        let mut by_residue: FxHashMap<Column, Vec<NodeId>> = FxHashMap::default();
        for node in nodes {
            by_residue.entry(reduced[&node].residue.clone()).or_default().push(node);
        }
        Lifter { generators, span, reduced, by_residue, is_root, lifts_left: 0, lifted_patterns: 0 }
    }

    /// The XORs of two terms or more.
    fn starts(&self) -> Vec<NodeId> {
        let terms = |node: &NodeId| members(&self.reduced[node].generators).filter(|&generator| generator > 0).count();
        let mut starts = self.by_residue.get(&vec![0; self.generators[0].len()]).cloned().unwrap_or_default();
        starts.retain(|node| terms(node) > 1);
        starts.sort_by_cached_key(|node| (!self.is_root[*node], std::cmp::Reverse(terms(node))));
        starts.truncate(MAX_STARTS);
        starts
    }

    fn longest_from(&mut self, start: NodeId) -> Word {
        self.lifts_left = MAX_LIFTS;
        let empty = Word {
            digits: Vec::new(),
            weights: vec![0; self.generators.len()],
            sums: vec![0; 64 * self.generators[0].len()],
        };
        let first = self.extended(&empty, start, self.reduced[&start].clone());
        self.longest(first)
    }

    /// The recursion is as deep as the word is long.
    fn longest(&mut self, word: Word) -> Word {
        let merit = |word: &Word, is_root: &[bool]| {
            (word.digits.iter().filter(|digit| is_root[digit.node()]).count(), word.digits.len())
        };
        let mut best = word.clone();
        // Whether the last digit is complemented shows only in what it carries.
        for word in [word.clone(), word.with_top_complemented()] {
            if self.lifts_left == 0 || self.lifted_patterns > MAX_LIFTED_PATTERNS || word.digits.len() == MAX_DIGITS {
                break;
            }
            self.lifts_left -= 1;
            let carry = self.span.reduce(&word.carry());
            // A digit that is all carry could be made to carry itself on, again and again.
            let is_repeated = word.digits.iter().any(|digit| self.reduced[&digit.node()].residue == carry.residue);
            let alike = self.by_residue.get(&carry.residue).filter(|_| !is_repeated);

            for next in alike.into_iter().flatten().copied().take(MAX_CHOICES).collect::<Vec<NodeId>>() {
                let extended = self.extended(&word, next, self.reduced[&next].plus(&carry));
                let longer = self.longest(extended);
                if merit(&longer, self.is_root) > merit(&best, self.is_root) {
                    best = longer;
                }
            }
        }
        best
    }

    /// `difference` is the XOR of the digit and the carry into it.
    fn extended(&mut self, word: &Word, digit: NodeId, difference: Reduced) -> Word {
        let mut longer = word.clone();
        let place_value = 1 << word.digits.len();
        longer.digits.push(digit.signal());
        for generator in members(&difference.generators) {
            longer.weights[generator] += place_value;
            self.lifted_patterns += word.sums.len();
            for pattern in members(&self.generators[generator]) {
                longer.sums[pattern] += place_value;
            }
        }
        longer
    }
}

impl Word {
    fn carry(&self) -> Column {
        let bit = |sum: &i64| (sum >> self.digits.len() & 1) as u64;
        self.sums.chunks(64).map(|sums| sums.iter().rev().fold(0, |word, sum| word << 1 | bit(sum))).collect()
    }

    fn with_top_complemented(mut self) -> Word {
        let top = self.digits.len() - 1;
        self.digits[top] = !self.digits[top];
        let change = if self.weights[0] >> top & 1 == 1 { -1 << top } else { 1 << top };
        self.weights[0] += change;
        for sum in &mut self.sums {
            *sum += change;
        }
        self
    }

    /// With the weights nearest to 0, made positive, and the least offset.
    fn into_sum(self, basis: &Basis) -> Sum {
        let Word { mut digits, weights, .. } = self;
        let count = digits.len() as u32;
        let mut offset = weights[0];
        let mut addends = Vec::new();
        for (factors, &weight) in basis.iter().zip(&weights[1..]).filter(|(_, weight)| **weight != 0) {
            let weight = nearest_residue(weight, count);
            offset += weight.min(0);
            addends.push(Addend { factors: factors.clone(), is_complemented: weight < 0, weight: weight.abs() });
        }
        // The complements of the digits count the complements of the terms, which reads better if most are complemented.
        if 2 * addends.iter().filter(|addend| addend.is_complemented).count() > addends.len() {
            offset = -1 - offset - addends.iter().map(|addend| addend.weight).sum::<i64>();
            digits = digits.into_iter().map(|digit| !digit).collect();
            for addend in &mut addends {
                addend.is_complemented ^= true;
            }
        }
        let top = count as usize - 1;
        digits[top] = digits[top] ^ (offset >> top & 1 == 1);
        Sum { addends, reading: Reading::Digits { offset: offset.rem_euclid(1 << top) }, outputs: digits }
    }
}
