//! Conflict-driven search directly on threshold gates.
//!
//! Sweeping and resubstitution ask millions of questions that each touch a few dozen gates. Encoding a cone as
//! clauses would cost more than answering, so a gate is read only when its output gets a value, and the search stops
//! as soon as every such value is justified by the gate's inputs.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::{Answer, Circuit, Reach, Term, Trace};
use crate::base::{Marks, NodeId, Signal};

/// The end of a linked list.
pub(super) const END: u32 = u32::MAX;

/// What forced a value, or what a conflict broke.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    Decision,
    Gate(NodeId),
    /// The clause at this offset of the arena.
    Clause(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Unread,
    Input,
    Gate,
}

/// The solver numbers the nodes that it meets densely; within this module ids and signals are in that numbering.
pub(super) struct Variable {
    pub node: NodeId,
    pub kind: Kind,
    pub terms: Range<u32>,
    pub threshold: i64,
    pub first_reader: u32,
    pub rank: u32,
    pub level: u32,
    pub position: u32,
    pub cause: Cause,
    pub activity: f32,
    pub seen: bool,
}

impl Variable {
    /// A literal of this variable, as the circuit names it.
    pub fn named(&self, literal: Signal) -> Signal {
        self.node.signal() ^ literal.is_complemented()
    }
}

/// A link in the list of the terms that read one variable.
#[derive(Clone, Copy)]
struct Reader {
    gate: NodeId,
    next: u32,
}

/// What the values that have been propagated leave open for a gate.
#[derive(Clone, Copy, Default)]
struct Tally {
    reach: Reach,
    /// While the slack is at least this, the output forces no input.
    max_weight: i64,
}

/// The lengths of the solver's lists when a decision was made.
#[derive(Clone, Copy)]
pub(super) struct Decision {
    pub trail: usize,
    justified: usize,
}

#[derive(Default)]
pub struct Solver {
    numbers: Marks,
    pub(super) variables: Vec<Variable>,
    /// One for each variable.
    tallies: Vec<Tally>,
    pub(super) terms: Vec<Term>,
    /// One for each term.
    readers: Vec<Reader>,
    /// Whether each literal is known to be true.
    pub(super) truth: Vec<bool>,
    pub(super) trail: Vec<Signal>,
    propagated: usize,
    pub(super) decisions: Vec<Decision>,
    /// Gates with a value that their inputs may not yet force: the most active first, then the highest.
    frontier: BinaryHeap<(u64, NodeId)>,
    justified: Vec<NodeId>,
    /// Learnt clauses, each as its length, the next clause in its two watch lists, and its literals.
    pub(super) arena: Vec<u32>,
    pub(super) watches: Vec<u32>,
    pub(super) bump: f32,
    pub(super) learnt: Vec<Signal>,
    pub(super) reasons: Vec<Signal>,
    work: usize,
    pub(super) is_traced: bool,
    pub(super) trace: Trace,
}

impl Solver {
    /// A solver that writes down how it reaches each unsatisfiable answer.
    pub fn traced() -> Solver {
        Solver { is_traced: true, ..Solver::default() }
    }

    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    /// Forgets the circuit. Needed before the first question, and whenever a gate that was read has changed.
    pub fn reset(&mut self) {
        self.numbers.clear();
        self.variables.clear();
        self.tallies.clear();
        self.terms.clear();
        self.readers.clear();
        self.truth.clear();
        self.trail.clear();
        self.decisions.clear();
        self.frontier.clear();
        self.justified.clear();
        self.arena.clear();
        self.watches.clear();
        self.trace.clear();
        self.bump = 1.0;
        self.number(Signal::FALSE, 0);
        self.assign(Signal::TRUE, Cause::Decision);
        self.propagated = 1;
    }

