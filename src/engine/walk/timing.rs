//! The level of each of a region's gates, and the level by which it is due. Both follow each change.

use super::bits::Block;
use super::nodes::{self, Nodes};
use crate::base::{Marks, NodeId, vectorised};
use crate::engine::partition::Schedule;
use crate::logic::ones;
use crate::network::Editor;
use crate::timer::{Changing, Delays, Timer};

pub struct Timing {
    timer: Timer<u32, u32>,
    /// For each binary digit of the levels, the nodes that have it.
    digits: Vec<Nodes>,
    /// What the schedule asks of each node itself. With none, no gate is ever late.
    deadlines: Option<Vec<u32>>,
    moved: Vec<NodeId>,
    order: Vec<NodeId>,
    is_order_current: bool,
    seen: Marks,
}

/// Each gate takes one level, and wiring none.
struct Levels<'a> {
    editor: &'a Editor,
    deadlines: Option<&'a Vec<u32>>,
}

impl Delays for Levels<'_> {
    type Arrival = u32;
    type Due = u32;
    const NEVER_DUE: u32 = u32::MAX;

    fn arrival(&self, node: NodeId, levels: &[u32]) -> u32 {
        let gate = self.editor.gate(node);
        gate.levels() + gate.nodes().map(|fanin| levels[fanin]).max().unwrap_or(0)
    }

    fn demands(&self, node: NodeId, due: u32, _: &[u32], mut demand: impl FnMut(NodeId, u32)) {
        let gate = self.editor.gate(node);
        for fanin in gate.nodes().filter(|&fanin| self.editor.is_gate(fanin)) {
            demand(fanin, due.saturating_sub(gate.levels()));
        }
    }

    fn deadline(&self, node: NodeId) -> u32 {
        self.deadlines.map_or(Levels::NEVER_DUE, |own| own[node])
    }

    fn tighter(first: u32, second: u32) -> u32 {
        first.min(second)
    }
}

impl Changing for Levels<'_> {
    fn readers(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.editor.readers(node).iter().copied()
    }

    fn rank(level: u32) -> u32 {
        level
    }
}

fn toggle_digits(digits: &mut Vec<Nodes>, capacity: usize, node: NodeId, changed: u32) {
    for digit in ones(changed.into()) {
        if digits.len() <= digit {
            digits.resize(digit + 1, Nodes::new(capacity));
        }
        nodes::toggle(&mut digits[digit].blocks, node);
    }
}

impl Timing {
    pub fn new(editor: &mut Editor, schedule: Option<&Schedule>) -> Timing {
        let count = editor.node_count();
        let mut levels: Vec<u32> =
            [0].iter().chain(schedule.iter().flat_map(|schedule| &schedule.arrivals)).copied().collect();
        levels.resize(count, 0);
        let deadlines = schedule.map(|schedule| {
            let mut own = vec![Levels::NEVER_DUE; count];
            for (root, &deadline) in editor.roots().iter().zip(&schedule.deadlines) {
                own[root.node()] = own[root.node()].min(deadline);
            }
            own
        });
        let mut timing = Timing {
            timer: Timer::new(levels),
            digits: Vec::new(),
            deadlines,
            moved: Vec::new(),
            order: Vec::new(),
            is_order_current: false,
            seen: Marks::default(),
        };
        timing.timer = timing.afresh(editor);
        for (node, &level) in (0..).map(NodeId::new).zip(&timing.timer.arrivals) {
            editor.set_level(node, level);
            toggle_digits(&mut timing.digits, count, node, level);
        }
        timing
    }

    fn afresh(&mut self, editor: &Editor) -> Timer<u32, u32> {
        let order = self.order(editor).to_vec();
        let model = Levels { editor, deadlines: self.deadlines.as_ref() };
        let mut timer = Timer::new(self.timer.arrivals.clone());
        timer.time_arrivals(&model, order.iter().copied());
        timer.time_dues(&model, order.into_iter());
        timer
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
        if self.deadlines.is_some() { self.timer.dues[node].max(self.timer.arrivals[node]) } else { Levels::NEVER_DUE }
    }

    /// To be called after a node has got a new gate. `released` are the nodes that have lost a reader by that.
    pub fn follow(&mut self, editor: &mut Editor, changed: NodeId, released: impl Iterator<Item = NodeId>) {
        self.is_order_current = false;
        let model = Levels { editor, deadlines: self.deadlines.as_ref() };
        self.moved.push(changed);
        self.timer.follow_arrivals(&model, [changed], |node, old, new| {
            toggle_digits(&mut self.digits, editor.node_count(), node, old ^ new);
            self.moved.push(node);
        });
        if self.deadlines.is_some() {
            let doubtful = editor.gate(changed).nodes().chain([changed]).chain(released);
            self.timer.follow_dues(&model, doubtful.filter(|&node| editor.is_gate(node)));
        }
        for node in self.moved.drain(..) {
            editor.set_level(node, self.timer.arrivals[node]);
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
        let fresh = self.afresh(editor);
        let is_due =
            |node: NodeId| self.timer.dues[node] == fresh.dues[node] && fresh.arrivals[node] <= fresh.dues[node];
        self.order.iter().all(|&node| {
            self.timer.arrivals[node] == fresh.arrivals[node] && (self.deadlines.is_none() || is_due(node))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Signal;
    use crate::network::Network;
    use crate::threshold::Gate;

    #[test]
    fn a_shorter_path_gives_the_gates_under_it_more_time() {
        let mut network = Network::new(3);
        let [a, b, c] = [0, 1, 2].map(Signal::input);
        let first = network.push(Gate::and(&[a, b]), None);
        let second = network.push(Gate::or(&[first, c]), None);
        let third = network.push(Gate::and(&[second, a]), None);
        network.roots = vec![third];
        let mut editor = Editor::new(&network);
        let mut timing = Timing::new(&mut editor, Some(&Schedule { arrivals: vec![0; 3], deadlines: vec![3] }));
        assert_eq!(timing.deadline(first.node()), 1);
        editor.set(third.node(), Gate::or(&[first, c]));
        timing.follow(&mut editor, third.node(), [second, first].map(Signal::node).into_iter());
        assert_eq!((editor.level(third.node()), timing.deadline(first.node())), (2, 2));
        assert!(timing.is_true(&editor));
    }
}
