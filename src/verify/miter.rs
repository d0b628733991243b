//! Decides whether the roots of a graph are equal in pairs.

use super::pairing::Pairing;
use crate::aig::{Aig, AigBuilder, Budget, Comparison, Prover, fraig};
use crate::base::{Control, Random, Result, Signal};

const RANDOM_WORDS: usize = 16;

/// Sweeps get dearer. After each, the roots get a try with the same budget for a while longer.
const SWEEPS: [Budget; 4] = [
    Budget { light: 100, heavy: 0 },
    Budget { light: 1000, heavy: 0 },
    Budget { light: 100, heavy: 5_000 },
    Budget { light: 100, heavy: 50_000 },
];

pub enum Outcome {
    Equal,
    /// The pair, and a value for each input.
    Different(usize, Vec<bool>),
    Unknown(usize),
}

/// One graph with both, whose roots are the pairs to compare.
pub fn join(first: &Aig, second: &Aig, pairing: &Pairing) -> Aig {
    let mut builder = AigBuilder::new(first.input_count());
    let (ours, theirs) = (builder.append(first, &builder.inputs()), builder.append(second, &pairing.sources));
    builder.finish(&pairing.roots.iter().flat_map(|&(own, other)| [ours[own], theirs[other]]).collect::<Vec<Signal>>())
}

pub fn decide(mut aig: Aig, conflicts: usize, control: &Control) -> Result<Outcome> {
    let conflicts = if conflicts == 0 { usize::MAX } else { conflicts };
    let capped = |budget: Budget| Budget { light: budget.light.min(conflicts), heavy: budget.heavy.min(conflicts) };
    aig = open_pairs(&aig);
    if let Some(difference) = simulate(&aig) {
        return Ok(difference);
    }
    for budget in SWEEPS.map(capped) {
        aig = open_pairs(&fraig(&aig, budget, control)?);
        match compare_pairs(&aig, capped(Budget { heavy: 2 * budget.heavy, ..budget }), control)? {
            Outcome::Unknown(_) => {}
            decided => return Ok(decided),
        }
    }
    compare_pairs(&aig, Budget { light: 1, heavy: conflicts }, control)
}

/// Only the logic of the pairs that are not yet one signal.
fn open_pairs(aig: &Aig) -> Aig {
    let roots =
        aig.roots().chunks(2).flat_map(|pair| if pair[0] == pair[1] { [Signal::FALSE; 2] } else { [pair[0], pair[1]] });
    aig.cone(&roots.collect::<Vec<Signal>>())
}

fn simulate(aig: &Aig) -> Option<Outcome> {
    let mut random = Random::new(1);
    (0..RANDOM_WORDS).find_map(|style| {
        let values = aig.simulate(|_| random.skewed_word(style));
        let value = |signal: Signal| values[signal.node()] ^ signal.mask();
        let (pair, differs) = aig
            .roots()
            .chunks(2)
            .map(|pair| value(pair[0]) ^ value(pair[1]))
            .enumerate()
            .find(|&(_, differs)| differs != 0)?;
        let vector = values[1..=aig.input_count()].iter().map(|word| word >> differs.trailing_zeros() & 1 == 1);
        Some(Outcome::Different(pair, vector.collect()))
    })
}

/// Stops at the first pair that differs. Once one has proved too hard, the others get only the light solver.
fn compare_pairs(aig: &Aig, mut budget: Budget, control: &Control) -> Result<Outcome> {
    let (mut prover, mut outcome) = (Prover::new(control), Outcome::Equal);
    control.begin("proving outputs", aig.roots().len() / 2);
    for (pair, signals) in aig.roots().chunks(2).enumerate() {
        match prover.compare(aig, signals[0], signals[1], budget) {
            Comparison::Equal => {}
            Comparison::Unknown if matches!(outcome, Outcome::Unknown(_)) => {}
            Comparison::Unknown => (outcome, budget.heavy) = (Outcome::Unknown(pair), 0),
            Comparison::Different(cube) => {
                let mut vector = vec![false; aig.input_count()];
                cube.into_iter().for_each(|literal| vector[literal.position()] = !literal.is_complemented());
                return Ok(Outcome::Different(pair, vector));
            }
        }
        control.advance(1)?;
    }
    Ok(outcome)
}
