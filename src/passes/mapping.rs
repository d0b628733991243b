//! From either kind of network to threshold gates.

use super::{Report, finish};
use crate::aig::{self, Aig, Choices, Recipe};
use crate::base::{Control, Result};
use crate::design::Design;
use crate::engine::{guard_of, narrowed};
use crate::map::{GatePairs, by_cuts, in_both_phases};
use crate::network::Network;
use crate::papers::celinski::{CoverWeights, Covers};
use crate::papers::gowda_vrudhula::{Cutting, decompose};
use crate::papers::zhang_cotofana;
use crate::tech::{Limits, Objective, Prices, Rules, Technology};

/// A way to map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "shell", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum MapMethod {
    /// One gate for each multi-input AND or OR (Zhang and Cotofana)
    #[default]
    Direct,
    /// The best cuts that are one gate or two, over several structures of the circuit
    Cut,
    /// Decomposition of min-max literal factor trees (Gowda and Vrudhula)
    Decompose,
    /// The fewest gates that cover each four-input piece, with weights from planes (Celinski et al.)
    Cover,
    /// Ours: `decompose`, with exact identification and the least weights
    Factor,
    /// Ours: `cover`, with the least weights
    LeastCover,
}

/// For [`map`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MapOptions {
    /// The way to map.
    pub method: MapMethod,
    /// What [`MapMethod::Cut`] makes small. The other methods have no objective.
    pub objective: Objective,
    /// The limits on each gate.
    pub limits: Limits,
    /// Stops the work from another thread.
    pub control: Control,
}

/// Maps a network of either kind afresh. The direct method and that by cuts turn wide gates into counters, if that is smaller.
pub fn map(design: &Design, options: &MapOptions) -> Result<(Design, Report)> {
    let technology = Technology::new(&options.limits)?;
    technology.check_objective(options.objective)?;
    let control = &options.control;
    let has_own_way = matches!(options.method, MapMethod::Direct | MapMethod::Cut) && !options.objective.is_timed();
    let counters =
        design.logic_gates().filter(|_| has_own_way).map_or(Ok(None), |gates| narrowed(gates, &technology, control))?;
    let aig = design.aig(control)?;
    let network = match options.method {
        MapMethod::Direct => zhang_cotofana::direct(&aig, &technology, control)?,
        MapMethod::Cut => by_cuts_of_two_structures(&aig, technology.prices(options.objective), control)?,
        MapMethod::Decompose => decompose(&aig, Cutting::Paper, &technology, control)?,
        MapMethod::Factor => decompose(&aig, Cutting::Exact, &technology, control)?,
        MapMethod::Cover => Covers::new(CoverWeights::Planes, &technology).map(&aig, control)?,
        MapMethod::LeastCover => Covers::new(CoverWeights::Least, &technology).map(&aig, control)?,
    };
    let has_chosen_phases = options.method == MapMethod::Cut && options.objective.is_of_netlist();
    let network = if has_chosen_phases { network } else { network.without_root_inverters(technology.limits().margin) };
    let area = |network: &Network| technology.prices(options.objective).total_area(&network.gates);
    let counters = counters.filter(|counters| area(counters) < area(&network));
    finish(design, counters.unwrap_or(network), &technology, guard_of(design, &technology, control)?)
}

fn by_cuts_of_two_structures(aig: &Aig, prices: Prices<'_>, control: &Control) -> Result<Network> {
    let is_timed = prices.objective.is_timed();
    let other = aig::run(
        aig,
        if is_timed { Recipe::SHALLOW } else { Recipe::OTHER },
        aig::Keep { depth: is_timed, knowns: false },
        control,
    )?;
    let choices = Choices::of(&[aig, &other], control)?;
    let pairs = GatePairs::new(prices);
    match prices.technology.device().filter(|_| prices.objective.is_of_netlist()) {
        Some(device) => in_both_phases(&choices, &pairs, &Rules::of(device), is_timed.then_some(0.0), control),
        None => by_cuts(&choices, &pairs, is_timed.then_some(0), control),
    }
}
