//! Cuts a network into regions that can be improved apart, and joins them again.
//!
//! Regions are runs of a topological order, so no path leaves one and comes back. Each keeps the functions at its
//! boundary, and a share of the slack in depth that is fixed beforehand, so no region's changes can harm another's.

use std::collections::BinaryHeap;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::base::{Marks, NodeId, Random, Signal};
use crate::network::Network;
use crate::tech::Technology;
use crate::trail::{Excerpt, Hint, Part};

/// A signal with more readers than this says little about which gates belong together.
const CROWD: usize = 32;

/// The levels at which a region's inputs arrive, and by which its roots are due.
#[derive(Clone)]
pub struct Schedule {
    pub arrivals: Vec<u32>,
    pub deadlines: Vec<u32>,
}

pub struct Region {
    pub network: Network,
    pub schedule: Option<Schedule>,
    /// Its place in the whole network.
    pub excerpt: Excerpt,
}

/// The most that a region may have.
#[derive(Clone, Copy)]
pub struct RegionSize {
    /// Inputs and gates, unless one gate alone is more.
    pub nodes: usize,
    pub gates: usize,
}

/// The network must be tidy.
pub fn split(network: &Network, most: RegionSize, max_levels: Option<u32>, random: &mut Random) -> Vec<Region> {
    let groups = Grower::new(network, random.chance(0.5)).groups(most, random);
    let mut homes = vec![usize::MAX; network.node_count()];
    for (home, group) in groups.iter().enumerate() {
        for &node in group.iter() {
            homes[node] = home;
        }
    }
    let mut is_boundary = vec![false; network.node_count()];
    let crossing = network
        .iter()
        .flat_map(|(node, gate)| gate.nodes().map(move |fanin| (node, fanin)))
        .filter(|&(node, fanin)| homes[node] != homes[fanin]);
    for (_, fanin) in crossing {
        is_boundary[fanin] = true;
    }
    let times = max_levels.map(|max_levels| share_slack(network, max_levels, &is_boundary, random));
    for root in network.roots.iter() {
        is_boundary[root.node()] = true;
    }
    let region = |(home, mut group): (usize, Vec<NodeId>)| {
        group.sort_unstable();
        let mut inputs: Vec<NodeId> =
            group.iter().flat_map(|&node| network.gate(node).nodes()).filter(|&fanin| homes[fanin] != home).collect();
        inputs.sort_unstable();
        inputs.dedup();
        let roots: Vec<NodeId> = group.iter().copied().filter(|&node| is_boundary[node]).collect();
        let at = |times: &Vec<u32>, nodes: &[NodeId]| nodes.iter().map(|&node| times[node]).collect();
        let schedule =
            times.as_ref().map(|times| Schedule { arrivals: at(times, &inputs), deadlines: at(times, &roots) });
        let excerpt = Excerpt { inputs, gates: group, roots };
        let own = network.excerpt(&excerpt).expect("a region's gates read only each other and its inputs");
        Region { network: own, schedule, excerpt }
    };
    groups.into_iter().enumerate().map(region).collect()
}

/// For each node, the level by which it is due. A node that another region reads is due, and arrives there, at a blend of
/// its earliest and its latest level. Any fixed blend rises along every edge, so each region can meet its share.
fn share_slack(network: &Network, max_levels: u32, is_boundary: &[bool], random: &mut Random) -> Vec<u32> {
    let quarters = random.below(3) as u32 + 1;
    let earliest = network.levels();
    let mut times = network.deadlines(max_levels.max(network.depth()));
    times[..=network.inputs].fill(0);
    for (node, _) in network.iter().filter(|&(node, _)| is_boundary[node]) {
        times[node] = earliest[node] + (times[node] - earliest[node]) * quarters / 4;
    }
    times
}

/// The whole network again, from its regions' new networks.
pub fn join(network: &Network, regions: Vec<Region>, technology: &Technology) -> Network {
    splice(network, regions).tidied(technology)
}

