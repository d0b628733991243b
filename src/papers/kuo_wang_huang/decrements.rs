//! The paper's simplification of one gate: a common divisor, and then decrements for as long as the function stays.

use std::collections::BTreeMap;

use crate::base::Signal;
use crate::threshold::{Diagram, Gate, analysis, reduce};

const MAX_DIAGRAM_NODES: usize = 100_000;
/// The critical-effect vectors that are listed hold at most this many bits.
const MAX_VECTOR_BITS: usize = 100_000;
/// The work for one gate, in diagram nodes and vector bits looked at. Large weights could take a decrement for each unit.
const BUDGET: usize = 20_000_000;
/// What a step costs beside its check.
const STEP_WORK: usize = 100;
const MAX_RECORDED_STEPS: usize = 24;

/// A step of Kuo, Wang and Huang's simplification. It works on the group of inputs that are below the threshold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SimplifyStep {
    /// The weights had a common divisor.
    #[non_exhaustive]
    Divide {
        /// That divisor.
        divisor: i64,
        /// The group afterwards.
        gate: Gate,
    },
    /// Some equal weights were lowered by 1.
    #[non_exhaustive]
    Decrement {
        /// Their places among the gate's inputs.
        places: Vec<usize>,
        /// The group afterwards.
        gate: Gate,
        /// Whether it has the same function. If not, the step was taken back.
        is_valid: bool,
    },
}

pub struct Decremented {
    pub gate: Gate,
    /// The first of them.
    pub steps: Vec<SimplifyStep>,
    /// False if the bound on work stopped it.
    pub is_finished: bool,
}

pub fn decremented(gate: &Gate) -> Decremented {
    let unchanged = |gate: Gate, is_finished: bool| Decremented { gate, steps: Vec::new(), is_finished };
    if gate.as_wire().is_some() || gate.max_weight() == 1 {
        return unchanged(gate.clone(), true);
    }
    let unbound = gate.unbound();
    let is_alone = |weight: i64| weight >= gate.threshold;
    let group = Gate::new(unbound.inputs().filter(|&(_, weight)| !is_alone(weight)), gate.threshold);
    let Some(whole_diagram) = Diagram::of(&group, MAX_DIAGRAM_NODES) else {
        return unchanged(reduce::divided(gate), false);
    };
    let is_used = whole_diagram.used(group.fanin());
    let useful = group.inputs().zip(is_used).filter_map(|(input, is_used)| is_used.then_some(input));
    let group = Gate::new(useful, gate.threshold);
    let mut result = match group.fanin() {
        0 => unchanged(Gate::of(&[], 1), true),
        _ => Descent::new(group).map_or_else(|| unchanged(gate.clone(), false), Descent::run),
    };
    let threshold = result.gate.threshold;
    let lone = unbound.inputs().filter(|&(_, weight)| is_alone(weight)).map(|(signal, _)| (signal, threshold));
    let mut whole = Gate::new(result.gate.inputs().chain(lone), threshold);
    whole.terms.sort_by_key(|term| term.signal);
    result.gate = whole.bind(&gate.signal_list());
    result
}

/// A gate of one group, with no useless input.
struct Descent {
    gate: Gate,
    /// The function never changes, so neither do these two.
    diagram: Diagram,
    vectors: Vec<Vec<bool>>,
    steps: Vec<SimplifyStep>,
    work: usize,
}

impl Descent {
    fn new(gate: Gate) -> Option<Descent> {
        let diagram = Diagram::of(&gate, MAX_DIAGRAM_NODES)?;
        let vectors = analysis::critical_vectors(&gate, true, 1 + MAX_VECTOR_BITS / gate.fanin());
        Some(Descent { gate, diagram, vectors, steps: Vec::new(), work: 0 })
    }

    fn run(mut self) -> Decremented {
        let mut is_finished = false;
        while !is_finished && self.work < BUDGET {
            self.divide();
            is_finished = true;
            for places in self.equal_weights() {
                is_finished &= self.work < BUDGET && !self.decrement(&places);
            }
        }
        Decremented { gate: self.gate, steps: self.steps, is_finished }
    }

    fn record(&mut self, step: SimplifyStep) {
        if self.steps.len() < MAX_RECORDED_STEPS {
            self.steps.push(step);
        }
    }

    fn divide(&mut self) {
        if let divisor @ 2.. = reduce::common_divisor(&self.gate) {
            self.gate = reduce::divided(&self.gate);
            self.record(SimplifyStep::Divide { divisor, gate: self.gate.clone() });
        }
    }

    /// The places of each weight above 1, lightest first.
    fn equal_weights(&self) -> Vec<Vec<usize>> {
        let mut by_weight: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
        for (place, weight) in self.gate.weights().enumerate().filter(|&(_, weight)| weight > 1) {
            by_weight.entry(weight).or_default().push(place);
        }
        by_weight.into_values().collect()
    }

    /// The threshold falls by the number of these inputs that are 1 in a critical-effect vector. The paper takes any such
    /// vector; they can disagree, so each number is tried.
    fn decrement(&mut self, places: &[usize]) -> bool {
        let mut smaller = self.gate.clone();
        for &place in places {
            smaller.terms[place].weight -= 1;
        }
        let ones = |vector: &Vec<bool>| places.iter().filter(|&&place| vector[place]).count() as i64;
        let mut thresholds = self.vectors.iter().map(|vector| self.gate.threshold - ones(vector).max(1));
        // The paper's own test, its Theorem 5, accepts some decrements that change the function.
        let weights: Vec<i64> = smaller.weights().collect();
        let [heaviest_false, lightest_true] = self.diagram.boundary(&weights);
        let separates = |&threshold: &i64| heaviest_false < Some(threshold) && Some(threshold) <= lightest_true;
        let valid = thresholds.clone().find(separates);
        smaller.threshold = valid.or_else(|| thresholds.next()).unwrap_or(smaller.threshold);
        self.work += STEP_WORK + weights.len() + self.diagram.branches.len() + self.vectors.len() * places.len();
        if valid.is_some() {
            self.gate = smaller.clone();
        }
        let places = places.iter().map(|&place| Signal::position(smaller.terms[place].signal)).collect();
        self.record(SimplifyStep::Decrement { places, gate: smaller, is_valid: valid.is_some() });
        valid.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    #[test]
    fn the_function_stays_and_no_weight_grows() {
        let mut random = Random::new(3);
        let mut reduced = 0;
        for fanin in (0..3000).map(|round| 2 + round % 8) {
            let weights: Vec<i64> = (0..fanin).map(|_| 1 + random.below(20) as i64).collect();
            let gate = Gate::of(&weights, 1 + random.below(weights.iter().sum::<i64>() as usize) as i64);
            let result = decremented(&gate);
            assert_eq!(result.gate.truth(fanin), gate.truth(fanin), "{gate}");
            assert!(result.is_finished && result.gate.total() <= gate.total(), "{gate}");
            reduced += usize::from(result.gate.total() < gate.total());
        }
        assert!(reduced > 2500);
    }
}
