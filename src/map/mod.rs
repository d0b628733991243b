//! From a Boolean network to threshold gates.

mod cover;
mod cuts;
mod decompose;
mod direct;
mod forms;
mod select;
mod tree_cutter;

pub use cover::{Cover, Covers};
pub use forms::Forms;
pub use select::by_cuts;

use crate::aig::{self, Aig, Choices, Recipe};
use crate::base::{Control, Result};
use crate::network::Network;
use crate::threshold::{Catalog, Gate};

/// What synthesis makes as small as it can.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Objective {
    /// The number of gates
    #[default]
    Gates,
    /// The number of levels, and then of gates
    Depth,
    /// The sum of all weights and thresholds
    Cost,
}

impl Objective {
    /// What a gate counts for. Its cost is that of the cheaper of it and its De Morgan twin.
    pub(crate) fn area(self, gate: &Gate) -> i64 {
        match self {
            _ if gate.fanin() < 2 => 0,
            // The cap keeps sums over a network within an `i64`.
            Objective::Cost => (gate.sow() + gate.threshold.min(gate.sow() + 1 - gate.threshold)).min(1 << 36),
            Objective::Gates | Objective::Depth => 1,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Method {
    /// One gate for each multi-input AND or OR (Zhang and Cotofana)
    Direct,
    /// The best cuts that are one gate or two, over several structures of the circuit
    Cut,
    /// Decomposition of min-max literal factor trees (Gowda and Vrudhula)
    Decompose,
    /// The fewest gates that cover each four-input piece (Celinski et al.)
    Cover,
}

/// Only cut mapping has an objective.
pub fn map(aig: &Aig, method: Method, objective: Objective, catalog: &Catalog, control: &Control) -> Result<Network> {
    let network = match method {
        Method::Direct => direct::direct(aig, catalog, control)?,
        Method::Decompose => decompose::decompose(aig, catalog, control)?,
        Method::Cover => Covers::new(catalog).map(aig, control)?,
        Method::Cut => {
            let keep_depth = objective == Objective::Depth;
            let other = aig::run(aig, if keep_depth { Recipe::SHALLOW } else { Recipe::OTHER }, keep_depth, control)?;
            by_cuts(
                &Choices::of(&[aig, &other], control)?,
                &Forms::new(catalog, objective),
                keep_depth.then_some(0),
                control,
            )?
        }
    };
    Ok(network.without_root_inverters(catalog.limits().margin))
}