    /// Whether all `assumptions` can hold. It gives up after `conflicts` conflicts, or as much other work.
    pub fn solve(&mut self, circuit: &impl Circuit, assumptions: &[Signal], conflicts: usize) -> Answer {
        const ASSIGNMENTS_PER_CONFLICT: usize = 200;
        debug_assert!(!self.variables.is_empty(), "the solver is reset before its first question");
        self.backtrack(0);
        let mut conflicts_left = conflicts;
        let last_work = self.work + conflicts * ASSIGNMENTS_PER_CONFLICT;
        loop {
            if let Some(conflict) = self.propagate(circuit) {
                if self.decisions.is_empty() {
                    return Answer::Unknown;
                }
                self.learn(conflict);
                conflicts_left = conflicts_left.saturating_sub(1);
            } else if let Some(&assumed) = assumptions.get(self.decisions.len()) {
                let assumed = self.number(assumed, circuit.rank(assumed.node()));
                if self.is_traced && self.decisions.is_empty() {
                    self.note_units();
                }
                if self.holds(!assumed) {
                    if self.is_traced {
                        self.note_refutation(!assumed, assumptions);
                    }
                    return Answer::Unsatisfiable;
                }
                self.decide(assumed);
            } else if conflicts_left == 0 || self.work > last_work {
                return Answer::Unknown;
            } else if let Some(choice) = self.choose() {
                self.decide(choice);
            } else {
                debug_assert!(self.is_justified(), "the cube forces every value that was assumed");
                return Answer::Satisfiable;
            }
        }
    }

    /// Whether the inputs of each gate that got its value from a decision force that value.
    fn is_justified(&self) -> bool {
        self.trail.iter().all(|literal| {
            let variable = &self.variables[literal.node()];
            let needs_reason = variable.kind == Kind::Gate && variable.level > 0;
            !needs_reason || self.reach(literal.node()).output() == Some(!literal.is_complemented())
        })
    }

    /// The values assigned so far, over all questions.
    pub fn work(&self) -> usize {
        self.work
    }

