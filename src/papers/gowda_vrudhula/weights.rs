//! Gowda and Vrudhula's identification: weights from a factor tree, with no linear program.
//!
//! A literal and its complement count as two inputs, and all weights are positive.

use super::tree::{FactorTree, profile};
use crate::base::Signal;
use crate::logic::Cube;
use crate::threshold::{Gate, reduce};

/// Weight resynthesis tries these multiples of the two children's weights. The first two are the sister rule: one
/// child takes the other's weights. Adding a child's own weights lifts its inputs above those that it ignores.
const MIXES: [[i64; 2]; 9] = [[1, 0], [0, 1], [1, 1], [2, 1], [1, 2], [3, 1], [1, 3], [3, 2], [2, 3]];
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

/// A gate for the whole tree, from the leaves up.
pub fn identify(tree: &FactorTree) -> Result<Gate, TreeMiss> {
    match tree {
        FactorTree::Zero => Ok(Gate::wire(Signal::FALSE)),
        FactorTree::And(cube) => Ok(Gate::and(&cube.literals().collect::<Vec<Signal>>())),
        FactorTree::Or(cube) => Ok(Gate::or(&cube.literals().collect::<Vec<Signal>>())),
        FactorTree::Node(literal, children) => {
            join(*literal, children, &[identify(&children[0])?, identify(&children[1])?])
        }
    }
}

/// A gate for literal × quotient + remainder, given the gates of those two.
pub fn join(literal: Signal, children: &[FactorTree; 2], gates: &[Gate; 2]) -> Result<Gate, TreeMiss> {
    let supports = children.each_ref().map(FactorTree::support);
    if !supports[0].has(supports[1]) && !supports[1].has(supports[0]) {
        return Err(TreeMiss::Support);
    }
    if !agree_on_order(children, supports[0].shared_with(supports[1])) {
        return Err(TreeMiss::Ordering);
    }
    let weight_in =
        |gate: &Gate, literal: Signal| gate.inputs().find(|input| input.0 == literal).map_or(0, |input| input.1);
    let literals = supports[0].times(supports[1]).literals();
    let mixed = MIXES.into_iter().filter_map(|mix| {
        let weight = |literal: Signal| mix[0] * weight_in(&gates[0], literal) + mix[1] * weight_in(&gates[1], literal);
        let total: i64 = literals.clone().map(weight).sum();
        let [quotient, remainder] = children.each_ref().map(|child| thresholds(child, &weight, total));
        // Their Lemma 1: the literal's weight is the difference of the children's thresholds.
        let own = (remainder.0 - quotient.1).max(1);
        let threshold = remainder.0.max(quotient.0 + own);
        let fits = threshold <= remainder.1 && threshold - own <= quotient.1 && total < MAX_SOW;
        fits.then(|| Gate::new(literals.clone().map(|input| (input, weight(input))).chain([(literal, own)]), threshold))
    });
    mixed.min_by_key(Gate::total).map(|gate| reduce::divided(&gate)).ok_or(TreeMiss::Weights)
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

/// The least and the greatest threshold with which these weights compute the tree; `total` is their sum, including
/// inputs that the tree ignores. For leaves these are the paper's rules. The range errs only towards being empty.
fn thresholds(tree: &FactorTree, weight: &impl Fn(Signal) -> i64, total: i64) -> (i64, i64) {
    const FAR: i64 = i64::MAX / 4;
    let sum = |cube: &Cube| cube.literals().map(weight).sum::<i64>();
    let lightest = |cube: &Cube| cube.literals().map(weight).min();
    match tree {
        FactorTree::Zero => (total + 1, FAR),
        FactorTree::And(cube) => (lightest(cube).map_or(-FAR, |least| total - least + 1), sum(cube)),
        FactorTree::Or(cube) => (total - sum(cube) + 1, lightest(cube).unwrap_or(0)),
        FactorTree::Node(literal, children) => {
            let own = weight(*literal);
            let [quotient, remainder] = children.each_ref().map(|child| thresholds(child, weight, total - own));
            (remainder.0.max(quotient.0 + own), remainder.1.min(quotient.1 + own))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Truth, isop};
    use crate::papers::gowda_vrudhula::tree::tests::cover;
    use crate::technology::Technology;
    use crate::threshold::{Limits, Regular, boundary, ilp};

    fn weights(text: &str) -> Result<String, TreeMiss> {
        identify(&FactorTree::of(&cover(text))).map(|gate| {
            let (inputs, threshold) = gate.merged().signed();
            format!("{:?} {threshold}", inputs.iter().map(|input| input.1).collect::<Vec<_>>())
        })
    }

    fn by_tree(function: &Truth) -> Option<Gate> {
        identify(&FactorTree::of(&isop(function, usize::MAX)?)).ok()
    }

    #[test]
    fn the_papers_weights() {
        assert_eq!(weights("a + bc").unwrap(), "[2, 1, 1] 2");
        assert_eq!(weights("ab + ac + bc").unwrap(), "[1, 1, 1] 2");
        assert_eq!(weights("a'b + a'c").unwrap(), "[-2, 1, 1] 1");
        assert_eq!(weights("ab'").unwrap(), "[1, -1] 1");
        assert_eq!(weights("abc + abd + acd + bcd").unwrap(), "[1, 1, 1, 1] 3");
        assert_eq!(weights("a + bc + bd + be + cd + ce").unwrap(), "[3, 2, 2, 1, 1] 3");
        assert_eq!(weights("ab + cd"), Err(TreeMiss::Support));
        assert_eq!(weights("ab + acd + bce + cde"), Err(TreeMiss::Ordering));
        assert_eq!(weights("eb + ec + dbf + dcf"), Err(TreeMiss::Weights));
    }

    #[test]
    fn the_remainder_can_ignore_an_input_only_after_resynthesis() {
        assert_eq!(weights("ab + ac + ad + bc").unwrap(), "[3, 2, 2, 1] 4");
    }

    #[test]
    fn no_function_of_four_variables_gets_a_wrong_gate() {
        let mut found = 0;
        for function in (0..1 << 16).map(|table| Truth::from_words(4, [table])) {
            found += by_tree(&function).inspect(|gate| assert_eq!(gate.truth(4), function)).iter().count();
        }
        assert_eq!(found, 1882);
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
        assert!(timed("tree", &by_tree) > 90_000);
        assert!(
            timed("ILP", &|function| {
                let Regular { table, inputs } = Regular::of(function)?;
                Some(ilp::weights(inputs.len(), &boundary(&table, true), true, technology.limits())?.bind(&inputs))
            }) >= 94_570
        );
    }
}
