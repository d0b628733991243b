//! Priority cuts, after Mishchenko, Cho, Chatterjee and Brayton, "Combinational and Sequential Mapping with Priority
//! Cuts": each node keeps only its most promising ones.
//!
//! A cut of a node is a few nodes below it through which every path passes, and a match is a cut whose function the
//! technology can build. A node's cuts are the unions of one cut of each fanin, far too many to keep. They are ranked by
//! area flow: the match's own area, and of each leaf's flow the share that falls to one of its readers.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::aig::{Choices, Cut};
use crate::base::{Control, NodeId, Result};
use crate::logic::word;
use crate::network::Network;
use crate::technology::Prices;

/// Cuts kept for their area, for their depth, and without a match: those may still be part of a match higher up.
const BY_AREA: usize = 10;
const BY_DEPTH: usize = 4;
const UNMATCHED: usize = 3;
/// Of the earliest cuts the narrowest are kept too, since only they leave a reader room to join them at no further level.
const NARROW: usize = 6;

/// Knows how to build the functions of cuts.
pub trait Matcher {
    fn prices(&self) -> Prices<'_>;
    fn max_leaves(&self) -> usize;
    /// A quick test that may only err towards yes.
    fn might_match(&self, function: u64, leaves: usize) -> bool;
    /// Allowed gates for a function that depends on all its variables. AND of two must have some.
    fn network(&self, function: u64, leaves: usize) -> Option<Network>;
}

/// The gates for one function.
pub struct Shape {
    pub network: Network,
    pub area: f32,
    /// From each leaf to the output, in levels or in a device's ticks.
    pub delays: [u32; word::VARIABLES],
}

#[derive(Clone, Copy)]
pub struct Match {
    pub cut: Cut,
    pub shape: u32,
}

#[derive(Default)]
pub struct Matches {
    pub shapes: Vec<Shape>,
    by_function: FxHashMap<u64, Option<u32>>,
    all: Vec<Match>,
    ranges: Vec<Range<u32>>,
    counts_ticks: bool,
}

#[derive(Clone, Copy)]
struct Candidate {
    cut: Cut,
    shape: Option<u32>,
    flow: f32,
    arrival: u32,
}

impl Matches {
    /// Cuts are ranked by the device's delays, in place of levels.
    pub fn timed_by_device() -> Matches {
        Matches { counts_ticks: true, ..Matches::default() }
    }

    pub fn of(&self, node: NodeId) -> &[Match] {
        &self.all[self.ranges[node].start as usize..self.ranges[node].end as usize]
    }

    #[inline]
    pub fn arrival(&self, found: &Match, arrivals: &[u32]) -> u32 {
        let delays = self.shapes[found.shape as usize].delays;
        found
            .cut
            .leaves()
            .iter()
            .zip(delays)
            .map(|(leaf, delay)| arrivals[leaf.index()].saturating_add(delay))
            .max()
            .unwrap_or(0)
    }

    fn shape(&mut self, cut: &Cut, matcher: &impl Matcher) -> Option<u32> {
        let leaves = cut.leaves().len();
        if !matcher.might_match(cut.function, leaves) {
            return None;
        }
        *self.by_function.entry(cut.function).or_insert_with(|| {
            let network = matcher.network(cut.function, leaves)?;
            let mut to_output = vec![0; network.node_count()];
            for (node, gate) in network.iter().rev() {
                let delay = if self.counts_ticks { matcher.prices().technology.ticks(gate) } else { 1 };
                for fanin in gate.nodes() {
                    to_output[fanin] = u32::max(to_output[fanin], to_output[node] + delay);
                }
            }
            let area = network.gates.iter().map(|gate| matcher.prices().mapped_area(gate)).sum();
            let delays = std::array::from_fn(|leaf| if leaf < leaves { to_output[leaf + 1] } else { 0 });
            self.shapes.push(Shape { network, area, delays });
            Some(self.shapes.len() as u32 - 1)
        })
    }

