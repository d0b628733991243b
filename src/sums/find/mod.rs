//! Guesses sums from what a network computes, whatever its structure and its names. Nothing here is proven.

mod bases;
mod cones;
mod frontiers;
mod planes;
mod span;
mod words;

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::Sum;
use crate::base::{Control, NodeId, Result};
use crate::network::Network;

/// Those that give roots come first, and of those the longest words. `has_wide_gates` also looks behind single
/// signals and past other logic, which only pays if so.
pub fn sums(network: &Network, has_wide_gates: bool, control: &Control) -> Result<Vec<Sum>> {
    control.begin("looking for sums", 0);
    let frontiers = if has_wide_gates { frontiers::frontiers(network) } else { Vec::new() };
    let mut sums = words::find(network, &frontiers, control)?;

    if has_wide_gates {
        sums.extend(cones::find(network, &frontiers, control)?);
    }
    let roots: FxHashSet<NodeId> = network.roots.iter().map(|root| root.node()).collect();
    sums.sort_by_cached_key(|sum| {
        Reverse((sum.outputs.iter().filter(|output| roots.contains(&output.node())).count(), sum.outputs.len()))
    });
    Ok(sums)
}
