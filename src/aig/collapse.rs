//! Builds roots afresh from their truth tables, forgetting the structure that they came with.

use rustc_hash::FxHashMap;

use super::window::{Window, signals};
use super::{Aig, AigBuilder};
use crate::base::{Control, NodeId, Random, Result, Signal};
use crate::logic::{Truth, factor, isop};
use crate::trail::Hint;

/// The changes of an order that are tried, and the most nodes that all tries together may build.
const TRIED_ORDERS: usize = 100;
const TRIED_NODES: usize = 100_000;

/// What becomes of a function that does not decompose.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Splitting<'a> {
    /// It is split on the variable that leaves the fewest others.
    Greedy,
    /// Its cover is factored.
    ByCovers,
    /// It is split on the input that comes first in this list of all.
    InOrder(&'a [NodeId]),
}

/// The smallest collapsed graph that is found by moving one input at a time in a random order.
pub fn collapse_in_best_order(
    aig: &Aig,
    max_nodes: usize,
    random: &mut Random,
    control: &Control,
) -> Result<Option<Aig>> {
    if !(2..=Truth::MAX_VARIABLES).contains(&aig.input_count()) {
        return Ok(None);
    }
    let mut order: Vec<NodeId> = (1..=aig.input_count()).map(NodeId::new).collect();
    random.shuffle(&mut order);
    let mut best: Option<Aig> = None;
    for _ in 0..TRIED_ORDERS.min(TRIED_NODES / max_nodes) {
        let mut changed = order.clone();
        let moved = changed.remove(random.below(order.len()));
        changed.insert(random.below(order.len()), moved);
        let collapsed = collapse(aig, Splitting::InOrder(&changed), max_nodes, control)?;
        let size = |graph: &Option<Aig>| graph.as_ref().map_or(usize::MAX, Aig::and_count);
        if size(&collapsed) <= size(&best) {
            best = collapsed;
            order = changed;
        }
    }
    Ok(best)
}

/// Rebuilds each root of up to 16 inputs by decomposition. Gives `None` if no root is that narrow or the graph grows past
/// `max_nodes`.
pub fn collapse(aig: &Aig, splitting: Splitting<'_>, max_nodes: usize, control: &Control) -> Result<Option<Aig>> {
    let mut builder = AigBuilder::new(aig.input_count());
    let images = builder.copy(aig);
    let mut roots: Vec<Signal> = aig.roots().iter().map(|root| root.through(&images)).collect();
    let max_nodes = builder.graph().node_count() + max_nodes;
    let mut decomposer = Decomposer { builder, known: FxHashMap::default(), splitting, max_nodes };
    let mut window = Window::default();
    for ((root, &old), support) in roots.iter_mut().zip(aig.roots()).zip(Window::supports(aig, Truth::MAX_VARIABLES)) {
        control.check()?;
        let Some(support) = support else { continue };
        window.load(aig, old.node(), &support);
        let Some(rebuilt) = decomposer.build(&window.truth(old), &signals(&support)) else { return Ok(None) };
        *root = rebuilt;
    }
    let collapsed = Aig { trail: aig.trail_on(Hint::None), ..decomposer.builder.finish(&roots) };
    Ok(Some(collapsed).filter(|collapsed| collapsed != aig))
}

struct Decomposer<'a> {
    builder: AigBuilder,
    known: FxHashMap<(Truth, Vec<Signal>), Signal>,
    splitting: Splitting<'a>,
    max_nodes: usize,
}