    /// After a satisfiable answer: input values that make the assumptions hold whatever the other inputs are.
    pub fn cube(&self) -> impl Iterator<Item = Signal> + '_ {
        let assigned = self.trail.iter().map(|literal| (&self.variables[literal.node()], literal.is_complemented()));
        assigned
            .filter(|(variable, _)| variable.kind == Kind::Input)
            .map(|(variable, low)| variable.node.signal() ^ low)
    }

    fn number(&mut self, signal: Signal, rank: u32) -> Signal {
        let node = signal.node();
        let number = self.numbers.get(node).unwrap_or_else(|| {
            self.numbers.set(node, self.variables.len());
            self.variables.push(Variable {
                node,
                kind: Kind::Unread,
                terms: 0..0,
                threshold: 0,
                first_reader: END,
                rank,
                level: 0,
                position: 0,
                cause: Cause::Decision,
                activity: 0.0,
                seen: false,
            });
            self.tallies.push(Tally::default());
            self.truth.extend([false; 2]);
            self.watches.extend([END; 2]);
            self.variables.len() - 1
        });
        NodeId::new(number).signal() ^ signal.is_complemented()
    }

    #[inline]
    pub(super) fn holds(&self, literal: Signal) -> bool {
        self.truth[literal.code()]
    }

    #[inline]
    fn is_free(&self, literal: Signal) -> bool {
        !self.holds(literal) && !self.holds(!literal)
    }

    #[inline]
    pub(super) fn terms_of(&self, gate: NodeId) -> Range<usize> {
        let terms = &self.variables[gate].terms;
        terms.start as usize..terms.end as usize
    }

    #[inline]
    pub(super) fn assign(&mut self, literal: Signal, cause: Cause) {
        debug_assert!(self.is_free(literal), "a variable has one value at a time");
        self.truth[literal.code()] = true;
        let variable = &mut self.variables[literal.node()];
        variable.level = self.decisions.len() as u32;
        variable.position = self.trail.len() as u32;
        variable.cause = cause;
        self.trail.push(literal);
        self.work += 1;
    }

    fn decide(&mut self, literal: Signal) {
        self.decisions.push(Decision { trail: self.trail.len(), justified: self.justified.len() });
        if !self.holds(literal) {
            self.assign(literal, Cause::Decision);
        }
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(&Decision { trail, justified }) = self.decisions.get(level) else { return };
        self.decisions.truncate(level);
        for position in trail..self.propagated {
            self.tally(self.trail[position], -1);
        }
        for literal in self.trail.drain(trail..) {
            self.truth[literal.code()] = false;
        }
        self.propagated = trail;
        for index in justified..self.justified.len() {
            if level > 0 && !self.is_free(self.justified[index].signal()) {
                self.open(self.justified[index]);
            }
        }
        self.justified.truncate(justified);
        if level == 0 {
            // What holds without assumptions holds for every input, and needs no justification.
            self.frontier.clear();
        }
    }

    fn open(&mut self, gate: NodeId) {
        let inputs = self.terms[self.terms_of(gate)].iter();
        let activity = inputs.map(|term| self.variables[term.signal.node()].activity.to_bits()).max().unwrap_or(0);
        self.frontier.push((u64::from(activity) << 32 | u64::from(self.variables[gate].rank), gate));
    }

    fn read(&mut self, circuit: &impl Circuit, gate: NodeId) {
        let start = self.terms.len();
        let Some(threshold) = circuit.gate(self.variables[gate].node, &mut self.terms) else {
            self.variables[gate].kind = Kind::Input;
            return;
        };
        for index in start..self.terms.len() {
            let signal = self.terms[index].signal;
            let signal = self.number(signal, circuit.rank(signal.node()));
            self.terms[index].signal = signal;
            let first = &mut self.variables[signal.node()].first_reader;
            self.readers.push(Reader { gate, next: std::mem::replace(first, index as u32) });
        }
        let variable = &mut self.variables[gate];
        variable.kind = Kind::Gate;
        variable.terms = start as u32..self.terms.len() as u32;
        variable.threshold = threshold;
        let terms = &self.terms[start..];
        let is_propagated = |literal: Signal| {
            self.holds(literal) & ((self.variables[literal.node()].position as usize) < self.propagated)
        };
        let max_weight = terms.iter().map(|term| term.weight).max().unwrap_or(0);
        self.tallies[gate] = Tally { reach: Reach::of(terms, threshold, is_propagated), max_weight };
    }

    /// Counts a true literal in the gates that read it, or with a `sign` of -1 takes it out again.
    #[inline]
    fn tally(&mut self, literal: Signal, sign: i64) {
        let mut reader = self.variables[literal.node()].first_reader;
        while reader != END {
            let Reader { gate, next } = self.readers[reader as usize];
            let term = self.terms[reader as usize];
            self.tallies[gate].reach.count(sign * term.weight, term.signal == literal);
            reader = next;
        }
    }

    fn propagate(&mut self, circuit: &impl Circuit) -> Option<Cause> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            self.tally(literal, 1);
            let node = literal.node();
            if self.variables[node].kind == Kind::Unread {
                self.read(circuit, node);
            }
            if self.variables[node].kind == Kind::Gate && self.variables[node].cause != Cause::Gate(node) {
                match self.evaluate(node) {
                    Err(conflict) => return Some(conflict),
                    Ok(false) => self.open(node),
                    Ok(true) => {}
                }
            }
            let mut reader = self.variables[node].first_reader;
            while reader != END {
                let Reader { gate, next } = self.readers[reader as usize];
                if let Err(conflict) = self.evaluate(gate) {
                    return Some(conflict);
                }
                reader = next;
            }
            if let Some(conflict) = self.propagate_clauses(!literal) {
                return Some(conflict);
            }
        }
        None
    }

    #[inline]
    fn reach(&self, gate: NodeId) -> Reach {
        Reach::of(&self.terms[self.terms_of(gate)], self.variables[gate].threshold, |literal| self.holds(literal))
    }

    /// Draws every conclusion from one gate, and tells whether its inputs already force its output.
    #[inline]
    fn evaluate(&mut self, gate: NodeId) -> Result<bool, Cause> {
        let Tally { reach, max_weight } = self.tallies[gate];
        if let Some(value) = reach.output() {
            let output = gate.signal() ^ !value;
            if self.holds(!output) {
                return Err(Cause::Gate(gate));
            }
            if !self.holds(output) {
                self.assign(output, Cause::Gate(gate));
            }
            return Ok(true);
        }
        if !self.is_free(gate.signal()) {
            let off = self.holds(!gate.signal());
            let slack = reach.slack(!off);
            for index in if max_weight > slack { self.terms_of(gate) } else { 0..0 } {
                let term = self.terms[index];
                if term.weight > slack && self.is_free(term.signal) {
                    self.assign(term.signal ^ off, Cause::Gate(gate));
                }
            }
        }
        Ok(false)
    }

    /// An input value that brings the first unjustified gate nearer to its output.
    fn choose(&mut self) -> Option<Signal> {
        while let Some(&(_, gate)) = self.frontier.peek() {
            if !self.is_free(gate.signal()) {
                if self.tallies[gate].reach.output().is_none() {
                    let free = self.terms[self.terms_of(gate)].iter().filter(|term| self.is_free(term.signal));
                    let best = free.max_by_key(|term| {
                        let input = &self.variables[term.signal.node()];
                        (input.activity.to_bits(), term.weight, !input.rank)
                    })?;
                    return Some(best.signal ^ self.holds(!gate.signal()));
                }
                self.justified.push(gate);
            }
            self.frontier.pop();
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    const INPUTS: usize = 8;

    struct Gates(Vec<(Vec<Term>, i64)>);

    impl Circuit for Gates {
        fn gate(&self, node: NodeId, terms: &mut Vec<Term>) -> Option<i64> {
            let (inputs, threshold) = &self.0[node.index().checked_sub(INPUTS + 1)?];
            terms.extend(inputs);
            Some(*threshold)
        }

        fn rank(&self, node: NodeId) -> u32 {
            node.index() as u32
        }
    }

    fn holds(values: &[bool], signal: Signal) -> bool {
        values[signal.node().index()] ^ signal.is_complemented()
    }

    #[test]
    fn answers_and_cubes_agree_with_enumeration() {
        let (mut random, mut solver, mut unsatisfiable) = (Random::new(3), Solver::default(), 0);
        for _ in 0..1500 {
            let mut gates = Gates(Vec::new());
            for known in INPUTS + 1..INPUTS + 40 {
                let term =
                    |_| Term { signal: Signal::from_code(random.below(2 * known)), weight: random.below(4) as i64 };
                let terms: Vec<_> = (0..1 + known % 6).map(term).collect();
                let threshold = terms.iter().map(|term| term.weight).sum::<i64>() / 2 + random.below(3) as i64;
                gates.0.push((terms, threshold));
            }
            let simulate = |vector: usize| {
                let mut values: Vec<_> = (0..=INPUTS).map(|node| vector << 1 >> node & 1 == 1).collect();
                for (terms, threshold) in &gates.0 {
                    let sum: i64 =
                        terms.iter().filter(|term| holds(&values, term.signal)).map(|term| term.weight).sum();
                    values.push(sum >= *threshold);
                }
                values
            };
            let rows: Vec<_> = (0..1 << INPUTS).map(simulate).collect();
            solver.reset();
            for _ in 0..20 {
                let assumed = [0; 3].map(|_| Signal::from_code(2 * (INPUTS + 20) + random.below(40)));
                let meets = |row: &Vec<bool>| assumed.iter().all(|&signal| holds(row, signal));
                match solver.solve(&gates, &assumed, 100_000) {
                    Answer::Satisfiable => {
                        assert!(rows.iter().filter(|row| solver.cube().all(|signal| holds(row, signal))).all(meets));
                    }
                    answer => {
                        assert!(answer == Answer::Unsatisfiable && !rows.iter().any(meets));
                        unsatisfiable += 1;
                    }
                }
            }
        }
        assert!((3_000..27_000).contains(&unsatisfiable), "both answers must be common");
    }
}
