//! Proves that a change of the node in focus is never seen.

use super::editable::Editable;
use super::{FlipMiter, Observer};
use crate::base::Signal;
use crate::sat::{Answer, Solver};
use crate::threshold::Gate;

/// Keeps what it learns for as long as the focus and the circuit stay.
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

    /// Adds a gate of a change, and returns its signal. It reads earlier ones, and [`FlipMiter::original`] signals.
    pub fn add(&mut self, gate: Gate, editor: &impl Editable, observer: &Observer) -> Signal {
        if self.trials.is_empty() {
            self.solver.reset();
        }
        self.trials.push(gate);
        FlipMiter { editor, observer, trials: &[], floor: 0 }.trial(self.trials.len() - 1)
    }

    /// Whether there is a vector on which it is seen that the focus becomes the gate that was added last. If the two
    /// `seem_equal` everywhere, any difference counts, which is an easier question.
    pub fn find_difference<E: Editable>(
        &mut self,
        editor: &E,
        observer: &Observer,
        seem_equal: bool,
        conflicts: usize,
    ) -> Answer {
        let miter = FlipMiter { editor, observer, trials: &self.trials, floor: 0 };
        let old = FlipMiter::<E>::original(observer.nodes()[0].node.signal());
        let new = miter.trial(self.trials.len() - 1);
        let observed = if seem_equal { Signal::TRUE } else { miter.observed() };
        match self.solver.solve(&miter, &[old, !new, observed], conflicts) {
            Answer::Unsatisfiable => self.solver.solve(&miter, &[!old, new, observed], conflicts),
            answer => answer,
        }
    }

    /// Whether there is a vector on which the gate that was added last is 1.
    pub fn find_one(&mut self, editor: &impl Editable, observer: &Observer, conflicts: usize) -> Answer {
        let miter = FlipMiter { editor, observer, trials: &self.trials, floor: 0 };
        self.solver.solve(&miter, &[miter.trial(self.trials.len() - 1)], conflicts)
    }

    /// The sources' literals of the vector that was just found.
    pub fn counterexample<E: Editable + 'static>(&self) -> impl Iterator<Item = Signal> {
        self.solver.cube().map(FlipMiter::<E>::in_network)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Editor, Network};

    #[test]
    fn a_change_is_allowed_exactly_where_it_is_not_seen() {
        let mut network = Network::new(3);
        let [a, b, c] = [0, 1, 2].map(Signal::input);
        let focus = network.push(Gate::and(&[a, b]), None);
        network.roots = vec![network.push(Gate::new([(focus, 1), (a, 1), (c, 1)], 3), None)];
        let editor = Editor::new(&network);
        let mut observer = Observer::default();
        observer.load(&editor, focus.node(), 10);
        let mut prover = ChangeProver::default();
        let mut answer = |gate: Gate, seem_equal: bool| {
            prover.add(gate, &editor, &observer);
            prover.find_difference(&editor, &observer, seem_equal, 100)
        };
        assert_eq!(answer(Gate::wire(b), false), Answer::Unsatisfiable);
        assert_eq!(answer(Gate::wire(b), true), Answer::Satisfiable);
        assert_eq!(answer(Gate::wire(a), false), Answer::Satisfiable);
        let mut vector: Vec<Signal> = prover.counterexample::<Editor>().collect();
        vector.sort_unstable();
        assert_eq!(vector, [a, !b, c]);
    }
}
