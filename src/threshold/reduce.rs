//! Smaller weights without a solver.

use super::Gate;
use super::analysis::{critical_vectors, without_useless_inputs};
use crate::base::Signal;
use crate::logic::Truth;

pub fn common_divisor(gate: &Gate) -> i64 {
    gate.weights().fold(0, num_integer::gcd)
}

pub fn divided(gate: &Gate) -> Gate {
    let divisor = common_divisor(gate).max(1);
    Gate::new(
        gate.inputs().map(|(signal, weight)| (signal, weight / divisor)),
        (gate.threshold + divisor - 1).div_euclid(divisor),
    )
}

/// No weight need exceed the threshold, and only the weights below it need have a common divisor.
fn saturated(gate: &Gate) -> Gate {
    let is_light = |weight: i64| weight < gate.threshold;
    let divisor = common_divisor(&Gate::new(gate.inputs().filter(|input| is_light(input.1)), 0)).max(1);
    let threshold = (gate.threshold + divisor - 1).div_euclid(divisor);
    let reduced = |weight: i64| if is_light(weight) { weight / divisor } else { threshold };
    Gate::new(gate.inputs().map(|(signal, weight)| (signal, reduced(weight))), threshold)
}

/// The reductions that are safe at any width.
pub fn without_solver(gate: &Gate) -> Gate {
    if let Some(signal) = gate.as_wire() {
        return Gate::wire(signal);
    }
    let gate = divided(&saturated(&saturated(gate).complement()).complement());
    let worth_a_diagram = (Truth::MAX_VARIABLES + 1..=64).contains(&gate.fanin()) && gate.max_weight() > 1;
    if worth_a_diagram { divided(&without_useless_inputs(&gate)) } else { gate }
}

/// A step of Kuo, Wang and Huang's procedure, with the gate that it gives.
#[derive(Debug, PartialEq, Eq)]
pub enum Step {
    Divide(i64, Gate),
    /// The inputs whose weights fall by 1, and whether the function survives that.
    Decrement(Vec<Signal>, Gate, bool),
}

/// Their divisor and their first `max` decrements. Each decrement is checked exactly: their own test, on the
/// critical-effect vectors and those with as many ones, accepts some that change the function.
pub fn paper_steps(gate: &Gate, max: usize) -> Vec<Step> {
    let mut gate = gate.clone();
    let mut steps = Vec::new();
    if let divisor @ 2.. = common_divisor(&gate) {
        gate = divided(&gate);
        steps.push(Step::Divide(divisor, gate.clone()));
    }
    let vectors = critical_vectors(&gate, true, 1000);
    loop {
        let mut weights: Vec<i64> = gate.weights().filter(|&weight| weight > 1).collect();
        weights.sort_unstable();
        weights.dedup();
        let mut progressed = false;
        for weight in weights {
            let places: Vec<usize> = (0..gate.fanin()).filter(|&place| gate.terms[place].weight == weight).collect();
            let ones = vectors
                .iter()
                .map(|vector| places.iter().filter(|&&place| vector[place]).count())
                .find(|&ones| ones > 0);
            let mut smaller = gate.clone();
            for &place in places.iter() {
                smaller.terms[place].weight -= 1;
            }
            smaller.threshold -= ones.unwrap_or(0) as i64;
            let valid = gate.equals(&smaller) == Some(true);
            steps.push(Step::Decrement(
                places.iter().map(|&place| gate.terms[place].signal).collect(),
                smaller.clone(),
                valid,
            ));
            if valid {
                gate = smaller;
                progressed = true;
            }
        }
        if !progressed || steps.len() >= max {
            return steps;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trace(weights: &[i64], threshold: i64) -> Vec<String> {
        let text = |step| match step {
            Step::Divide(divisor, gate) => format!("/{divisor} {gate}"),
            Step::Decrement(_, gate, valid) => format!("{gate} {valid}"),
        };
        paper_steps(&Gate::of(weights, threshold), 100).into_iter().map(text).collect()
    }

    /// Their Figure 8.
    #[test]
    fn the_papers_example_takes_the_papers_steps() {
        let expected = [
            "/2 ⟨2,2,3,4;9⟩",
            "⟨1,1,3,4;8⟩ true",
            "⟨1,1,2,4;7⟩ true",
            "⟨1,1,2,3;6⟩ true",
            "⟨1,1,1,3;5⟩ false",
            "⟨1,1,2,2;5⟩ true",
            "⟨1,1,1,1;3⟩ false",
        ];
        assert_eq!(trace(&[4, 4, 6, 8], 18), expected);
        assert_eq!(trace(&[2, 1], 3), ["⟨1,1;2⟩ true"]);
    }

    #[test]
    fn the_decrement_that_the_papers_test_accepts_wrongly_is_refused() {
        assert_eq!(trace(&[1, 1, 1, 3], 4), ["⟨1,1,1,2;3⟩ false"]);
    }
}
