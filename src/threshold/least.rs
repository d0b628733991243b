//! Integer weights for functions too wide for the ILP solver, whose search cannot be bounded by a count.

use super::Gate;
use super::simplex::{NoGate, Oracle, Simplex, TOLERANCE, sum};

#[derive(Clone)]
pub struct Graded {
    pub gate: Gate,
    /// Whether it is proven that no gate is cheaper.
    pub is_least: bool,
}

impl Graded {
    pub fn least(gate: Gate) -> Graded {
        Graded { gate, is_least: true }
    }
}

/// Rounds the linear program's solution, then branches and bounds while the work stays within `budget`.
///
/// Inputs that are not needed get weight 0. The arithmetic is floating-point, so the caller rechecks the gate.
pub fn weights(inputs: usize, oracle: &impl Oracle, budget: usize) -> Result<Graded, NoGate> {
    let mut relaxed = Simplex::new(inputs);
    relaxed.solve(oracle)?;
    let mut best = scaled_to_integers(&relaxed, oracle).ok_or(NoGate::GaveUp)?;
    let mut open = vec![relaxed];
    let mut work = 0;
    let mut is_least = true;
    while let Some(mut node) = open.pop() {
        let before = node.pivots;
        let solved = node.solve(oracle);
        work += (node.pivots - before + 1) * (oracle.size() + inputs * inputs);
        is_least &= !matches!(solved, Err(NoGate::GaveUp));
        if solved.is_err() || node.point().iter().sum::<f64>() > best.total() as f64 - 1.0 + 1e-3 {
            continue;
        }
        if work > budget {
            return Ok(Graded { gate: best, is_least: false });
        }
        let fractional = node.point().iter().position(|value| (value - value.round()).abs() > 10.0 * TOLERANCE);
        let Some(variable) = fractional else {
            best = scaled_to_integers(&node, oracle).filter(|gate| gate.total() < best.total()).unwrap_or(best);
            continue;
        };
        let value = node.point()[variable];
        let mut below = node.clone();
        below.restrict(variable, 0.0, value.floor());
        node.restrict(variable, value.ceil(), f64::INFINITY);
        open.extend([below, node]);
    }
    Ok(Graded { gate: best, is_least })
}

/// The solution, scaled up until rounding it no longer closes the gap between false and true sums.
fn scaled_to_integers(solution: &Simplex, oracle: &impl Oracle) -> Option<Gate> {
    let real = &solution.point()[..solution.point().len() - 1];
    let scales = (8..32).map(|eighths| f64::from(eighths) / 8.0).chain((4..=real.len() + 4).map(|scale| scale as f64));
    scales.into_iter().find_map(|scale| {
        let weights: Vec<f64> = real.iter().map(|weight| (weight * scale).round()).collect();
        let nearest = |value: bool| oracle.nearest(&weights, value).map(|vector| sum(&weights, vector));
        let threshold = nearest(false).map_or(0.0, |heaviest| heaviest + 1.0);
        let integers: Vec<i64> = weights.iter().map(|&weight| weight as i64).collect();
        (threshold < 1e15 && nearest(true).is_none_or(|lightest| lightest >= threshold))
            .then(|| Gate::of(&integers, threshold as i64))
    })
}
