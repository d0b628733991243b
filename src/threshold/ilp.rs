//! The least weights by integer linear programming.

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, constraint, microlp, variable};

use super::{Examples, Gate};
use crate::logic::ones;

/// Up to this many inputs the solver always answers quickly.
pub const MAX_INPUTS: usize = 10;

/// The gate on `inputs` variables with the least weights plus threshold that meets the examples, the margin and the
/// bound on one weight. `ordered` makes the weights fall from each input to the next.
pub fn weights(inputs: usize, examples: &Examples, ordered: bool, bounds: Bounds) -> Option<Gate> {
    let margin = bounds.margin;
    let mut variables = ProblemVariables::new();
    let most = if bounds.max_weight == 0 { 4096 * margin.gap() } else { bounds.max_weight.min(4096 * margin.gap()) };
    let weights: Vec<Variable> = variables.add_vector(variable().integer().min(0).max(most as f64), inputs);
    let threshold = variables.add(variable().min(0));
    let sum = |vector: u64| ones(vector).map(|input| weights[input]).sum::<Expression>();
    let mut problem = variables.minimise(weights.iter().sum::<Expression>() + threshold).using(microlp);
    for &vector in &examples.off {
        problem.add_constraint(constraint!(sum(vector) + margin.off as f64 <= threshold));
    }
    for &vector in &examples.on {
        problem.add_constraint(constraint!(sum(vector) >= threshold + margin.on as f64));
    }
    for pair in weights.windows(2).filter(|_| ordered) {
        problem.add_constraint(constraint!(pair[0] >= pair[1]));
    }
    let solution = problem.solve().ok()?;
    let integer = |variable: Variable| solution.value(variable).round() as i64;
    let gate = Gate::of(&weights.iter().copied().map(integer).collect::<Vec<i64>>(), integer(threshold));
    examples.are_met_by(&gate).then_some(gate)
}

impl Examples {
    /// Checks a gate on variables in integers.
    pub fn are_met_by(&self, gate: &Gate) -> bool {
        let value =
            |vector: u64| gate.value(|literal| (vector >> literal.position() & 1 == 1) != literal.is_complemented());
        !self.off.iter().copied().any(value) && self.on.iter().copied().all(value)
    }
}

/// What the weights must keep to.
#[derive(Clone, Copy, Default)]
pub struct Bounds {
    pub margin: super::Margin,
    /// 0 means none.
    pub max_weight: i64,
}
