//! The graph itself, and its builder.

use rustc_hash::FxHashMap;

use crate::base::{NodeId, Signal};
use crate::logic::{Formula, balanced};
use crate::sat::{Circuit, Simulated, Term};
use crate::trail::{Hint, Sketch, Trail, Twins};

/// Two-input ANDs with complemented edges. A node's fanins come before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Aig {
    pub(super) inputs: usize,
    /// Unused for the constant and the inputs.
    pub(super) nodes: Vec<[Signal; 2]>,
    pub(super) roots: Vec<Signal>,
    pub trail: Trail,
}

impl Aig {
    pub fn input_count(&self) -> usize {
        self.inputs
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn and_count(&self) -> usize {
        self.nodes.len() - self.inputs - 1
    }

    pub fn roots(&self) -> &[Signal] {
        &self.roots
    }

    pub fn ands(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (self.inputs + 1..self.nodes.len()).map(NodeId::new)
    }

    #[inline]
    pub fn is_and(&self, node: NodeId) -> bool {
        node.index() > self.inputs
    }

    #[inline]
    pub fn fanins(&self, node: NodeId) -> [Signal; 2] {
        self.nodes[node]
    }

    pub fn sketch(&self) -> Sketch {
        let mut sketch = Sketch::new(self.inputs, self.roots.clone());
        for node in self.ands() {
            sketch.push(&self.nodes[node].map(Term::unit), 2);
        }
        sketch
    }

    /// The trail of a network that was made from this one.
    pub fn trail_on(&self, hint: Hint) -> Trail {
        self.trail.then(self.sketch(), hint)
    }

    pub fn levels(&self) -> Vec<u32> {
        let mut levels = vec![0; self.nodes.len()];
        for node in self.ands() {
            let [first, second] = self.nodes[node];
            levels[node] = 1 + u32::max(levels[first.node()], levels[second.node()]);
        }
        levels
    }

    pub fn depth(&self) -> u32 {
        self.levels().into_iter().max().unwrap_or(0)
    }

    /// How many nodes and roots read each node.
    pub fn references(&self) -> Vec<u32> {
        let mut references = vec![0; self.nodes.len()];
        for signal in self.ands().flat_map(|node| self.nodes[node]).chain(self.roots.iter().copied()) {
            references[signal.node()] += 1;
        }
        references
    }

    /// Every node's value on 64 vectors.
    pub fn simulate(&self, input_word: impl FnMut(usize) -> u64) -> Vec<u64> {
        let mut values = Vec::with_capacity(self.nodes.len());
        values.push(0);
        values.extend((0..self.inputs).map(input_word));
        for [first, second] in &self.nodes[self.inputs + 1..] {
            values.push((values[first.node()] ^ first.mask()) & (values[second.node()] ^ second.mask()));
        }
        values
    }

    /// For each node, whether it is the top of a multi-input AND rather than part of its one reader's.
    pub fn conjunction_tops(&self) -> Vec<bool> {
        let mut tops: Vec<bool> = self.references().into_iter().map(|references| references > 1).collect();
        let complemented = self.ands().flat_map(|node| self.nodes[node]).filter(|signal| signal.is_complemented());
        for signal in complemented.chain(self.roots.iter().copied()) {
            tops[signal.node()] = true;
        }
        tops
    }

    /// The operands of the multi-input AND whose top is `node`.
    pub fn conjuncts(&self, node: NodeId, tops: &[bool]) -> Vec<Signal> {
        let mut operands = Vec::new();
        let mut open = self.nodes[node].to_vec();
        while let Some(signal) = open.pop() {
            if self.is_and(signal.node()) && !tops[signal.node().index()] {
                open.extend(self.nodes[signal.node()]);
            } else {
                operands.push(signal);
            }
        }
        operands
    }

    /// Only the logic of `roots`, in depth-first order. This graph's own order does not matter.
    pub fn cone(&self, roots: &[Signal]) -> Aig {
        self.cone_with_twins(roots).0
    }

    /// As [`Aig::cone`], with the place of each node in it.
    pub fn cone_with_twins(&self, roots: &[Signal]) -> (Aig, Twins) {
        let mut twins: Twins = Signal::identity(self.inputs + 1).into_iter().map(Some).collect();
        twins.resize(self.nodes.len(), None);
        let mut nodes = vec![[Signal::FALSE; 2]; self.inputs + 1];
        let mut open: Vec<NodeId> = roots.iter().rev().map(|root| root.node()).collect();
        while let Some(&node) = open.last() {
            if twins[node].is_some() {
                open.pop();
                continue;
            }
            let fanins = self.nodes[node];
            match fanins.map(|fanin| fanin.through_some(&twins)) {
                [None, _] => open.push(fanins[0].node()),
                [_, None] => open.push(fanins[1].node()),
                [Some(first), Some(second)] => {
                    twins[node] = Some(NodeId::new(nodes.len()).signal());
                    nodes.push([first.min(second), first.max(second)]);
                }
            }
        }
        let roots = roots.iter().filter_map(|root| root.through_some(&twins)).collect();
        (Aig { inputs: self.inputs, nodes, roots, trail: Trail::default() }, twins)
    }

    /// The same graph, with equal nodes shared.
    pub fn rehashed(&self) -> Aig {
        let mut builder = AigBuilder::new(self.inputs);
        let images = builder.copy(self);
        builder.finish_after(self, |node| Some(images[node]))
    }
}

impl Simulated for Aig {
    fn input_count(&self) -> usize {
        self.inputs
    }

