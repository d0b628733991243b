//! Whether a function is one gate.

use super::TreeMiss;
use crate::base::{Result, bail};
use crate::design::Function;
use crate::logic::ByValue;
use crate::papers::gowda_vrudhula::{FactorTree, WeightRule};
use crate::tech::{self, Identity, Limit, Limits, Technology};
use crate::threshold::Gate;

/// A way to find weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "shell", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum IdentifyMethod {
    /// The least weights, by integer linear programming
    #[default]
    Ilp,
    /// Weights from the factor tree (Gowda and Vrudhula); the ILP settles what it misses
    Tree,
    /// Ours: the same tree, with sums of multiples of two children's weights in place of resynthesis
    MixedTree,
}

/// For [`identify`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct IdentifyOptions {
    /// The way to find weights.
    pub method: IdentifyMethod,
    /// A function of as many inputs, which is 1 where the value does not matter. The tree method takes none.
    pub dont_cares: Option<Function>,
    /// The gate is within these if any is found that is.
    pub limits: Limits,
}

/// What [`identify`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identification {
    /// The gate, or the proof that there is none.
    pub identity: Identity,
    /// A limit that the gate breaks.
    pub outside: Option<Limit>,
    /// Why the tree method left the function to the ILP.
    pub tree_miss: Option<TreeMiss>,
}

/// Finds a function's weights and threshold, or vectors that prove it has none.
pub fn identify(function: &Function, options: &IdentifyOptions) -> Result<Identification> {
    let technology = Technology::new(&options.limits)?;
    let mut tree_miss = None;
    if options.method != IdentifyMethod::Ilp {
        if options.dont_cares.is_some() {
            bail!("the tree method takes no don't cares");
        }
        let rule = if options.method == IdentifyMethod::Tree { WeightRule::Resynthesis } else { WeightRule::Mixes };
        match rule.identify(&FactorTree::of_function(&function.table)?) {
            Ok(gate) => return Ok(from_tree(&gate, &technology)),
            Err(miss) => tree_miss = Some(miss),
        }
    }
    let mut sets = ByValue { off: !&function.table, on: function.table.clone() };
    if let Some(free) = &options.dont_cares {
        if free.inputs.len() != function.inputs.len() {
            bail!("the function has {} inputs and its don't cares {}", function.inputs.len(), free.inputs.len());
        }
        sets = ByValue::from_fn(|value| &sets[value] & &!&free.table);
    }
    let mut identity = tech::identify(&sets, &Technology::new(&Limits::none())?);
    let mut outside = None;
    if let Identity::Gate { gate, .. } = &mut identity
        && technology.broken_by(gate).is_some()
    {
        match technology.solved(&gate.truth(function.inputs.len())) {
            Some(allowed) => *gate = allowed.gate,
            None => outside = technology.broken_by(gate),
        }
    }
    Ok(Identification { identity, outside, tree_miss })
}

fn from_tree(gate: &Gate, technology: &Technology) -> Identification {
    let mut gate = gate.normalised();
    if !gate.is_wiring() {
        gate = technology.limits().margin.widen(&gate).unwrap_or(gate);
    }
    let outside = technology.broken_by(&gate);
    Identification { identity: Identity::Gate { gate, is_least: false }, outside, tree_miss: None }
}
