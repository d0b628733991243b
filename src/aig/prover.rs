//! Decides whether two signals of a graph are equal.

use super::Aig;
use crate::base::{Control, Marks, NodeId, Signal};
use crate::sat::{Answer, ClauseSolver, Solver};

/// Conflicts to spend on one question.
#[derive(Clone, Copy)]
pub struct Budget {
    pub light: usize,
    /// For CaDiCaL, once the light solver has given up.
    pub heavy: usize,
}

pub enum Comparison {
    Equal,
    /// They differ wherever these input literals hold.
    Different(Vec<Signal>),
    Unknown,
}

/// The graph may grow between questions, but its nodes must not change.
pub struct Prover {
    light: Solver,
    heavy: Option<ClauseSolver>,
    /// The literal of each node that `heavy` knows, and the inputs among those.
    literals: Marks,
    inputs: Vec<NodeId>,
    questions: usize,
    control: Control,
}

impl Prover {
    pub fn new(control: &Control) -> Prover {
        let control = control.clone();
        Prover {
            light: Solver::default(),
            heavy: None,
            literals: Marks::default(),
            inputs: Vec::new(),
            questions: 0,
            control,
        }
    }

    pub fn compare(&mut self, aig: &Aig, first: Signal, second: Signal, budget: Budget) -> Comparison {
        self.light.reset();
        for assumptions in [[first, !second], [!first, second]] {
            match self.light.solve(aig, &assumptions, budget.light) {
                Answer::Unsatisfiable => {}
                Answer::Satisfiable => return Comparison::Different(self.light.cube().collect()),
                Answer::Unknown if budget.heavy == 0 => return Comparison::Unknown,
                Answer::Unknown => return self.compare_by_clauses(aig, first, second, budget.heavy),
            }
        }
        Comparison::Equal
    }

    fn compare_by_clauses(&mut self, aig: &Aig, first: Signal, second: Signal, conflicts: usize) -> Comparison {
        // Cones from earlier questions slow every later one, so the solver is renewed now and then.
        const QUESTIONS: usize = 50;
        const VARIABLES: usize = 5000;
        let kept = self.heavy.take().filter(|solver| self.questions < QUESTIONS || solver.variables() < VARIABLES);
        let mut solver = kept.unwrap_or_else(|| {
            self.literals.clear();
            self.literals.set(NodeId::CONSTANT, Signal::FALSE.code());
            self.inputs.clear();
            self.questions = 0;
            ClauseSolver::new(&self.control)
        });
        self.questions += 1;
        let [first, second] = [first, second].map(|signal| self.encode(aig, &mut solver, signal));
        let mut comparison = Comparison::Equal;
        for assumptions in [[first, !second], [!first, second]] {
            comparison = match solver.solve(&assumptions, conflicts) {
                Answer::Unsatisfiable => {
                    solver.add(&assumptions.map(|literal| !literal));
                    continue;
                }
                Answer::Satisfiable => {
                    let is_low =
                        |input: NodeId| self.literal(input.signal()).is_some_and(|literal| !solver.value(literal));
                    Comparison::Different(self.inputs.iter().map(|&input| input.signal() ^ is_low(input)).collect())
                }
                Answer::Unknown => Comparison::Unknown,
            };
            break;
        }
        self.heavy = Some(solver);
        comparison
    }

    fn literal(&self, signal: Signal) -> Option<Signal> {
        self.literals.get(signal.node()).map(|code| Signal::from_code(code) ^ signal.is_complemented())
    }

    fn encode(&mut self, aig: &Aig, solver: &mut ClauseSolver, signal: Signal) -> Signal {
        let mut open = Vec::new();
        let literal =
            |prover: &mut Prover, solver: &mut ClauseSolver, open: &mut Vec<(NodeId, Signal)>, signal: Signal| {
                prover.literal(signal).unwrap_or_else(|| {
                    let fresh = solver.fresh();
                    prover.literals.set(signal.node(), fresh.code());
                    open.push((signal.node(), fresh));
                    fresh ^ signal.is_complemented()
                })
            };
        let result = literal(self, solver, &mut open, signal);
        while let Some((node, output)) = open.pop() {
            if aig.is_and(node) {
                let [first, second] = aig.fanins(node).map(|fanin| literal(self, solver, &mut open, fanin));
                solver.add(&[!output, first]);
                solver.add(&[!output, second]);
                solver.add(&[output, !first, !second]);
            } else {
                self.inputs.push(node);
            }
        }
        result
    }
}
