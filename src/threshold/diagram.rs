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
    pub fn in_order(gate: &Gate, order: &[usize], max_nodes: usize) -> Option<Diagram> {
        const FAR: i64 = i64::MAX / 2;
        let mut rest = vec![0; order.len() + 1];
        (0..order.len()).rev().for_each(|depth| rest[depth] = rest[depth + 1] + gate.terms[order[depth]].weight);
        // From a depth and the top of an interval of thresholds to its bottom and its node.
        let mut intervals: BTreeMap<(usize, i64), (i64, u32)> = BTreeMap::new();
        let find = |intervals: &BTreeMap<(usize, i64), (i64, u32)>, depth: usize, need: i64| {
            if need <= 0 || need > rest[depth] {
                return Some(if need <= 0 { (-FAR, 0, 1) } else { (rest[depth] + 1, FAR, 0) });
            }
            let (&(found, top), &(bottom, node)) = intervals.range((depth, need)..).next()?;
            (found == depth && bottom <= need).then_some((bottom, top, node))
        };
        let mut branches = Vec::new();
        let mut open = vec![(0, gate.threshold)];
        loop {
            let Some(&(depth, need)) =
                open.last().filter(|_| open.len() > 1 || find(&intervals, 0, gate.threshold).is_none())
            else {
                return Some(Diagram { branches, root: find(&intervals, 0, gate.threshold)?.2 });
            };
            let weight = gate.terms[order[depth]].weight;
            match (find(&intervals, depth + 1, need), find(&intervals, depth + 1, need - weight)) {
                (None, _) => open.push((depth + 1, need)),
                (_, None) => open.push((depth + 1, need - weight)),
                (Some(low), Some(high)) => {
                    if low.2 != high.2 {
                        branches.push(Branch { place: order[depth] as u32, low: low.2, high: high.2 });
                    }
                    let node = if low.2 == high.2 { low.2 } else { branches.len() as u32 + 1 };
                    intervals.insert((depth, low.1.min(high.1 + weight)), (low.0.max(high.0 + weight), node));
                    if intervals.len() > max_nodes {
                        return None;
                    }
                    open.pop();
                }
            }
        }
    }

    /// Computes each node from the constants up; `branch` gets a place and the low and high results.
    pub fn fold_all<T>(&self, constants: [T; 2], mut branch: impl FnMut(usize, &T, &T) -> T) -> Vec<T> {
        let mut results = Vec::with_capacity(self.branches.len() + 2);
        results.extend(constants);
        for node in &self.branches {
            results.push(branch(node.place as usize, &results[node.low as usize], &results[node.high as usize]));
        }
        results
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
        self.branches.iter().for_each(|branch| used[branch.place as usize] = true);
        used
    }
}
