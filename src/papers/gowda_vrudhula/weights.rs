//! Gowda and Vrudhula's identification: weights from a factor tree, with no linear program.
//!
//! A literal and its complement count as two inputs, and all weights are positive.

use std::collections::BTreeMap;

use super::tree::{FactorTree, profile};
use crate::base::Signal;
use crate::logic::Cube;
use crate::threshold::{Gate, reduce};

/// The multiples of the two children's weights that [`WeightRule::Mixes`] tries. Adding a child's own weights lifts its
/// inputs above those that it ignores.
const MIXES: [[i64; 2]; 9] = [[1, 0], [0, 1], [1, 1], [2, 1], [1, 2], [3, 1], [1, 3], [3, 2], [2, 3]];
/// Resynthesis solves a subtree again at most this often for one node, and visits at most this many nodes in all.
const MAX_ROUNDS: usize = 4;
const MAX_VISITS: usize = 400;
const MAX_SOW: i64 = 1 << 40;

/// Why a node was not found to be one gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TreeMiss {
    /// Neither child's inputs include the other's (their Lemma 5).
    Support,
    /// The children rank two inputs in opposite orders (their Lemma 4).
    Ordering,
    /// No weights were found that serve both children, though there may be some.
    Weights,
}

impl std::fmt::Display for TreeMiss {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            TreeMiss::Support => "a node fails the support test",
            TreeMiss::Ordering => "a node fails the ordering test",
            TreeMiss::Weights => "resynthesis finds no weights that suit both children of a node",
        })
    }
}

/// How a node gets weights that serve both of its children.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WeightRule {
    /// The paper's: a child takes its sister's weights, and where that breaks Lemma 2 the sister is solved again.
    Resynthesis,
    Mixes,
}

impl WeightRule {
    /// A gate for the whole tree, from the leaves up.
    pub fn identify(self, tree: &FactorTree) -> Result<Gate, TreeMiss> {
        match tree {
            FactorTree::Zero => Ok(Gate::wire(Signal::FALSE)),
            FactorTree::And(cube) => Ok(Gate::and(&cube.literals().collect::<Vec<Signal>>())),
            FactorTree::Or(cube) => Ok(Gate::or(&cube.literals().collect::<Vec<Signal>>())),
            FactorTree::Node(literal, children) => {
                self.join(*literal, children, &[self.identify(&children[0])?, self.identify(&children[1])?])
            }
        }
    }

    /// A gate for literal × quotient + remainder, given the gates of those two.
    pub fn join(self, literal: Signal, children: &[FactorTree; 2], gates: &[Gate; 2]) -> Result<Gate, TreeMiss> {
        let supports = children.each_ref().map(FactorTree::support);
        if !supports[0].has(supports[1]) && !supports[1].has(supports[0]) {
            return Err(TreeMiss::Support);
        }
        if !agree_on_order(children, supports[0].shared_with(supports[1])) {
            return Err(TreeMiss::Ordering);
        }
        let node = Node { literal, children };
        let found = match self {
            WeightRule::Resynthesis => Resynthesis { visits: 0 }.join(node, Some(gates), &Weights::new()),
            WeightRule::Mixes => node.by_mixes(gates),
        };
        found.map(|gate| reduce::divided(&gate)).ok_or(TreeMiss::Weights)
    }
}

type Weights = BTreeMap<Signal, i64>;

#[derive(Clone, Copy)]
struct Node<'a> {
    literal: Signal,
    children: &'a [FactorTree; 2],
}

