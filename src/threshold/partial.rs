//! Identification with don't cares and weights of either sign, with a proof when there is no gate.

#[cfg(test)]
use super::regular::{Regular, boundary};
use super::simplex::{Refutation, Simplex};
use super::{Catalog, Examples, Gate, ilp, least};
use crate::base::Signal;
use crate::logic::Truth;

pub enum Identity {
    /// The gate, on the function's variables, and whether its cost is proven least.
    Gate(Gate, bool),
    /// False vectors and as many true ones, with repeat counts, that add up to the same on every variable. Any weights
    /// give both lists the same total, yet one must stay below the threshold and the other reach it.
    Impossible([Vec<(usize, u64)>; 2]),
    /// The linear program was numerically too hard.
    Unsettled,
}

/// Whether one gate can be 1 on `on` and 0 on `off`. `catalog` should have no limits.
pub fn identify(on: &Truth, off: &Truth, catalog: &Catalog) -> Identity {
    let variables = on.variables();
    if (on | off).is_constant(true)
        && let Some((gate, is_least)) = catalog.graded(on)
    {
        return Identity::Gate(gate, is_least);
    }
    // Each variable gets a second input for its complement, so that no weight need be negative.
    let both_phases = |vector: usize| (vector | (!vector & ((1 << variables) - 1)) << variables) as u64;
    let examples = Examples([off, on].map(|set| set.vectors().map(both_phases).collect()));
    if let Err(refutation) = Simplex::new(2 * variables).solve(&examples) {
        return whole_multiples(&refutation, variables).map_or(Identity::Unsettled, Identity::Impossible);
    }
    let exact = (variables <= ilp::MAX_INPUTS - 2)
        .then(|| ilp::weights(2 * variables, &examples, false, catalog.limits()))
        .flatten();
    let found = exact.map(|gate| (gate, true)).or_else(|| {
        least::weights(2 * variables, &examples, 50_000_000).ok().map(|found| (found.gate, found.is_least))
    });
    let literals: Vec<Signal> =
        (0..2 * variables).map(|input| Signal::input(input % variables) ^ (input >= variables)).collect();
    match found.filter(|(gate, _)| examples.are_met_by(gate)) {
        Some((gate, is_least)) => Identity::Gate(gate.bind(&literals).merged(), is_least),
        None => Identity::Unsettled,
    }
}

/// Scales the multipliers to whole numbers, and checks the proof in integers.
fn whole_multiples(refutation: &Refutation, variables: usize) -> Option<[Vec<(usize, u64)>; 2]> {
    let is_whole =
        |scale: &f64| refutation.iter().all(|(_, share)| (share * scale - (share * scale).round()).abs() < 1e-5);
    let scale = (1..100_000).map(f64::from).find(is_whole)?;
    let sides = [false, true].map(|value| {
        let side = refutation.iter().filter(|((_, own), _)| *own == value);
        let mut side: Vec<(usize, u64)> = side
            .map(|&((vector, _), share)| (vector as usize % (1 << variables), (share * scale).round() as u64))
            .collect();
        side.sort_unstable();
        side
    });
    let total = |side: usize, mask: usize| {
        sides[side].iter().filter(|(vector, _)| vector & mask == mask).map(|(_, count)| count).sum::<u64>()
    };
    let mut masks = (0..variables).map(|variable| 1 << variable).chain([0]);
    (total(0, 0) > 0 && masks.all(|mask| total(0, mask) == total(1, mask))).then_some(sides)
}

#[cfg(test)]
impl Identity {
    /// Identification by the ILP alone, with no table or cache.
    pub fn by_ilp(function: &Truth, catalog: &Catalog) -> Option<Gate> {
        let Regular { table, inputs } = Regular::of(function)?;
        Some(ilp::weights(inputs.len(), &boundary(&table, true), true, catalog.limits())?.bind(&inputs))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;
    use crate::threshold::Limits;

    #[test]
    fn every_partial_function_gets_a_gate_or_a_proof() {
        let (catalog, mut random) = (Catalog::new(&Limits::none()).unwrap(), Random::new(6));
        let (mut gates, mut proofs) = (0, 0);
        for variables in (0..400).map(|round| 1 + round % 7) {
            let density = random.unit();
            let [function, care] = [0.5, density].map(|share| Truth::from_fn(variables, |_| random.chance(share)));
            let (on, off) = (&function & &care, &!&function & &care);
            match identify(&on, &off, &catalog) {
                Identity::Gate(gate, _) => {
                    assert_eq!(&gate.truth(variables) & &care, on);
                    gates += 1;
                }
                Identity::Impossible([zeros, ones]) => {
                    assert!(zeros.iter().all(|&(m, _)| off.get(m)) && ones.iter().all(|&(m, _)| on.get(m)));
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
        let Identity::Gate(gate, true) = identify(&on, &off, &Catalog::new(&Limits::none()).unwrap()) else { panic!() };
        assert_eq!(gate.to_string(), "⟨1,1,1;2⟩");
    }
}
