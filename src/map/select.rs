//! Chooses one match for each node that is needed: first by area flow, then by exact area.
//!
//! Area flow guesses how many readers will share each node, and the guess improves from one pass to the next. Exact area
//! then tries each match in the mapping as it stands, and counts the gates that it alone would keep in use. Under a bound
//! on levels, a first pass finds the least depth, and later ones take only matches that meet each node's deadline.

use super::cuts::{Match, Matcher, Matches};
use crate::aig::Choices;
use crate::base::{Control, NodeId, Result, Signal};
use crate::network::{Builder, Network};

/// Exact area looks no further than this many gates, or a long chain would take quadratic time.
const EXACT_REACH: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Measure {
    Depth,
    Flow,
    Exact,
}

/// Lower is better, field by field.
#[derive(PartialEq, PartialOrd)]
struct Score {
    lateness: u32,
    area: f32,
    arrival: u32,
}

struct Selection<'a> {
    choices: &'a Choices<'a>,
    matches: Matches,
    chosen: Vec<usize>,
    references: Vec<u32>,
    readers: Vec<f32>,
    flows: Vec<f32>,
    arrivals: Vec<u32>,
    deadlines: Vec<u32>,
    /// Nodes whose references have been changed for a trial.
    touched: Vec<NodeId>,
}

/// The mapping with the least area within `max_levels`, or within the least depth if that is more.
pub fn by_cuts(
    choices: &Choices,
    matcher: &impl Matcher,
    max_levels: Option<u32>,
    control: &Control,
) -> Result<Network> {
    let count = choices.alternatives.len();
    let readers = choices.reader_estimates();
    let zeros = vec![0u32; count];
    let flows = vec![0f32; count];
    let mut selection = Selection {
        choices,
        matches: Matches::default(),
        chosen: vec![0; count],
        references: zeros.clone(),
        readers,
        flows,
        arrivals: zeros.clone(),
        deadlines: zeros,
        touched: Vec::new(),
    };
    selection.matches.enumerate(choices, matcher, &selection.readers, max_levels.is_some(), control)?;
    let mut depth = u32::MAX;
    if let Some(max_levels) = max_levels {
        selection.choose(Measure::Depth);
        depth = choices.roots.iter().map(|root| selection.arrivals[root.node()]).fold(max_levels, u32::max);
        selection.count_references(depth);
    } else {
        selection.deadlines.fill(depth);
    }
    for measure in [Measure::Flow, Measure::Flow, Measure::Flow, Measure::Exact, Measure::Exact] {
        control.check()?;
        selection.choose(measure);
        selection.count_references(depth);
    }
    let mut builder = Builder::new(choices.inputs, matcher.prices().technology);
    let mut images: Vec<Signal> = Signal::identity(count);
    for node in selection.nodes().filter(|&node| selection.references[node] > 0) {
        let found = selection.current(node);
        let leaves: Vec<Signal> = found.cut.leaves().iter().map(|&leaf| images[leaf]).collect();
        images[node] = builder.append(&selection.matches.shapes[found.shape as usize].network, &leaves)[0];
    }
    let image = |node: NodeId| {
        let place = choices.places[node]?;
        let is_built = place.node().index() <= choices.inputs || selection.references[place.node()] > 0;
        is_built.then(|| place.through(&images))
    };
    Ok(builder.finish_after_aig(choices.source, image))
}

impl Selection<'_> {
    fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        (self.choices.inputs + 1..self.choices.alternatives.len()).map(NodeId::new)
    }

    fn current(&self, node: NodeId) -> Match {
        self.matches.of(node)[self.chosen[node]]
    }

    fn area(&self, found: &Match) -> f32 {
        self.matches.shapes[found.shape as usize].area
    }

    fn flow(&self, found: &Match) -> f32 {
        self.area(found) + found.cut.leaves().iter().map(|&leaf| self.flows[leaf]).sum::<f32>()
    }

    fn choose(&mut self, measure: Measure) {
        for node in self.nodes() {
            let old = self.current(node);
            let is_exchange = measure == Measure::Exact && self.references[node] > 0;
            if is_exchange {
                self.shift(&old, false, EXACT_REACH);
            }
            let released = self.touched.len();
            let mut best = Score { lateness: u32::MAX, area: f32::MAX, arrival: u32::MAX };
            for index in 0..self.matches.of(node).len() {
                let found = self.matches.of(node)[index];
                let arrival = self.matches.arrival(&found, &self.arrivals);
                let area =
                    if measure == Measure::Exact { self.shift(&found, true, EXACT_REACH) } else { self.flow(&found) };
                for leaf in self.touched.drain(released..) {
                    self.references[leaf] -= 1;
                }
                let lateness =
                    if measure == Measure::Depth { arrival } else { arrival.saturating_sub(self.deadlines[node]) };
                let score = Score { lateness, area, arrival };
                if score < best {
                    best = score;
                    self.chosen[node] = index;
                }
            }
            for leaf in self.touched.drain(..) {
                self.references[leaf] += 1;
            }
            let new = self.current(node);
            self.arrivals[node] = best.arrival;
            self.flows[node] = self.flow(&new) / self.readers[node];
            if is_exchange {
                self.shift(&new, true, usize::MAX);
                self.shift(&old, false, usize::MAX);
                self.touched.clear();
            }
        }
    }

    /// References a match's leaves, or releases them, and so on down through up to `reach` gates that this brings
    /// into use or out of it. Returns their area.
    fn shift(&mut self, found: &Match, acquire: bool, reach: usize) -> f32 {
        let mut area = self.area(found);
        let mut gates = 0;
        let mut next = self.touched.len();
        self.touched.extend(found.cut.leaves());
        while let Some(&leaf) = self.touched.get(next) {
            next += 1;
            self.references[leaf] = if acquire { self.references[leaf] + 1 } else { self.references[leaf] - 1 };
            if self.references[leaf] == u32::from(acquire) && leaf.index() > self.choices.inputs && gates < reach {
                let below = self.current(leaf);
                area += self.area(&below);
                gates += 1;
                self.touched.extend(below.cut.leaves());
            }
        }
        area
    }

    fn count_references(&mut self, depth: u32) {
        self.references.fill(0);
        self.deadlines.fill(depth);
        for root in self.choices.roots.iter() {
            self.references[root.node()] += 1;
        }
        for node in self.nodes().rev() {
            if self.references[node] > 0 {
                let found = self.current(node);
                for (&leaf, delay) in found.cut.leaves().iter().zip(self.matches.shapes[found.shape as usize].delays) {
                    self.references[leaf] += 1;
                    self.deadlines[leaf] = self.deadlines[leaf].min(self.deadlines[node].saturating_sub(delay));
                }
            }
            self.readers[node] = (self.readers[node] + 2.0 * self.references[node].max(1) as f32) / 3.0;
        }
    }
}
