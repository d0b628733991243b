//! Smaller weights for every gate.

use super::{Report, SimplifyMethod, SimplifyStep, finish};
use crate::base::{Control, Result};
use crate::design::Design;
use crate::network::Violations;
use crate::papers::kuo_wang_huang::{self, Simplified, SimplifiedGate};
use crate::tech::{Limits, Technology};
use crate::threshold::Gate;

/// For [`simplify`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimplifyOptions {
    /// The way to make weights smaller.
    pub method: SimplifyMethod,
    /// Fills in [`SimplifyReport::gates`].
    pub explains: bool,
    /// The limits on each gate.
    pub limits: Limits,
    /// Stops the work from another thread.
    pub control: Control,
}

/// What [`simplify`] tells.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SimplifyReport {
    /// The gates that were outside the limits and still are.
    pub violations: Option<Violations>,
    /// Gates on which a bound on work stopped the method short.
    pub inexact: usize,
    /// The gates that changed, or on which a step was tried.
    pub gates: Vec<Simplification>,
}

/// How one gate was simplified.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Simplification {
    /// The gate's name.
    pub name: String,
    /// The names of its inputs, which are the variables of the gates here.
    pub inputs: Vec<String>,
    /// The gate before.
    pub old: Gate,
    /// The gate after.
    pub new: Gate,
    /// The first 24 steps of the paper's method.
    pub steps: Vec<SimplifyStep>,
}

/// Gives every gate smaller weights. The structure stays, apart from wiring and inputs that never matter.
pub fn simplify(design: &Design, options: &SimplifyOptions) -> Result<(Design, SimplifyReport)> {
    let technology = Technology::new(&options.limits)?;
    let Simplified { network, tidy, gates } =
        kuo_wang_huang::simplify(design.mapped()?, options.method, &technology, &options.control)?;
    let inexact = gates.iter().filter(|gate| !gate.is_finished).count();
    let (result, Report { violations }) = finish(design, network, &technology, None)?;
    let gates =
        if options.explains { explain(&Design::threshold(design.ports.clone(), tidy), gates)? } else { Vec::new() };
    Ok((result, SimplifyReport { violations, inexact, gates }))
}

fn explain(tidy: &Design, found: Vec<SimplifiedGate>) -> Result<Vec<Simplification>> {
    let mut gates = Vec::new();
    for ((node, old), SimplifiedGate { gate: new, steps, .. }) in tidy.mapped()?.iter().zip(found) {
        if new != old.unbound() || !steps.is_empty() {
            let inputs = old.signals().map(|signal| tidy.signal_name(signal)).collect();
            gates.push(Simplification {
                name: tidy.node_name(node).to_owned(),
                inputs,
                old: old.unbound(),
                new,
                steps,
            });
        }
    }
    Ok(gates)
}
