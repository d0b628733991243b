//! Priority cuts, after Mishchenko, Cho, Chatterjee and Brayton, "Combinational and Sequential Mapping with Priority
//! Cuts": each node keeps only its most promising ones.
//!
//! A cut of a node is a few nodes below it through which every path passes, and a match is a cut whose function the
//! technology can build. A node's cuts are the unions of one cut of each fanin, far too many to keep. They are ranked by
//! area flow: the match's own area, and of each leaf's flow the share that falls to one of its readers.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::aig::{Choices, Cut};
use crate::base::{Control, NodeId, Result, Signal};
use crate::logic::word;
use crate::tech::Price;

/// Cuts kept for their area, and for their depth.
const BY_AREA: usize = 10;
const BY_DEPTH: usize = 4;

/// Of the earliest cuts the narrowest are kept too, since only they leave a reader room to join them at no further level.
const NARROW: usize = 6;

/// Knows how to build the functions of cuts.
pub trait Matcher {
    /// What the matcher needs to make a variant's gates or cells.
    type Plan;

    /// Where inversions are free, it has no area and no delay.
    fn inverter(&self) -> Price;

    fn max_leaves(&self) -> usize;
    /// The cuts with no match that a node keeps, since they may be part of a match higher up.
    fn kept_unmatched(&self) -> usize;
    /// A quick test that may only err towards yes.
    fn might_match(&self, function: u64, leaves: usize) -> bool;
    /// The ways to build a function that depends on all its variables, or its complement. AND of two must have one.
    fn variants(&self, function: u64, leaves: usize) -> Vec<Variant<Self::Plan>>;
}

#[derive(Clone, Copy)]
pub struct Read {
    /// Of one of the match's leaves.
    pub literal: Signal,
    /// From there to the output.
    pub delay: f32,
}

/// One way to build a function, from its leaves in certain phases.
pub struct Variant<Plan> {
    /// It gives the complement of the function.
    pub is_complemented: bool,
    pub area: f32,
    pub reads: SmallVec<[Read; 6]>,
    pub plan: Plan,
}

/// The variants of one function, and the figures by which its cuts are ranked: those of the smallest.
pub struct Shape<Plan> {
    pub variants: Vec<Variant<Plan>>,
    area: f32,
    delays: [f32; word::VARIABLES],
}

#[derive(Clone, Copy)]
pub struct Match {
    pub cut: Cut,
    pub shape: u32,
}

pub struct Matches<Plan> {
    pub shapes: Vec<Shape<Plan>>,
    by_function: FxHashMap<u64, Option<u32>>,
    all: Vec<Match>,
    ranges: Vec<Range<u32>>,
}

#[derive(Clone, Copy)]
struct Candidate {
    cut: Cut,
    shape: Option<u32>,
    flow: f32,
    arrival: f32,
}

impl<Plan> Matches<Plan> {
    pub fn of(&self, node: NodeId) -> &[Match] {
        &self.all[self.ranges[node].start as usize..self.ranges[node].end as usize]
    }

    #[inline]
    fn arrival(&self, found: &Match, arrivals: &[f32]) -> f32 {
        let delays = self.shapes[found.shape as usize].delays;
        found.cut.leaves().iter().zip(delays).map(|(leaf, delay)| arrivals[leaf.index()] + delay).fold(0.0, f32::max)
    }

    fn shape(&mut self, cut: &Cut, matcher: &impl Matcher<Plan = Plan>) -> Option<u32> {
        let leaves = cut.leaves().len();
        if !matcher.might_match(cut.function, leaves) {
            return None;
        }
        *self.by_function.entry(cut.function).or_insert_with(|| {
            let variants = matcher.variants(cut.function, leaves);
            let smallest = variants.iter().min_by(|first, second| first.area.total_cmp(&second.area))?;
            let mut delays = [0.0; word::VARIABLES];
            for read in &smallest.reads {
                delays[read.literal.position()] = read.delay;
            }
            self.shapes.push(Shape { area: smallest.area, delays, variants });
            Some(self.shapes.len() as u32 - 1)
        })
    }

    /// Every node's matches. `readers` estimates how many gates will share each node.
    pub fn new(
        choices: &Choices,
        matcher: &impl Matcher<Plan = Plan>,
        readers: &[f32],
        timed: bool,
        control: &Control,
    ) -> Result<Self> {
        let mut matches =
            Matches { shapes: Vec::new(), by_function: FxHashMap::default(), all: Vec::new(), ranges: Vec::new() };
        matches.enumerate(choices, matcher, readers, timed, control).map(|()| matches)
    }

    fn enumerate(
        &mut self,
        choices: &Choices,
        matcher: &impl Matcher<Plan = Plan>,
        readers: &[f32],
        timed: bool,
        control: &Control,
    ) -> Result<()> {
        let count = choices.alternatives.len();

        self.ranges = vec![0..0; count];
        let mut flows = vec![0f32; count];
        let mut arrivals = vec![0f32; count];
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
            let mut consider = |cut: Cut| {
                let shape = self.shape(&cut, matcher);
                let flow = cut.leaves().iter().map(|&leaf| flows[leaf]).sum::<f32>()
                    + shape.map_or(0.0, |shape| self.shapes[shape as usize].area);
                let arrival =
                    shape.filter(|_| timed).map_or(0.0, |shape| self.arrival(&Match { cut, shape }, &arrivals));
                candidates.push(Candidate { cut, shape, flow, arrival });
            };
            if let Some(&offer) = choices.offers.get(&node).filter(|offer| offer.leaves().len() <= max_leaves) {
                consider(offer);
            }
            for alternative in &choices.alternatives[node] {
                let [firsts, seconds] = alternative.fanins.map(|fanin| &cuts[fanin.node()]);
                for pair in firsts.iter().flat_map(|first| seconds.iter().map(move |second| [first, second])) {
                    let Some(mut cut) = Cut::and(pair, alternative.fanins.map(|fanin| fanin.mask()), max_leaves) else {
                        continue;
                    };
                    cut.function = if alternative.complemented { !cut.function } else { cut.function };
                    consider(cut);
                }
            }
            let kept = self.keep_best(&mut candidates, matcher.kept_unmatched(), timed);
            let matched = || kept.iter().filter(|candidate| candidate.shape.is_some());
            flows[node] = matched().map(|candidate| candidate.flow).fold(f32::MAX, f32::min) / readers[node.index()];
            arrivals[node] = matched().map(|candidate| candidate.arrival).reduce(f32::min).unwrap_or(0.0);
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

    fn keep_best(&self, candidates: &mut [Candidate], unmatched: usize, timed: bool) -> Vec<Candidate> {
        let mut kept: Vec<Candidate> = Vec::with_capacity(BY_AREA + BY_DEPTH + NARROW + unmatched);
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
        take(candidates, false, unmatched);
        if timed {
            candidates.sort_by_key(|candidate| candidate.arrival.to_bits());
            take(candidates, true, BY_DEPTH);
            candidates.sort_by_key(|candidate| (candidate.arrival.to_bits(), candidate.cut.leaves().len()));
            take(candidates, true, NARROW);
        }
        kept
    }
}