impl Node<'_> {
    /// Their Lemma 1: if the weights serve both children, the literal's is the difference of their thresholds.
    fn with_weights(self, weights: &Weights, least_own: i64) -> Option<Gate> {
        let total: i64 = weights.values().sum();
        let weight = |literal: Signal| weights.get(&literal).copied().unwrap_or(0);
        let [quotient, remainder] = self.children.each_ref().map(|child| thresholds(child, &weight, total));
        let own = (remainder.least - quotient.greatest).max(least_own);
        let threshold = remainder.least.max(quotient.least + own);
        let fits = threshold <= remainder.greatest && threshold - own <= quotient.greatest && total < MAX_SOW;
        fits.then(|| Gate::new(weights.clone().into_iter().chain([(self.literal, own)]), threshold))
    }

    fn by_mixes(self, gates: &[Gate; 2]) -> Option<Gate> {
        let with_mix = |mix: [i64; 2]| {
            let mut weights = Weights::new();
            for (gate, factor) in gates.iter().zip(mix) {
                for (literal, weight) in gate.inputs() {
                    *weights.entry(literal).or_default() += factor * weight;
                }
            }
            self.with_weights(&weights, 1)
        };
        MIXES.into_iter().filter_map(with_mix).min_by_key(Gate::total)
    }
}

/// Solves subtrees under a floor for each weight, which is how Lemma 2's constraint is handed down.
struct Resynthesis {
    visits: usize,
}

impl Resynthesis {
    fn solve(&mut self, tree: &FactorTree, floors: &Weights) -> Option<Weights> {
        self.visits += 1;
        match tree {
            _ if self.visits > MAX_VISITS => None,
            FactorTree::Node(literal, children) => {
                Some(self.join(Node { literal: *literal, children }, None, floors)?.inputs().collect())
            }
            leaf => Some(leaf.support().literals().map(|literal| (literal, floor_of(floors, literal))).collect()),
        }
    }

    /// The child that has all the inputs leads, and its sister takes its weights.
    fn join(&mut self, node: Node<'_>, gates: Option<&[Gate; 2]>, floors: &Weights) -> Option<Gate> {
        let supports = node.children.each_ref().map(FactorTree::support);
        let leaders = (0..2).filter(|&leader| supports[leader].has(supports[1 - leader]));
        let led_by = |leader: usize| {
            let mut floors = floors.clone();
            let mut weights = match gates {
                Some(gates) => gates[leader].inputs().collect(),
                None => self.solve(&node.children[leader], &floors)?,
            };
            for _ in 0..MAX_ROUNDS {
                if let Some(gate) = node.with_weights(&weights, floor_of(&floors, node.literal)) {
                    return Some(gate);
                }
                raise_above_ignored(&mut floors, &weights, supports[1 - leader])?;
                weights = self.solve(&node.children[leader], &floors)?;
            }
            None
        };
        leaders.filter_map(led_by).min_by_key(Gate::total)
    }
}

fn floor_of(floors: &Weights, literal: Signal) -> i64 {
    floors.get(&literal).copied().unwrap_or(1)
}

/// Their Lemma 2: an input that a child ignores must be lighter than each that it reads. Where that holds, the ignored
/// inputs must be lighter together too. `None` if both hold.
fn raise_above_ignored(floors: &mut Weights, weights: &Weights, read: Cube) -> Option<()> {
    let ignored = weights.iter().filter(|&(&literal, _)| !read.has(Cube::of(literal))).map(|(_, &weight)| weight);
    let lightest_read = read.literals().map(|literal| floor_of(weights, literal)).min()?;
    let too_heavy = [ignored.clone().max()?, ignored.sum()].into_iter().find(|&weight| weight >= lightest_read)?;
    for literal in read.literals() {
        floors.insert(literal, floor_of(floors, literal).max(too_heavy + 1));
    }
    Some(())
}

fn agree_on_order(children: &[FactorTree; 2], shared: Cube) -> bool {
    let covers = children.each_ref().map(|child| {
        let mut cover = child.cover();
        cover.sort_unstable_by_key(|cube| cube.size());
        cover
    });
    let mut ranks: Vec<[Vec<usize>; 2]> =
        shared.literals().map(|literal| covers.each_ref().map(|cover| profile(cover, literal))).collect();
    ranks.sort_unstable();
    ranks.is_sorted_by_key(|rank| &rank[1])
}

struct Thresholds {
    least: i64,
    greatest: i64,
}

