//! Proves that a change of the gate in focus is never seen.

use super::change::Change;
use crate::base::Signal;
use crate::network::{Editor, FlipMiter, Observer};
use crate::sat::{Answer, Solver};
use crate::threshold::Gate;

/// Keeps what it learns for as long as the focus stays.
#[derive(Default)]
pub struct ChangeProver {
    solver: Solver,
    /// The gates of every change that was tried on this focus.
    trials: Vec<Gate>,
}

impl ChangeProver {
    /// To be called when the focus moves.
    pub fn forget(&mut self) {
        self.trials.clear();
    }

    /// The solver's assignments so far.
    pub fn work(&self) -> usize {
        self.solver.work()
    }

    /// Whether there is a vector on which the change is seen. If the change
    /// `seems_equal` to the gate everywhere, any difference counts, which is an easier question.
    pub fn find_difference(
        &mut self,
        change: &Change,

        editor: &Editor,
        observer: &Observer,
        seems_equal: bool,
        conflicts: usize,
    ) -> Answer {
        if self.trials.is_empty() {
            self.solver.reset();
        }
        let first = self.trials.len();
        let on_trial = |signal: Signal| match change.helpers().iter().position(|edit| edit.node == signal.node()) {
            Some(place) => {
                FlipMiter { editor, observer, trials: &[], floor: 0 }.trial(first + place) ^ signal.is_complemented()
            }
            None => signal,
        };
        self.trials.extend(change.gates().map(|gate| gate.map(on_trial)));
        let miter = FlipMiter { editor, observer, trials: &self.trials, floor: 0 };
        let old = observer.nodes()[0].node.signal();
        let new = miter.trial(self.trials.len() - 1);
        let observed = if seems_equal { Signal::TRUE } else { miter.observed() };
        match self.solver.solve(&miter, &[old, !new, observed], conflicts) {
            Answer::Unsatisfiable => self.solver.solve(&miter, &[!old, new, observed], conflicts),
            answer => answer,
        }
    }

    /// The input literals of the difference that was just found.
    pub fn counterexample(&self) -> impl Iterator<Item = Signal> + '_ {
        self.solver.cube()
    }
}
