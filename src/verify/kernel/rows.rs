//! Linear constraints, their sums, and unit propagation over them.
//!
//! A constraint is held as a [`Gate`] that is known to be 1.

use crate::base::{NodeId, Signal};
use crate::sat::Term;
use crate::threshold::Gate;

const NO_TERM: Term = Term { signal: Signal::FALSE, weight: 0 };

/// A constraint that borrows most of its terms: they add up to at least `degree`.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    borrowed: &'a [Term],
    is_complemented: bool,
    own: [Term; 2],
    degree: i64,
}

impl<'a> Row<'a> {
    pub fn of(constraint: &'a Gate) -> Row<'a> {
        Row { borrowed: &constraint.terms, is_complemented: false, own: [NO_TERM; 2], degree: constraint.threshold }
    }

    pub fn negation_of(constraint: &'a Gate) -> Row<'a> {
        Row { is_complemented: true, degree: constraint.sow() + 1 - constraint.threshold, ..Row::of(constraint) }
    }

    /// If `output` is true, the gate reaches its threshold, or for a complemented output stays below it.
    pub fn of_output(output: Signal, gate: &'a Gate) -> Row<'a> {
        let row = if output.is_complemented() { Row::negation_of(gate) } else { Row::of(gate) };
        if row.degree <= 0 {
            return Row { borrowed: &[], degree: 0, ..row };
        }
        Row { own: [Term { signal: !output, weight: row.degree }, NO_TERM], ..row }
    }

    pub fn implication(premise: Signal, conclusion: Signal) -> Row<'a> {
        Row { borrowed: &[], is_complemented: false, own: [!premise, conclusion].map(Term::unit), degree: 1 }
    }

    fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        let borrowed = self.borrowed.iter().map(|term| Term { signal: term.signal ^ self.is_complemented, ..*term });
        borrowed.chain(self.own).filter(|term| term.weight > 0)
    }

    pub fn to_constraint(self) -> Gate {
        Gate { terms: self.terms().collect(), threshold: self.degree }
    }
}

/// What a node's output says of its gate's inputs: when it is 0, then when it is 1. `None` where it says nothing.
pub fn gate_constraints(node: NodeId, gate: &Gate) -> [Option<Gate>; 2] {
    let gate = gate.normalised();
    let constraint = |output: Signal| Some(Row::of_output(output, &gate).to_constraint());
    [!node.signal(), node.signal()].map(|output| constraint(output).filter(|constraint| constraint.threshold > 0))
}

/// Adds up multiples of rows.
#[derive(Default)]
pub struct Total {
    /// On uncomplemented nodes.
    weights: Vec<(NodeId, i128)>,
    degree: i128,
}

impl Total {
    pub fn add(&mut self, factor: i64, row: &Row<'_>) -> Option<()> {
        let factor = i128::from(u64::try_from(factor).ok()?);
        self.degree = self.degree.checked_add(factor * i128::from(row.degree))?;
        for term in row.terms() {
            let weight = factor * i128::from(term.weight);
            if term.signal.is_complemented() {
                self.degree = self.degree.checked_sub(weight)?;
                self.weights.push((term.signal.node(), -weight));
            } else {
                self.weights.push((term.signal.node(), weight));
            }
        }
        Some(())
    }

    pub fn clear(&mut self) {
        self.weights.clear();
        self.degree = 0;
    }

    /// `None` if a number is too large.
    pub fn normalise(&mut self) -> Option<Gate> {
        self.weights.sort_unstable_by_key(|&(node, _)| node);
        let mut constraint = Gate::default();
        let mut degree = self.degree;
        for same_node in self.weights.chunk_by(|first, second| first.0 == second.0) {
            let node = same_node[0].0;
            let weight = same_node.iter().try_fold(0i128, |sum, &(_, weight)| sum.checked_add(weight))?;
            if weight != 0 && node != NodeId::CONSTANT {
                let size = i64::try_from(weight.unsigned_abs()).ok()?;
                constraint.terms.push(Term { signal: node.signal() ^ (weight < 0), weight: size });
                degree = degree.checked_sub(weight.min(0))?;
            }
        }
        constraint.threshold = degree.try_into().ok()?;
        Some(constraint)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Nothing,
    Propagation,
    Conflict,
}

/// Values that propagation has found.
#[derive(Default)]
pub struct Assignment {
    is_false: Vec<bool>,
    falsified: Vec<Signal>,
}

impl Assignment {
    /// Leaves only the constant with a value.
    pub fn reset(&mut self, node_count: usize) {
        for literal in self.falsified.drain(..) {
            self.is_false[literal.code()] = false;
        }
        self.is_false.resize(2 * node_count, false);
        self.is_false[Signal::FALSE.code()] = true;
    }

    /// Sets every literal without which the row cannot reach its degree.
    pub fn propagate(&mut self, row: &Row<'_>) -> Effect {
        let reachable = row.terms().filter(|term| !self.is_false[term.signal.code()]);
        let slack = reachable.map(|term| i128::from(term.weight)).sum::<i128>() - i128::from(row.degree);
        if slack < 0 {
            return Effect::Conflict;
        }
        let mut effect = Effect::Nothing;
        for term in row.terms().filter(|term| i128::from(term.weight) > slack) {
            let opposite = !term.signal;
            if !self.is_false[term.signal.code()] && !self.is_false[opposite.code()] {
                self.is_false[opposite.code()] = true;
                self.falsified.push(opposite);
                effect = Effect::Propagation;
            }
        }
        effect
    }
}
