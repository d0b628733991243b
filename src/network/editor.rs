//! A network whose gates can be changed one at a time, at a cost that does not grow with its size.

use smallvec::SmallVec;

use super::{Builder, Name, Network};
use crate::base::{Marks, NodeId, Signal};
use crate::tech::Technology;
use crate::threshold::Gate;
use crate::trail::{Edits, EditsEnd, Hint, Sketch, Trail, Twins};

#[derive(Clone, Default)]
struct Node {
    gate: Gate,
    name: Name,
    /// Once for each input of theirs that reads this node.
    readers: SmallVec<[NodeId; 4]>,
    is_root: bool,
    /// True when the gate was set; later changes below it are not followed.
    level: u32,
}

/// Node ids stay fixed, so they are not in order. A gate that loses its last reader is removed.
pub struct Editor {
    inputs: usize,
    nodes: Vec<Node>,
    roots: Vec<Signal>,
    /// The network that it started from, and what has been done to it, for the result's trail.
    start: Sketch,
    trail: Trail,
    edits: Edits,
}

/// A state that an editor can go back to.
pub struct Checkpoint {
    nodes: Vec<Node>,
    edits: EditsEnd,
}

impl Editor {
    /// The nodes keep their numbers. A gate that nothing reads still counts as a reader of its inputs.
    pub fn new(network: &Network) -> Editor {
        let mut editor = Editor {
            inputs: network.inputs,
            nodes: vec![Node::default(); network.inputs + 1],
            roots: network.roots.clone(),
            start: network.sketch(),
            trail: network.trail.clone(),
            edits: Edits::default(),
        };
        for (gate, name) in network.gates.iter().zip(&network.names) {
            let node = editor.add(gate.clone());
            editor.nodes[node].name = name.clone();
        }
        for root in network.roots.iter() {
            editor.nodes[root.node()].is_root = true;
        }
        editor.edits = Edits::default();
        editor
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { nodes: self.nodes.clone(), edits: self.edits.end() }
    }

    pub fn restore(&mut self, checkpoint: Checkpoint) {
        self.nodes = checkpoint.nodes;
        self.edits.truncate(checkpoint.edits);
    }

