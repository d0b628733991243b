//! A gate's decision diagram, built from its weights: each node serves a whole interval of thresholds. After Abío,
//! Nieuwenhuis, Oliveras and Rodríguez-Carbonell, "BDDs for Pseudo-Boolean Constraints – Revisited".

use std::collections::BTreeMap;
use std::iter::Sum;
use std::ops::{Add, Neg};

use super::Gate;

/// The function `low OR (input AND high)`. Nodes 0 and 1 are the constants.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    /// The input's place in the gate.
    pub place: u32,
    pub low: u32,
    pub high: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Diagram {
    /// Nodes 2 and up, each after its children.
    pub branches: Vec<Branch>,
    pub root: u32,
}

/// The sum that the inputs from `depth` on must reach.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Need {
    depth: usize,
    sum: i64,
}

/// The needs from `bottom` to `top` all give this node.
#[derive(Clone, Copy)]
struct Interval {
    bottom: i64,
    top: i64,
    node: u32,
}

struct Intervals {
    /// For each depth, the weights from there on.
    rest: Vec<i64>,
    /// By the top of each.
    known: BTreeMap<Need, Interval>,
}

impl Intervals {
    fn new(weights: impl DoubleEndedIterator<Item = i64>) -> Intervals {
        let mut rest = vec![0];
        for weight in weights.rev() {
            rest.push(rest[rest.len() - 1] + weight);
        }
        rest.reverse();
        Intervals { rest, known: BTreeMap::new() }
    }

    fn find(&self, need: Need) -> Option<Interval> {
        const FAR: i64 = i64::MAX / 2;
        if need.sum <= 0 {
            return Some(Interval { bottom: -FAR, top: 0, node: 1 });
        }
        if need.sum > self.rest[need.depth] {
            return Some(Interval { bottom: self.rest[need.depth] + 1, top: FAR, node: 0 });
        }
        let (found, &interval) = self.known.range(need..).next()?;
        (found.depth == need.depth && interval.bottom <= need.sum).then_some(interval)
    }
}

pub trait Weight: Copy + Default + PartialOrd + Add<Output = Self> + Neg<Output = Self> + Sum {}
impl Weight for i64 {}
impl Weight for f64 {}

fn positive_part<W: Weight>(weight: W) -> W {
    if weight > W::default() { weight } else { W::default() }
}

impl Diagram {
    /// The most nodes that any analysis of a gate builds.
    pub const LARGE: usize = 400_000;

    /// Tests the heaviest input first. Gives `None` past `max_nodes`.
    pub fn of(gate: &Gate, max_nodes: usize) -> Option<Diagram> {
        Diagram::in_order(gate, &gate.heaviest_first(), max_nodes)
    }

    /// Tests the inputs at the places that `order` lists.
    ///
    /// After some inputs, all that matters is the sum that the rest still need. Many needs give the same function of the
    /// rest, and they form an interval, which follows from the intervals of the two children. So each node is built once,
    /// however large the weights.
    pub fn in_order(gate: &Gate, order: &[usize], max_nodes: usize) -> Option<Diagram> {
        let mut intervals = Intervals::new(order.iter().map(|&place| gate.terms[place].weight));
        let mut branches = Vec::new();
        let whole = Need { depth: 0, sum: gate.threshold };
        let mut open = Vec::from_iter(intervals.find(whole).is_none().then_some(whole));
        while let Some(&Need { depth, sum }) = open.last() {
            let weight = gate.terms[order[depth]].weight;
            let without_input = Need { depth: depth + 1, sum };
            let with_input = Need { depth: depth + 1, sum: sum - weight };
            let Some(low) = intervals.find(without_input) else {
                open.push(without_input);
                continue;
            };
            let Some(high) = intervals.find(with_input) else {
                open.push(with_input);
                continue;
            };
            let mut node = low.node;
            if low.node != high.node {
                branches.push(Branch { place: order[depth] as u32, low: low.node, high: high.node });
                node = branches.len() as u32 + 1;
            }
            let interval =
                Interval { bottom: low.bottom.max(high.bottom + weight), top: low.top.min(high.top + weight), node };
            intervals.known.insert(Need { depth, sum: interval.top }, interval);
            if intervals.known.len() > max_nodes {
                return None;
            }
            open.pop();
        }
        Some(Diagram { branches, root: intervals.find(whole)?.node })
    }

