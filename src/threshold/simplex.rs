//! A small dual simplex for separating vectors by a plane.
//!
//! Resubstitution solves millions of such programs, and a wide gate has too many vectors to list. So only the vertex
//! is kept, with its edges, and constraints are asked for one at a time.
//!
//! The search starts at the origin, the cheapest point of all, and stays at the cheapest point that meets the constraints
//! seen so far. Each step finds the vector that the weights get most wrong, and moves along the edge that puts it right
//! for the least rise in cost. If no edge does, the active constraints contradict that vector, and their multipliers
//! prove that no weights exist.

use std::ops::RangeInclusive;

use super::Diagram;
use crate::logic::{ByValue, ones};

pub const TOLERANCE: f64 = 1e-6;

/// A vector of up to 64 inputs, and the value that it must get.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    pub vector: u64,
    pub value: bool,
}

/// A monotone function, perhaps only partly specified.
pub trait Oracle {
    /// The heaviest false vector or the lightest true one.
    fn nearest(&self, weights: &[f64], value: bool) -> Option<u64>;

    /// The work of one question.
    fn size(&self) -> usize;
}

/// False vectors and true ones.
pub type Examples = ByValue<Vec<u64>>;

pub fn sum(weights: &[f64], vector: u64) -> f64 {
    ones(vector).map(|input| weights[input]).sum()
}

impl Oracle for Examples {
    fn nearest(&self, weights: &[f64], value: bool) -> Option<u64> {
        let sign = if value { 1.0 } else { -1.0 };
        let scored = self[value].iter().map(|&vector| (sign * sum(weights, vector), vector));
        scored.reduce(|best, next| if next.0 < best.0 { next } else { best }).map(|(_, vector)| vector)
    }

    fn size(&self) -> usize {
        self.off.len() + self.on.len()
    }
}

impl Oracle for Diagram {
    fn nearest(&self, weights: &[f64], value: bool) -> Option<u64> {
        self.boundary_vector(weights, value)
    }

    fn size(&self) -> usize {
        self.branches.len()
    }
}

/// True and false vectors with multipliers, such that the false ones add up to at least the true ones on every input.
pub type Refutation = Vec<Share>;

#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub example: Example,
    pub multiplier: f64,
}

/// Why no weights were found.
#[derive(Clone, Debug)]
pub enum NoGate {
    Refuted(Refutation),
    /// The pivots ran out, or rounding failed.
    GaveUp,
}

/// A constraint that the vertex misses, and by how much.
struct Violation<T> {
    constraint: T,
    shortfall: f64,
}

/// The lower or the upper bound of a variable.
struct Bound {
    variable: usize,
    /// 1 if the variable must rise, and -1 if it must fall.
    direction: f64,
}

/// Minimises the weights plus the threshold, with true sums at least the threshold and false ones 1 below it.
#[derive(Clone)]
pub struct Simplex {
    /// The weights, then the threshold.
    point: Vec<f64>,
    /// Row `j` is the edge along which only active constraint `j` loosens, and `slopes[j]` the objective's rise on it.
    edges: Vec<f64>,
    slopes: Vec<f64>,
    active: Vec<Option<Example>>,
    bounds: Vec<RangeInclusive<f64>>,
    rates: Vec<f64>,
    pub pivots: usize,
}

impl Simplex {
    pub fn new(inputs: usize) -> Simplex {
        let size = inputs + 1;
        Simplex {
            point: vec![0.0; size],
            edges: (0..size * size).map(|cell| if cell % (size + 1) == 0 { 1.0 } else { 0.0 }).collect(),
            // Slightly uneven costs break ties in a fixed way and keep the search from cycling.
            slopes: (0..size).map(|variable| 1.0 + 1e-7 * (variable as f64 + 1.0).sqrt()).collect(),
            active: vec![None; size],
            bounds: vec![0.0..=f64::INFINITY; size],
            rates: vec![0.0; size],
            pivots: 0,
        }
    }

    /// The weights, then the threshold.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    pub fn restrict(&mut self, variable: usize, least: f64, most: f64) {
        let bounds = &mut self.bounds[variable];
        *bounds = bounds.start().max(least)..=bounds.end().min(most);
    }

    pub fn solve(&mut self, oracle: &impl Oracle) -> Result<(), NoGate> {
        let inputs = self.point.len() - 1;
        for _ in 0..100 * self.point.len() {
            if let Some(Violation { constraint: bound, shortfall }) = self.broken_bound() {
                self.pivot(|edge| bound.direction * edge[bound.variable], shortfall, None)?;
            } else if let Some(Violation { constraint: example, shortfall }) = self.worst_example(oracle) {
                let sign = if example.value { 1.0 } else { -1.0 };
                self.pivot(|edge| sign * (sum(edge, example.vector) - edge[inputs]), shortfall, Some(example))?;
            } else {
                return Ok(());
            }
        }
        Err(NoGate::GaveUp)
    }

    fn broken_bound(&self) -> Option<Violation<Bound>> {
        self.point.iter().zip(&self.bounds).enumerate().find_map(|(variable, (&value, bounds))| {
            let direction = if value < *bounds.start() { 1.0 } else { -1.0 };
            let shortfall = f64::max(bounds.start() - value, value - bounds.end());
            (shortfall > TOLERANCE).then_some(Violation { constraint: Bound { variable, direction }, shortfall })
        })
    }

    fn worst_example(&self, oracle: &impl Oracle) -> Option<Violation<Example>> {
        let (&threshold, weights) = self.point.split_last()?;
        let violation = |value: bool| {
            let vector = oracle.nearest(weights, value)?;
            let above = sum(weights, vector) - threshold;
            let shortfall = if value { -above } else { above + 1.0 };
            (shortfall > TOLERANCE).then_some(Violation { constraint: Example { vector, value }, shortfall })
        };
        [false, true]
            .into_iter()
            .filter_map(violation)
            .max_by(|first, second| first.shortfall.total_cmp(&second.shortfall))
    }

    /// Moves to the cheapest vertex that meets a violated constraint, whose left side rises by `rate` along an edge.
    fn pivot(&mut self, rate: impl Fn(&[f64]) -> f64, shortfall: f64, example: Option<Example>) -> Result<(), NoGate> {
        let size = self.point.len();
        self.pivots += 1;
        for (slot, edge) in self.rates.iter_mut().zip(self.edges.chunks_exact(size)) {
            *slot = rate(edge);
        }
        let price = |edge: usize| self.slopes[edge] / self.rates[edge];
        let Some(taken) = (0..size)
            .filter(|&edge| self.rates[edge] > 1e-9)
            .min_by(|&first, &second| price(first).total_cmp(&price(second)))
        else {
            let opposed = self.active.iter().zip(&self.rates).filter(|(_, rate)| **rate < -1e-9);
            let others =
                opposed.filter_map(|(active, rate)| active.map(|example| Share { example, multiplier: -rate }));
            let own = example.map(|example| Share { example, multiplier: 1.0 });
            return Err(NoGate::Refuted(others.chain(own).collect()));
        };
        let scale = 1.0 / self.rates[taken];
        self.slopes[taken] *= scale;
        for variable in 0..size {
            self.edges[taken * size + variable] *= scale;
            self.point[variable] += shortfall * self.edges[taken * size + variable];
        }
        for edge in (0..size).filter(|&edge| edge != taken && self.rates[edge] != 0.0) {
            self.slopes[edge] -= self.rates[edge] * self.slopes[taken];
            for variable in 0..size {
                self.edges[edge * size + variable] -= self.rates[edge] * self.edges[taken * size + variable];
            }
        }
        self.active[taken] = example;
        Ok(())
    }
}
