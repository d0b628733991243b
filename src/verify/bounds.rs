//! Lemmas that tie a gate to its own decision diagram.

use super::kernel::{Fact, Ledger, Reason};
use crate::base::Signal;
use crate::threshold::{Diagram, Gate};

/// A gate's diagram, whose nodes are signals of a ledger.
pub struct Bounded<'a> {
    pub gate: &'a Gate,
    /// The gate's inputs, from the diagram's root down.
    pub order: &'a [usize],
    pub diagram: &'a Diagram,
    /// For the constants, and then each branch.
    pub signals: &'a [Signal],
}

#[derive(Clone, Copy)]
struct Bound {
    least: i64,
    /// A constant needs none.
    lemma: Option<Fact>,
}

impl Bounded<'_> {
    /// A node of the diagram has `value` only if enough of the inputs from its own on have it: as much weight as on its
    /// lightest path to that value. Returns this bound for the root, where it is the gate. `reasons` tells why a branch
    /// with this value follows its input and its successors.
    pub fn lemma(
        &self,
        value: bool,
        ledger: &mut Ledger,
        mut reasons: impl FnMut(usize, &mut Ledger) -> Option<Vec<Reason>>,
    ) -> Option<Fact> {
        let Bounded { gate, order, diagram, signals } = *self;
        let mut depths = vec![0; order.len()];
        for (depth, &place) in order.iter().enumerate() {
            depths[place] = depth;
        }
        let mut bounds: Vec<Option<Bound>> =
            [!value, value].map(|is_wanted| is_wanted.then_some(Bound { least: 0, lemma: None })).to_vec();
        for (number, (branch, &signal)) in diagram.branches.iter().zip(&signals[2..]).enumerate() {
            let place = branch.place as usize;
            let [free, paid] = if value { [branch.low, branch.high] } else { [branch.high, branch.low] };
            let [free, paid] = [bounds[free as usize], bounds[paid as usize]];
            let with_input = paid.map(|paid| paid.least + gate.terms[place].weight);
            let least = free.map(|free| free.least).into_iter().chain(with_input).min()?;
            let rest = order[depths[place]..].iter().map(|&later| gate.terms[later]);
            let rest = rest.map(|term| (term.signal ^ !value, term.weight));
            let constraint = Gate::new(rest.chain([(signal ^ value, least)]), least);
            let lemmas = [free, paid].into_iter().filter_map(|bound| bound?.lemma);
            let mut all: Vec<Reason> = lemmas.map(|lemma| Fact::Negation.plus(lemma)).collect();
            all.extend(reasons(number, ledger)?);
            bounds.push(Some(Bound { least, lemma: Some(ledger.derive(&constraint, &all)?) }));
        }
        bounds[diagram.root as usize]?.lemma
    }
}
