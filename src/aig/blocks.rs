//! Finds dense logic on a few signals, such as an S-box or a table, that a circuit has several times.
//!
//! Blocks are matched by what they compute, so their structures, the order of their inputs and their phases may all differ.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::window::{Leaves, Window};
use super::{Aig, AigBuilder};
use crate::base::{Control, Marks, NodeId, Result, Signal};
use crate::logic::Truth;

const MAX_INPUTS: usize = 9;
const MAX_OUTPUTS: usize = 64;
/// The least nodes under one output, and of those the least that only it reads.
const MIN_CONE: usize = 40;
const MIN_TREE: usize = 8;
/// The search for a block's inputs ends at a cone with more leaves or nodes.
const MAX_LEAVES: usize = 100;
const MAX_CONE: usize = 1500;
/// The leaves that it may look at, for each node of the graph.
const WORK_A_NODE: usize = 600;
/// The latest blocks that differ, which each new one is compared with.
const COMPARED: usize = 32;

/// One function, and the places where a graph has it.
pub struct Repeated {
    pub function: Aig,
    pub copies: Vec<BlockCopy>,
}

pub struct BlockCopy {
    /// For each input of the function.
    pub inputs: Vec<Signal>,
    /// For each of its roots, the signal that has it, if any.
    pub outputs: Vec<Option<Signal>>,
}

/// All the nodes that depend only on some inputs.
struct Block {
    inputs: Leaves,
    /// Those that other logic reads.
    outputs: Vec<NodeId>,
    by_function: FxHashMap<Truth, Signal>,
    /// One for each output.
    forms: Vec<Form>,
}

/// A function with its variables in an order and in phases that do not depend on how they were given, but for ties.
struct Form {
    truth: Truth,
    /// For each of its variables, the literal of a block's input.
    literals: Vec<Signal>,
}

impl Form {
    fn of(function: &Truth) -> Form {
        let variables = function.variables();
        let changes: Vec<Truth> = (0..variables).map(|variable| function ^ &function.flip(variable)).collect();
        let mut order: Vec<usize> = (0..variables).collect();
        order.sort_by_cached_key(|&variable| {
            let mut together: Vec<usize> = changes.iter().map(|other| (other & &changes[variable]).count()).collect();
            together.sort_unstable();
            together
        });
        let mut truth = function.select(&order);
        let mut literals: Vec<Signal> = order.into_iter().map(Signal::input).collect();
        let mut least = Form { truth: truth.complemented_if(truth.get(0)), literals: literals.clone() };
        // A Gray code visits every choice of phases.
        for variable in (1..1usize << variables).map(|step| step.trailing_zeros() as usize) {
            truth = truth.flip(variable);
            literals[variable] = !literals[variable];
            let own = truth.complemented_if(truth.get(0));
            if own < least.truth {
                least = Form { truth: own, literals: literals.clone() };
            }
        }
        least
    }
}

struct Finder<'a> {
    aig: &'a Aig,
    levels: Vec<u32>,
    readers: Vec<Vec<NodeId>>,
    references: Vec<u32>,
    seen: Marks,
    work_left: usize,
}

