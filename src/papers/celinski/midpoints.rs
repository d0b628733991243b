//! Celinski et al.'s route from a shape on a Karnaugh map to its weights: move the shape to the origin, choose edges
//! that leave it, and lay a plane through their midpoints.

use crate::base::Signal;
use crate::device::Fraction;
use crate::logic::Truth;
use crate::threshold::Gate;

pub struct Route {
    /// The input that each coordinate stands for after the swaps and negations. The shape is then around the origin.
    pub coordinates: Vec<Signal>,
    /// One edge along each coordinate, by its midpoint with every coordinate doubled.
    pub midpoints: Vec<Vec<i128>>,
    /// They add up to 1. The shape lies *below* the threshold, so this gate inverts.
    pub weights: Vec<Fraction>,
    pub threshold: Fraction,
}

impl Route {
    /// For a gate of two to four inputs. Of the planes that separate the shape, it takes the one that stays furthest
    /// from every corner.
    pub fn of(gate: &Gate) -> Option<Route> {
        let mut sorted = gate.clone();
        sorted.terms.sort_by_key(|term| -term.weight);
        let size = sorted.fanin();
        let shape = (0..size).fold(sorted.unbound().truth(size), |table, variable| table.flip(variable));
        let leaving = |axis: usize| -> Vec<Vec<i128>> {
            let starts = shape.vectors().filter(|corner| corner >> axis & 1 == 0 && !shape.get(corner | 1 << axis));
            starts
                .map(|corner| {
                    (0..size).map(|own| if own == axis { 1 } else { 2 * (corner >> own & 1) as i128 }).collect()
                })
                .collect()
        };
        let choices = (0..size).fold(vec![Vec::new()], |chosen: Vec<Vec<Vec<i128>>>, axis| {
            chosen
                .iter()
                .flat_map(|earlier| leaving(axis).into_iter().map(move |edge| [earlier.clone(), vec![edge]].concat()))
                .collect()
        });
        let planes = choices.into_iter().filter_map(|midpoints| {
            let (weights, threshold) = plane(&midpoints)?;
            Some((
                clearance(&weights, threshold, &shape)?,
                Route { coordinates: sorted.signals().map(|signal| !signal).collect(), midpoints, weights, threshold },
            ))
        });
        planes.reduce(|best, next| if next.0 > best.0 + 1e-9 { next } else { best }).map(|(_, route)| route)
    }
}

/// The least distance of a corner's sum from the threshold, if the shape is exactly what lies below it.
fn clearance(weights: &[Fraction], threshold: Fraction, shape: &Truth) -> Option<f64> {
    let below = |corner: usize| {
        threshold.value() - crate::logic::ones(corner as u64).map(|axis| weights[axis].value()).sum::<f64>()
    };
    let least = (0..1 << weights.len())
        .map(|corner| if shape.get(corner) { below(corner) } else { -below(corner) })
        .fold(f64::MAX, f64::min);
    (least > 1e-9).then_some(least)
}

/// The paper's equations 7 and 8 by Cramer's rule: the weights that add up to 1, and the threshold.
fn plane(doubled_points: &[Vec<i128>]) -> Option<(Vec<Fraction>, Fraction)> {
    let with_column = |column: usize| -> Vec<Vec<i128>> {
        doubled_points
            .iter()
            .map(|row| row.iter().enumerate().map(|(own, &entry)| if own == column { 2 } else { entry }).collect())
            .collect()
    };
    let numerators: Vec<i128> = (0..doubled_points.len()).map(|column| determinant(&with_column(column))).collect();
    let total: i128 = numerators.iter().sum();
    let whole: i128 = determinant(doubled_points);
    (total != 0 && whole != 0).then(|| {
        (numerators.iter().map(|&numerator| Fraction::new(numerator, total)).collect(), Fraction::new(whole, total))
    })
}

fn determinant(rows: &[Vec<i128>]) -> i128 {
    let Some((first, rest)) = rows.split_first() else { return 1 };
    let minor = |column: usize| -> Vec<Vec<i128>> {
        rest.iter().map(|row| [&row[..column], &row[column + 1..]].concat()).collect()
    };
    first
        .iter()
        .enumerate()
        .map(|(column, entry)| if column % 2 == 0 { 1 } else { -1 } * entry * determinant(&minor(column)))
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::technology::Technology;
    use crate::threshold::Limits;

    #[test]
    fn the_papers_four_midpoints_give_its_weights_and_its_gate_inverts() {
        let (weights, threshold) =
            plane(&[vec![1, 2, 0, 2], vec![0, 1, 2, 0], vec![0, 2, 1, 2], vec![2, 0, 0, 1]]).unwrap();
        assert_eq!(weights.iter().map(Fraction::to_string).collect::<Vec<_>>(), ["3/8", "1/8", "3/8", "1/8"]);
        assert_eq!(threshold.to_string(), "7/16");
        // On A1, A0, B1', B0' the side below the plane is A < B.
        let number = |corner: usize| 2 * (corner & 1) + (corner >> 1 & 1);
        let less = Truth::from_fn(4, |corner| number(corner) < number(!corner >> 2));
        assert!(clearance(&weights, threshold, &less).is_some() && clearance(&weights, threshold, &!&less).is_none());
        let least = Technology::new(&Limits::none()).unwrap().cheapest(&less).unwrap();
        assert_eq!(least.to_string(), "⟨2,1,2,1;4⟩");
    }

    #[test]
    fn every_shape_has_a_route() {
        for crate::technology::Tabled { gate, .. } in
            Technology::new(&Limits::none()).unwrap().four_input_gates().iter().filter(|shape| !shape.gate.is_wiring())
        {
            assert!(Route::of(gate).is_some(), "{gate}");
        }
    }
}