    /// Adds a node with no gate yet.
    pub fn add_spare(&mut self) -> NodeId {
        self.nodes.push(Node::default());
        NodeId::new(self.nodes.len() - 1)
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn input_count(&self) -> usize {
        self.inputs
    }

    pub fn roots(&self) -> &[Signal] {
        &self.roots
    }

    #[inline]
    pub fn is_gate(&self, node: NodeId) -> bool {
        node.index() > self.inputs
    }

    #[inline]
    pub fn is_root(&self, node: NodeId) -> bool {
        self.nodes[node].is_root
    }

    #[inline]
    pub fn is_live(&self, node: NodeId) -> bool {
        self.is_root(node) || !self.readers(node).is_empty()
    }

    /// An input has an empty gate.
    #[inline]
    pub fn gate(&self, node: NodeId) -> &Gate {
        &self.nodes[node].gate
    }

    #[inline]
    pub fn readers(&self, node: NodeId) -> &[NodeId] {
        &self.nodes[node].readers
    }

    #[inline]
    pub fn level(&self, node: NodeId) -> u32 {
        self.nodes[node].level
    }

    /// Sets a node's level from those of its inputs.
    pub fn update_level(&mut self, node: NodeId) {
        let gate = self.gate(node);
        self.nodes[node].level = gate.levels() + gate.nodes().map(|fanin| self.level(fanin)).max().unwrap_or(0);
    }

    pub fn set_level(&mut self, node: NodeId, level: u32) {
        self.nodes[node].level = level;
    }

    pub fn name(&self, node: NodeId) -> &Name {
        &self.nodes[node].name
    }

    pub fn swap_names(&mut self, first: NodeId, second: NodeId) {
        if let Ok([first, second]) = self.nodes.get_disjoint_mut([first.index(), second.index()]) {
            std::mem::swap(&mut first.name, &mut second.name);
        }
    }

    /// Adds a gate, which must get a reader before any of its inputs can die.
    pub fn add(&mut self, gate: Gate) -> NodeId {
        let node = self.add_spare();
        self.set(node, gate);
        node
    }

    /// Gives a node a new gate over some more new ones. Each is on variables that stand for `leaves` and then for the gates
    /// before it, and the last is the node's. Returns the node of each.
    pub fn splice(&mut self, node: NodeId, leaves: &[Signal], gates: &[Gate]) -> Vec<NodeId> {
        let mut signals = leaves.to_vec();
        if let Some((top, lower)) = gates.split_last() {
            for gate in lower {
                signals.push(self.add(gate.bind(&signals)).signal());
            }
            self.set(node, top.bind(&signals));
        }
        signals[leaves.len()..].iter().map(|signal| signal.node()).chain([node]).collect()
    }

    /// Whether each gate is among its inputs' readers as often as it reads them, and nothing else is.
    pub fn has_true_readers(&self) -> bool {
        let mut wires: Vec<[NodeId; 2]> = Vec::new();
        let mut listed: Vec<[NodeId; 2]> = Vec::new();
        for node in (0..self.nodes.len()).map(NodeId::new) {
            wires.extend(self.gate(node).nodes().map(|fanin| [fanin, node]));
            listed.extend(self.readers(node).iter().map(|&reader| [node, reader]));
        }
        wires.sort_unstable();
        listed.sort_unstable();
        wires == listed
    }

    /// Whether the live gates go round in a circle.
    pub fn has_cycle(&self) -> bool {
        let mut is_placed: Vec<bool> = (0..self.nodes.len()).map(|node| node <= self.inputs).collect();
        self.order().into_iter().any(|node| {
            let is_early = self.gate(node).nodes().any(|fanin| !is_placed[fanin]);
            is_placed[node] = true;
            is_early
        })
    }

    /// Gives a node a new gate, which must not depend on the node. Returns the gates that die.
    pub fn set(&mut self, node: NodeId, gate: Gate) -> Vec<(NodeId, Gate)> {
        debug_assert!(self.is_gate(node), "an input has no gate");
        self.edits.push(node, &gate);
        let mut dropped: SmallVec<[NodeId; 8]> = self.gate(node).nodes().collect();
        for fanin in gate.nodes() {
            match dropped.iter().position(|&old| old == fanin) {
                Some(kept) => drop(dropped.swap_remove(kept)),
                None => self.nodes[fanin].readers.push(node),
            }
        }
        self.nodes[node].gate = gate;
        self.update_level(node);
        let mut dead = Vec::new();
        let mut cut: SmallVec<[(NodeId, NodeId); 16]> = dropped.into_iter().map(|fanin| (fanin, node)).collect();
        while let Some((fanin, reader)) = cut.pop() {
            let readers = &mut self.nodes[fanin].readers;
            if let Some(place) = readers.iter().position(|&other| other == reader) {
                readers.swap_remove(place);
            }
            if self.is_gate(fanin) && !self.is_live(fanin) {
                self.nodes[fanin].name = None;
                let gate = std::mem::take(&mut self.nodes[fanin].gate);
                cut.extend(gate.nodes().map(|below| (below, fanin)));
                dead.push((fanin, gate));
            }
        }
        dead
    }

    /// Sets `order` to the live gates, depth first from the roots, each after its inputs.
    pub fn sort(&self, order: &mut Vec<NodeId>, seen: &mut Marks) {
        order.clear();
        seen.clear();
        let mut open: Vec<(NodeId, usize)> = Vec::new();
        for root in self.roots.iter().map(|root| root.node()) {
            open.extend((self.is_gate(root) && seen.insert(root)).then_some((root, 0)));
            while let Some((node, next)) = open.pop() {
                let mut rest = self.gate(node).nodes().enumerate().skip(next);
                match rest.find(|&(_, fanin)| self.is_gate(fanin) && seen.insert(fanin)) {
                    Some((place, fanin)) => open.extend([(node, place + 1), (fanin, 0)]),
                    None => order.push(node),
                }
            }
        }
    }

    pub fn order(&self) -> Vec<NodeId> {
        let mut order = Vec::new();
        self.sort(&mut order, &mut Marks::default());
        order
    }

    pub fn finish(self, technology: &Technology) -> Network {
        let builder = Builder::new(self.inputs, technology);
        self.finish_with(builder)
    }

    pub fn finish_with(self, builder: Builder<'_>) -> Network {
        self.finish_with_twins(builder).0
    }

    /// The network, and what became of each node.
    pub fn finish_with_twins(self, mut builder: Builder<'_>) -> (Network, Twins) {
        debug_assert!(self.has_true_readers(), "the readers mirror the gates' inputs");
        debug_assert!(!self.has_cycle(), "no gate depends on itself");
        let mut images = Signal::identity(self.nodes.len());
        let mut live_images: Twins = images[..=self.inputs].iter().copied().map(Some).collect();
        live_images.resize(self.nodes.len(), None);
        for node in self.order() {
            images[node] = builder.add(self.gate(node).map(|signal| signal.through(&images)), self.name(node).clone());
            live_images[node] = Some(images[node]);
        }
        let (network, twins) = builder.finish_with_twins(&self.roots, &live_images);
        let hint = Hint::Edits { edits: self.edits, twins: twins.clone() };
        (Network { trail: self.trail.then(self.start, hint), ..network }, twins)
    }
}
