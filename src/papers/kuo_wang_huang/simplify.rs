//! The least weights for every gate.

use rayon::prelude::*;

use crate::base::{Control, Result};
use crate::network::Network;
use crate::technology::Technology;
use crate::threshold::{Gate, Graded, Limits, reduce};

/// The work for one gate of over 16 inputs, in diagram nodes looked at.
const WIDE_BUDGET: usize = 30_000_000;

pub struct Simplified {
    pub network: Network,
    /// Gates whose weights are not proven least.
    pub inexact: usize,
}

/// Finds the least weights of gates, whether or not those meet the limits.
pub struct Simplifier<'a> {
    technology: &'a Technology,
    /// Only the margin, for gates that break the other limits whatever their weights.
    loose: Technology,
}

impl<'a> Simplifier<'a> {
    pub fn new(technology: &'a Technology) -> Result<Simplifier<'a>> {
        Ok(Simplifier {
            technology,
            loose: Technology::new(&Limits { margin: technology.limits().margin, ..Limits::none() })?,
        })
    }

    /// The gate with its inputs in their old order.
    pub fn least(&self, gate: &Gate) -> Graded {
        let fits = gate.fanin() <= self.technology.max_fanin();
        let is_no_worse = |new: &Graded| self.technology.newly_broken(&new.gate, gate).is_none();
        let inexact = |gate: Gate| Graded { gate, is_least: false };
        let found = fits.then(|| self.technology.refit_graded(gate, WIDE_BUDGET)).flatten();
        let mut least = found
            .or_else(|| self.loose.refit_graded(gate, WIDE_BUDGET).filter(is_no_worse))
            .or_else(|| Some(inexact(reduce::without_solver(gate))).filter(is_no_worse))
            .unwrap_or_else(|| inexact(gate.clone()));
        let places: rustc_hash::FxHashMap<_, usize> = gate.nodes().zip(0..).collect();
        least.gate.terms.sort_by_key(|term| places.get(&term.signal.node()).copied());
        least
    }
}

/// The structure stays, apart from wiring and inputs that never matter.
pub fn simplify(network: &Network, technology: &Technology, control: &Control) -> Result<Simplified> {
    let network = network.tidied_unshared(technology);
    let simplifier = Simplifier::new(technology)?;
    control.begin("simplifying", network.gates.len());
    let graded = network.gates.par_iter().map(|gate| control.advance(1).map(|()| simplifier.least(gate)));
    let graded: Vec<Graded> = graded.collect::<Result<_>>()?;
    let inexact = graded.iter().filter(|found| !found.is_least).count();
    let gates = graded.into_iter().map(|found| found.gate).collect();
    Ok(Simplified { network: network.with_gates(gates, network.roots.clone()).tidied_unshared(technology), inexact })
}
