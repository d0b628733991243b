//! Chooses a match for each phase of each node that is needed: first by area flow, then by exact area.
//!
//! Each phase has a match of its own, or is an inverter after the other. So a late signal can be built twice, once in each
//! phase. Area flow guesses how many readers will share each node, and the guess improves from one pass to the next. Exact
//! area then tries each match in the mapping as it stands, and counts the cells that it alone would keep in use. Under a
//! bound, a first pass finds the least delay, and later ones take only matches that meet each node's deadline.

use smallvec::SmallVec;

use super::cuts::{Matcher, Matches, Variant};
use crate::aig::Choices;
use crate::base::{Control, NodeId, Result, Signal};

/// Exact area follows no more than this many cells.
const EXACT_REACH: usize = 32;
/// Sums of the same delays in another order differ by less than this share.
const ROUNDING: f32 = 2e-5;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Delay,
    Flow,
    Exact,
}

/// A match of a node, by its place, in one of its variants.
#[derive(Clone, Copy)]
struct Choice {
    place: usize,
    variant: usize,
    arrival: f32,
    /// As the pass measures it.
    area: f32,
}

/// For each phase of a node. `None` is an inverter after the other phase.
type Pair = [Option<Choice>; 2];
type Options = SmallVec<[Choice; 20]>;
type Needed = SmallVec<[Signal; 8]>;

#[derive(Clone, Copy, Default)]
struct Literal {
    offer: Option<Choice>,
    references: i32,
    /// An estimate of the references in the end.
    readers: f32,
    flow: f32,
    arrival: f32,
    deadline: f32,
}

/// The matches that make up a circuit.
pub struct Cover<'a, Plan> {
    choices: &'a Choices<'a>,
    matches: Matches<Plan>,
    literals: Vec<Literal>,
    inverter_area: f32,
    inverter_delay: f32,
    /// The references that a trial has changed, and by how much.
    journal: Vec<(Signal, i32)>,
}

/// A match that is in use.
pub struct Chosen<'a, Plan> {
    /// What it gives. A literal that no match gives is an inverter after its complement.
    pub literal: Signal,
    pub leaves: &'a [NodeId],
    pub plan: &'a Plan,
}

/// The cover with the least area within `max_delay`, or within the least delay if that is more.
pub fn cover<'a, Plan>(
    choices: &'a Choices<'a>,
    matcher: &impl Matcher<Plan = Plan>,
    max_delay: Option<f64>,
    control: &Control,
) -> Result<Cover<'a, Plan>> {
    let readers = choices.reader_estimates();
    let matches = Matches::new(choices, matcher, &readers, max_delay.is_some(), control)?;
    let literal = |readers: f32| Literal { readers: readers / 2.0, deadline: f32::INFINITY, ..Literal::default() };
    let inverter = matcher.inverter();
    let mut mapping = Cover {
        choices,
        matches,
        literals: readers.iter().flat_map(|&readers| [literal(readers); 2]).collect(),
        inverter_area: inverter.area as f32,
        inverter_delay: inverter.delay as f32,
        journal: Vec::new(),
    };
    let mut deadline = f32::INFINITY;
    if let Some(max_delay) = max_delay {
        mapping.choose_all(Pass::Delay);
        let arrivals = choices.roots.iter().map(|root| mapping.literals[root.code()].arrival);
        deadline = arrivals.fold(max_delay as f32, f32::max) * (1.0 + ROUNDING);
        mapping.count_references(deadline);
    }
    for pass in [Pass::Flow, Pass::Flow, Pass::Flow, Pass::Exact, Pass::Exact] {
        control.check()?;
        mapping.choose_all(pass);
        mapping.count_references(deadline);
    }
    Ok(mapping)
}

