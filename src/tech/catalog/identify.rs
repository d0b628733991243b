//! Identification with don't cares and weights of either sign, with a proof when there is no gate.

use super::Technology;
use crate::base::Signal;
use crate::logic::{ByValue, Truth};
use crate::threshold::{Examples, Gate, Graded, NoGate, Refutation, Simplex, ilp, least};

/// The work for the least weights, in vectors looked at.
const BUDGET: usize = 50_000_000;

/// Whether a function is one threshold gate.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Identity {
    /// It is.
    #[non_exhaustive]
    Gate {
        /// On the function's inputs; [`Gate::onto`] puts it onto signals.
        gate: Gate,
        /// Whether it is proven that no gate has a smaller sum of weights and threshold.
        is_least: bool,
    },
    /// It is not. The two lists are equally long and add up to the same on every input, so any weights give them the same
    /// total. Yet one must stay below the threshold, and the other reach it.
    #[non_exhaustive]
    Impossible {
        /// Vectors on which the function is 0.
        falses: Vec<Repeated>,
        /// Vectors on which it is 1.
        trues: Vec<Repeated>,
    },
    /// The linear program was numerically too hard.
    Unsettled,
}

/// A vector that counts several times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Repeated {
    /// Bit `i` is the value of input `i`.
    pub vector: usize,
    /// How often it counts.
    pub count: u64,
}

/// Whether one gate can be 1 on `sets.on` and 0 on `sets.off`. `unlimited` must have no limits.
pub fn identify(sets: &ByValue<Truth>, unlimited: &Technology) -> Identity {
    let variables = sets.on.variables();
    if (&sets.on | &sets.off).is_constant(true)
        && let Some(Graded { gate, is_least }) = unlimited.solved(&sets.on)
    {
        return Identity::Gate { gate, is_least };
    }
    // Each variable gets a second input for its complement, so that no weight need be negative.
    let both_phases = |vector: usize| (vector | (!vector & ((1 << variables) - 1)) << variables) as u64;
    let examples = Examples::from_fn(|value| sets[value].vectors().map(both_phases).collect());
    match Simplex::new(2 * variables).solve(&examples) {
        Ok(()) => {}
        Err(NoGate::Refuted(refutation)) => {
            return in_whole_numbers(&refutation, variables).unwrap_or(Identity::Unsettled);
        }
        Err(NoGate::GaveUp) => return Identity::Unsettled,
    }
    let is_quick = variables <= ilp::MAX_INPUTS - 2;
    let exact = is_quick.then(|| ilp::weights(2 * variables, &examples, false, ilp::Bounds::default())).flatten();
    let found = exact.map(Graded::least).or_else(|| least::weights(2 * variables, &examples, BUDGET).ok());
    let literals: Vec<Signal> =
        (0..2 * variables).map(|input| Signal::input(input % variables) ^ (input >= variables)).collect();
    match found.filter(|found| examples.are_met_by(&found.gate)) {
        Some(Graded { gate, is_least }) => Identity::Gate { gate: gate.bind(&literals).merged(), is_least },
        None => Identity::Unsettled,
    }
}

/// Scales the multipliers to whole numbers, and checks the proof in integers.
fn in_whole_numbers(refutation: &Refutation, variables: usize) -> Option<Identity> {
    let is_whole = |number: f64| (number - number.round()).abs() < 1e-5;
    let mut scales = (1..100_000).map(f64::from);
    let scale = scales.find(|scale| refutation.iter().all(|share| is_whole(share.multiplier * scale)))?;
    let mut sides: ByValue<Vec<Repeated>> = ByValue::default();
    for share in refutation {
        let vector = share.example.vector as usize % (1 << variables);
        sides[share.example.value].push(Repeated { vector, count: (share.multiplier * scale).round() as u64 });
    }
    sides.off.sort_unstable();
    sides.on.sort_unstable();
    let total = |side: &[Repeated], mask: usize| -> u64 {
        side.iter().filter(|repeated| repeated.vector & mask == mask).map(|repeated| repeated.count).sum()
    };
    let mut masks = (0..variables).map(|variable| 1 << variable).chain([0]);
    let holds = total(&sides.off, 0) > 0 && masks.all(|mask| total(&sides.off, mask) == total(&sides.on, mask));
    holds.then_some(Identity::Impossible { falses: sides.off, trues: sides.on })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;
    use crate::tech::Limits;

    #[test]
    fn every_partial_function_gets_a_gate_or_a_proof() {
        let (technology, mut random) = (Technology::new(&Limits::none()).unwrap(), Random::new(6));
        let (mut gates, mut proofs) = (0, 0);
        for variables in (0..400).map(|round| 1 + round % 7) {
            let density = random.unit();
            let [function, care] = [0.5, density].map(|share| Truth::from_fn(variables, |_| random.chance(share)));
            let (on, off) = (&function & &care, &!&function & &care);
            match identify(&ByValue { on: on.clone(), off: off.clone() }, &technology) {
                Identity::Gate { gate, .. } => {
                    assert_eq!(&gate.truth(variables) & &care, on);
                    gates += 1;
                }
                Identity::Impossible { falses, trues } => {
                    assert!(falses.iter().all(|row| off.get(row.vector)) && trues.iter().all(|row| on.get(row.vector)));
                    proofs += 1;
                }
                Identity::Unsettled => panic!("unsettled"),
            }
        }
        assert!(gates > 50 && proofs > 50);
    }

    /// Lin et al., Figure 3.
    #[test]
    fn a_free_vector_makes_the_gate_cheaper() {
        let on = Gate::of(&[1, 1, 2], 3).truth(3);
        let off = Truth::from_fn(3, |vector| !on.get(vector) && vector != 0b011);
        let Identity::Gate { gate, is_least: true } =
            identify(&ByValue { on, off }, &Technology::new(&Limits::none()).unwrap())
        else {
            panic!()
        };
        assert_eq!(gate.to_string(), "⟨1,1,1;2⟩");
    }
}
