//! A node's cone down to a few leaves, with truth tables over those leaves.

use smallvec::SmallVec;

use super::Aig;
use crate::base::{Marks, NodeId, Random, Signal};
use crate::logic::{Formula, Truth};

pub type Leaves = SmallVec<[NodeId; 8]>;

#[derive(Default)]
pub struct Window {
    /// The constant, the leaves, then nodes after their fanins.
    nodes: Vec<NodeId>,
    leaves: usize,
    places: Marks,
    words: usize,
    tables: Vec<u64>,
    open: Vec<NodeId>,
}

impl Window {
    /// Up to `max` leaves, found by always expanding the leaf that adds the fewest, so that paths reconverge inside.
    pub fn reconvergent_leaves(&mut self, aig: &Aig, node: NodeId, max: usize) -> Leaves {
        const MAX_CONE: usize = 100;
        self.places.clear();
        let mut leaves = Leaves::from_slice(&[node]);
        for _ in 0..MAX_CONE {
            let fresh =
                |leaf: NodeId| aig.fanins(leaf).iter().filter(|fanin| !self.places.contains(fanin.node())).count();
            let expandable = (0..leaves.len()).filter(|&place| aig.is_and(leaves[place]));
            let best = expandable.map(|place| (fresh(leaves[place]), place)).min();
            let Some((_, place)) = best.filter(|(fresh, _)| leaves.len() - 1 + fresh <= max) else { break };
            let fanins = aig.fanins(leaves.remove(place)).map(Signal::node);
            leaves.extend(fanins.into_iter().filter(|&fanin| self.places.insert(fanin)));
        }
        leaves
    }

    /// The node's cuts of three to `max` leaves, nearest first.
    pub fn cuts(aig: &Aig, node: NodeId, max: usize) -> Vec<Leaves> {
        const MAX_TRIED: usize = 48;
        let mark = |leaf: NodeId| Random::new(leaf.index() as u64).word();
        let mut cuts = Vec::with_capacity(MAX_TRIED + max);
        // The XOR of a cut's marks stands for it. Two cuts that shared one would only lose the second.
        let mut keys = Vec::with_capacity(MAX_TRIED + max);
        cuts.push(Leaves::from_slice(&[node]));
        keys.push(mark(node));
        let mut next = 0;
        while next < cuts.len() && cuts.len() < MAX_TRIED {
            for place in 0..cuts[next].len() {
                let leaves = cuts[next].as_slice();
                if !aig.is_and(leaves[place]) {
                    continue;
                }
                let fanins = aig.fanins(leaves[place]).map(Signal::node);
                let added = || fanins.into_iter().filter(|fanin| !leaves.contains(fanin));
                // A cut that is one too large can shrink again where paths reconverge.
                if leaves.len() - 1 + added().count() > max + 1 {
                    continue;
                }
                let key = added().fold(keys[next] ^ mark(leaves[place]), |key, fanin| key ^ mark(fanin));
                if !keys.contains(&key) {
                    let mut cut = Leaves::from_slice(leaves);
                    cut.swap_remove(place);
                    added().for_each(|fanin| cut.push(fanin));
                    cut.sort_unstable();
                    cuts.push(cut);
                    keys.push(key);
                }
            }
            next += 1;
        }
        cuts.retain(|cut| (3..=max).contains(&cut.len()));
        cuts
    }

    /// Makes this the cone of `node`. Every path from an input to it must cross `leaves`.
    pub fn load(&mut self, aig: &Aig, node: NodeId, leaves: &[NodeId]) {
        self.leaves = leaves.len();
        self.words = Truth::word_count(leaves.len());
        self.places.clear();
        self.nodes.clear();
        self.tables.clear();
        self.tables.resize(self.words, 0);
        self.enter(NodeId::CONSTANT);
        for (variable, &leaf) in leaves.iter().enumerate() {
            self.tables.extend((0..self.words).map(|index| Truth::variable_word(variable, index)));
            self.enter(leaf);
        }
        self.extend_to(aig, node);
    }