    /// Finds every node's matches afresh. `readers` estimates how many gates will share each node.
    pub fn enumerate(
        &mut self,
        choices: &Choices,
        matcher: &impl Matcher,
        readers: &[f32],
        timed: bool,
        control: &Control,
    ) -> Result<()> {
        let count = choices.alternatives.len();
        self.all.clear();
        self.ranges = vec![0..0; count];
        let mut flows = vec![0f32; count];
        let mut arrivals = vec![0u32; count];
        let mut cuts: Vec<Vec<Cut>> = vec![Vec::new(); count];
        let mut waiting: Vec<u32> = vec![0; count];
        for fanin in choices.alternatives.iter().flatten().flat_map(|alternative| alternative.fanins) {
            waiting[fanin.node()] += 1;
        }
        cuts[0] = vec![Cut::EMPTY];
        for input in (1..=choices.inputs).map(NodeId::new) {
            cuts[input] = vec![Cut::unit(input)];
        }
        let mut candidates = Vec::new();
        let max_leaves = matcher.max_leaves();
        control.begin("mapping", count);
        for node in (choices.inputs + 1..count).map(NodeId::new) {
            control.advance(1)?;
            candidates.clear();
            for alternative in &choices.alternatives[node] {
                let [firsts, seconds] = alternative.fanins.map(|fanin| &cuts[fanin.node()]);
                for pair in firsts.iter().flat_map(|first| seconds.iter().map(move |second| [first, second])) {
                    let Some(mut cut) = Cut::and(pair, alternative.fanins.map(|fanin| fanin.mask()), max_leaves) else {
                        continue;
                    };
                    cut.function = if alternative.complemented { !cut.function } else { cut.function };
                    let shape = self.shape(&cut, matcher);
                    let flow = cut.leaves().iter().map(|&leaf| flows[leaf]).sum::<f32>()
                        + shape.map_or(0.0, |shape| self.shapes[shape as usize].area);
                    let arrival =
                        shape.filter(|_| timed).map_or(0, |shape| self.arrival(&Match { cut, shape }, &arrivals));
                    candidates.push(Candidate { cut, shape, flow, arrival });
                }
            }
            let kept = self.keep_best(&mut candidates, timed);
            let matched = || kept.iter().filter(|candidate| candidate.shape.is_some());
            flows[node] = matched().map(|candidate| candidate.flow).fold(f32::MAX, f32::min) / readers[node.index()];
            arrivals[node] = matched().map(|candidate| candidate.arrival).min().unwrap_or(0);
            let start = self.all.len() as u32;
            self.all.extend(
                kept.iter().filter_map(|candidate| Some(Match { cut: candidate.cut, shape: candidate.shape? })),
            );
            self.ranges[node] = start..self.all.len() as u32;
            cuts[node] = kept.iter().map(|candidate| candidate.cut).chain([Cut::unit(node)]).collect();
            for fanin in
                choices.alternatives[node].iter().flat_map(|alternative| alternative.fanins).map(|fanin| fanin.node())
            {
                waiting[fanin] -= 1;
                if waiting[fanin] == 0 {
                    cuts[fanin] = Vec::new();
                }
            }
        }
        Ok(())
    }

    fn keep_best(&self, candidates: &mut [Candidate], timed: bool) -> Vec<Candidate> {
        let mut kept: Vec<Candidate> = Vec::with_capacity(BY_AREA + BY_DEPTH + NARROW + UNMATCHED);
        let mut take = |candidates: &[Candidate], matched: bool, count: usize| {
            let limit = kept.len() + count;
            for candidate in candidates.iter().filter(|candidate| candidate.shape.is_some() == matched) {
                let covers = |other: &Candidate| {
                    other.cut.is_within(&candidate.cut)
                        && (!matched || other.flow <= candidate.flow && other.arrival <= candidate.arrival)
                };
                if kept.len() == limit {
                    break;
                } else if !kept.iter().any(covers) {
                    kept.push(*candidate);
                }
            }
        };
        candidates.sort_unstable_by_key(|candidate| (candidate.flow.to_bits(), candidate.cut.leaves().len()));
        take(candidates, true, BY_AREA);
        take(candidates, false, UNMATCHED);
        if timed {
            candidates.sort_by_key(|candidate| candidate.arrival);
            take(candidates, true, BY_DEPTH);
            candidates.sort_by_key(|candidate| (candidate.arrival, candidate.cut.leaves().len()));
            take(candidates, true, NARROW);
        }
        kept
    }
}
