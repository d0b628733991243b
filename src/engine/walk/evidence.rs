//! The literals of a region that could mend a failed fit, found for all nodes at once from the patterns' rows.

use smallvec::SmallVec;

use super::bits::Block;
use super::literals::{Conflict, Literals, PAIRS, add, answers_to_conflict, answers_to_pairs};
use super::nodes::Nodes;
use super::patterns::Patterns;
use crate::base::{NodeId, Random, Signal, vectorised};
use crate::logic::{ByValue, ones};

/// The binary digits of the count of conflicts that a literal answers. Later conflicts do not count.
const DIGITS: usize = 5;
/// The most that chance adds to a price.
const NOISE: f32 = 0.1;

/// The nodes that a search may add.
#[derive(Clone)]
pub struct Allowed<'a> {
    pub among: &'a Nodes,
    pub except: SmallVec<[NodeId; 16]>,
}

impl Allowed<'_> {
    pub fn contains(&self, node: NodeId) -> bool {
        self.among.contains(node) && !self.except.contains(&node)
    }
}

/// The members of a set among 64 nodes.
struct Word {
    first: usize,
    members: u64,
}

#[derive(Default)]
pub struct Evidence {
    /// The literals that are still in the running.
    candidates: Vec<Literals>,
    pairs: Vec<ByValue<[usize; PAIRS]>>,
    conflicts: Vec<Conflict>,
    /// For each block, how many of those each literal answers, in binary.
    counts: Vec<[Literals; DIGITS]>,
    words: Vec<Word>,
}

impl Evidence {
    /// Forgets all conflicts, and makes each allowed node a candidate in both phases.
    pub fn start(&mut self, allowed: &Allowed<'_>) {
        self.pairs.clear();
        self.conflicts.clear();
        self.admit(allowed);
    }

    fn admit(&mut self, allowed: &Allowed<'_>) {
        self.candidates.clear();
        self.candidates
            .extend(allowed.among.blocks.iter().map(|&nodes| Literals { plain: nodes, complemented: nodes }));
        for node in &allowed.except {
            self.rule_out(node.signal());
            self.rule_out(!node.signal());
        }
    }

    pub fn rule_out(&mut self, literal: Signal) {
        let index = literal.node().index();
        let Literals { plain, complemented } = &mut self.candidates[index / Block::CAPACITY];
        if literal.is_complemented() { complemented } else { plain }.set(index % Block::CAPACITY, false);
    }

    fn is_candidate(&self, literal: Signal) -> bool {
        let index = literal.node().index();
        let Literals { plain, complemented } = &self.candidates[index / Block::CAPACITY];
        if literal.is_complemented() { complemented } else { plain }.get(index % Block::CAPACITY)
    }

    /// Keeps the candidates that are 1 on each true pattern and 0 on each false one. Tells whether any is left.
    #[inline(always)]
    pub fn add_pairs(&mut self, pairs: ByValue<[usize; PAIRS]>, patterns: &Patterns) -> bool {
        self.pairs.push(pairs);
        self.keep(
            #[inline(always)]
            |block| {
                let [first, second, third] = answers_to_pairs(&pairs, block, patterns);
                first & second & third
            },
        )
    }

    /// Keeps the candidates that answer the conflict. Tells whether any is left.
    #[inline(always)]
    pub fn add_conflict(&mut self, conflict: &Conflict, patterns: &Patterns) -> bool {
        self.conflicts.push(conflict.clone());
        self.keep(
            #[inline(always)]
            |block| answers_to_conflict(conflict, block, patterns),
        )
    }

    /// Keeps the candidates that are 1 on this pattern.
    #[inline(always)]
    pub fn sieve(&mut self, pattern: usize, patterns: &Patterns) -> bool {
        let row = patterns.row(pattern);
        self.keep(
            #[inline(always)]
            |block| Literals { plain: row[block], complemented: !row[block] },
        )
    }

    #[inline(always)]
    fn keep(&mut self, answers_in: impl Fn(usize) -> Literals) -> bool {
        let mut left = Block::EMPTY;
        for (block, candidates) in self.candidates.iter_mut().enumerate() {
            *candidates = *candidates & answers_in(block);
            left = left | candidates.nodes();
        }
        !left.is_empty()
    }

    /// Makes the allowed literals that answer the most conflicts the candidates.
    pub fn settle_for_most(&mut self, allowed: &Allowed<'_>, patterns: &Patterns) {
        const MOST: usize = (1 << DIGITS) - 1;
        self.admit(allowed);
        self.pairs.truncate(MOST / PAIRS);
        self.conflicts.truncate(MOST - PAIRS * self.pairs.len());
        self.counts.clear();
        vectorised(
            #[inline(always)]
            || {
                for block in 0..self.candidates.len() {
                    let mut count = [Literals::NONE; DIGITS];
                    for pairs in &self.pairs {
                        // The opaque row keeps the compiler from spreading the pairs over the vector lanes.
                        let [first, second, third] = answers_to_pairs(std::hint::black_box(pairs), block, patterns);
                        add(&mut count, first ^ second ^ third, first & second ^ third & (first ^ second));
                    }
                    for conflict in &self.conflicts {
                        add(&mut count, answers_to_conflict(conflict, block, patterns), Literals::NONE);
                    }
                    self.counts.push(count);
                }
                for digit in (0..DIGITS).rev() {
                    let mut reaching = Block::EMPTY;
                    for (&own, count) in self.candidates.iter().zip(&self.counts) {
                        reaching = reaching | (own & count[digit]).nodes();
                    }
                    if !reaching.is_empty() {
                        for (own, count) in self.candidates.iter_mut().zip(&self.counts) {
                            *own = *own & count[digit];
                        }
                    }
                }
            },
        );
    }

    /// Of up to `looked_at` random candidates, the one with the least price.
    pub fn cheapest(&mut self, looked_at: usize, random: &mut Random, price: impl Fn(NodeId) -> f32) -> Option<Signal> {
        self.words.clear();
        for (block, literals) in self.candidates.iter().enumerate() {
            let nodes = literals.nodes();
            let word = |index: usize| Word { first: block * Block::CAPACITY + 64 * index, members: nodes.0[index] };
            self.words.extend(ones(nodes.occupied_words().into()).map(word));
        }
        let mut best = None;
        let mut least_price = f32::INFINITY;
        for _ in 0..looked_at {
            if self.words.is_empty() {
                break;
            }
            let place = random.below(self.words.len());
            let word = &mut self.words[place];
            let bit = random.member_of(word.members);
            let node = NodeId::new(word.first + bit);
            word.members ^= 1 << bit;
            if word.members == 0 {
                self.words.swap_remove(place);
            }
            let price = price(node) + random.unit() as f32 * NOISE;
            if price < least_price {
                least_price = price;
                best = Some(node.signal());
            }
        }
        let plain = best?;
        Some(plain ^ (self.is_candidate(!plain) && (!self.is_candidate(plain) || random.chance(0.5))))
    }
}