impl<Plan> Cover<'_, Plan> {
    /// Each after those that it reads.
    pub fn chosen(&self) -> impl Iterator<Item = Chosen<'_, Plan>> {
        self.gates().flat_map(|node| [node.signal(), !node.signal()]).filter_map(|literal| {
            let Literal { offer: Some(offer), references: 1.., .. } = self.literals[literal.code()] else {
                return None;
            };
            let leaves = self.matches.of(literal.node())[offer.place].cut.leaves();
            Some(Chosen { literal, leaves, plan: &self.variant(literal.node(), offer.place, offer.variant).plan })
        })
    }

    fn variants(&self, node: NodeId, place: usize) -> &[Variant<Plan>] {
        &self.matches.shapes[self.matches.of(node)[place].shape as usize].variants
    }

    fn gates(&self) -> impl DoubleEndedIterator<Item = NodeId> + use<Plan> {
        (self.choices.inputs + 1..self.choices.alternatives.len()).map(NodeId::new)
    }

    fn variant(&self, node: NodeId, place: usize, variant: usize) -> &Variant<Plan> {
        &self.variants(node, place)[variant]
    }

    /// The literals that a variant of a match reads, each with its delay to the output.
    fn reads(&self, node: NodeId, place: usize, variant: usize) -> impl Iterator<Item = (Signal, f32)> + '_ {
        let leaves = self.matches.of(node)[place].cut.leaves();
        let reads = self.variant(node, place, variant).reads.iter();
        reads.map(|read| (leaves[read.literal.position()].signal() ^ read.literal.is_complemented(), read.delay))
    }

    /// The area of what makes a literal, and the literals that this reads.
    fn maker(&self, literal: Signal) -> (f32, Needed) {
        let node = literal.node();
        match self.literals[literal.code()].offer {
            Some(Choice { place, variant, .. }) => (
                self.variant(node, place, variant).area,
                self.reads(node, place, variant).map(|(read, _)| read).collect(),
            ),
            None if literal.is_constant() || (node.index() <= self.choices.inputs && !literal.is_complemented()) => {
                (0.0, Needed::new())
            }
            None => (self.inverter_area, smallvec::smallvec![!literal]),
        }
    }

    fn choose_all(&mut self, pass: Pass) {
        for input in (0..self.choices.inputs).map(Signal::input) {
            let inverted = &mut self.literals[(!input).code()];
            inverted.arrival = self.inverter_delay;
            inverted.flow = self.inverter_area / inverted.readers.max(1.0);
        }
        for node in self.gates() {
            self.choose(node, pass);
        }
    }

    fn choose(&mut self, node: NodeId, pass: Pass) {
        let phases = [node.signal(), !node.signal()];
        let own = phases.map(|phase| self.literals[phase.code()]);
        let feeds_inverter = |phase: usize| own[1 - phase].offer.is_none() && own[1 - phase].references > 0;
        let outside = [0, 1].map(|phase| own[phase].references - i32::from(feeds_inverter(phase)));
        let in_use = |mapping: &Self| -> Needed {
            let is_matched = |phase: &&Signal| {
                mapping.literals[phase.code()].offer.is_some() && mapping.literals[phase.code()].references > 0
            };
            phases.iter().filter(is_matched).flat_map(|&phase| mapping.maker(phase).1).collect()
        };
        let old = if pass == Pass::Exact { in_use(self) } else { Needed::new() };
        self.shift(&old, -1, EXACT_REACH);
        let offers = self.offers(node, pass);
        self.roll_back(0);

        let deadlines = own.map(|literal| if pass == Pass::Delay { 0.0 } else { literal.deadline });
        let pair = self.best_pair(&offers, deadlines, outside.map(|references| references > 0));
        self.note(node, pair);
        if pass == Pass::Exact {
            for phase in [0, 1] {
                let feeds_inverter = pair[1 - phase].is_none() && outside[1 - phase] > 0;
                self.literals[phases[phase].code()].references = outside[phase] + i32::from(feeds_inverter);
            }
            let new = in_use(self);
            self.shift(&new, 1, usize::MAX);
            self.shift(&old, -1, usize::MAX);
            self.journal.clear();
        }
    }

    /// For each phase.
    fn offers(&mut self, node: NodeId, pass: Pass) -> [Options; 2] {
        let mut offers = [Options::new(), Options::new()];
        for place in 0..self.matches.of(node).len() {
            for variant in 0..self.variants(node, place).len() {
                let arrivals =
                    self.reads(node, place, variant).map(|(read, delay)| self.literals[read.code()].arrival + delay);
                let arrival = arrivals.fold(0.0, f32::max);
                let mut area = self.flow(node, place, variant);
                if pass == Pass::Exact {
                    let needed: Needed = self.reads(node, place, variant).map(|(read, _)| read).collect();
                    let mark = self.journal.len();
                    area = self.variant(node, place, variant).area + self.shift(&needed, 1, EXACT_REACH);
                    self.roll_back(mark);
                }
                let phase = usize::from(self.variant(node, place, variant).is_complemented);
                offers[phase].push(Choice { place, variant, arrival, area });
            }
        }
        offers
    }

    fn flow(&self, node: NodeId, place: usize, variant: usize) -> f32 {
        let below: f32 = self.reads(node, place, variant).map(|(read, _)| self.literals[read.code()].flow).sum();
        self.variant(node, place, variant).area + below
    }

    /// The least late, then the cheapest for the phases that are read, and then the cheapest for both.
    fn best_pair(&self, offers: &[Options; 2], deadlines: [f32; 2], is_read: [bool; 2]) -> Pair {
        let best = |phase: usize, deadline: f32| {
            let score = |offer: &Choice| [(offer.arrival - deadline).max(0.0), offer.area, offer.arrival];
            offers[phase].iter().copied().reduce(|best, offer| if score(&offer) < score(&best) { offer } else { best })
        };
        let for_both = |phase: usize| best(phase, deadlines[phase].min(deadlines[1 - phase] - self.inverter_delay));
        let pairs = [[for_both(0), None], [None, for_both(1)], [best(0, deadlines[0]), best(1, deadlines[1])]];
        let score = |pair: &Pair| {
            let mut score = [0.0; 3];
            for phase in [0, 1] {
                let area = pair[phase].map_or(self.inverter_area, |offer| offer.area);
                let is_needed = is_read[phase] || (is_read[1 - phase] && pair[1 - phase].is_none());
                score[0] += (self.arrival(pair, phase) - deadlines[phase]).max(0.0);
                score[1] += if is_needed { area } else { 0.0 };
                score[2] += area;
            }
            score
        };
        let possible = pairs.into_iter().filter(|pair| pair.iter().any(Option::is_some));
        possible.reduce(|best, pair| if score(&pair) < score(&best) { pair } else { best }).unwrap_or_default()
    }

    fn arrival(&self, pair: &Pair, phase: usize) -> f32 {
        let inverted = || pair[1 - phase].map_or(0.0, |offer| offer.arrival) + self.inverter_delay;
        pair[phase].map_or_else(inverted, |offer| offer.arrival)
    }

    fn note(&mut self, node: NodeId, pair: Pair) {
        let first = node.signal().code();
        let readers = [0, 1].map(|phase| self.literals[first + phase].readers);
        let flows = pair.map(|offer| offer.map(|offer| self.flow(node, offer.place, offer.variant)));
        // A cell's area falls on the readers of both phases, since an inverter could serve the others.
        let shared = |flow: f32| flow / (readers[0] + readers[1]).max(1.0);
        for phase in [0, 1] {
            let inverted = || shared(flows[1 - phase].unwrap_or(0.0)) + self.inverter_area / readers[phase].max(1.0);
            let flow = match flows {
                [Some(_), Some(_)] => flows[phase].unwrap_or(0.0) / readers[phase].max(1.0),
                _ => flows[phase].map_or_else(inverted, shared),
            };
            let arrival = self.arrival(&pair, phase);
            self.literals[first + phase] =
                Literal { offer: pair[phase], flow, arrival, ..self.literals[first + phase] };
        }
    }

    /// Adds a reference to each literal or takes one away, and so on down through up to `reach` cells that this brings
    /// into use or out of it. Returns their area.
    fn shift(&mut self, literals: &[Signal], step: i32, reach: usize) -> f32 {
        let mut next = self.journal.len();
        self.journal.extend(literals.iter().map(|&literal| (literal, step)));
        let mut area = 0.0;
        let mut cells = 0;
        while let Some(&(literal, _)) = self.journal.get(next) {
            next += 1;
            self.literals[literal.code()].references += step;
            if self.literals[literal.code()].references == step.max(0) && cells < reach {
                let (own_area, needed) = self.maker(literal);
                area += own_area;
                cells += 1;
                self.journal.extend(needed.into_iter().map(|below| (below, step)));
            }
        }
        area
    }

    fn roll_back(&mut self, mark: usize) {
        for (literal, step) in self.journal.drain(mark..) {
            self.literals[literal.code()].references -= step;
        }
    }

    fn count_references(&mut self, deadline: f32) {
        for literal in &mut self.literals {
            literal.references = 0;
            literal.deadline = f32::INFINITY;
        }
        for &root in &self.choices.roots {
            self.refer(root, deadline);
        }
        for node in (1..self.choices.alternatives.len()).rev().map(NodeId::new) {
            let mut phases = [node.signal(), !node.signal()];
            let references = phases.map(|phase| self.literals[phase.code()].references as f32);
            // An inverter reads the other phase, so it comes first.
            phases.sort_by_key(|phase| self.literals[phase.code()].offer.is_some());
            for phase in phases {
                let Literal { offer, references, deadline, .. } = self.literals[phase.code()];
                let reads: SmallVec<[(Signal, f32); 8]> = match offer {
                    _ if references == 0 => continue,
                    Some(offer) => self.reads(node, offer.place, offer.variant).collect(),
                    None => self.maker(phase).1.into_iter().map(|other| (other, self.inverter_delay)).collect(),
                };
                for (read, delay) in reads {
                    self.refer(read, deadline - delay);
                }
            }
            for (literal, references) in self.literals[node.signal().code()..].iter_mut().zip(references) {
                literal.readers = (literal.readers + 2.0 * references) / 3.0;
            }
        }
    }

    fn refer(&mut self, literal: Signal, deadline: f32) {
        let literal = &mut self.literals[literal.code()];
        literal.references += 1;
        literal.deadline = literal.deadline.min(deadline);
    }
}