impl Decomposer<'_> {
    /// Each level of recursion removes a variable.
    fn build(&mut self, function: &Truth, inputs: &[Signal]) -> Option<Signal> {
        let mut support = function.support();
        support.sort_by_key(|&variable| inputs[variable]);
        let complemented = function.get(0);
        let inputs: Vec<Signal> = support.iter().map(|&variable| inputs[variable]).collect();
        if inputs.len() < 2 {
            return Some(inputs.first().copied().unwrap_or(Signal::FALSE) ^ complemented);
        }
        let key = (function.select(&support).complemented_if(complemented), inputs);
        if let Some(&known) = self.known.get(&key) {
            return Some(known ^ complemented);
        }
        if self.builder.graph().node_count() > self.max_nodes {
            return None;
        }
        let result = match self.fewer_inputs(&key.0, &key.1) {
            Some((function, inputs)) => self.build(&function, &inputs)?,
            None => self.split(&key.0, &key.1)?,
        };
        self.known.insert(key, result);
        Some(result ^ complemented)
    }

    /// Replaces two inputs by their AND or XOR, or three symmetric ones by their sum and carry, if that is all the
    /// function sees of them.
    fn fewer_inputs(&mut self, function: &Truth, inputs: &[Signal]) -> Option<(Truth, Vec<Signal>)> {
        let mut inputs = inputs.to_vec();
        let mut symmetric: Vec<(usize, usize, bool)> = Vec::new();
        for first in 0..inputs.len() {
            let halves = [false, true].map(|value| function.cofactor(first, value));
            for second in first + 1..inputs.len() {
                let parts = [0, 1, 2, 3].map(|part| halves[part % 2].cofactor(second, part > 1));
                let alone =
                    (0..4).find(|&alone| parts[alone ^ 1] == parts[alone ^ 2] && parts[alone ^ 1] == parts[alone ^ 3]);
                let (signal, high, low) = if let Some(alone) = alone {
                    (self.builder.and(inputs[first] ^ (alone % 2 == 0), inputs[second] ^ (alone < 2)), alone, alone ^ 3)
                } else if parts[0] == parts[3] && parts[1] == parts[2] {
                    (self.builder.xor(inputs[first], inputs[second]), 1, 0)
                } else {
                    if parts[1] == parts[2] || parts[0] == parts[3] {
                        symmetric.push((first, second, parts[0] == parts[3]));
                    }
                    continue;
                };
                inputs[first] = signal;
                return Some((select(first, &parts[high], &parts[low]), inputs));
            }
        }
        let pair = symmetric.windows(2).find(|pair| pair[0].0 == pair[1].0 && inputs.len() > 3)?;
        let group = [(pair[0].0, false), (pair[0].1, pair[0].2), (pair[1].1, pair[1].2)];
        let with_count = |count: usize| {
            (0..3)
                .fold(function.clone(), |table, place| table.cofactor(group[place].0, (place < count) ^ group[place].1))
        };
        let [low, high] = [0, 2].map(|count| select(group[0].0, &with_count(count + 1), &with_count(count)));
        (inputs[group[0].0], inputs[group[1].0]) =
            self.builder.full_adder(group.map(|(variable, negated)| inputs[variable] ^ negated));
        Some((select(group[1].0, &high, &low), inputs))
    }

    /// A node that stands for several inputs has the place of one of them.
    fn place_in(&self, order: &[NodeId], mut node: NodeId) -> usize {
        let graph = self.builder.graph();
        while graph.is_and(node) {
            node = graph.fanins(node)[0].node();
        }
        order.iter().position(|&input| input == node).unwrap_or(0)
    }

    fn split(&mut self, function: &Truth, inputs: &[Signal]) -> Option<Signal> {
        let halves: Vec<[Truth; 2]> =
            (0..inputs.len()).map(|variable| [false, true].map(|value| function.cofactor(variable, value))).collect();
        if let Some(variable) = halves.iter().position(|[low, high]| *low == !high) {
            let low = self.build(&halves[variable][0], inputs)?;
            return Some(self.builder.xor(inputs[variable], low));
        }
        let variable = (0..inputs.len()).min_by_key(|&variable| {
            let [low, high] = halves[variable].each_ref().map(|half| half.support().len());
            let lateness = match self.splitting {
                Splitting::InOrder(order) => self.place_in(order, inputs[variable].node()),
                Splitting::Greedy | Splitting::ByCovers => low + high,
            };
            (low.min(high) > 0, lateness)
        })?;
        let [low, high] = &halves[variable];
        if self.splitting == Splitting::ByCovers && !low.support().is_empty() && !high.support().is_empty() {
            let forms = [false, true].into_iter().filter_map(|complemented| {
                Some((factor(&isop(&function.complemented_if(complemented), 500)?, inputs.len()), complemented))
            });
            if let Some((formula, complemented)) = forms.min_by_key(|(formula, _)| formula.steps.len()) {
                return Some(self.builder.formula(&formula, inputs) ^ complemented);
            }
        }
        let low = self.build(low, inputs)?;
        let high = self.build(high, inputs)?;
        Some(self.builder.mux(inputs[variable], high, low))
    }
}

fn select(variable: usize, high: &Truth, low: &Truth) -> Truth {
    let selector = Truth::variable(high.variables(), variable);
    &(&selector & high) | &(&!&selector & low)
}
