//! CaDiCaL behind a few calls.

use super::Answer;
use crate::base::{Control, Signal};

/// A solver whose variables are the nodes of a graph.
pub struct ClauseSolver {
    solver: cadical::Solver<Control>,
}

impl cadical::Callbacks for Control {
    fn terminate(&mut self) -> bool {
        self.is_cancelled()
    }
}

const UNLIMITED: i32 = -1;

fn dimacs(signal: Signal) -> i32 {
    let variable = signal.node().index() as i32 + 1;
    if signal.is_complemented() { -variable } else { variable }
}

impl ClauseSolver {
    pub fn new(control: &Control) -> ClauseSolver {
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(control.clone()));
        solver.add_clause([dimacs(Signal::TRUE)]);
        ClauseSolver { solver }
    }

    pub fn add(&mut self, clause: &[Signal]) {
        self.solver.add_clause(clause.iter().copied().map(dimacs));
    }

    pub fn solve(&mut self, conflicts: usize) -> Answer {
        self.solve_assuming(&[], conflicts)
    }

    pub fn solve_assuming(&mut self, assumptions: &[Signal], conflicts: usize) -> Answer {
        if self.solver.set_limit("conflicts", i32::try_from(conflicts).unwrap_or(UNLIMITED)).is_err() {
            return Answer::Unknown;
        }
        match self.solver.solve_with(assumptions.iter().copied().map(dimacs)) {
            Some(true) => Answer::Satisfiable,
            Some(false) => Answer::Unsatisfiable,
            None => Answer::Unknown,
        }
    }

    /// The signal's value in the last satisfying assignment.
    pub fn value(&self, signal: Signal) -> bool {
        dimacs(signal).abs() <= self.solver.max_variable() && self.solver.value(dimacs(signal)) == Some(true)
    }
}
