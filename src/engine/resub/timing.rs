//! The level of each of a region's gates, and the level by which it is due. Both follow each change.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bits::Block;
use super::nodes::{self, Nodes};
use super::vectors::vectorised;
use crate::base::{Marks, NodeId};
use crate::engine::partition::Schedule;
use crate::logic::ones;
use crate::network::Editor;

pub struct Timing {
    levels: Vec<u32>,
    /// For each binary digit of the levels, the nodes that have it.
    digits: Vec<Nodes>,
    /// With none, no gate is ever late.
    deadlines: Option<Deadlines>,
    rising: BinaryHeap<Reverse<(u32, NodeId)>>,
    order: Vec<NodeId>,
    is_order_current: bool,
    seen: Marks,
}

struct Deadlines {
    /// What the schedule asks of each node itself.
    own: Vec<u32>,
    /// That, and what its readers need.
    all: Vec<u32>,
    falling: BinaryHeap<(u32, NodeId)>,
}

impl Timing {
    pub fn new(editor: &mut Editor, schedule: Option<&Schedule>) -> Timing {
        let count = editor.node_count();
        let mut timing = Timing {
            levels: vec![0; count],
            digits: Vec::new(),
            deadlines: None,
            rising: BinaryHeap::new(),
            order: Vec::new(),
            is_order_current: false,
            seen: Marks::default(),
        };
        for (input, &level) in schedule.iter().flat_map(|schedule| schedule.arrivals.iter().enumerate()) {
            editor.set_arrival(input, level);
            timing.set_level(NodeId::new(input + 1), level);
        }
        let order = timing.order(editor).to_vec();
        for &node in &order {
            editor.update_level(node);
            timing.set_level(node, editor.level(node));
        }
        if let Some(schedule) = schedule {
            let mut own = vec![u32::MAX; count];
            for (root, &deadline) in editor.roots().iter().zip(&schedule.deadlines) {
                own[root.node()] = own[root.node()].min(deadline);
            }
            let mut deadlines = Deadlines { all: own.clone(), own, falling: BinaryHeap::new() };
            deadlines.follow(editor, order.into_iter());
            timing.deadlines = Some(deadlines);
        }
        timing
    }

    /// The live gates, each after its inputs.
    pub fn order(&mut self, editor: &Editor) -> &[NodeId] {
        if !std::mem::replace(&mut self.is_order_current, true) {
            editor.sort(&mut self.order, &mut self.seen);
        }
        &self.order
    }

    /// The last level at which the node is in time.
    pub fn deadline(&self, node: NodeId) -> u32 {
        self.deadlines.as_ref().map_or(u32::MAX, |deadlines| deadlines.all[node].max(self.levels[node]))
    }

    /// To be called after a node has got a new gate. `released` are the nodes that have lost a reader by that.
    pub fn follow(&mut self, editor: &mut Editor, changed: NodeId, released: impl Iterator<Item = NodeId>) {
        self.is_order_current = false;
        self.rising.push(Reverse((0, changed)));
        while let Some(Reverse((_, node))) = self.rising.pop() {
            editor.update_level(node);
            if editor.level(node) != self.levels[node] {
                self.set_level(node, editor.level(node));
                self.rising.extend(editor.readers(node).iter().map(|&reader| Reverse((self.levels[reader], reader))));
            }
        }
        if let Some(deadlines) = &mut self.deadlines {
            deadlines.follow(editor, editor.gate(changed).nodes().chain([changed]).chain(released));
        }
    }

    fn set_level(&mut self, node: NodeId, level: u32) {
        for digit in ones((std::mem::replace(&mut self.levels[node], level) ^ level).into()) {
            if self.digits.len() <= digit {
                self.digits.resize(digit + 1, Nodes::new(self.levels.len()));
            }
            nodes::toggle(&mut self.digits[digit].blocks, node);
        }
    }

    /// Keeps the nodes whose level is below `bound`.
    pub fn keep_before(&self, bound: u32, nodes: &mut Nodes) {
        if u64::from(bound) >> self.digits.len() != 0 {
            return;
        }
        vectorised(
            #[inline(always)]
            || {
                for (index, block) in nodes.blocks.iter_mut().enumerate() {
                    let mut below = Block::EMPTY;
                    for (digit, having) in self.digits.iter().enumerate() {
                        let lacking = !having.blocks[index];
                        let of_bound = Block::EMPTY.masked(0u64.wrapping_sub(u64::from(bound >> digit & 1)));
                        below = lacking & of_bound | below & (lacking | of_bound);
                    }
                    *block = *block & below;
                }
            },
        );
    }

    /// Whether the levels and deadlines that it followed are those that the gates give, and no root is late.
    pub fn is_true(&mut self, editor: &Editor) -> bool {
        let order = self.order(editor).to_vec();
        order.into_iter().all(|node| {
            let gate = editor.gate(node);
            let level = gate.levels() + gate.nodes().map(|fanin| self.levels[fanin]).max().unwrap_or(0);
            let is_due = |deadlines: &Deadlines| {
                deadlines.all[node] == deadlines.by_readers(editor, node) && level <= deadlines.all[node]
            };
            level == self.levels[node] && self.deadlines.as_ref().is_none_or(is_due)
        })
    }
}

impl Deadlines {
    fn by_readers(&self, editor: &Editor, node: NodeId) -> u32 {
        let needed_by = |&reader: &NodeId| self.all[reader].saturating_sub(editor.gate(reader).levels());
        editor.readers(node).iter().map(needed_by).fold(self.own[node], u32::min)
    }

    /// Looks at these nodes again, and at the inputs of each whose deadline moves.
    fn follow(&mut self, editor: &Editor, doubtful: impl Iterator<Item = NodeId>) {
        let entry = |node: NodeId| editor.is_gate(node).then(|| (editor.level(node), node));
        self.falling.extend(doubtful.filter_map(entry));
        while let Some((_, node)) = self.falling.pop() {
            let deadline = self.by_readers(editor, node);
            if std::mem::replace(&mut self.all[node], deadline) != deadline {
                self.falling.extend(editor.gate(node).nodes().filter_map(entry));
            }
        }
    }
}