/// As [`join`], but with the regions' gates just as they are, one region after another.
pub fn splice(network: &Network, regions: Vec<Region>) -> Network {
    let mut joined = Network::new(network.inputs);
    let mut images = network.identity();
    let mut parts = Vec::new();
    for Region { network: new, excerpt, .. } in regions {
        let inputs: Vec<Signal> = excerpt.inputs.iter().map(|&input| images[input]).collect();
        let new_roots = new.roots_through(&joined.splice(&new, &inputs));
        for (&root, image) in excerpt.roots.iter().zip(new_roots) {
            images[root] = image;
        }
        parts.push(Part { excerpt, result: Arc::new(new.sketch()), trail: new.trail });
    }
    joined.roots = network.roots_through(&images);
    joined.trail = network.trail_on(Hint::Parts(parts));
    joined
}

/// A gate that is ready. The greatest is taken first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ReadyGate {
    /// The share of its signals that the current group already has.
    known_eighths: i32,
    time: u32,
    node: NodeId,
}

/// Lists the gates from the inputs up or from the roots down, always taking the ready gate that brings the fewest new
/// signals into the current group.
struct Grower<'a> {
    network: &'a Network,
    readers: Vec<SmallVec<[NodeId; 4]>>,
    upwards: bool,
    /// Neighbours that must be listed first; `u32::MAX` once the gate itself is.
    waiting: Vec<u32>,
    touched: Marks,
    candidates: BinaryHeap<ReadyGate>,
    clock: u32,
}

impl<'a> Grower<'a> {
    fn new(network: &'a Network, upwards: bool) -> Grower<'a> {
        let mut readers = vec![SmallVec::new(); network.node_count()];
        let mut waiting = vec![0; network.node_count()];
        for (node, fanin) in network.iter().flat_map(|(node, gate)| gate.nodes().map(move |fanin| (node, fanin))) {
            readers[fanin].push(node);
            waiting[if upwards { node } else { fanin }] += u32::from(network.is_gate(fanin));
        }
        Grower {
            network,
            readers,
            upwards,
            waiting,
            touched: Marks::default(),
            candidates: BinaryHeap::new(),
            clock: 0,
        }
    }

    fn signals(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<'a> {
        self.network.gate(node).nodes().chain([node])
    }

    fn new_signals(&self, node: NodeId) -> usize {
        self.signals(node).filter(|&signal| !self.touched.contains(signal)).count()
    }

    fn offer(&mut self, node: NodeId) {
        if self.network.is_gate(node) && self.waiting[node] == 0 {
            let new = self.new_signals(node) as i32;
            let all = self.network.gate(node).fanin() as i32 + 1;
            self.clock += 1;
            self.candidates.push(ReadyGate { known_eighths: 8 * (all - new) / all, time: self.clock, node });
        }
    }

    fn groups(mut self, most: RegionSize, random: &mut Random) -> Vec<Vec<NodeId>> {
        let gates = self.network.iter().map(|(node, _)| node);
        if self.network.node_count() <= most.nodes && self.network.gates.len() <= most.gates {
            return vec![gates.collect()];
        }
        let mut ready: Vec<NodeId> = gates.filter(|&node| self.waiting[node] == 0).collect();
        let turn = random.below(ready.len());
        ready.rotate_left(turn);
        let mut groups = vec![Vec::new()];
        let mut size = 0;
        while let Some(node) = self.candidates.pop().map(|candidate| candidate.node).or_else(|| ready.pop()) {
            if self.waiting[node] != 0 {
                continue;
            }
            let is_full = groups.last().is_some_and(|group| group.len() == most.gates);
            if is_full || size > 0 && size + self.new_signals(node) > most.nodes {
                groups.push(Vec::new());
                self.touched.clear();
                self.candidates.clear();
                size = 0;
            }
            self.waiting[node] = u32::MAX;
            if let Some(group) = groups.last_mut() {
                group.push(node);
            }
            let fresh: SmallVec<[NodeId; 8]> =
                self.signals(node).filter(|&signal| self.touched.insert(signal)).collect();
            size += fresh.len();
            let released = if self.upwards {
                self.readers[node].clone()
            } else {
                self.network.gate(node).nodes().filter(|&fanin| self.network.is_gate(fanin)).collect()
            };
            for next in released {
                self.waiting[next] -= 1;
                if self.waiting[next] == 0 {
                    ready.push(next);
                }
                self.offer(next);
            }
            for signal in fresh {
                for place in 0..self.readers[signal].len().min(CROWD) {
                    self.offer(self.readers[signal][place]);
                }
            }
        }
        if !self.upwards {
            groups.reverse();
        }
        groups
    }
}