impl Finder<'_> {
    /// The fewest signals that cut a large cone off under a node. Paths that meet again are followed first.
    fn inputs_under(&mut self, node: NodeId) -> Option<Leaves> {
        let aig = self.aig;
        self.seen.clear();
        let mut leaves = vec![node];
        let mut best: Option<Leaves> = None;
        for cone in 1..MAX_CONE {
            self.work_left = self.work_left.saturating_sub(leaves.len());
            let fresh = |leaf: NodeId| aig.fanins(leaf).iter().filter(|own| !self.seen.contains(own.node())).count();
            let gates = (0..leaves.len()).filter(|&place| aig.is_and(leaves[place]));
            let next = gates.min_by_key(|&place| (fresh(leaves[place]), Reverse(self.levels[leaves[place]])));
            let Some(next) = next.filter(|_| leaves.len() <= MAX_LEAVES) else { break };
            let fanins = aig.fanins(leaves.swap_remove(next)).map(Signal::node);
            leaves.extend(fanins.into_iter().filter(|&fanin| self.seen.insert(fanin)));
            if cone >= MIN_CONE && leaves.len() <= best.as_ref().map_or(MAX_INPUTS, |best| best.len()) {
                best = Some(Leaves::from_slice(&leaves));
            }
        }
        best
    }

    /// It marks its nodes as taken, and has none that were.
    fn block_on(&mut self, inputs: Leaves, is_taken: &mut [bool]) -> Block {
        let mut window = Window::default();
        window.load(self.aig, inputs[0], &inputs);
        let mut inner_reads: FxHashMap<NodeId, u32> = FxHashMap::default();
        let mut next = 0;
        while let Some(&node) = window.nodes().get(next) {
            next += 1;
            self.work_left = self.work_left.saturating_sub(self.readers[node].len());
            for &reader in &self.readers[node] {
                let fanins = self.aig.fanins(reader).map(Signal::node);
                if !is_taken[reader] && !window.contains(reader) && fanins.iter().all(|&own| window.contains(own)) {
                    is_taken[reader.index()] = true;
                    window.add(self.aig, reader);
                    fanins.into_iter().for_each(|fanin| *inner_reads.entry(fanin).or_default() += 1);
                }
            }
        }
        let nodes = &window.nodes()[inputs.len()..];
        let is_output = |node: &NodeId| inner_reads.get(node).copied().unwrap_or(0) < self.references[*node];
        let outputs: Vec<NodeId> = nodes.iter().copied().filter(is_output).collect();
        let signals = nodes.iter().rev().flat_map(|node| [node.signal(), !node.signal()]);
        Block {
            by_function: signals.map(|signal| (window.truth(signal), signal)).collect(),
            forms: outputs.iter().take(MAX_OUTPUTS).map(|node| Form::of(&window.truth(node.signal()))).collect(),
            inputs,
            outputs,
        }
    }
}

fn blocks(aig: &Aig, control: &Control) -> Result<Vec<Block>> {
    let references = aig.references();
    let mut readers = vec![Vec::new(); aig.node_count()];
    let mut tree_sizes = vec![0; aig.node_count()];
    for node in aig.ands() {
        tree_sizes[node] = 1;
        for fanin in aig.fanins(node).map(Signal::node) {
            readers[fanin].push(node);
            tree_sizes[node] += if references[fanin] == 1 { tree_sizes[fanin] } else { 0 };
        }
    }
    let work_left = WORK_A_NODE * aig.node_count();
    let mut finder = Finder { aig, levels: aig.levels(), readers, references, seen: Marks::default(), work_left };
    let mut is_taken = vec![false; aig.node_count()];
    let mut blocks = Vec::new();
    // The largest trees of nodes are the likeliest outputs.
    let mut tops: Vec<NodeId> = aig.ands().filter(|&node| tree_sizes[node] >= MIN_TREE).collect();
    tops.retain(|&node| finder.references[node] > 1 || finder.readers[node].is_empty());
    tops.sort_by_key(|&node| Reverse(tree_sizes[node]));
    for top in tops {
        control.check()?;
        if !is_taken[top]
            && finder.work_left > 0
            && let Some(inputs) = finder.inputs_under(top)
        {
            blocks.push(finder.block_on(inputs, &mut is_taken));
        }
    }
    blocks.retain(|block| block.by_function.len() >= 2 * MIN_CONE && block.outputs.len() <= MAX_OUTPUTS);
    Ok(blocks)
}

impl Block {
    fn function(&self, aig: &Aig) -> Aig {
        let mut window = Window::default();
        window.load(aig, self.inputs[0], &self.inputs);
        let mut builder = AigBuilder::new(self.inputs.len());
        let mut images: FxHashMap<NodeId, Signal> = self.inputs.iter().copied().zip(builder.inputs()).collect();
        for &output in &self.outputs {
            window.extend_to(aig, output);
        }
        for &node in &window.nodes()[self.inputs.len()..] {
            let [first, second] = aig.fanins(node).map(|fanin| images[&fanin.node()] ^ fanin.is_complemented());
            images.insert(node, builder.and(first, second));
        }
        builder.finish(&self.outputs.iter().map(|output| images[output]).collect::<Vec<Signal>>())
    }

