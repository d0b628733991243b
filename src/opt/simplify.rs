//! The least weights for every gate.

use rayon::prelude::*;

use crate::base::{Control, Result};
use crate::network::Network;
use crate::threshold::{Catalog, Gate, Limits, reduce};

/// The work for one gate of over 16 inputs, in diagram nodes looked at.
const WIDE_BUDGET: usize = 30_000_000;

pub struct Simplified {
    pub network: Network,
    /// Gates whose weights are not proven least.
    pub inexact: usize,
}

/// Finds the least weights of gates, whether or not those meet the limits.
pub struct Simplifier<'a> {
    catalog: &'a Catalog,
    /// Only the margin, for gates that break the other limits whatever their weights.
    loose: Catalog,
}

impl<'a> Simplifier<'a> {
    pub fn new(catalog: &'a Catalog) -> Result<Simplifier<'a>> {
        Ok(Simplifier { catalog, loose: Catalog::new(&Limits { margin: catalog.limits().margin, ..Limits::none() })? })
    }

    /// The gate with its inputs in their old order, and whether its weights are proven least.
    pub fn least(&self, gate: &Gate) -> (Gate, bool) {
        let fits = gate.fanin() <= self.catalog.max_fanin();
        let is_no_worse = |(new, _): &(Gate, bool)| self.catalog.newly_broken(new, gate).is_none();
        let found = fits.then(|| self.catalog.refit_graded(gate, WIDE_BUDGET)).flatten();
        let (mut least, is_least) = found
            .or_else(|| self.loose.refit_graded(gate, WIDE_BUDGET).filter(is_no_worse))
            .or_else(|| Some((reduce::safely(gate), false)).filter(is_no_worse))
            .unwrap_or_else(|| (gate.clone(), false));
        let places: rustc_hash::FxHashMap<_, usize> = gate.nodes().zip(0..).collect();
        least.terms.sort_by_key(|term| places.get(&term.signal.node()).copied());
        (least, is_least)
    }
}

/// The structure stays, apart from wiring and inputs that never matter.
pub fn simplify(network: &Network, catalog: &Catalog, control: &Control) -> Result<Simplified> {
    let (network, simplifier) = (network.tidied_unshared(catalog), Simplifier::new(catalog)?);
    control.begin("simplifying", network.gates.len());
    let graded = network.gates.par_iter().map(|gate| control.advance(1).map(|()| simplifier.least(gate)));
    let (gates, are_least): (Vec<Gate>, Vec<bool>) = graded.collect::<Result<Vec<(Gate, bool)>>>()?.into_iter().unzip();
    let network = network.with_gates(gates, network.roots.clone()).tidied_unshared(catalog);
    Ok(Simplified { network, inexact: are_least.into_iter().filter(|is_least| !is_least).count() })
}
