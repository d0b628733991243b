//! The ordered decision diagram of one function, for reading its shape.

use rustc_hash::FxHashMap;

use super::Network;
use super::forest::{Branch, Forest};
use crate::base::{Control, Random, Signal};

/// Nodes 0 and 1 are the constants. The others are in order of level from the bottom up, and the root is the last.
#[derive(Clone)]
pub struct Decisions {
    pub branches: Vec<Branch>,
    pub root: u32,
    /// The input at each level.
    pub order: Vec<usize>,
}

impl Decisions {
    /// Of the network's first root. `None` if that is constant or `steps` run out.
    pub fn of(network: &Network, order: &[usize], steps: &mut usize, control: &Control) -> Option<Decisions> {
        let mut forest = Forest::new(*steps, control);
        let root = forest.of_roots(network, order).map(|roots| roots[0]);
        *steps = forest.steps_left();
        let root = root.filter(|&root| root > 1)?;
        let mut nodes = vec![0, 1, root];
        let mut places: FxHashMap<u32, u32> = nodes.iter().map(|&node| (node, 0)).collect();
        let mut next = 2;
        while let Some(&node) = nodes.get(next) {
            next += 1;
            let Branch { low, high, .. } = forest.branch(node);
            nodes.extend([low, high].into_iter().filter(|&child| places.insert(child, 0).is_none()));
        }
        nodes[2..].sort_by_key(|&node| std::cmp::Reverse(forest.branch(node).level));
        places.extend(nodes.iter().copied().zip(0..));
        let renumbered = |branch: Branch| Branch { low: places[&branch.low], high: places[&branch.high], ..branch };
        let branches = nodes.iter().map(|&node| renumbered(forest.branch(node))).collect();
        Some(Decisions { branches, root: nodes.len() as u32 - 1, order: order.to_vec() })
    }

    pub fn depends_on(&self, level: usize) -> bool {
        self.branches.binary_search_by(|branch| (level as u32).cmp(&branch.level)).is_ok()
    }

    /// Where the literal is 0, and where it is 1. No input above the node's may be asked for later.
    pub fn cofactors(&self, node: u32, literal: Signal) -> [u32; 2] {
        let Branch { level, low, high } = self.branches[node as usize];
        match literal.is_complemented() {
            _ if self.order.get(level as usize) != Some(&literal.position()) => [node, node],
            true => [high, low],
            false => [low, high],
        }
    }

    /// The diagram on these literals, one for each level that has nodes.
    pub fn complementing(mut self, literals: &[Signal]) -> Decisions {
        for branch in self.branches[2..].iter_mut().filter(|branch| literals[branch.level as usize].is_complemented()) {
            std::mem::swap(&mut branch.low, &mut branch.high);
        }
        self
    }

    /// For each node, the share of all vectors on which it is 1.
    pub fn chances(&self) -> Vec<f64> {
        let mut chances = vec![0.0, 1.0];
        for branch in &self.branches[2..] {
            chances.push((chances[branch.low as usize] + chances[branch.high as usize]) / 2.0);
        }
        chances
    }

    /// For each level, how much likelier the function is 1 if that input is.
    pub fn leans(&self) -> Vec<f64> {
        let chances = self.chances();
        let mut reached = vec![0.0; self.branches.len()];
        reached[self.root as usize] = 1.0;
        let mut leans = vec![0.0; self.order.len()];
        for (node, &Branch { level, low, high }) in self.branches.iter().enumerate().skip(2).rev() {
            leans[level as usize] += reached[node] * (chances[high as usize] - chances[low as usize]);
            for child in [low, high] {
                reached[child as usize] += reached[node] / 2.0;
            }
        }
        leans
    }

    /// The nodes that every path meets unless it has ended above them, from the bottom up. The root is the last.
    pub fn waists(&self) -> Vec<u32> {
        let mut waists = Vec::new();
        let mut lowest_reached = self.root;
        for node in (2..=self.root).rev() {
            let Branch { level, low, high } = self.branches[node as usize];
            let is_first_of_level = self.branches.get(node as usize + 1).is_none_or(|above| above.level < level);
            waists.extend((is_first_of_level && lowest_reached == node).then_some(node));
            lowest_reached = [low, high].into_iter().filter(|&child| child > 1).fold(lowest_reached, u32::min);
        }
        waists.reverse();
        waists
    }

    /// A random vector with this value, by level.
    pub fn sample(&self, value: bool, random: &mut Random) -> Vec<bool> {
        let mut vector: Vec<bool> = self.order.iter().map(|_| random.chance(0.5)).collect();
        let mut node = self.root;
        while node > 1 {
            let Branch { level, low, high } = self.branches[node as usize];
            let wrong = u32::from(!value);
            vector[level as usize] = low == wrong || (high != wrong && vector[level as usize]);
            node = if vector[level as usize] { high } else { low };
        }
        vector
    }
}
