//! The canonical form of a function that might be one gate.

use smallvec::SmallVec;

use super::Examples;
use crate::base::Signal;
use crate::logic::Truth;

/// A function that rises with each of its variables, each of which counts at least as much as the next.
pub struct Regular {
    pub table: Truth,
    /// The literal of the original function that each variable stands for.
    pub inputs: SmallVec<[Signal; 16]>,
}

impl Regular {
    /// `None` for a function that is binate or whose variables have no such order: neither can be one gate.
    pub fn of(function: &Truth) -> Option<Regular> {
        let mut table = function.clone();
        let mut by_influence: SmallVec<[(isize, Signal); 16]> = SmallVec::new();
        for variable in 0..function.variables() {
            let low = table.cofactor(variable, false);
            let high = table.cofactor(variable, true);
            match (low.implies(&high), high.implies(&low)) {
                (true, true) => {}
                (false, false) => return None,
                (rising, _) => {
                    by_influence.push((-((&low ^ &high).count() as isize), Signal::input(variable) ^ !rising));
                    if !rising {
                        table = table.flip(variable);
                    }
                }
            }
        }
        by_influence.sort_unstable();
        let order: SmallVec<[usize; 16]> = by_influence.iter().map(|(_, literal)| literal.position()).collect();
        let table = table.select(&order);
        let dominates_next = |variable: usize| {
            let only = |chosen: usize, other: usize| table.cofactor(chosen, true).cofactor(other, false);
            only(variable + 1, variable).implies(&only(variable, variable + 1))
        };
        let ordered = (0..order.len().saturating_sub(1)).all(dominates_next);
        ordered.then(|| Regular { table, inputs: by_influence.iter().map(|&(_, literal)| literal).collect() })
    }
}

/// The greatest false and least true vectors of a rising function. With `shifted`, only those that stay extreme when a
/// 1 may also move to a neighbouring variable, which suffice once the weights are held in order.
pub fn boundary(table: &Truth, shifted: bool) -> Examples {
    let variables = table.variables();
    let least = |set: &Truth| {
        let mut kept = set.clone();
        for variable in 0..variables {
            let is_set = Truth::variable(variables, variable);
            kept = &kept & &!&(&is_set & &set.flip(variable));
            if shifted && variable + 1 < variables {
                let can_move = &is_set & &!&Truth::variable(variables, variable + 1);
                kept = &kept & &!&(&can_move & &set.swap(variable, variable + 1));
            }
        }
        kept.vectors().map(|vector| vector as u64).collect::<Vec<u64>>()
    };
    let off = least(&table.dual()).into_iter().map(|vector| vector ^ ((1 << variables) - 1)).collect();
    Examples { off, on: least(table) }
}
