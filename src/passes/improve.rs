//! The papers' passes on a threshold network, apart from rewiring.

use super::{DontCareMethod, Heuristic, Report, finish, improve};
use crate::base::{Control, Result, bail};
use crate::network::{Design, Violations};
use crate::papers::{kuo_wang_huang, lin, zhang_cotofana};
use crate::technology::Technology;
use crate::threshold::Limits;

/// For [`combine`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CombineOptions {
    /// The order of merging.
    pub heuristic: Heuristic,
    /// The limits on each gate.
    pub limits: Limits,
    /// Stops the work from another thread.
    pub control: Control,
}

/// Merges gates into their readers, after Zhang and Cotofana.
pub fn combine(design: &Design, options: &CombineOptions) -> Result<(Design, Report)> {
    improve(design, &options.limits, |network, technology| {
        zhang_cotofana::combine(network, options.heuristic, technology, &options.control)
    })
}

/// For [`simplify`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SimplifyOptions {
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
    /// Gates that are too wide for a proof that their weights are least.
    pub inexact: usize,
}

/// Gives every gate smaller weights. The structure stays, apart from wiring and inputs that never matter.
pub fn simplify(design: &Design, options: &SimplifyOptions) -> Result<(Design, SimplifyReport)> {
    let technology = Technology::new(&options.limits)?;
    let simplified = kuo_wang_huang::simplify(design.mapped()?, &technology, &options.control)?;
    let (result, Report { violations }) = finish(design, simplified.network, &technology);
    Ok((result, SimplifyReport { violations, inexact: simplified.inexact }))
}

/// For [`minimize_dont_cares`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DontCareOptions {
    /// How don't cares are found.
    pub method: DontCareMethod,
    /// The limits on each gate.
    pub limits: Limits,
    /// Stops the work from another thread.
    pub control: Control,
}

/// Makes gates cheaper through their don't cares, after Lin et al.
pub fn minimize_dont_cares(design: &Design, options: &DontCareOptions) -> Result<(Design, Report)> {
    improve(design, &options.limits, |network, technology| {
        lin::dont_cares::minimize(network, options.method, technology, &options.control)
    })
}

/// For [`demorgan`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeMorganOptions {
    /// Give up cost where more than this many inverters go for each unit of it. With `None`, cost always wins.
    pub ratio: Option<f64>,
    /// The limits on each gate.
    pub limits: Limits,
    /// Stops the work from another thread.
    pub control: Control,
}

/// Turns gates into their De Morgan twins where that is cheaper, after Lin et al.
pub fn demorgan(design: &Design, options: &DeMorganOptions) -> Result<(Design, Report)> {
    if options.ratio.is_some_and(|ratio| ratio.is_nan() || ratio < 0.0) {
        bail!("the ratio must be a number, and not negative");
    }
    improve(design, &options.limits, |network, technology| {
        lin::demorgan(network, options.ratio, technology, &options.control)
    })
}
