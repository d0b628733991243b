//! The order of a region's gates, and the level by which each is due.

use super::bits::Nodes;
use crate::base::{Marks, NodeId};
use crate::engine::partition::Schedule;
use crate::network::Editor;

pub struct Timing<'a> {
    schedule: Option<&'a Schedule>,
    deadlines: Vec<u32>,
    order: Vec<NodeId>,
    is_current: bool,
    seen: Marks,
}

impl<'a> Timing<'a> {
    /// With no schedule, no gate is ever late.
    pub fn new(editor: &mut Editor, schedule: Option<&'a Schedule>) -> Timing<'a> {
        if let Some(schedule) = schedule {
            for (input, &level) in schedule.arrivals.iter().enumerate() {
                editor.set_arrival(input, level);
            }
        }
        let deadlines = vec![u32::MAX; Nodes::CAPACITY];
        let mut timing = Timing { schedule, deadlines, order: Vec::new(), is_current: false, seen: Marks::default() };
        timing.update(editor);
        timing
    }

    pub fn has_deadlines(&self) -> bool {
        self.schedule.is_some()
    }

    /// To be called after each change of a gate.
    pub fn invalidate(&mut self) {
        self.is_current = false;
    }

    /// Brings the levels and deadlines up to date, and returns the live gates, each after its inputs.
    pub fn update(&mut self, editor: &mut Editor) -> &[NodeId] {
        if self.is_current {
            return &self.order;
        }
        self.is_current = true;
        editor.sort(&mut self.order, &mut self.seen);
        for &node in &self.order {
            editor.update_level(node);
        }
        if let Some(schedule) = self.schedule {
            self.deadlines.fill(u32::MAX);
            for (root, &deadline) in editor.roots().iter().zip(&schedule.deadlines) {
                debug_assert!(editor.level(root.node()) <= deadline, "no move makes a root of its region late");
                self.deadlines[root.node()] = self.deadlines[root.node()].min(deadline);
            }
            for &node in self.order.iter().rev() {
                let gate = editor.gate(node);
                let deadline = self.deadlines[node].saturating_sub(gate.levels());
                for fanin in gate.nodes() {
                    self.deadlines[fanin] = self.deadlines[fanin].min(deadline);
                }
            }
        }
        &self.order
    }

    /// Those of `nodes` that are early enough to be this many gates before the output of `reader`.
    pub fn early_enough(&self, nodes: Nodes, reader: NodeId, gates: u32, editor: &Editor) -> Nodes {
        let mut timely = nodes;
        if self.has_deadlines() {
            debug_assert!(self.is_current, "deadlines are read only while they are true");
            let deadline = self.deadlines[reader].max(editor.level(reader));
            for late in nodes.iter().filter(|&node| editor.level(NodeId::new(node)) + gates > deadline) {
                timely.toggle(late);
            }
        }
        timely
    }
}