    /// How this block has most of the outputs of another, if it does. `function` is the other's.
    fn as_copy_of(&self, other: &Block, function: &Aig) -> Option<BlockCopy> {
        let variables = self.inputs.len();
        let pairs = other.forms.iter().flat_map(|theirs| self.forms.iter().map(move |own| [theirs, own]));
        pairs.filter(|[theirs, own]| theirs.truth == own.truth).take(MAX_INPUTS).find_map(|[theirs, own]| {
            let mut literals = vec![Signal::FALSE; variables];
            for (from, &to) in theirs.literals.iter().zip(&own.literals) {
                literals[from.position()] = to ^ from.is_complemented();
            }
            let word = |literal: Signal, index: usize| Truth::variable_word(literal.position(), index) ^ literal.mask();
            let simulate = |index: usize| function.simulate(|input| word(literals[input], index));
            let values: Vec<Vec<u64>> = (0..Truth::word_count(variables)).map(simulate).collect();
            let twin = |root: &Signal| {
                let truth = Truth::from_words(variables, values.iter().map(|own| own[root.node()] ^ root.mask()));
                self.by_function.get(&truth).copied()
            };
            let outputs: Vec<Option<Signal>> = function.roots().iter().map(twin).collect();
            let input = |literal: &Signal| self.inputs[literal.position()].signal() ^ literal.is_complemented();
            let has_most = 2 * outputs.iter().flatten().count() > outputs.len();
            has_most.then(|| BlockCopy { inputs: literals.iter().map(input).collect(), outputs })
        })
    }
}

/// Each has two copies or more. No node is an output of two.
pub fn repeated_blocks(aig: &Aig, control: &Control) -> Result<Vec<Repeated>> {
    let mut blocks = blocks(aig, control)?;
    // The one with the least logic after its function is the best model for the others.
    blocks.sort_by_key(|block| block.outputs.len());
    let mut models: Vec<Block> = Vec::new();
    let mut found: Vec<Repeated> = Vec::new();
    for block in blocks {
        control.check()?;
        let mut latest = models.iter().zip(&mut found).rev().take(COMPARED);
        if let Some((copy, own)) = latest.find_map(|(model, own)| Some((block.as_copy_of(model, &own.function)?, own)))
        {
            own.copies.push(copy);
            continue;
        }
        let inputs = block.inputs.iter().map(|input| input.signal()).collect();
        let outputs = block.outputs.iter().map(|output| Some(output.signal())).collect();
        found.push(Repeated { function: block.function(aig), copies: vec![BlockCopy { inputs, outputs }] });
        models.push(block);
    }
    found.retain(|own| own.copies.len() > 1);
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    const WIDTH: usize = 7;

    /// As a tree of multiplexers, with the inputs in a random order.
    fn add_table(builder: &mut AigBuilder, table: &Truth, inputs: &[Signal], random: &mut Random) -> Signal {
        let support = table.support();
        if support.is_empty() {
            return Signal::FALSE ^ table.get(0);
        }
        let variable = random.pick(&support);
        let [high, low] =
            [true, false].map(|value| add_table(builder, &table.cofactor(variable, value), inputs, random));
        builder.mux(inputs[variable], high, low)
    }

    #[test]
    fn a_table_is_found_again_in_other_structures_orders_and_phases() {
        let mut random = Random::new(1);
        for round in 0..10 {
            let tables = [(); 3].map(|()| Truth::from_fn(WIDTH, |_| random.chance(0.5)));
            let mut builder = AigBuilder::new(3 * 2 * WIDTH);
            let mut roots = Vec::new();
            for sources in builder.inputs().chunks(2 * WIDTH) {
                let mut inputs: Vec<Signal> =
                    sources.chunks(2).map(|pair| builder.xor(pair[0], pair[1]) ^ random.chance(0.5)).collect();
                random.shuffle(&mut inputs);
                roots.extend(tables.iter().map(|table| add_table(&mut builder, table, &inputs, &mut random)));
            }
            let aig = builder.finish(&roots);
            let found = repeated_blocks(&aig, &Control::default()).unwrap();
            let [Repeated { function, copies }] = &found[..] else { panic!("{} kinds in round {round}", found.len()) };
            assert_eq!(copies.len(), 3, "round {round}");
            let values = aig.simulate(|_| random.word());
            let value = |signal: Signal| values[signal.node()] ^ signal.mask();
            for copy in copies {
                let own = function.simulate(|input| value(copy.inputs[input]));
                for (root, output) in function.roots().iter().zip(&copy.outputs) {
                    assert_eq!(Some(own[root.node()] ^ root.mask()), output.map(value), "round {round}");
                }
            }
        }
    }
}
