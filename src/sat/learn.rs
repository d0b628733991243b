//! The [`Solver`]'s learnt clauses: finding one at the first unique implication point, and watching it.
//!
//! A gate that forces a value does not record why. Only when a conflict needs the reason is it worked out: enough of the
//! inputs that had their values earlier to decide the gate, by preference those that the clause already has.

use super::solver::{Cause, END, Solver};
use crate::base::{NodeId, Signal};

/// A clause's literals follow its length and its two links.
const HEADER: usize = 3;

impl Solver {
    /// Learns a clause from a conflict, backtracks, and asserts it.
    pub(super) fn learn(&mut self, conflict: Cause) {
        self.learnt.clear();
        self.learnt.push(Signal::FALSE);
        self.explain(conflict, None);
        // A gate that was read late may have been in conflict since an earlier level.
        let level = self.reasons.iter().map(|reason| self.variables[reason.node()].level).max().unwrap_or(0);
        let mut open = 0;
        let mut position = self.trail.len();
        let asserted = loop {
            for &reason in &self.reasons {
                let variable = &mut self.variables[reason.node()];
                if !variable.seen && (variable.level > 0 || level == 0) {
                    variable.seen = true;
                    variable.activity += self.bump;
                    if variable.level == level {
                        open += 1;
                    } else {
                        self.learnt.push(!reason);
                    }
                }
            }
            position = (0..position).rfind(|&earlier| self.variables[self.trail[earlier].node()].seen).unwrap_or(0);
            let latest = self.trail[position];
            self.variables[latest.node()].seen = false;
            open -= 1;
            if open <= 0 {
                break !latest;
            }
            self.explain(self.variables[latest.node()].cause, Some(latest));
        };
        self.learnt[0] = asserted;
        debug_assert!(
            self.learnt.iter().all(|&literal| self.holds(!literal)),
            "a learnt clause is false where it is found"
        );
        if self.is_traced {
            self.note_learnt(self.arena.len() as u32);
        }
        self.decay();
        self.assert_learnt();
    }

    fn decay(&mut self) {
        self.bump *= 1.1;
        if self.bump > 1e30 {
            for variable in self.variables.iter_mut() {
                variable.activity *= 1e-30;
            }
            self.bump *= 1e-30;
        }
    }

    fn assert_learnt(&mut self) {
        for literal in &self.learnt {
            self.variables[literal.node()].seen = false;
        }
        let level = |index: usize| self.variables[self.learnt[index].node()].level as usize;
        let Some(second) = (1..self.learnt.len()).max_by_key(|&index| level(index)) else {
            self.backtrack(0);
            return self.assign(self.learnt[0], Cause::Decision);
        };
        self.backtrack(level(second));
        self.learnt.swap(1, second);
        let clause = self.arena.len() as u32;
        self.arena.push(self.learnt.len() as u32);
        for watched in &self.learnt[..2] {
            self.arena.push(std::mem::replace(&mut self.watches[watched.code()], clause));
        }
        self.arena.extend(self.learnt.iter().map(|literal| literal.code() as u32));
        self.assign(self.learnt[0], Cause::Clause(clause));
    }

    /// Sets `reasons` to true literals that force `implied`, or that contradict each other when there is none.
    pub(super) fn explain(&mut self, cause: Cause, implied: Option<Signal>) {
        self.reasons.clear();
        match cause {
            Cause::Decision => {}
            Cause::Gate(gate) => self.explain_gate(gate, implied),
            Cause::Clause(clause) => {
                let length = self.arena[clause as usize] as usize;
                let start = clause as usize + HEADER;
                let literals = self.arena[start..start + length].iter().map(|&code| Signal::from_code(code as usize));
                self.reasons.extend(literals.filter(|&literal| Some(literal) != implied).map(|literal| !literal));
                if self.is_traced {
                    self.note_clause(clause);
                }
            }
        }
    }

    fn explain_gate(&mut self, gate: NodeId, implied: Option<Signal>) {
        let output = gate.signal() ^ self.holds(!gate.signal());
        // Picture the opposite of the implied literal: the inputs then force the gate to the wrong value.
        let forced_off = if implied == Some(output) { output.is_complemented() } else { !output.is_complemented() };
        if implied != Some(output) {
            self.reasons.push(output);
        }
        let before = implied.map_or(u32::MAX, |literal| self.variables[literal.node()].position);
        let terms = &self.terms[self.terms_of(gate)];
        let threshold = self.variables[gate].threshold;
        let needed =
            if forced_off { terms.iter().map(|term| term.weight).sum::<i64>() - threshold + 1 } else { threshold };
        let is_pictured = |literal: Signal| Some(!literal) == implied;
        let is_earlier =
            |literal: Signal| self.truth[literal.code()] && self.variables[literal.node()].position < before;
        let pushing = terms.iter().map(|term| (term.signal ^ forced_off, term.weight));
        let mut spare = pushing
            .clone()
            .filter(|&(literal, _)| is_pictured(literal) || is_earlier(literal))
            .map(|(_, weight)| weight)
            .sum::<i64>()
            - needed;
        debug_assert!(spare >= 0, "the earlier values force what the gate concluded");
        // Leave out what is not needed, starting with literals that the clause does not have yet.
        for already_there in [false, true] {
            for (literal, weight) in pushing.clone().filter(|&(literal, _)| is_earlier(literal)) {
                let variable = &self.variables[literal.node()];
                if (variable.seen || variable.level == 0) != already_there {
                    continue;
                }
                if weight <= spare {
                    spare -= weight;
                } else {
                    self.reasons.push(literal);
                }
            }
        }
        if self.is_traced {
            self.note_gate(gate.signal() ^ !forced_off);
        }
    }

    /// Visits the clauses that watch a literal which has become false.
    pub(super) fn propagate_clauses(&mut self, falsified: Signal) -> Option<Cause> {
        let mut next = std::mem::replace(&mut self.watches[falsified.code()], END);
        let mut conflict = None;
        while next != END {
            let clause = next as usize;
            let start = next as usize + HEADER;
            let side = usize::from(self.arena[start] as usize != falsified.code());
            next = self.arena[clause + 1 + side];
            let other = Signal::from_code(self.arena[start + 1 - side] as usize);
            if conflict.is_none() && !self.holds(other) {
                let mut rest = start + 2..start + self.arena[clause] as usize;
                match rest.find(|&index| !self.truth[self.arena[index] as usize ^ 1]) {
                    Some(index) => self.arena.swap(start + side, index),
                    None if self.holds(!other) => conflict = Some(Cause::Clause(clause as u32)),
                    None => self.assign(other, Cause::Clause(clause as u32)),
                }
            }
            let watched = self.arena[start + side] as usize;
            self.arena[clause + 1 + side] = std::mem::replace(&mut self.watches[watched], clause as u32);
        }
        conflict
    }
}
