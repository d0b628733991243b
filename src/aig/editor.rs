//! Replaces nodes of a graph in one sweep from the inputs.
//!
//! A replaced node only leaves a forwarding address, which its readers follow when their own turn comes, so no change
//! cascades. A node is *settled* once its fanins are final; everything below a settled node is settled too.

use smallvec::SmallVec;

use super::{Aig, AigBuilder};
use crate::base::{Control, NodeId, Result, Signal};
use crate::logic::Formula;

#[derive(Clone, Default)]
struct State {
    references: u32,
    level: u32,
    /// The highest level that keeps the graph's depth.
    deadline: u32,
    settled: bool,
    replacement: Option<Signal>,
    /// May also list nodes that have died.
    readers: SmallVec<[NodeId; 4]>,
}

/// What a pass must not make worse.
#[derive(Clone, Copy, Debug, Default)]
pub struct Keep {
    pub depth: bool,
    /// What a simulator knows when some inputs are unknown. It is tried on a sample for each change, and not proven.
    pub knowns: bool,
}

pub struct Editor {
    builder: AigBuilder,
    states: Vec<State>,
    keep_depth: bool,
    open: Vec<NodeId>,
}

/// What putting a formula into the graph would come to.
#[derive(Clone, Copy)]
pub struct Price {
    pub added: usize,
    pub level: u32,
}

impl Editor {
    /// Calls `improve` on each node in turn. With `keep_depth`, no price is given for a change that deepens the graph.
    pub fn sweep(
        aig: &Aig,
        keep_depth: bool,
        control: &Control,
        mut improve: impl FnMut(&mut Editor, NodeId),
    ) -> Result<Aig> {
        let mut editor = Editor::new(aig, keep_depth);
        for node in aig.ands() {
            control.check()?;
            if !editor.states[node].settled && editor.take_turn(node) {
                improve(&mut editor, node);
            }
        }
        let Editor { builder, states, .. } = editor;
        Ok(builder.finish_after(aig, |node| Some(states[node].replacement.unwrap_or(node.signal()))))
    }

    fn new(aig: &Aig, keep_depth: bool) -> Editor {
        let deadline = aig.depth();
        let state = |(references, level): (u32, u32)| State {
            references,
            level,
            deadline,
            settled: level == 0,
            ..State::default()
        };
        let mut states: Vec<State> = aig.references().into_iter().zip(aig.levels()).map(state).collect();
        for node in aig.ands().rev() {
            for fanin in aig.nodes[node].map(Signal::node) {
                states[fanin].deadline = states[fanin].deadline.min(states[node].deadline - 1);
                states[fanin].readers.push(node);
            }
        }
        let table = aig.ands().map(|node| (aig.nodes[node], node)).collect();
        Editor { builder: AigBuilder { aig: aig.clone(), table }, states, keep_depth, open: Vec::new() }
    }

    /// Settles a node on its fanins' replacements, and tells whether it survived them.
    fn take_turn(&mut self, node: NodeId) -> bool {
        let stale = self.graph().nodes[node];
        let [first, second] = stale.map(|fanin| self.forward(fanin));
        if [first, second] != stale {
            let fanins = [first.min(second), first.max(second)];
            self.builder.table.remove(&stale);
            self.builder.aig.nodes[node] = fanins;
            if let Some(existing) = self.builder.find(first, second) {
                self.settle(existing.node());
                self.redirect(node, existing);
                return false;
            }
            self.builder.table.insert(fanins, node);
            for fanin in fanins.into_iter().filter(|fanin| !stale.contains(fanin)) {
                self.states[fanin.node()].readers.push(node);
            }
        }
        self.settle(node);
        true
    }

    fn forward(&self, signal: Signal) -> Signal {
        self.states[signal.node()].replacement.map_or(signal, |replacement| replacement ^ signal.is_complemented())
    }

    /// Settles a node, and what is below it. A node that is put to use before its turn loses that turn.
    fn settle(&mut self, node: NodeId) {
        self.open.push(node);
        while let Some(&node) = self.open.last() {
            let fanins = self.builder.aig.nodes[node].map(Signal::node);
            if self.states[node].settled {
                self.open.pop();
            } else if let Some(&waiting) = fanins.iter().find(|&&fanin| !self.states[fanin].settled) {
                self.open.push(waiting);
            } else {
                self.states[node].level = 1 + self.level(fanins[0]).max(self.level(fanins[1]));
                self.states[node].settled = true;
            }
        }
    }

    /// The graph as it stands. Its nodes are not in order.
    pub fn graph(&self) -> &Aig {
        &self.builder.aig
    }

