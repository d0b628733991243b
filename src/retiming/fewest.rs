//! The lags with the fewest registers. The readers of a signal share one chain, which is as long as the longest needs.
//!
//! That is a linear program on differences. A period adds a bound for each long path, and those are too many to list, so
//! each is added once a step has broken it.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::circuit::{Circuit, Edge, HOST};
use super::period::Window;
use crate::base::differences::{Bound, Program};
use crate::base::{Control, NodeId, Result};

/// The work for one descent, in bounds looked at. It always gets a few steps.
const BUDGET: usize = 30_000_000;
const MIN_STEPS: usize = 24;

struct Descent<'a> {
    circuit: &'a Circuit<'a>,
    window: &'a Window,
    period: f64,
    /// Its first variables are the lags. Each later one is the end of a shared chain.
    program: Program,
    /// The edges of each of those.
    shared: Vec<Vec<&'a Edge>>,
    paths: FxHashSet<[usize; 2]>,
}

impl<'a> Descent<'a> {
    fn new(circuit: &'a Circuit<'a>, window: &'a Window, period: f64) -> Descent<'a> {
        let count = circuit.delays.len();
        let mut program = Program { values: vec![0; count], gains: vec![0; count], bounds: Vec::new() };
        for vertex in 1..count {
            program.bounds.push(Bound { earlier: HOST, later: vertex, gap: window.least[vertex] });
            program.bounds.push(Bound { earlier: vertex, later: HOST, gap: -window.most[vertex] });
        }
        let mut by_driver: IndexMap<NodeId, Vec<&Edge>> = IndexMap::new();
        for edge in &circuit.edges {
            by_driver.entry(edge.driver).or_default().push(edge);
            if window.most[edge.from] - edge.registers > window.least[edge.to] {
                program.bounds.push(Bound { earlier: edge.from, later: edge.to, gap: -edge.registers });
            }
        }
        let mut shared = Vec::new();
        for mut edges in by_driver.into_values() {
            // An edge that another always outlasts has no say.
            let surest =
                edges.iter().copied().max_by_key(|edge| edge.registers + window.least[edge.to]).unwrap_or(edges[0]);
            edges.retain(|edge| {
                edge.registers + window.most[edge.to] > surest.registers + window.least[surest.to]
                    && !std::ptr::eq(*edge, surest)
            });
            edges.push(surest);
            let end = if edges.len() == 1 { surest.to } else { program.add_variable(0) };
            program.gains[surest.from] += 1;
            program.gains[end] -= 1;
            if edges.len() > 1 {
                program.bounds.extend(edges.iter().map(|edge| Bound {
                    earlier: edge.to,
                    later: end,
                    gap: edge.registers,
                }));
                shared.push(edges);
            }
        }
        let mut descent = Descent { circuit, window, period, program, shared, paths: FxHashSet::default() };
        descent.program.values = descent.values_of(&window.least);
        descent
    }

    fn values_of(&self, lags: &[i32]) -> Vec<i32> {
        let end = |edges: &Vec<&Edge>| edges.iter().map(|edge| edge.registers + lags[edge.to]).max().unwrap_or(0);
        lags.iter().copied().chain(self.shared.iter().map(end)).collect()
    }

    fn gain(&self, values: &[i32]) -> i64 {
        values.iter().zip(&self.program.gains).map(|(&value, &gain)| i64::from(value) * i64::from(gain)).sum()
    }

    /// Bounds each path that is too long under these lags, so that it gets a register. Tells whether any bound was new.
    fn forbid_long_paths(&mut self, lags: &[i32]) -> bool {
        let circuit = self.circuit;
        let arrivals = circuit.arrivals(lags);
        let latest_fanin = |vertex: usize| {
            circuit.wired_fanins(vertex, lags).max_by(|&first, &second| arrivals[first].total_cmp(&arrivals[second]))
        };
        let before: Vec<Option<usize>> =
            (0..lags.len()).map(|vertex| latest_fanin(vertex).filter(|_| vertex != HOST)).collect();
        let known = self.paths.len();
        for last in (1..lags.len()).filter(|&vertex| arrivals[vertex] > self.period) {
            for fanin in
                circuit.wired_fanins(last, lags).filter(|&own| arrivals[own] + circuit.delays[last] > self.period)
            {
                let mut length = circuit.delays[last];
                let first = std::iter::successors(Some(fanin), |&vertex| before[vertex]).find(|&vertex| {
                    length += circuit.delays[vertex];
                    length > self.period
                });
                if let Some(first) = first.filter(|&first| self.paths.insert([first, last])) {
                    self.program.bounds.push(Bound { earlier: first, later: last, gap: lags[last] - lags[first] + 1 });
                }
            }
        }
        self.paths.len() > known
    }

    /// Tells whether another step may gain.
    fn step(&mut self) -> bool {
        let Some(is_raised) = self.program.steepest() else { return false };
        let moved =
            |vertex: usize| self.program.values[vertex] + i32::from(is_raised[vertex]) - i32::from(is_raised[HOST]);
        let lags: Vec<i32> = (0..self.circuit.delays.len()).map(moved).collect();
        let has_learned = self.forbid_long_paths(&lags);
        // Lags that break the period are mended from either side, which may still gain.
        let Window { least, most } = self.window;
        let mended = [self.circuit.lowered(&lags, least, self.period), self.circuit.raised(lags, most, self.period)];
        let mut has_gained = false;
        for lags in mended.into_iter().flatten() {
            let values = self.values_of(&lags);
            if self.gain(&values) > self.gain(&self.program.values) {
                self.program.values = values;
                has_gained = true;
            }
        }
        has_learned || has_gained
    }
}

pub fn fewest(circuit: &Circuit<'_>, window: &Window, period: f64, control: &Control) -> Result<Vec<i32>> {
    let mut descent = Descent::new(circuit, window, period);
    let mut work = 0;
    for step in 0.. {
        control.check()?;
        work += descent.program.bounds.len();
        if step >= MIN_STEPS && work > BUDGET || !descent.step() {
            break;
        }
    }
    Ok(descent.program.values[..circuit.delays.len()].into())
}
