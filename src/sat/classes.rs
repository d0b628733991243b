//! Nodes that no simulated vector has yet told apart.

use rustc_hash::FxHashMap;

use crate::base::{NodeId, Random, Signal};

const RANDOM_WORDS: usize = 24;

/// Either kind of network.
pub trait Simulated {
    fn input_count(&self) -> usize;

    /// Every node's value on 64 vectors.
    fn simulate(&self, input_word: impl FnMut(usize) -> u64) -> Vec<u64>;
}

pub struct Classes<'a, N> {
    network: &'a N,
    /// Nodes that share their class, in the order of the sweep.
    members: Vec<NodeId>,
    /// The first node of each node's class.
    leaders: Vec<NodeId>,
    /// Each node's value on the all-zero vector: a node and its complement share a class.
    phases: Vec<bool>,
    merged: Vec<bool>,
    /// For each leader, the other members of its class when it was last split.
    followers: Vec<u32>,
    /// Counterexamples waiting to be simulated, packed into 64 vectors: the bits in use, and their values.
    pinned: Vec<(u64, u64)>,
    random: Random,
}

impl<'a, N: Simulated> Classes<'a, N> {
    /// `order` lists every node, the constant first.
    pub fn new(network: &'a N, order: Vec<NodeId>) -> Classes<'a, N> {
        let node_count = order.len();
        let mut classes = Classes {
            network,
            members: order,
            leaders: vec![NodeId::CONSTANT; node_count],
            phases: network.simulate(|_| 0).into_iter().map(|word| word != 0).collect(),
            merged: vec![false; node_count],
            followers: Vec::new(),
            pinned: vec![(0, 0); network.input_count()],
            random: Random::new(0),
        };
        let mut signatures = vec![0u64; node_count];
        for style in 0..RANDOM_WORDS {
            let words = network.simulate(|_| classes.random.skewed_word(style));
            for ((signature, word), &phase) in signatures.iter_mut().zip(words).zip(&classes.phases) {
                *signature = Random::new(*signature ^ if phase { !word } else { word }).word();
            }
        }
        classes.split(&signatures);
        classes
    }

    /// The earlier signal that this node may equal.
    pub fn candidate(&self, node: NodeId) -> Option<Signal> {
        self.alike(node, self.leaders[node]).filter(|leader| leader.node() != node)
    }

    /// The other node, in the phase in which it may equal this one, if they share a class.
    pub fn alike(&self, node: NodeId, other: NodeId) -> Option<Signal> {
        (self.leaders[node] == self.leaders[other]).then(|| other.signal() ^ (self.phases[other] != self.phases[node]))
    }

    /// The members of the node's class.
    pub fn size(&self, node: NodeId) -> usize {
        1 + self.followers[self.leaders[node]] as usize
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
        let mut words = self.network.simulate(|input| {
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
        self.followers = vec![0; keys.len()];
        for &node in &self.members {
            let leader = self.leaders[node];
            let key = keys[node.index()];
            if key != keys[leader.index()] {
                self.leaders[node] = *new_leaders.entry((leader, key)).or_insert(node);
            }
            if self.leaders[node] != node {
                self.followers[self.leaders[node]] += 1;
            }
        }
        self.members.retain(|&node| self.followers[self.leaders[node]] > 0);
    }
}
