//! Threshold resubstitution: gates are expressed again over other signals, using don't cares, until some are free.

mod anneal;
mod bits;
mod energy;
mod moves;
mod patterns;
mod search;
mod workbench;

use rayon::prelude::*;

use super::partition;
use crate::base::{Control, Random, Result};
use crate::map::Objective;
use crate::network::Network;
use crate::threshold::Catalog;

/// A region leaves room for a few new gates.
const REGION_NODES: usize = bits::Nodes::CAPACITY - 16;

#[derive(Clone, Copy)]
pub struct Resub {
    pub objective: Objective,
    /// The depth never grows past this, or past what it is if that is more.
    pub max_levels: Option<u32>,
    /// No move widens a gate past this, whatever the limits allow: wide moves are slower.
    pub max_fanin: usize,
    /// Times that the network is cut into regions, and passes over each region's gates.
    pub rounds: usize,
    pub sweeps: usize,
    pub seed: u64,
}

pub fn resub(network: &Network, options: Resub, catalog: &Catalog, control: &Control) -> Result<Network> {
    let (mut network, mut random) = (network.tidied(catalog), Random::new(options.seed));
    for _ in 0..options.rounds {
        let mut regions = partition::split(&network, REGION_NODES, options.max_levels, &mut random);
        let seed = random.word();
        control.begin("resubstituting", regions.len());
        regions.par_iter_mut().with_max_len(1).enumerate().try_for_each(|(job, region)| {
            let mut random = Random::for_job(seed, job);
            region.network =
                anneal::anneal(&region.network, region.schedule.as_ref(), options, catalog, &mut random, control)?;
            control.advance(1)
        })?;
        network = partition::join(&network, regions, catalog);
    }
    Ok(network)
}
