//! Each node's values on sample vectors, and on the states in which a simulator may not know it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::catalog::Catalog;
use super::graph::{Graph, Role};
use crate::base::{NodeId, Random, Signal};
use crate::unknowns::{Guard, Ternary};

pub const WORDS: usize = 16;

/// The first words stay random. The others take the vectors on which proofs have failed.
const RANDOM_WORDS: usize = 4;

/// A loss of known values that spreads over more nodes than this counts as reaching a root.
const LOSS_REACH: usize = 64;

pub type Block = [u64; WORDS];

/// A node's values, given those of its fanins.
#[inline]
pub fn evaluate<'a>(graph: &Graph, node: NodeId, catalog: &Catalog, value: impl Fn(NodeId) -> &'a Block) -> Block {
    let own = &graph.nodes[node];
    let Some(shape) = graph.shape(node, catalog) else {
        let mask = if own.repeats == Some(true) { u64::MAX } else { 0 };
        return value(own.fanins.first().copied().unwrap_or(node)).map(|word| word ^ mask);
    };
    let block = |literal: Signal| value(own.fanins[literal.position()]);
    if shape.table.is_none() {
        return std::array::from_fn(|word| shape.evaluate(|literal| block(literal)[word] ^ literal.mask()));
    }
    let mut sum = [0; WORDS];
    for cube in &shape.cubes {
        let mut product = [u64::MAX; WORDS];
        for &literal in cube {
            for (product, word) in product.iter_mut().zip(block(literal)) {
                *product &= word ^ literal.mask();
            }
        }
        for (sum, product) in sum.iter_mut().zip(product) {
            *sum |= product;
        }
    }
    sum
}

/// The nodes that have yet to be looked at, the lowest first and each once.
#[derive(Default)]
pub struct Wave(BinaryHeap<Reverse<(u32, NodeId)>>);

impl Wave {
    pub fn add(&mut self, graph: &Graph, nodes: impl Iterator<Item = NodeId>) {
        let used = nodes.filter(|&node| graph.nodes[node].role != Role::Unused);
        self.0.extend(used.map(|node| Reverse((graph.nodes[node].level, node))));
    }

    pub fn add_readers(&mut self, graph: &Graph, node: NodeId) {
        self.add(graph, graph.nodes[node].readers.iter().map(|pin| pin.node));
    }

    pub fn pop(&mut self) -> Option<NodeId> {
        let lowest = self.0.pop()?;
        while self.0.peek() == Some(&lowest) {
            self.0.pop();
        }
        Some(lowest.0.1)
    }
}

pub struct Values {
    pub blocks: Vec<Block>,
    /// Vectors that are yet to be simulated, as values of some sources.
    waiting: Vec<Vec<Signal>>,
    next_slot: usize,
}

impl Values {
    pub fn new(graph: &Graph, catalog: &Catalog, random: &mut Random) -> Values {
        let mut blocks = vec![[0; WORDS]; graph.nodes.len()];
        for node in graph.order() {
            blocks[node] = match graph.nodes[node].role {
                Role::Source(_) => std::array::from_fn(|word| random.skewed_word(word)),
                _ => evaluate(graph, node, catalog, |fanin| &blocks[fanin]),
            };
        }
        Values { blocks, waiting: Vec::new(), next_slot: 0 }
    }

    /// Brings the values up to date after the graph's changes.
    pub fn follow(&mut self, graph: &Graph, catalog: &Catalog) {
        self.blocks.resize(graph.nodes.len(), [0; WORDS]);
        let mut wave = Wave::default();
        wave.add(graph, graph.changed());
        while let Some(node) = wave.pop() {
            let block = evaluate(graph, node, catalog, |fanin| &self.blocks[fanin]);
            if std::mem::replace(&mut self.blocks[node], block) != block {
                wave.add_readers(graph, node);
            }
        }
    }

    pub fn note(&mut self, vector: Vec<Signal>) {
        self.waiting.push(vector);
    }

    /// Simulates the vectors that wait, once they are enough to pay for a pass over the graph.
    pub fn learn(&mut self, graph: &Graph, catalog: &Catalog) {
        if self.waiting.len() <= graph.nodes.len() / 200 {
            return;
        }
        for vector in self.waiting.drain(..) {
            let word = RANDOM_WORDS + self.next_slot / 64;
            let bit = 1 << (self.next_slot % 64);
            self.next_slot = (self.next_slot + 1) % (64 * (WORDS - RANDOM_WORDS));
            for literal in vector {
                let values = &mut self.blocks[literal.node()][word];
                *values = *values & !bit | bit & !literal.mask();
            }
        }
        for node in graph.order() {
            self.blocks[node] = evaluate(graph, node, catalog, |fanin| &self.blocks[fanin]);
        }
    }
}

/// For each node and each word of a guard's sample, no more than a simulator knows.
pub struct Knowns(Vec<Vec<Ternary>>);

fn evaluate_known<'a>(
    graph: &Graph,
    node: NodeId,
    catalog: &Catalog,
    known: impl Fn(NodeId) -> &'a [Ternary],
) -> Vec<Ternary> {
    let own = &graph.nodes[node];
    let fanins: Vec<&[Ternary]> = own.fanins.iter().map(|&fanin| known(fanin)).collect();
    let Some(shape) = graph.shape(node, catalog) else {
        return fanins[0].iter().map(|value| value.inverted_if(own.repeats == Some(true))).collect();
    };
    let of_word = |word: usize| {
        let value = |literal: Signal| fanins[literal.position()][word].inverted_if(literal.is_complemented());
        Ternary {
            ones: shape.evaluate(|literal| value(literal).ones),
            zeros: !shape.evaluate(|literal| !value(literal).zeros),
        }
    };
    (0..known(NodeId::CONSTANT).len()).map(of_word).collect()
}

impl Knowns {
    pub fn new(graph: &Graph, catalog: &Catalog, guard: &Guard) -> Knowns {
        let states = guard.states();
        let mut values = vec![vec![Ternary::ZERO; states.len()]; graph.nodes.len()];
        for node in graph.order().into_iter().filter(|&node| node != NodeId::CONSTANT) {
            values[node] = match graph.nodes[node].role {
                Role::Source(place) => states.iter().map(|sources| sources[place]).collect(),
                _ => evaluate_known(graph, node, catalog, |fanin| &values[fanin]),
            };
        }
        Knowns(values)
    }

    /// Follows the graph's changes, unless a node after them would be known less. A loss that no state of the sample carries
    /// to a root counts too, since some other state may.
    pub fn follow(&mut self, graph: &Graph, catalog: &Catalog) -> bool {
        self.0.resize(graph.nodes.len(), Vec::new());
        let mut fresh: FxHashMap<NodeId, Vec<Ternary>> = FxHashMap::default();
        let mut wave = Wave::default();
        wave.add(graph, graph.changed());
        let reach = LOSS_REACH + graph.changed().count();
        while let Some(node) = wave.pop() {
            let new = evaluate_known(graph, node, catalog, |fanin| fresh.get(&fanin).unwrap_or(&self.0[fanin]));
            let pairs = || self.0[node].iter().zip(&new);
            let is_compared = graph.nodes[node].role.is_end() || !graph.changed().any(|own| own == node);
            if is_compared && pairs().any(|(old, new)| old.known() & !new.known() != 0) || fresh.len() > reach {
                return false;
            }
            if pairs().any(|(old, new)| old.ones & !new.ones | old.zeros & !new.zeros != 0) {
                wave.add_readers(graph, node);
            }
            fresh.insert(node, new);
        }
        for (node, new) in fresh {
            self.0[node] = new;
        }
        true
    }
}
