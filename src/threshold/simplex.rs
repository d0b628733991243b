//! A small dual simplex for separating vectors by a plane.
//!
//! Resubstitution solves millions of such programs, and a wide gate has too many vectors to list. So only the vertex
//! is kept, with its edges, and constraints are asked for one at a time.

use super::Diagram;
use crate::logic::ones;

pub const TOLERANCE: f64 = 1e-6;

/// A vector of up to 64 inputs, and the value that it must get.
pub type Example = (u64, bool);

/// A monotone function, perhaps only partly specified.
pub trait Oracle {
    /// The heaviest false vector or the lightest true one.
    fn nearest(&self, weights: &[f64], value: bool) -> Option<u64>;

    /// The work of one question.
    fn size(&self) -> usize;
}

/// The false vectors, then the true ones.
#[derive(Clone, Debug, Default)]
pub struct Examples(pub [Vec<u64>; 2]);

pub fn sum(weights: &[f64], vector: u64) -> f64 {
    ones(vector).map(|input| weights[input]).sum()
}

impl Oracle for Examples {
    fn nearest(&self, weights: &[f64], value: bool) -> Option<u64> {
        let sign = if value { 1.0 } else { -1.0 };
        let scored = self.0[usize::from(value)].iter().map(|&vector| (sign * sum(weights, vector), vector));
        scored.reduce(|best, next| if next.0 < best.0 { next } else { best }).map(|(_, vector)| vector)
    }

    fn size(&self) -> usize {
        self.0[0].len() + self.0[1].len()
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
/// It is empty when the search ran out of pivots instead.
pub type Refutation = Vec<(Example, f64)>;

/// Minimises the weights plus the threshold, with true sums at least the threshold and false ones 1 below it.
#[derive(Clone)]
pub struct Simplex {
    /// The weights, then the threshold.
    point: Vec<f64>,
    /// Row `j` is the edge along which only active constraint `j` loosens, and `slopes[j]` the objective's rise on it.
    edges: Vec<f64>,
    slopes: Vec<f64>,
    active: Vec<Option<Example>>,
    bounds: Vec<(f64, f64)>,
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
            bounds: vec![(0.0, f64::INFINITY); size],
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
        *bounds = (bounds.0.max(least), bounds.1.min(most));
    }

    pub fn solve(&mut self, oracle: &impl Oracle) -> Result<(), Refutation> {
        let inputs = self.point.len() - 1;
        for _ in 0..100 * self.point.len() {
            let outside = |(variable, (&value, &(least, most))): (usize, (&f64, &(f64, f64)))| {
                [(least - value, 1.0), (value - most, -1.0)]
                    .into_iter()
                    .find(|side| side.0 > TOLERANCE)
                    .map(|side| (variable, side))
            };
            if let Some((variable, (shortfall, sign))) =
                self.point.iter().zip(&self.bounds).enumerate().find_map(outside)
            {
                self.pivot(|edge| sign * edge[variable], shortfall, None)?;
                continue;
            }
            let (weights, threshold) = (&self.point[..inputs], self.point[inputs]);
            let shortfall = |value: bool| {
                let vector = oracle.nearest(weights, value)?;
                let above = sum(weights, vector) - threshold;
                Some((if value { -above } else { above + 1.0 }, (vector, value))).filter(|found| found.0 > TOLERANCE)
            };
            let worst =
                [false, true].into_iter().filter_map(shortfall).max_by(|first, second| first.0.total_cmp(&second.0));
            let Some((shortfall, (vector, value))) = worst else { return Ok(()) };
            let sign = if value { 1.0 } else { -1.0 };
            self.pivot(|edge| sign * (sum(edge, vector) - edge[inputs]), shortfall, Some((vector, value)))?;
        }
        Err(Vec::new())
    }

    /// Moves to the cheapest vertex that meets a violated constraint, whose left side rises by `rate` along an edge.
    fn pivot(
        &mut self,
        rate: impl Fn(&[f64]) -> f64,
        shortfall: f64,
        example: Option<Example>,
    ) -> Result<(), Refutation> {
        let size = self.point.len();
        self.pivots += 1;
        self.rates.iter_mut().zip(self.edges.chunks_exact(size)).for_each(|(slot, edge)| *slot = rate(edge));
        let price = |edge: usize| self.slopes[edge] / self.rates[edge];
        let Some(taken) = (0..size)
            .filter(|&edge| self.rates[edge] > 1e-9)
            .min_by(|&first, &second| price(first).total_cmp(&price(second)))
        else {
            let opposed = self.active.iter().zip(&self.rates).filter(|(_, rate)| **rate < -1e-9);
            let others = opposed.filter_map(|(active, rate)| active.map(|example| (example, -rate)));
            return Err(others.chain(example.map(|example| (example, 1.0))).collect());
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
