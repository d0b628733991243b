//! Nodes that no simulated vector has yet told apart.

use rustc_hash::FxHashMap;

use super::Aig;
use crate::base::{NodeId, Random, Signal};

const RANDOM_WORDS: usize = 24;

pub struct Classes<'a> {
    aig: &'a Aig,
    /// Nodes that share their class, in the order of the sweep.
    members: Vec<NodeId>,
    /// The first node of each node's class.
    leaders: Vec<NodeId>,
    /// Each node's value on the all-zero vector: a node and its complement share a class.
    phases: Vec<bool>,
    merged: Vec<bool>,
    /// Counterexamples waiting to be simulated, packed into 64 vectors: the bits in use, and their values.
    pinned: Vec<(u64, u64)>,
    random: Random,
}

impl<'a> Classes<'a> {
    /// `order` lists every node, the constant first.
    pub fn new(aig: &'a Aig, order: Vec<NodeId>) -> Classes<'a> {
        let mut classes = Classes {
            aig,
            members: order,
            leaders: vec![NodeId::CONSTANT; aig.node_count()],
            phases: aig.simulate(|_| 0).into_iter().map(|word| word != 0).collect(),
            merged: vec![false; aig.node_count()],
            pinned: vec![(0, 0); aig.input_count()],
            random: Random::new(0),
        };
        let mut signatures = vec![0u64; aig.node_count()];
        for style in 0..RANDOM_WORDS {
            let words = aig.simulate(|_| classes.random.skewed_word(style));
            for ((signature, word), &phase) in signatures.iter_mut().zip(words).zip(&classes.phases) {
                *signature = Random::new(*signature ^ if phase { !word } else { word }).word();
            }
        }
        classes.split(&signatures);
        classes
    }

    /// The earlier signal that this node may equal.
    pub fn candidate(&self, node: NodeId) -> Option<Signal> {
        let leader = self.leaders[node];
        (leader != node).then(|| leader.signal() ^ (self.phases[leader] != self.phases[node]))
    }

    pub fn set_merged(&mut self, node: NodeId) {
        self.merged[node] = true;
    }

    /// Keeps a counterexample for the next [`Classes::refine`].
    pub fn record(&mut self, cube: &[Signal]) {
        let clashes = |literal: &Signal| {
            let (used, values) = self.pinned[literal.position()];
            used & !(values ^ literal.mask())
        };
        let mut free = !cube.iter().map(clashes).fold(0, |any, clash| any | clash);
        if free == 0 {
            self.refine();
            free = 1;
        }
        let bit = free & free.wrapping_neg();
        for literal in cube {
            let (used, values) = &mut self.pinned[literal.position()];
            *used |= bit;
            *values |= bit & !literal.mask();
        }
    }

    /// Splits the classes by the recorded counterexamples.
    pub fn refine(&mut self) {
        let mut words = self.aig.simulate(|input| {
            let (used, values) = std::mem::take(&mut self.pinned[input]);
            values | self.random.word() & !used
        });
        self.members.retain(|&node| !self.merged[node]);
        for &node in self.members.iter().filter(|&&node| self.phases[node]) {
            words[node] = !words[node];
        }
        self.split(&words);
    }

    fn split(&mut self, keys: &[u64]) {
        let mut new_leaders: FxHashMap<(NodeId, u64), NodeId> = FxHashMap::default();
        let mut shared = vec![false; keys.len()];
        for &node in &self.members {
            let (leader, key) = (self.leaders[node], keys[node.index()]);
            if key != keys[leader.index()] {
                self.leaders[node] = *new_leaders.entry((leader, key)).or_insert(node);
            }
            if self.leaders[node] != node {
                (shared[node], shared[self.leaders[node]]) = (true, true);
            }
        }
        self.members.retain(|&node| shared[node]);
    }
}