/// The thresholds with which these weights compute the tree; `total` is their sum, including inputs that the tree
/// ignores. For leaves these are the paper's rules. The range errs only towards being empty.
fn thresholds(tree: &FactorTree, weight: &impl Fn(Signal) -> i64, total: i64) -> Thresholds {
    const FAR: i64 = i64::MAX / 4;
    let sum = |cube: &Cube| cube.literals().map(weight).sum::<i64>();
    let lightest = |cube: &Cube| cube.literals().map(weight).min();
    match tree {
        FactorTree::Zero => Thresholds { least: total + 1, greatest: FAR },
        FactorTree::And(cube) => {
            Thresholds { least: lightest(cube).map_or(-FAR, |least| total - least + 1), greatest: sum(cube) }
        }
        FactorTree::Or(cube) => Thresholds { least: total - sum(cube) + 1, greatest: lightest(cube).unwrap_or(0) },
        FactorTree::Node(literal, children) => {
            let own = weight(*literal);
            let [quotient, remainder] = children.each_ref().map(|child| thresholds(child, weight, total - own));
            Thresholds {
                least: remainder.least.max(quotient.least + own),
                greatest: remainder.greatest.min(quotient.greatest + own),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Truth, isop};
    use crate::tech::{Limits, Technology};
    use crate::threshold::{Regular, boundary, ilp};

    fn by_tree(rule: WeightRule, function: &Truth) -> Option<Gate> {
        rule.identify(&FactorTree::of(&isop(function, usize::MAX)?)).ok()
    }

    #[test]
    fn no_function_of_four_variables_gets_a_wrong_gate() {
        for rule in [WeightRule::Resynthesis, WeightRule::Mixes] {
            let mut found = 0;
            for function in (0..1 << 16).map(|table| Truth::from_words(4, [table])) {
                found += by_tree(rule, &function).inspect(|gate| assert_eq!(gate.truth(4), function)).iter().count();
            }
            assert_eq!(found, 1882);
        }
    }

    /// Prints the figures of `docs/factor-trees.md`.
    #[test]
    #[ignore = "a measurement; run it in release mode with --nocapture"]
    fn share_and_speed_on_five_variables() {
        let technology = Technology::new(&Limits::none()).unwrap();
        let halves: Vec<u64> = technology.four_input_gates().into_iter().map(|tabled| tabled.table.into()).collect();
        let pairs =
            halves.iter().flat_map(|high| halves.iter().map(move |low| Truth::from_words(5, [high << 16 | low])));
        let functions: Vec<Truth> = pairs.filter(|function| technology.cheapest(function).is_some()).collect();
        let timed = |title: &str, method: &dyn Fn(&Truth) -> Option<Gate>| {
            let start = std::time::Instant::now();
            let gates: Vec<_> = functions.iter().map(method).collect();
            let micros = start.elapsed().as_secs_f64() * 1e6 / functions.len() as f64;
            let found: Vec<_> =
                gates.iter().zip(&functions).filter_map(|(gate, function)| Some((gate.as_ref()?, function))).collect();
            assert!(found.iter().all(|(gate, function)| gate.truth(5) == **function));
            let least = found
                .iter()
                .filter(|(gate, function)| gate.total() == technology.cheapest(function).unwrap().total())
                .count();
            println!(
                "{title}: {} of {} found, {least} with the least weights, {micros:.1} µs each",
                found.len(),
                functions.len()
            );
            found.len()
        };
        assert_eq!(timed("tree", &|function| by_tree(WeightRule::Resynthesis, function)), 84_332);
        assert_eq!(timed("mixed tree", &|function| by_tree(WeightRule::Mixes, function)), 94_572);
        assert!(
            timed("ILP", &|function| {
                let Regular { table, inputs } = Regular::of(function)?;
                Some(
                    ilp::weights(inputs.len(), &boundary(&table, true), true, technology.limits().solver_bounds())?
                        .bind(&inputs),
                )
            }) >= 94_570
        );
    }
}