    fn simulate(&self, input_word: impl FnMut(usize) -> u64) -> Vec<u64> {
        Aig::simulate(self, input_word)
    }
}

impl Circuit for Aig {
    #[inline]
    fn gate(&self, node: NodeId, terms: &mut Vec<Term>) -> Option<i64> {
        self.is_and(node).then(|| {
            terms.extend(self.nodes[node].map(Term::unit));
            2
        })
    }

    fn rank(&self, node: NodeId) -> u32 {
        node.index() as u32
    }
}

/// Builds a graph in which no two nodes have the same fanins.
#[derive(Clone)]
pub struct AigBuilder {
    pub(super) aig: Aig,
    pub(super) table: FxHashMap<[Signal; 2], NodeId>,
}

impl AigBuilder {
    pub fn new(inputs: usize) -> AigBuilder {
        let aig =
            Aig { inputs, nodes: vec![[Signal::FALSE; 2]; inputs + 1], roots: Vec::new(), trail: Trail::default() };
        AigBuilder { aig, table: FxHashMap::default() }
    }

    /// What has been built so far, with no roots.
    pub fn graph(&self) -> &Aig {
        &self.aig
    }

    pub fn inputs(&self) -> Vec<Signal> {
        (0..self.aig.inputs).map(Signal::input).collect()
    }

    /// The AND of two signals, if it needs no new node.
    #[inline]
    pub fn find(&self, first: Signal, second: Signal) -> Option<Signal> {
        let fanins = [first.min(second), first.max(second)];
        Formula::trivial_and(fanins).or_else(|| self.table.get(&fanins).map(|node| node.signal()))
    }

    pub fn and(&mut self, first: Signal, second: Signal) -> Signal {
        let fanins = [first.min(second), first.max(second)];
        Formula::trivial_and(fanins).unwrap_or_else(|| {
            let node = self.table.entry(fanins).or_insert_with(|| {
                self.aig.nodes.push(fanins);
                NodeId::new(self.aig.nodes.len() - 1)
            });
            node.signal()
        })
    }

    pub fn or(&mut self, first: Signal, second: Signal) -> Signal {
        !self.and(!first, !second)
    }

    pub fn xor(&mut self, first: Signal, second: Signal) -> Signal {
        let both = self.and(first, second);
        let neither = self.and(!first, !second);
        self.and(!both, !neither)
    }

    pub fn mux(&mut self, select: Signal, high: Signal, low: Signal) -> Signal {
        if high == low {
            return high;
        }
        if high == Signal::TRUE || low == Signal::TRUE {
            return if high == Signal::TRUE { self.or(select, low) } else { self.or(!select, high) };
        }
        let high = self.and(select, high);
        let low = self.and(!select, low);
        self.or(high, low)
    }

    /// The sum and the carry.
    pub fn full_adder(&mut self, [first, second, third]: [Signal; 3]) -> (Signal, Signal) {
        let half = self.xor(first, second);
        let early = self.and(first, second);
        let late = self.and(half, third);
        (self.xor(half, third), self.or(early, late))
    }

    pub fn all(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        balanced(signals, Signal::TRUE, |first, second| self.and(first, second))
    }

    pub fn any(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        balanced(signals, Signal::FALSE, |first, second| self.or(first, second))
    }

    pub fn formula(&mut self, formula: &Formula, inputs: &[Signal]) -> Signal {
        formula.build(inputs, |first, second| self.and(first, second))
    }

    /// Copies a graph with the same inputs, and returns the image of each of its nodes.
    pub fn copy(&mut self, aig: &Aig) -> Vec<Signal> {
        let mut images = Signal::identity(aig.inputs + 1);
        for [first, second] in aig.ands().map(|node| aig.nodes[node]) {
            images.push(self.and(first.through(&images), second.through(&images)));
        }
        images
    }

    /// The graph that takes the place of `old`. `image` gives what became of a node, and must know the roots.
    pub fn finish_after(self, old: &Aig, image: impl Fn(NodeId) -> Option<Signal>) -> Aig {
        drop(self.table);
        let images: Twins = (0..old.node_count()).map(NodeId::new).map(image).collect();
        let roots: Vec<Signal> = old.roots.iter().filter_map(|root| root.through_some(&images)).collect();
        debug_assert_eq!(roots.len(), old.roots.len(), "every root has an image");
        let (mut aig, places) = self.aig.cone_with_twins(&roots);
        let twins = images.iter().map(|&image| image?.through_some(&places)).collect();
        aig.trail = if aig == *old { old.trail.clone() } else { old.trail_on(Hint::Twins(twins)) };
        aig
    }

    pub fn finish(self, roots: &[Signal]) -> Aig {
        drop(self.table);
        self.aig.cone(roots)
    }
}
