//! Celinski et al.'s route from a shape on a Karnaugh map to its weights: move the shape to the origin, choose edges
//! that leave it, and lay a plane through their midpoints.

use crate::analog::Fraction;
use crate::base::Signal;
use crate::logic::{Truth, ones};
use crate::threshold::Gate;

const ROUNDING: f64 = 1e-9;

pub struct Route {
    /// The input that each coordinate stands for, negated where that brings the shape to the origin.
    pub coordinates: Vec<Signal>,
    /// One edge along each coordinate, by its midpoint with every coordinate doubled.
    #[cfg_attr(not(feature = "shell"), expect(dead_code, reason = "only the shell shows it"))]
    pub midpoints: Vec<Vec<i128>>,
    pub plane: Plane,
}

/// The shape lies *below* it.
pub struct Plane {
    /// They add up to 1.
    pub weights: Vec<Fraction>,
    pub threshold: Fraction,
}

impl Route {
    /// For a shape that depends on two to four inputs. Of the planes that cut it off, this takes the one that stays
    /// furthest from every corner.
    pub fn of(shape: &Truth) -> Option<Route> {
        let support = shape.support();
        if support.len() < 2 {
            return None;
        }
        let mut shape = shape.select(&support);
        let mut coordinates = Vec::new();
        for (axis, &input) in support.iter().enumerate() {
            let is_far_side = shape.cofactor(axis, false).implies(&shape.cofactor(axis, true));
            if is_far_side {
                shape = shape.flip(axis);
            }
            coordinates.push(Signal::input(input) ^ is_far_side);
        }
        let mut best = None;
        let mut best_clearance = 0.0;
        for midpoints in choices_of_edges(&shape) {
            let Some(plane) = Plane::through(&midpoints) else { continue };
            let clearance = plane.clearance(&shape);
            if clearance > best_clearance + ROUNDING {
                best_clearance = clearance;
                best = Some(Route { coordinates: coordinates.clone(), midpoints, plane });
            }
        }
        best
    }

    /// The plane in whole numbers. It is 1 above the plane, so it gives the shape's complement.
    pub fn gate(&self) -> Gate {
        let scale = self.plane.weights.iter().map(|weight| weight.denominator()).fold(1, num_integer::lcm);
        let weights = self.plane.weights.iter().map(|weight| weight.ceiling_of_times(scale));
        Gate::new(self.coordinates.iter().copied().zip(weights), self.plane.threshold.ceiling_of_times(scale))
    }
}

/// Every way to take, along each axis, one edge that leaves the shape.
fn choices_of_edges(shape: &Truth) -> Vec<Vec<Vec<i128>>> {
    let size = shape.variables();
    let mut choices = vec![Vec::new()];
    for axis in 0..size {
        let midpoint = |corner: usize| -> Vec<i128> {
            (0..size).map(|own| if own == axis { 1 } else { 2 * (corner >> own & 1) as i128 }).collect()
        };
        let starts = shape.vectors().filter(|corner| corner >> axis & 1 == 0 && !shape.get(corner | 1 << axis));
        let edges: Vec<Vec<i128>> = starts.map(midpoint).collect();
        let mut longer = Vec::new();
        for earlier in &choices {
            longer.extend(edges.iter().map(|edge| [&earlier[..], std::slice::from_ref(edge)].concat()));
        }
        choices = longer;
    }
    choices
}

impl Plane {
    /// The paper's equations 7 and 8, by Cramer's rule.
    fn through(doubled_points: &[Vec<i128>]) -> Option<Plane> {
        let numerator = |column: usize| {
            let mut rows = doubled_points.to_vec();
            for row in &mut rows {
                row[column] = 2;
            }
            determinant(&rows)
        };
        let numerators: Vec<i128> = (0..doubled_points.len()).map(numerator).collect();
        let total: i128 = numerators.iter().sum();
        let whole = determinant(doubled_points);
        (total != 0 && whole != 0).then(|| Plane {
            weights: numerators.iter().map(|&numerator| Fraction::new(numerator, total)).collect(),
            threshold: Fraction::new(whole, total),
        })
    }

    /// The least distance of a corner's sum from the threshold. It is positive only if the shape is what lies below.
    fn clearance(&self, shape: &Truth) -> f64 {
        let distance = |corner: usize| {
            let sum: f64 = ones(corner as u64).map(|axis| self.weights[axis].value()).sum();
            let below = self.threshold.value() - sum;
            if shape.get(corner) { below } else { -below }
        };
        (0..1 << self.weights.len()).map(distance).fold(f64::MAX, f64::min)
    }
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
    use crate::tech::{Limits, Technology};

    #[test]
    fn the_papers_four_midpoints_give_its_weights() {
        let plane = Plane::through(&[vec![1, 2, 0, 2], vec![0, 1, 2, 0], vec![0, 2, 1, 2], vec![2, 0, 0, 1]]).unwrap();
        assert_eq!(plane.weights.iter().map(Fraction::to_string).collect::<Vec<_>>(), ["3/8", "1/8", "3/8", "1/8"]);
        assert_eq!(plane.threshold.to_string(), "7/16");
    }

    #[test]
    fn every_shape_has_a_route() {
        for crate::tech::Tabled { gate, .. } in
            Technology::new(&Limits::none()).unwrap().four_input_gates().iter().filter(|shape| !shape.gate.is_wiring())
        {
            assert_eq!(Route::of(&gate.truth(4)).unwrap().gate().truth(4), !&gate.truth(4), "{gate}");
        }
    }
}
