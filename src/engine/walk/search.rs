//! Looks for a few signals over which a partly specified function is one gate.
//!
//! A set of inputs that fails leaves evidence: true and false patterns that no weights on those inputs can separate.
//! Only a literal that favours the true ones can help, and one pass over the patterns' rows finds every such
//! literal in the region. The search adds the literal that answers the most evidence, and tries again.

use smallvec::SmallVec;

use super::evidence::{Allowed, Evidence};
use super::fit::{Fit, Fitter, Question, Target};
use super::literals::{Conflict, PAIRS};
use super::patterns::Patterns;
use crate::base::{NodeId, Random, Signal, vectorised};
use crate::logic::ByValue;
use crate::tech::Technology;
use crate::threshold::Gate;

/// The conflicts that are drawn from an inseparable fit.
const CONFLICTS: usize = 3;
/// Last literals that are tried, and candidates whose prices are compared for each.
const FINISHES: usize = 5;
const LOOKED_AT: usize = 12;

pub type Support = SmallVec<[Signal; 8]>;

pub struct SupportSearch<'a> {
    pub patterns: &'a Patterns,
    pub technology: &'a Technology,
    pub fitter: &'a mut Fitter,
    pub evidence: &'a mut Evidence,
    pub random: &'a mut Random,
    /// How unwelcome a node is as an input.
    pub price: &'a dyn Fn(NodeId) -> f32,
    pub max_fanin: usize,
}

impl SupportSearch<'_> {
    /// A gate for the target over `support`, with up to `steps` allowed literals added or swapped in.
    pub fn express(
        &mut self,
        target: &Target,
        support: &mut Support,
        mut allowed: Allowed<'_>,
        steps: usize,
    ) -> Option<Gate> {
        allowed.except.extend(support.iter().map(|literal| literal.node()));
        let mut fit = self.fit(target, support);
        for step in 1..=steps {
            if support.len() >= self.max_fanin && !matches!(fit, Fit::Gate(_)) {
                support.swap_remove(self.random.below(support.len()));
                fit = self.fit(target, support);
            }
            if let Fit::Gate(_) | Fit::Disallowed = fit {
                break;
            }
            self.evidence.start(&allowed);
            let mut may_finish = self.gather(&fit, target, support, step == steps);
            for _ in 0..FINISHES {
                let Some(last) = may_finish.then(|| self.cheapest()).flatten() else { break };
                self.evidence.rule_out(last);
                support.push(last);
                match self.fit(target, support) {
                    Fit::Gate(gate) => return Some(gate),
                    failure => may_finish = self.gather(&failure, target, support, true),
                }
                support.pop();
            }
            if step == steps {
                return None;
            }
            self.evidence.settle_for_most(&allowed, self.patterns);
            let next = self.cheapest()?;
            allowed.except.push(next.node());
            support.push(next);
            fit = self.fit(target, support);
        }
        if let Fit::Gate(gate) = fit { Some(gate) } else { None }
    }

    fn cheapest(&mut self) -> Option<Signal> {
        self.evidence.cheapest(LOOKED_AT, self.random, self.price)
    }

    fn fit(&mut self, target: &Target, support: &[Signal]) -> Fit {
        self.fitter.fit(Question { patterns: self.patterns, target, support }, self.technology, self.random)
    }

    /// Adds the evidence of the last fit, and tells whether some literal answers all so far. When `only_finishes` matter,
    /// it stops as soon as none does.
    fn gather(&mut self, failure: &Fit, target: &Target, support: &[Signal], only_finishes: bool) -> bool {
        let question = Question { patterns: self.patterns, target, support };
        let SupportSearch { fitter, evidence, random, .. } = self;
        let pieces = match failure {
            // Each pair rules out about a third of the literals that fit by chance.
            Fit::Unordered => (2 * self.patterns.node_count().ilog2() as usize - 2).div_ceil(PAIRS),
            Fit::Inseparable(_) => CONFLICTS,
            Fit::Gate(_) | Fit::Disallowed => 0,
        };
        vectorised(
            #[inline(always)]
            || {
                let mut may_finish = true;
                for _ in 0..pieces {
                    may_finish = if let Fit::Inseparable(witness) = failure {
                        let mut conflict = Conflict::default();
                        for value in [false, true] {
                            for &vector in &witness[value] {
                                let [pattern] = question.forcing(vector.into(), value, random)?;
                                conflict[value].push(pattern);
                            }
                        }
                        evidence.add_conflict(&conflict, question.patterns)
                    } else {
                        let vector = fitter.clash(question, random);
                        let off = question.forcing(vector, false, random)?;
                        let on = question.forcing(vector, true, random)?;
                        evidence.add_pairs(ByValue { off, on }, question.patterns)
                    };
                    if only_finishes && !may_finish {
                        break;
                    }
                }
                Some(may_finish)
            },
        )
        .unwrap_or(false)
    }
}
