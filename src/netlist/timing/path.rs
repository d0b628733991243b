//! The slowest path of a netlist.

use super::arcs::{Ending, Passage};
use super::report::Timed;
use crate::base::NodeId;
use crate::netlist::editor::{Role, Sink};
use crate::tech::Edge;

pub struct Path {
    /// From its start.
    pub steps: Vec<PathStep>,
    /// An output, a register or the input of a black box.
    pub end: String,
    pub setup: f64,
    /// It goes from one edge of the clock to the other, so it has half a period.
    pub is_half: bool,
}

pub struct PathStep {
    pub node: NodeId,
    pub edge: usize,
    pub at: Edge,
    pub load: f64,
}

impl Timed {
    fn step(&self, node: NodeId, edge: usize, launch: usize) -> PathStep {
        let net = &self.calculator.nets[node];
        let at = Edge { time: self.calculator.arrivals_at(node)[launch].times[edge], slew: net.slews[edge] };
        PathStep { node, edge, at, load: net.burden.load[edge] }
    }

    fn before(&self, step: &PathStep, launch: usize) -> Option<PathStep> {
        let nets = &self.calculator.nets;
        let mut found = None;
        let visit = |Passage { place, cause, edge, delay, .. }| {
            let before = self.step(self.editor.nodes[step.node].fanins[place], cause, launch);
            if edge == step.edge && before.at.time + delay == step.at.time {
                found.get_or_insert(before);
            }
        };
        self.editor.passages(step.node, &nets[step.node].burden, |fanin| nets[fanin].slews, visit);
        found
    }

    pub fn slowest_path(&self) -> Option<Path> {
        let Timed { editor, calculator, .. } = self;
        let period = Some(self.worst_period()).filter(|period| period.is_finite())?;
        let node = NodeId::new(calculator.nets.iter().position(|net| net.period == period)?);
        let end = match editor.nodes[node].role {
            Role::Sink(Sink::Terminal(place)) => editor.timetable.terminals.get_index(place)?.0,
            Role::Register { id, .. } => &editor.ports.registers[id].output,
            _ => return None,
        };
        let mut path = None;
        editor.endings(
            node,
            |fanin| calculator.nets[fanin].slews,
            |Ending { place, edge, capture, setup }| {
                for (launch, budget, _) in calculator.budgets(editor, capture) {
                    let last = self.step(editor.nodes[node].fanins[place], edge, launch);
                    if path.is_none() && (last.at.time + setup - budget.extra) / budget.share == period {
                        let mut steps: Vec<PathStep> =
                            std::iter::successors(Some(last), |step| self.before(step, launch)).collect();
                        steps.reverse();
                        path = Some(Path { steps, end: end.clone(), setup, is_half: budget.share < 1.0 });
                    }
                }
            },
        );
        path
    }
}
