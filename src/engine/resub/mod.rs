//! Threshold resubstitution: gates are expressed again over other signals, using don't cares, until some are free.

mod anneal;
mod bits;
mod cooling;
mod energy;
mod evidence;
mod fit;
mod floor;
mod haste;
mod literals;
mod memory;
mod moves;
mod nodes;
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
mod walk;
mod workbench;

use rayon::prelude::*;

pub use memory::Memories;
pub use placed::{Hinted, resub_placed};
pub use statistics::{MoveCounts, WalkStatistics};
use walk::{Walk, Walked};

use super::partition::{self, RegionSize};
use crate::base::{Control, Random, Result, bail};
use crate::network::Network;
use crate::technology::{Objective, Technology};

/// The largest region.
pub const DEFAULT_REGION_NODES: usize = 4096;
pub const DEFAULT_PROOF_WORK: usize = 1200;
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
    /// The solver's assignments that a region earns with each visit. This keeps the time linear where every proof is long.
    pub proof_work: usize,
    /// The inputs and gates of one region.
    pub region_nodes: usize,
    /// The gates are dealt evenly to this many regions, or to as many more as their size needs.
    pub parts: usize,
    pub seed: u64,
}

impl Resub {
    fn region_size(&self, network: &Network) -> RegionSize {
        RegionSize { nodes: self.region_nodes, gates: network.gates.len().div_ceil(self.parts) }
    }
}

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

pub fn resub(
    network: &Network,
    options: Resub,
    technology: &Technology,
    memories: &Memories,
    control: &Control,
) -> Result<Resubstituted> {
    let mut statistics = WalkStatistics::default();
    let mut work = 0;
    let mut network = network.tidied(technology);
    let mut random = Random::new(options.seed);
    for _ in 0..options.rounds {
        let mut regions = partition::split(&network, options.region_size(&network), options.max_levels, &mut random);
        let seed = random.word();
        control.begin("resubstituting", regions.len());
        let walk = |(job, region): (usize, &mut partition::Region)| {
            let mut random = Random::for_job(seed, job);
            let walk = Walk { schedule: region.schedule.as_ref(), floor: None, options, technology, memories };
            let Walked { network, moves, work, .. } = walk.over(&region.network, &mut random, control)?;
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
