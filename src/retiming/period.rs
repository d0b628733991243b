//! The lags that a period allows. They form a lattice, so there are least and greatest ones (Pan, "Continuous Retiming:
//! Algorithms and Applications").

use super::circuit::{Circuit, HOST};

/// No unit moves by more cycles, beyond a pipeline's ranks. That bounds a loop which no port holds.
const REACH: i32 = 64;
/// Such a loop moves forward by no more than it must, and this.
const SPARE: i32 = 4;
const MAX_SWEEPS: usize = 2000;

#[derive(Clone)]
pub struct Window {
    pub least: Vec<i32>,
    pub most: Vec<i32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    /// Against the edges, with every lag negated.
    Backward,
}

fn negated(lags: &[i32]) -> Vec<i32> {
    lags.iter().map(|lag| -lag).collect()
}

impl Circuit<'_> {
    /// The least lags from these on, unless they pass their caps.
    fn settle(&self, direction: Direction, mut lags: Vec<i32>, caps: &[i32], period: f64) -> Option<Vec<i32>> {
        let mut arrivals = self.delays.clone();
        let mut order: Vec<usize> = (1..lags.len()).collect();
        if direction == Direction::Backward {
            order.reverse();
        }
        for _ in 0..MAX_SWEEPS {
            let mut has_changed = false;
            for &vertex in &order {
                let delay = self.delays[vertex];
                for edge in self.ends[vertex][direction as usize].iter().map(|&edge| &self.edges[edge]) {
                    let other = if direction == Direction::Forward { edge.from } else { edge.to };
                    let is_late = arrivals[other] + delay > period;
                    let lag = lags[other] - edge.registers + i32::from(is_late);
                    let arrival = if is_late { delay } else { arrivals[other] + delay };
                    if lag > lags[vertex] || lag == lags[vertex] && arrival > arrivals[vertex] {
                        lags[vertex] = lag;
                        arrivals[vertex] = arrival;
                        has_changed = true;
                    }
                }
                (lags[vertex] <= caps[vertex] && delay <= period).then_some(())?;
            }
            if !has_changed {
                return Some(lags);
            }
        }
        None
    }

    /// The least lags for a period that are no less than these.
    pub fn raised(&self, lags: Vec<i32>, caps: &[i32], period: f64) -> Option<Vec<i32>> {
        self.settle(Direction::Forward, lags, caps, period)
    }

    /// The greatest that are no more than these.
    pub fn lowered(&self, lags: &[i32], floors: &[i32], period: f64) -> Option<Vec<i32>> {
        self.settle(Direction::Backward, negated(lags), &negated(floors), period).map(|lags| negated(&lags))
    }

    /// The lags that leave no edge with fewer than no registers.
    pub fn legal_window(&self) -> Window {
        let mut far = vec![REACH + self.ranks; self.delays.len()];
        far[HOST] = 0;
        let unmoved = || vec![0; far.len()];
        Window {
            least: self.raised(negated(&far), &far, f64::INFINITY).unwrap_or_else(unmoved),
            most: self.lowered(&far, &negated(&far), f64::INFINITY).unwrap_or_else(unmoved),
        }
    }

    /// The part of a window that a period allows.
    pub fn window(&self, legal: &Window, period: f64) -> Option<Window> {
        let most = self.lowered(&legal.most, &legal.least, period)?;
        let near = legal.least.iter().zip(&most).map(|(&least, &most)| least.max(most.min(0) - SPARE));
        Some(Window { least: self.raised(near.collect(), &most, period)?, most })
    }

    /// The units, each after those that it reads with no register between.
    pub fn order_under(&self, lags: &[i32]) -> Vec<usize> {
        let mut order: Vec<usize> = (1..lags.len()).collect();
        order.sort_by_key(|&vertex| -lags[vertex]);
        order
    }

    /// The units that a unit reads with no register between.
    pub fn wired_fanins(&self, vertex: usize, lags: &[i32]) -> impl Iterator<Item = usize> {
        let edges = self.ends[vertex][0].iter().map(|&edge| &self.edges[edge]);
        edges.filter(|edge| edge.from != HOST && edge.registers_under(lags) == 0).map(|edge| edge.from)
    }

    pub fn arrivals(&self, lags: &[i32]) -> Vec<f64> {
        let mut arrivals = vec![0.0; lags.len()];
        for vertex in self.order_under(lags) {
            arrivals[vertex] =
                self.delays[vertex] + self.wired_fanins(vertex, lags).map(|own| arrivals[own]).fold(0.0, f64::max);
        }
        arrivals
    }

    pub fn period(&self, lags: &[i32]) -> f64 {
        self.arrivals(lags).into_iter().fold(0.0, f64::max)
    }
}
