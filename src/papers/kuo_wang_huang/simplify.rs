//! Smaller weights for a gate: the least ones, or those of the paper's decrements.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::decrements::{SimplifyStep, decremented};
use crate::base::{Control, NodeId, Result, bounds};
use crate::network::Network;
use crate::tech::{Limits, Technology};
use crate::threshold::{Gate, Graded, reduce};

/// The work for one gate of over 16 inputs, in diagram nodes looked at.
const WIDE_BUDGET: usize = 30_000_000;

/// A way to make a gate's weights smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "shell", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum SimplifyMethod {
    /// The least weights, by identifying the function afresh
    #[default]
    Least,
    /// The paper's own: a common divisor, then decrements
    Paper,
}

pub struct SimplifiedGate {
    /// With its inputs in their old order.
    pub gate: Gate,
    /// False if a bound on work stopped the method short.
    pub is_finished: bool,
    pub steps: Vec<SimplifyStep>,
}

pub struct Simplified {
    pub network: Network,
    /// The given network without its wiring, and what became of each of its gates, on variables.
    pub tidy: Network,
    pub gates: Vec<SimplifiedGate>,
}

/// The structure stays, apart from wiring and inputs that never matter.
pub fn simplify(
    network: &Network,
    method: SimplifyMethod,
    technology: &Technology,
    control: &Control,
) -> Result<Simplified> {
    let tidy = network.tidied_unshared(technology);
    let simplifier = Simplifier::new(method, technology)?;
    control.begin("simplifying", tidy.gates.len());
    let of_gate = |gate: &Gate| control.advance(1).map(|()| simplifier.simplified(&gate.unbound()));
    let gates: Vec<SimplifiedGate> = tidy.gates.par_iter().map(of_gate).collect::<Result<_>>()?;
    let bound = gates.iter().zip(&tidy.gates).map(|(new, old)| new.gate.bind(&old.signal_list()));
    let network = tidy.with_gates(bound.collect(), tidy.roots.clone()).tidied_unshared(technology);
    Ok(Simplified { network, tidy, gates })
}

/// Simplifies gates, whether or not they meet the limits.
pub struct Simplifier<'a> {
    pub technology: &'a Technology,
    /// Only the margin, for gates that break the other limits whatever their weights.
    loose: Technology,
    method: SimplifyMethod,
    spent: Mutex<Duration>,
}

impl<'a> Simplifier<'a> {
    pub fn new(method: SimplifyMethod, technology: &'a Technology) -> Result<Simplifier<'a>> {
        let loose = Technology::new(&Limits { margin: technology.limits().margin, ..Limits::none() })?;
        Ok(Simplifier { technology, loose, method, spent: Mutex::default() })
    }

    /// The time that simplifying has taken so far, which the paper's Table I gives apart.
    pub fn spent(&self) -> Duration {
        self.spent.lock().map_or(Duration::ZERO, |spent| *spent)
    }

    pub fn simplified(&self, gate: &Gate) -> SimplifiedGate {
        let start = Instant::now();
        let mut result = match self.method {
            SimplifyMethod::Least => self.least(gate),
            SimplifyMethod::Paper => self.by_decrements(gate),
        };
        let places: FxHashMap<NodeId, usize> = gate.nodes().zip(0..).collect();
        result.gate.terms.sort_by_key(|term| places.get(&term.signal.node()).copied());
        if let Ok(mut spent) = self.spent.lock() {
            *spent += start.elapsed();
        }
        result
    }

    fn least(&self, gate: &Gate) -> SimplifiedGate {
        let fits = gate.fanin() <= self.technology.max_fanin();
        let is_no_worse = |new: &Graded| self.technology.newly_broken(&new.gate, gate).is_none();
        let inexact = |gate: Gate| Graded { gate, is_least: false };
        let found = fits.then(|| self.technology.refit_graded(gate, WIDE_BUDGET)).flatten();
        let Graded { mut gate, mut is_least } = found
            .or_else(|| self.loose.refit_graded(gate, WIDE_BUDGET).filter(is_no_worse))
            .or_else(|| Some(inexact(reduce::without_solver(gate))).filter(is_no_worse))
            .unwrap_or_else(|| inexact(gate.clone()));
        if !is_least && gate.fanin() > bounds::SOLVED_FANIN {
            gate = self.by_decrements(&gate).gate;
            is_least = gate.max_weight() == 1;
        }
        SimplifiedGate { gate, is_finished: is_least, steps: Vec::new() }
    }

    /// The paper knows no limits, so its result is widened to the margin, and dropped if it is then worse.
    fn by_decrements(&self, gate: &Gate) -> SimplifiedGate {
        let found = decremented(gate);
        let widened = match found.gate.as_wire() {
            Some(signal) => Some(Gate::wire(signal)),
            None => self.technology.limits().margin.widen(&found.gate),
        };
        let is_better = |new: &Gate| {
            let gains = new.total() <= gate.total() || !self.technology.allows(gate);
            gains && self.technology.newly_broken(new, gate).is_none()
        };
        let gate = widened.filter(is_better).unwrap_or_else(|| gate.clone());
        SimplifiedGate { gate, is_finished: found.is_finished, steps: found.steps }
    }
}
