//! What a walk aims at, and how long it is.

use super::mix::Mix;
use crate::tech::Objective;

#[derive(Clone, Copy)]
pub struct Resub {
    pub objective: Objective,
    /// The depth never grows past this, or past what it is if that is more.
    pub max_levels: Option<u32>,
    /// The share of the area that is worth as much as the same share of the delay. It needs a bound on the depth.
    pub haste: f32,
    /// The first temperature, as a multiple of the usual one.
    pub heat: f32,
    pub mix: Mix,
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
