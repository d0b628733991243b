//! Smaller weights without a solver.

use super::Gate;
use super::analysis::without_useless_inputs;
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