    pub fn level(&self, node: NodeId) -> u32 {
        self.states[node].level
    }

    /// The highest level at which the node leaves the graph as deep as it was.
    pub fn deadline(&self, node: NodeId) -> u32 {
        self.states[node].deadline
    }

    pub fn is_used(&self, node: NodeId) -> bool {
        self.states[node].references > 0
    }

    pub fn readers(&self, node: NodeId) -> &[NodeId] {
        &self.states[node].readers
    }

    /// Runs `look` while the nodes above `leaves` that only `node` needs count as unused. It is given their number.
    pub fn without<T>(&mut self, node: NodeId, leaves: &[NodeId], look: impl FnOnce(&Editor, usize) -> T) -> T {
        for &leaf in leaves.iter() {
            self.states[leaf].references += 1;
        }
        self.open.push(node);
        let mut freed = 0;
        while let Some(&dying) = self.open.get(freed) {
            freed += 1;
            self.release_fanins(dying);
        }
        let result = look(self, freed);
        for fanin in self.open.drain(..).flat_map(|dying| self.builder.aig.nodes[dying]) {
            self.states[fanin.node()].references += 1;
        }
        for &leaf in leaves.iter() {
            self.states[leaf].references -= 1;
        }
        result
    }

    /// Adds to `open` the fanins that nothing else reads.
    fn release_fanins(&mut self, node: NodeId) {
        for fanin in self.builder.aig.nodes[node].map(Signal::node) {
            self.states[fanin].references -= 1;
            if !self.is_used(fanin) && self.graph().is_and(fanin) {
                self.open.push(fanin);
            }
        }
    }

    /// The price of a formula as a replacement for `node`, unless it adds over `max_added` nodes or is too deep.
    pub fn price(&self, node: NodeId, formula: &Formula, inputs: &[Signal], max_added: usize) -> Option<Price> {
        let mut images: SmallVec<[(Option<Signal>, u32); 32]> = SmallVec::new();
        images.push((Some(Signal::FALSE), 0));
        images.extend(inputs[..formula.inputs].iter().map(|&input| (Some(input), self.level(input.node()))));
        let mut added = 0;
        for step in &formula.steps {
            let [first, second] = step.map(|fanin| {
                let (image, level) = images[fanin.node().index()];
                (image.map(|image| image ^ fanin.is_complemented()), level)
            });
            let existing = first.0.zip(second.0).and_then(|(first, second)| self.builder.find(first, second));
            added +=
                usize::from(!existing.is_some_and(|existing| existing.is_constant() || self.is_used(existing.node())));
            if added > max_added || existing.is_some_and(|existing| existing.node() == node) {
                return None;
            }
            images.push((existing, 1 + first.1.max(second.1)));
        }
        let level = images[formula.output.node().index()].1;
        (!self.keep_depth || level <= self.deadline(node).max(self.level(node))).then_some(Price { added, level })
    }

    /// Replaces `node` by a formula that has a price.
    pub fn replace(&mut self, node: NodeId, formula: &Formula, inputs: &[Signal]) {
        debug_assert!(
            self.states[node].settled && self.states[node].replacement.is_none(),
            "a node is replaced once, in its turn"
        );
        debug_assert!(
            inputs.iter().all(|input| self.states[input.node()].replacement.is_none()),
            "a replaced node is not read"
        );
        let first_new = self.states.len();
        let replacement = formula.build(inputs, |first, second| {
            let result = self.builder.and(first, second);
            if result.node().index() == self.states.len() {
                self.states.push(State::default());
                for fanin in [first.node(), second.node()] {
                    self.states[fanin].references += 1;
                    self.states[fanin].readers.push(result.node());
                }
            }
            result
        });
        self.settle(replacement.node());
        self.redirect(node, replacement);
        for unused in (first_new..self.states.len()).rev().map(NodeId::new) {
            if !self.is_used(unused) && self.builder.table.get(&self.graph().nodes[unused]) == Some(&unused) {
                self.remove(unused);
            }
        }
    }

    fn redirect(&mut self, node: NodeId, replacement: Signal) {
        debug_assert!(replacement.node() != node && self.states[replacement.node()].settled, "a replacement is final");
        self.states[replacement.node()].references += std::mem::take(&mut self.states[node].references);
        self.states[node].replacement = Some(replacement);
        self.remove(node);
    }

    fn remove(&mut self, node: NodeId) {
        self.open.push(node);
        while let Some(dying) = self.open.pop() {
            let fanins = self.graph().nodes[dying];
            if self.builder.table.get(&fanins) == Some(&dying) {
                self.builder.table.remove(&fanins);
            }
            self.release_fanins(dying);
        }
    }
}
