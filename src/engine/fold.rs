//! Rebuilds symmetric functions as cascades, after Kautz, "The Realization of Symmetric Switching Functions with
//! Linear-Input Logical Elements".
//!
//! Such a function depends only on how many inputs are true. A gate that subtracts from the count once it is high
//! folds the upper counts onto the lower ones, so parity of n inputs takes ⌊log₂ n⌋ + 1 gates.

use super::cones::Rebuilder;
use crate::base::Signal;
use crate::logic::Truth;
use crate::tech::Technology;
use crate::threshold::Gate;

pub struct Cascades<'a>(pub &'a Technology);

impl Rebuilder for Cascades<'_> {
    fn max_leaves(&self) -> usize {
        Truth::MAX_VARIABLES.min(self.0.max_fanin() - 1)
    }

    fn least_gates(&self) -> usize {
        2
    }

    fn rebuild(&self, function: &Truth) -> Option<Vec<Gate>> {
        cascade(by_count(function)?, self.0)
    }
}

/// A function of how many of some literals are true.
struct Symmetric {
    literals: Vec<Signal>,
    /// For each count.
    values: Vec<bool>,
}

/// Counts from `cut` up move down by `shift`, which leaves `values`.
struct Fold {
    cut: usize,
    shift: usize,
    values: Vec<bool>,
}

fn changes(values: &[bool]) -> usize {
    values.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// The fold that leaves the fewest changes of value. The counts that move must agree with those that stay.
fn best_fold(values: &[bool]) -> Option<Fold> {
    let mut folds = Vec::new();
    for cut in 1..values.len() {
        for shift in 1..=cut {
            if (cut..values.len().min(cut + shift)).all(|count| values[count] == values[count - shift]) {
                folds.push(Fold {
                    cut,
                    shift,
                    values: [&values[..cut], values.get(cut + shift..).unwrap_or_default()].concat(),
                });
            }
        }
    }
    let best = folds.into_iter().min_by_key(|fold| (changes(&fold.values), fold.values.len()))?;
    (changes(&best.values) < changes(values)).then_some(best)
}

fn by_count(function: &Truth) -> Option<Symmetric> {
    let mut table = function.clone();
    let mut literals = vec![Signal::input(0)];
    for variable in 1..function.variables() {
        let is_symmetric = |table: &Truth| table.swap(0, variable) == *table;
        let complemented = !is_symmetric(&table);
        if complemented {
            table = Some(table.flip(variable)).filter(is_symmetric)?;
        }
        literals.push(Signal::input(variable) ^ complemented);
    }
    let values = (0..=function.variables()).map(|count| table.get((1 << count) - 1)).collect();
    Some(Symmetric { literals, values })
}

/// Gates on the variables and on each other, the last one giving the function.
fn cascade(Symmetric { literals, mut values }: Symmetric, technology: &Technology) -> Option<Vec<Gate>> {
    let mut sum: Vec<(Signal, i64)> = literals.iter().map(|&literal| (literal, 1)).collect();
    let mut gates = Vec::new();
    while changes(&values) > 1 {
        let fold = best_fold(&values)?;
        gates.push(Gate::new(sum.iter().copied(), fold.cut as i64));
        sum.push((Signal::input(literals.len() + gates.len() - 1), -(fold.shift as i64)));
        values = fold.values;
    }
    let last = Gate::new(sum, values.iter().position(|&value| value != values[0])? as i64);
    gates.push(if values[0] { last.complement() } else { last });
    gates.iter().map(|gate| technology.refit(gate)).collect()
}