    /// Adds the cone of another node on the same leaves.
    pub fn extend_to(&mut self, aig: &Aig, node: NodeId) {
        self.open.push(node);
        while let Some(&node) = self.open.last() {
            if self.contains(node) {
                self.open.pop();
            } else if let Some(waiting) = aig.fanins(node).iter().find(|fanin| !self.contains(fanin.node())) {
                self.open.push(waiting.node());
            } else {
                self.add(aig, node);
            }
        }
    }

    fn enter(&mut self, node: NodeId) {
        self.places.set(node, self.nodes.len());
        self.nodes.push(node);
    }

    /// Adds a node whose fanins are here.
    pub fn add(&mut self, aig: &Aig, node: NodeId) {
        let [first, second] = aig.fanins(node);
        let first_at = self.offset(first.node());
        let second_at = self.offset(second.node());
        let end = self.tables.len();
        self.tables.resize(end + self.words, 0);
        let (known, table) = self.tables.split_at_mut(end);
        for ((word, left), right) in table.iter_mut().zip(&known[first_at..]).zip(&known[second_at..]) {
            *word = (left ^ first.mask()) & (right ^ second.mask());
        }
        self.enter(node);
    }

    pub fn contains(&self, node: NodeId) -> bool {
        self.places.contains(node)
    }

    /// The leaves, then the other nodes.
    pub fn nodes(&self) -> &[NodeId] {
        &self.nodes[1..]
    }

    fn offset(&self, node: NodeId) -> usize {
        self.places.get(node).unwrap_or(0) * self.words
    }

    pub fn table(&self, node: NodeId) -> &[u64] {
        &self.tables[self.offset(node)..][..self.words]
    }

    pub fn truth(&self, signal: Signal) -> Truth {
        Truth::from_words(self.leaves, self.table(signal.node()).iter().map(|word| word ^ signal.mask()))
    }

    /// Whether a simulator knows a node in some states of the leaves in which it would not know a formula on these inputs.
    pub fn knows_more(&self, aig: &Aig, node: NodeId, formula: &Formula, inputs: &[Signal]) -> bool {
        const WORDS: usize = 12;
        // For each literal, the states in which it is known to hold.
        let add = |sure: &mut Vec<u64>, [first, second]: [Signal; 2]| {
            let holds = sure[first.code()] & sure[second.code()];
            sure.extend([holds, sure[(!first).code()] | sure[(!second).code()]]);
        };
        let here =
            |signal: Signal| NodeId::new(self.offset(signal.node()) / self.words).signal() ^ signal.is_complemented();
        let mut random = Random::new(1);
        (0..WORDS).any(|word| {
            let mut old = vec![0, u64::MAX];
            for _ in 0..self.leaves {
                let value = random.skewed_word(word);
                let known = random.word() | random.word();
                old.extend([value & known, !value & known]);
            }
            self.nodes[1 + self.leaves..].iter().for_each(|&inner| add(&mut old, aig.fanins(inner).map(here)));
            let mut new = vec![0, u64::MAX];
            new.extend(inputs.iter().flat_map(|&input| [input, !input]).map(|input| old[here(input).code()]));
            formula.steps.iter().for_each(|&step| add(&mut new, step));
            let own = here(node.signal());
            [false, true].into_iter().any(|low| old[(own ^ low).code()] & !new[(formula.output ^ low).code()] != 0)
        })
    }

    /// The inputs under each root, where there are at most `max`.
    pub fn supports(aig: &Aig, max: usize) -> Vec<Option<Leaves>> {
        let mut supports: Vec<Option<Leaves>> = vec![Some(Leaves::new())];
        supports.extend((1..=aig.input_count()).map(|input| Some(Leaves::from_slice(&[NodeId::new(input)]))));
        for node in aig.ands() {
            let [first, second] = aig.fanins(node).map(|fanin| supports[fanin.node()].as_ref());
            let union = first.zip(second).map(|(first, second)| {
                let mut union: Leaves = first.iter().chain(second).copied().collect();
                union.sort_unstable();
                union.dedup();
                union
            });
            supports.push(union.filter(|union| union.len() <= max));
        }
        aig.roots().iter().map(|root| supports[root.node()].clone()).collect()
    }
}

pub fn signals(leaves: &[NodeId]) -> SmallVec<[Signal; 16]> {
    leaves.iter().map(|leaf| leaf.signal()).collect()
}