    /// Computes each node from the constants up; `branch` gets a place and the low and high results.
    pub fn fold_all<T>(&self, constants: [T; 2], branch: impl FnMut(usize, &T, &T) -> T) -> Vec<T> {
        let mut results = Vec::with_capacity(self.branches.len() + 2);
        self.fold_into(&mut results, constants, branch);
        results
    }

    /// As [`Diagram::fold_all`], in memory that a hot loop keeps.
    #[inline(always)]
    pub fn fold_into<T>(&self, results: &mut Vec<T>, constants: [T; 2], mut branch: impl FnMut(usize, &T, &T) -> T) {
        results.clear();
        results.extend(constants);
        for node in &self.branches {
            results.push(branch(node.place as usize, &results[node.low as usize], &results[node.high as usize]));
        }
    }

    /// As [`Diagram::fold_all`], for the root alone.
    pub fn fold<T>(&self, constants: [T; 2], branch: impl FnMut(usize, &T, &T) -> T) -> T {
        self.fold_all(constants, branch).swap_remove(self.root as usize)
    }

    /// For each node, how far above the least possible sum its lightest vector of `value` lies, and whether that
    /// vector takes the high branch.
    fn excesses<W: Weight>(&self, weight: impl Fn(usize) -> W, value: bool) -> Vec<Option<(W, bool)>> {
        let constants = [!value, value].map(|wanted| wanted.then_some((W::default(), false)));
        self.fold_all(constants, |place, low, high| {
            let low = low.map(|(excess, _)| (excess + positive_part(-weight(place)), false));
            let high = high.map(|(excess, _)| (excess + positive_part(weight(place)), true));
            if high.is_some_and(|high| low.is_none_or(|low| high.0 < low.0)) { high } else { low }
        })
    }

    /// Under other weights, of either sign: the greatest sum of a false vector and the least sum of a true one.
    pub fn boundary<W: Weight>(&self, weights: &[W]) -> [Option<W>; 2] {
        [false, true].map(|value| {
            let directed = |weight: W| if value { weight } else { -weight };
            let (excess, _) = self.excesses(|place| directed(weights[place]), value)[self.root as usize]?;
            Some(directed(excess + -weights.iter().map(|&weight| positive_part(-directed(weight))).sum::<W>()))
        })
    }

    /// Under other weights: the places that the lightest vector of `value` has to fix, with their values.
    pub fn lightest_path(&self, weight: impl Fn(usize) -> f64, value: bool) -> Option<Vec<(usize, bool)>> {
        let excesses = self.excesses(weight, value);
        let mut path = Vec::new();
        let mut node = self.root as usize;
        while node > 1 {
            let branch = self.branches[node - 2];
            let (_, is_high) = excesses[node]?;
            path.push((branch.place as usize, is_high));
            node = if is_high { branch.high } else { branch.low } as usize;
        }
        (node == usize::from(value)).then_some(path)
    }

    /// Under other weights, none negative: the heaviest false vector or the lightest true one, of up to 64 inputs.
    pub fn boundary_vector(&self, weights: &[f64], value: bool) -> Option<u64> {
        let mut vector = if value { 0 } else { u64::MAX >> (64 - weights.len()) };
        for (place, is_high) in
            self.lightest_path(|place| if value { weights[place] } else { -weights[place] }, value)?
        {
            vector = vector & !(1 << place) | u64::from(is_high) << place;
        }
        Some(vector)
    }

    /// For each of `fanin` inputs, whether it ever matters.
    pub fn used(&self, fanin: usize) -> Vec<bool> {
        let mut used = vec![false; fanin];
        for branch in self.branches.iter() {
            used[branch.place as usize] = true;
        }
        used
    }
}
