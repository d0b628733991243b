//! The walk, or threshold resubstitution: gates are expressed again over other signals, using don't cares, until some are free.

mod anneal;
mod bits;
mod cares;
mod change;
mod cooling;
mod energy;
mod evidence;
mod fit;
mod floor;
mod haste;
mod literals;
mod memory;
mod mix;
mod moves;
mod nodes;
mod options;
mod partners;
mod paths;
mod patterns;
mod placed;
mod region;
mod search;
mod simulation;
mod statistics;
mod stock;
mod timing;
mod workbench;

pub use memory::Memories;
pub use mix::Mix;
pub use options::Resub;
pub use placed::{Hinted, resub_placed};
use rayon::prelude::*;
pub use region::Walker;
use region::{Walk, Walked};
pub use statistics::{MoveCounts, WalkStatistics};

use super::partition::{self, RegionSize};
use crate::base::{Random, Result, bail};
use crate::network::Network;

/// The largest region.
pub const DEFAULT_REGION_NODES: usize = 4096;
pub const DEFAULT_PROOF_WORK: usize = 1200;
/// Two inputs and a gate.
const MIN_REGION_NODES: usize = 3;

/// What some rounds have led to.
pub struct Resubstituted {
    pub network: Network,
    pub moves: WalkStatistics,
    /// A count that goes with the time that they took.
    pub work: usize,
}

pub fn check_region_nodes(nodes: usize) -> Result<()> {
    if !(MIN_REGION_NODES..=DEFAULT_REGION_NODES).contains(&nodes) {
        bail!("a region has {MIN_REGION_NODES} to {DEFAULT_REGION_NODES} nodes");
    }
    Ok(())
}

pub fn resub(network: &Network, options: Resub, walker: Walker<'_>) -> Result<Resubstituted> {
    let Walker { technology, control, .. } = walker;
    let mut statistics = WalkStatistics::default();
    let mut work = 0;
    let mut network = network.tidied(technology);
    let mut random = Random::new(options.seed);
    for _ in 0..options.rounds {
        let most = RegionSize { nodes: options.region_nodes, gates: network.gates.len().div_ceil(options.parts) };
        let values = walker.values(&network);
        let mut regions = partition::split(&network, most, options.max_levels, &mut random);
        let seed = random.word();
        control.begin("resubstituting", regions.len());
        let walk = |(job, region): (usize, &mut partition::Region)| {
            let mut random = Random::for_job(seed, job);
            let Walked { network, moves, work, .. } = Walk {
                region,
                floor: None,
                values: &values,
                cares: walker.cares_of(&network, region),
                options,
                walker,
            }
            .run(&mut random)?;
            region.network = network;
            control.advance(1).map(|()| (moves, work))
        };
        for (moves, own_work) in
            regions.par_iter_mut().with_max_len(1).enumerate().map(walk).collect::<Result<Vec<_>>>()?
        {
            statistics.add(moves);
            work += own_work;
        }
        network = partition::join(&network, regions, technology);
    }
    Ok(Resubstituted { network, moves: statistics, work })
}
