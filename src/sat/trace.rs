//! What a traced [`Solver`] writes down, so that a checker need not believe it: each clause that it learns, with the
//! gates and earlier clauses from which unit propagation gives that clause.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::solver::{Cause, Solver};
use crate::base::{NodeId, Signal};

#[derive(Clone, Copy, Debug)]
pub enum Premise {
    /// What this signal, a gate's output or its complement, says of the gate's inputs when it is true.
    Gate(Signal),
    /// The lemma with this number.
    Lemma(usize),
}

struct Spans {
    literals: Range<usize>,
    premises: Range<usize>,
}

/// The lemmas since the last reset, on the circuit's own signals. After an unsatisfiable answer the last lemma says
/// that the assumptions cannot all hold.
#[derive(Default)]
pub struct Trace {
    lemmas: Vec<Spans>,
    literals: Vec<Signal>,
    premises: Vec<Premise>,
    /// The lemma of each learnt clause, by its offset in the arena.
    of_clause: FxHashMap<u32, usize>,
    /// The lemma of each variable that has a value without any assumption.
    of_unit: FxHashMap<NodeId, usize>,
}

impl Trace {
    pub fn len(&self) -> usize {
        self.lemmas.len()
    }

    pub fn clause(&self, lemma: usize) -> &[Signal] {
        &self.literals[self.lemmas[lemma].literals.clone()]
    }

    /// In the order in which they propagate.
    pub fn premises(&self, lemma: usize) -> &[Premise] {
        &self.premises[self.lemmas[lemma].premises.clone()]
    }

    pub(super) fn clear(&mut self) {
        self.lemmas.clear();
        self.literals.clear();
        self.premises.clear();
        self.of_clause.clear();
        self.of_unit.clear();
    }

    /// Makes a lemma of the premises noted since the last one. Analysis finds them last to first.
    fn close(&mut self, clause: impl Iterator<Item = Signal>) -> usize {
        let first_premise = self.lemmas.last().map_or(0, |last| last.premises.end);
        self.premises[first_premise..].reverse();
        let first_literal = self.literals.len();
        self.literals.extend(clause);
        let literals = first_literal..self.literals.len();
        self.lemmas.push(Spans { literals, premises: first_premise..self.premises.len() });
        self.lemmas.len() - 1
    }
}

impl Solver {
    pub(super) fn note_gate(&mut self, output: Signal) {
        self.trace.premises.push(Premise::Gate(self.variables[output.node()].named(output)));
        self.note_units_among_reasons();
    }

    pub(super) fn note_clause(&mut self, clause: u32) {
        self.trace.premises.push(Premise::Lemma(self.trace.of_clause[&clause]));
        self.note_units_among_reasons();
    }

    fn note_units_among_reasons(&mut self) {
        let units = self.reasons.iter().filter_map(|reason| self.trace.of_unit.get(&reason.node()));
        self.trace.premises.extend(units.map(|&lemma| Premise::Lemma(lemma)));
    }

    /// `clause` is where the learnt clause will be stored, unless it is a unit.
    pub(super) fn note_learnt(&mut self, clause: u32) {
        let lemma = self.trace.close(self.learnt.iter().map(|&literal| self.variables[literal.node()].named(literal)));
        match self.learnt[..] {
            [unit] => self.trace.of_unit.insert(unit.node(), lemma),
            _ => self.trace.of_clause.insert(clause, lemma),
        };
    }

    /// Gives each value that was propagated before any decision a lemma, since analysis stops at such values.
    pub(super) fn note_units(&mut self) {
        for position in 0..self.trail.len() {
            let literal = self.trail[position];
            let cause = self.variables[literal.node()].cause;
            if cause != Cause::Decision && !self.trace.of_unit.contains_key(&literal.node()) {
                self.explain(cause, Some(literal));
                let lemma = self.trace.close([self.variables[literal.node()].named(literal)].into_iter());
                self.trace.of_unit.insert(literal.node(), lemma);
            }
        }
    }

    /// Follows a literal that contradicts an assumption back to the other assumptions.
    pub(super) fn note_refutation(&mut self, contradiction: Signal, assumptions: &[Signal]) {
        self.reasons.clear();
        self.reasons.push(contradiction);
        self.note_units_among_reasons();
        let first_decided = self.decisions.first().map_or(self.trail.len(), |decision| decision.trail);
        for position in (first_decided..self.trail.len()).rev() {
            for reason in self.reasons.drain(..) {
                let variable = &mut self.variables[reason.node()];
                variable.seen = variable.level > 0;
            }
            let literal = self.trail[position];
            if std::mem::take(&mut self.variables[literal.node()].seen) {
                self.explain(self.variables[literal.node()].cause, Some(literal));
            }
        }
        self.trace.close(assumptions.iter().map(|&assumed| !assumed));
    }
}
