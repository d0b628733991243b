//! A netlist's times.

use super::calculator::Calculator;
use crate::base::NodeId;
use crate::netlist::Netlist;
use crate::netlist::editor::{Editor, Imported};

pub struct Timed {
    pub editor: Editor,
    /// For each net.
    pub nodes: Vec<NodeId>,
    pub calculator: Calculator,
}

impl Netlist {
    pub fn timed(&self) -> Timed {
        let Imported { editor, nodes } = Editor::exactly(self);
        Timed { calculator: Calculator::new(&editor, &editor.order()), editor, nodes }
    }
}

impl Timed {
    /// The latest of any path to a net.
    pub fn arrival(&self, net: NodeId) -> f64 {
        self.calculator.arrivals_at(self.nodes[net]).iter().flat_map(|own| own.times).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The period that the worst path needs, which is less than 0 where it has more to spare than the shortest period.
    pub(super) fn worst_period(&self) -> f64 {
        self.calculator.nets.iter().map(|net| net.period).fold(f64::NEG_INFINITY, f64::max)
    }

    /// `None` without constraints, or if they leave no path.
    pub fn slack(&self) -> Option<f64> {
        Some(self.editor.timetable.period? - self.worst_period()).filter(|slack| slack.is_finite())
    }
}
