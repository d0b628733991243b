//! Threshold resubstitution: gates are expressed again over other signals, using don't cares, until some are free.

mod anneal;
mod bits;
mod energy;
mod floor;
mod haste;
mod literals;
mod moves;
mod paths;
mod patterns;
mod placed;
mod proof;
mod search;
mod simulation;
mod statistics;
mod stock;
mod timing;
mod vectors;
mod workbench;

use rayon::prelude::*;

use anneal::{Walk, Walked};
pub use placed::{Hinted, resub_placed};
pub use statistics::{MoveCounts, WalkStatistics};

use super::partition;
use crate::base::{Control, Random, Result, bail};
use crate::network::Network;
use crate::technology::{Objective, Technology};

/// The largest region, which leaves room for a few new gates.
pub const DEFAULT_REGION_NODES: usize = bits::Nodes::CAPACITY - 16;
/// Two inputs and a gate.
const MIN_REGION_NODES: usize = 3;

#[derive(Clone, Copy)]
pub struct Resub {
    pub objective: Objective,
    /// The depth never grows past this, or past what it is if that is more.
    pub max_levels: Option<u32>,
    /// The share of the area that is worth as much as the same share of the delay. It needs a bound on the depth.
    pub haste: f32,
    /// No move widens a gate past this, whatever the limits allow: wide moves are slower.
    pub max_fanin: usize,
    /// Times that the network is cut into regions, and passes over each region's gates.
    pub rounds: usize,
    pub sweeps: usize,
    /// The inputs and gates of one region.
    pub region_nodes: usize,
    pub seed: u64,
}

pub fn check_region_nodes(nodes: usize) -> Result<()> {
    if !(MIN_REGION_NODES..=DEFAULT_REGION_NODES).contains(&nodes) {
        bail!("a region has {MIN_REGION_NODES} to {DEFAULT_REGION_NODES} nodes");
    }
    Ok(())
}

pub fn resub(
    network: &Network,
    options: Resub,
    technology: &Technology,
    control: &Control,
) -> Result<(Network, WalkStatistics)> {
    let mut statistics = WalkStatistics::default();
    let mut network = network.tidied(technology);
    let mut random = Random::new(options.seed);
    for _ in 0..options.rounds {
        let mut regions = partition::split(&network, options.region_nodes, options.max_levels, &mut random);
        let seed = random.word();
        control.begin("resubstituting", regions.len());
        let walk = |(job, region): (usize, &mut partition::Region)| {
            let mut random = Random::for_job(seed, job);
            let walk = Walk { schedule: region.schedule.as_ref(), floor: None, options, technology };
            let Walked { network, moves, .. } = walk.over(&region.network, &mut random, control)?;
            region.network = network;
            control.advance(1).map(|()| moves)
        };
        for moves in regions.par_iter_mut().with_max_len(1).enumerate().map(walk).collect::<Result<Vec<_>>>()? {
            statistics.add(moves);
        }
        network = partition::join(&network, regions, technology);
    }
    Ok((network, statistics))
}
