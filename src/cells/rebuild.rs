//! The moves that build the function in focus another way: as a signal that exists, as one cell, or as two.

use std::sync::Arc;

use smallvec::SmallVec;

use super::proof::Claim;
use super::state::CellSearch;
use super::window::Set;
use crate::base::{NodeId, Signal};
use crate::logic::{ones, word};
use crate::netlist::editor::{Editor, Fanins, Pin, Role};
use crate::tech::cells::{Demand, Fit, LOGIC, Maker, Offer, ShapeId};

/// The chances of a move's random choices, found by trial on public circuits.
mod chance {
    /// It takes in the cells that only the focus reads, and then each of them.
    pub const MERGE: f64 = 0.25;
    pub const MERGE_EACH: f64 = 0.85;
    /// The inputs of a fanin that it does without take that one's place.
    pub const OPEN: f64 = 0.5;
    /// It builds two cells where one would do.
    pub const SPLIT: f64 = 0.4;
    /// A table takes a signal that it could do without, and may then be shorter or no table at all.
    pub const WIDEN: f64 = 0.35;
    /// It is a bootstrapping where a linear signal would do, which may well be too noisy.
    pub const REFRESH: f64 = 0.3;
}

/// Each as often as it is drawn: the fanins that a move does without, and the inputs of a helper.
const DROPPED_FANINS: &[usize] = &[0, 1, 1, 1, 1, 2, 2, 2, 3];
const HELPER_WIDTHS: &[usize] = &[2, 2, 3, 3, 4];
const HELPER_TRIES: usize = 12;

/// Of the fits for one demand, at most this many are priced in a move, with noise of up to so many of the least cells.
const PRICED_FITS: usize = 24;
const PRICE_NOISE: f64 = 1.2;
/// A new cell may be up to this many times as weak as the one that it replaces.
const MOST_WEAKENING: f64 = 3.0;
/// Only a cell with up to this many readers hands an inversion on to them.
const ABSORBING_READERS: usize = 3;

/// About how many inverters it costs to give a cell's readers its complement: if it has one, several, or only inverters.
const FLIP_FOR_ONE: f64 = 0.4;
const FLIP_FOR_SEVERAL: f64 = 0.8;
const FLIP_FOR_INVERTERS: f64 = -1.0;

/// The divisors that a new support starts from, and those that it must do without.
struct Wish {
    kept: Set,
    banned: Set,
}

/// A function of other functions.
fn compose(table: u64, inputs: &[u64]) -> u64 {
    let Some((&last, rest)) = inputs.split_last() else { return table };
    let [low, high] = [false, true].map(|value| word::cofactor(table, rest.len(), value));
    if low == high { compose(low, rest) } else { compose(low, rest) & !last | compose(high, rest) & last }
}

/// The signals that a cell may read, each with its function of the claim's leaves.
#[derive(Default)]
struct Operands {
    nodes: Fanins,
    tables: SmallVec<[u64; 6]>,
}

impl CellSearch<'_> {
    fn wish(&mut self, focus: NodeId) -> Option<Wish> {
        let mut kept = self.window.read_by(focus, &self.editor)?;
        let mut banned = 0;
        // Every cell that only the focus reads may go at once, which is how a large cell comes about.
        let merges = self.random.chance(chance::MERGE);
        for place in ones(kept).filter(|_| merges) {
            let divisor = self.window.divisors[place];
            let is_merged = self.is_private(divisor) && self.random.chance(chance::MERGE_EACH);
            let Some(inputs @ 1..) = self.window.read_by(divisor, &self.editor).filter(|_| is_merged) else { continue };
            banned |= 1 << place;
            kept = (kept | inputs) & !banned;
        }
        for _ in 0..if banned == 0 { self.random.pick(DROPPED_FANINS) } else { 0 } {
            if kept == 0 {
                break;
            }
            let place = self.random.member_of(kept);
            kept ^= 1 << place;
            banned |= 1 << place;
            if self.random.chance(chance::OPEN) {
                kept |= self.window.read_by(self.window.divisors[place], &self.editor).unwrap_or(0);
            }
        }
        Some(Wish { kept, banned })
    }

    /// Changes the editor if it finds a way, and returns what must be proven.
    pub fn rebuild(&mut self, focus: NodeId) -> Option<Claim> {
        let Wish { kept, banned } = self.wish(focus)?;
        let (mut set, mut demand) = self.window.support(kept, banned, &self.values, &mut self.random)?;
        let has_lookups = self.catalog.device.lookup_rules().is_some();
        let has_room = (2..self.catalog.max_width).contains(&(set.count_ones() as usize));
        if has_lookups
            && has_room
            && self.random.chance(chance::WIDEN)
            && let relatives @ 1.. = self.window.relatives(set, &self.editor) & !banned
        {
            set |= 1 << self.random.member_of(relatives);
            demand = self.window.demand(set, &self.values).ok()?;
        }
        let leaves = self.window.leaves(set);
        let group = match self.editor.nodes[focus].role {
            Role::Register { shape, .. } => self.editor.shapes[shape].listed?.group,
            _ => LOGIC,
        };
        if leaves.len() < 2 && group == LOGIC {
            let signal = leaves.first().map_or(Signal::FALSE, |leaf| leaf.signal()) ^ (demand.ones & 1 == 1);
            self.replace(focus, signal);
            return Some(Claim {
                table: if leaves.is_empty() { signal.mask() } else { word::VARIABLE[0] ^ signal.mask() },
                leaves,
                forbidden: 0,
            });
        }
        let mut operands = Operands { nodes: leaves.clone(), tables: word::VARIABLE[..leaves.len()].into() };
        let is_direct = !self.offers.meeting(group, leaves.len(), demand, self.catalog).is_empty();
        if !is_direct || leaves.len() > 2 && self.random.chance(chance::SPLIT) {
            demand = self.add_helper(group, &mut operands, demand)?;
        }
        let offers = self.offers.meeting(group, operands.nodes.len(), demand, self.catalog);
        let Offer { table, fit } = self.choose(&offers, &operands.nodes, Some(focus))?;
        let shape = self.size(&fit, Some(focus));
        let fanins = self.fanins(shape, &fit, &operands.nodes);
        if fit.is_complemented {
            let node = self.editor.add(Role::Cell(shape), &fanins);
            self.editor.nodes[node].origin = self.editor.nodes[focus].origin.map(|origin| !origin);
            self.replace(focus, !node.signal());
        } else {
            let old = &self.editor.nodes[focus];
            if fanins == old.fanins && Arc::ptr_eq(&self.editor.shapes[shape], &self.editor.shapes[old.role.shape()?]) {
                return None;
            }
            self.editor.set(focus, old.role.with_shape(shape), &fanins);
        }
        Some(Claim {
            leaves,
            table: compose(table, &operands.tables),
            forbidden: compose(fit.forbidden(), &operands.tables),
        })
    }

    /// Whether a node has one reader, or one behind an inverter.
    fn is_private(&self, node: NodeId) -> bool {
        let own = &self.editor.nodes[node];
        own.readers.len() == 1 && own.repeaters.iter().all(|&next| self.editor.nodes[next].readers.len() == 1)
    }

    /// Adds a cell on a few operands, which takes the place of some of them. Returns the demand on the new operands.
    fn add_helper(&mut self, group: usize, operands: &mut Operands, demand: Demand) -> Option<Demand> {
        let width = operands.nodes.len();
        if !(2..word::VARIABLES).contains(&width) {
            return None;
        }
        for _ in 0..HELPER_TRIES {
            let mut places: SmallVec<[usize; 6]> = (0..width).collect();
            self.random.shuffle(&mut places);
            places.truncate(self.random.pick(HELPER_WIDTHS));
            let table = self.helper_function(demand, width, &places);
            let offers = self.offers.meeting(LOGIC, places.len(), Demand::exactly(table), self.catalog);
            if offers.is_empty() {
                continue;
            }
            let value =
                compose(table, &places.iter().map(|&place| word::VARIABLE[place]).collect::<SmallVec<[u64; 6]>>());
            let agrees = !(value ^ word::VARIABLE[width]);
            let mut rest = demand.within(agrees);
            let mut order: SmallVec<[usize; 6]> = (0..=width).collect();
            for place in &places {
                let position = order.iter().position(|own| own == place)?;
                let Some(smaller) = rest.without(position) else { continue };
                rest = smaller.swapped(position, order.len() - 1);
                order.swap_remove(position);
            }
            if order.len() > width
                || order.len() < 2 && group == LOGIC
                || self.offers.meeting(group, order.len(), rest, self.catalog).is_empty()
            {
                continue;
            }

            let inputs: Fanins = places.iter().map(|&place| operands.nodes[place]).collect();
            let fit = self.choose(&offers, &inputs, None)?.fit;
            let shape = self.size(&fit, None);
            let fanins = self.fanins(shape, &fit, &inputs);
            operands.nodes.push(self.editor.add(Role::Cell(shape), &fanins));
            operands.tables.push(if fit.is_complemented { !value } else { value });
            *operands = Operands {
                nodes: order.iter().map(|&place| operands.nodes[place]).collect(),
                tables: order.iter().map(|&place| operands.tables[place]).collect(),
            };
            let position = order.iter().position(|&own| own == width)?;
            return Some(if fit.is_complemented { rest.flipped(position) } else { rest });
        }
        None
    }

    /// A guess at a function of some variables that the demand can be split at: what it demands at one vector of the others.
    fn helper_function(&mut self, demand: Demand, width: usize, places: &[usize]) -> u64 {
        let others = places.iter().fold(self.random.below(1 << width), |vector, place| vector & !(1 << place));
        let mut table = self.random.word();
        for own in 0..1 << places.len() {
            let vector =
                places.iter().enumerate().fold(others, |vector, (bit, place)| vector | (own >> bit & 1) << place);
            table = table & !((demand.zeros >> vector & 1) << own) | (demand.ones >> vector & 1) << own;
        }
        word::repeat(table, places.len())
    }

    /// An offer that is cheap with the inverters that it needs, by a price with some noise.
    fn choose(&mut self, offers: &[Offer], operands: &[NodeId], focus: Option<NodeId>) -> Option<Offer> {
        let CellSearch { editor, catalog, random, inverter_share, .. } = self;
        let inverter = *inverter_share * catalog.inverter().area;
        let price_of = |signal: Signal| match editor.carriers(signal, None)[..] {
            [] => inverter,
            [only]
                if !editor.is_logic(only)
                    && matches!(editor.nodes[only].role, Role::Cell(_))
                    && editor.nodes[only].readers.iter().all(|pin| Some(pin.node) == focus) =>
            {
                inverter
            }
            _ => 0.0,
        };
        let prices: SmallVec<[[f64; 2]; 6]> =
            operands.iter().map(|node| [price_of(node.signal()), price_of(!node.signal())]).collect();
        let flip = focus.map_or(0.0, |focus| flip_price(editor, focus) * inverter);
        let own_bit = focus.and_then(|focus| match editor.nodes[focus].role {
            Role::Register { id, .. } => Some(editor.registers[id].bit.signal() ^ editor.registers[id].is_complemented),
            _ => None,
        });
        let first = random.below(offers.len());
        let mut best: Option<(f64, &Offer)> = None;
        for offer in offers[first..].iter().chain(&offers[..first]).take(PRICED_FITS) {
            let shape = catalog.outline(&offer.fit);
            let reads = &offer.fit.reads[..shape.pins];
            let is_own_bit =
                |read: Signal| !read.is_complemented() && Some(operands[read.position()].signal()) == own_bit;
            let is_linear = matches!(offer.fit.maker, Maker::Lookup(lookup) if lookup.is_linear);
            if shape.stored_variable.is_some_and(|variable| !is_own_bit(reads[variable]))
                || is_linear && random.chance(chance::REFRESH)
            {
                continue;
            }
            let inputs: f64 =
                reads.iter().map(|read| prices[read.position()][usize::from(read.is_complemented())]).sum();
            let price = shape.area
                + inputs
                + if offer.fit.is_complemented { flip } else { 0.0 }
                + PRICE_NOISE * catalog.unit * random.unit();
            if best.is_none_or(|(least, _)| price < least) {
                best = Some((price, offer));
            }
        }
        best.map(|(_, offer)| offer.clone())
    }

    /// The least size of a class or, where time counts, sometimes one as strong as the cell that it replaces.
    fn size(&mut self, fit: &Fit, replaced: Option<NodeId>) -> ShapeId {
        if let Maker::Lookup(lookup) = fit.maker {
            let shape = self.lookups.entry(lookup).or_insert_with(|| self.catalog.shape(fit));
            return self.editor.add_shape(Arc::clone(shape));
        }
        let sizes = self.catalog.sizes_of(fit);
        let Some(old) = replaced.and_then(|node| self.editor.shape(node)).filter(|_| self.calculator.is_some()) else {
            return sizes[0];
        };
        let slack = 1.0 + (MOST_WEAKENING - 1.0) * self.random.unit();
        sizes
            .iter()
            .copied()
            .find(|&size| self.catalog.shapes[size].weakness <= slack * old.weakness)
            .unwrap_or(sizes[0])
    }

    fn fanins(&mut self, shape: ShapeId, fit: &Fit, operands: &[NodeId]) -> Fanins {
        let own = &self.editor.shapes[shape];
        let (pins, stored_variable) = (own.pins.len(), own.stored_variable());
        let mut fanins = Fanins::new();
        for (variable, read) in fit.reads[..pins].iter().enumerate() {
            let node = operands[read.position()];
            let is_bit = stored_variable == Some(variable);
            fanins.push(if is_bit { node } else { self.carrier(node.signal() ^ read.is_complemented()) });
        }
        if self.calculator.is_some() {
            self.swap_alike(shape, &mut fanins);
        }
        fanins
    }

    pub fn carrier(&mut self, signal: Signal) -> NodeId {
        self.editor.carrier(signal, |count| self.random.below(count))
    }

    /// Moves a node's readers to a signal. A reader takes an inversion in if some cell can, or else gets an inverter.
    fn replace(&mut self, old: NodeId, signal: Signal) {
        let readers = self.editor.pins_on(old);
        for &pin in &readers {
            if self.editor.nodes[pin.node].fanins.get(pin.place) != Some(&old) {
                continue;
            }
            if self.editor.nodes[pin.node].repeats == Some(true) {
                let carrier = self.carrier(!signal);
                for behind in self.editor.pins_on(pin.node) {
                    self.editor.repoint(behind, carrier);
                }
            } else if readers.len() > ABSORBING_READERS
                || !self.editor.carriers(signal, None).is_empty()
                || !self.absorb(pin, !signal)
            {
                let carrier = self.carrier(signal);
                self.editor.repoint(pin, carrier);
            }
        }
    }

    /// Makes a cell read the complement of what it read on a pin, if another cell then has its function.
    fn absorb(&mut self, pin: Pin, complement: Signal) -> bool {
        let mut old = self.editor.nodes[pin.node].fanins.clone();
        let is_once = old.iter().filter(|&&fanin| fanin == old[pin.place]).count() == 1;
        let table = self
            .editor
            .shape(pin.node)
            .and_then(|shape| shape.table.filter(|_| !shape.is_joint()))
            .filter(|_| is_once && self.editor.is_logic(pin.node));
        let Some(fit) = table.and_then(|table| self.catalog.plain_fit(LOGIC, word::flip(table, pin.place), old.len()))
        else {
            return false;
        };
        old[pin.place] = self.carrier(complement);
        let fanins: Fanins = fit.reads[..old.len()].iter().map(|read| old[read.position()]).collect();
        let shape = self.size(fit, Some(pin.node));
        self.editor.set(pin.node, Role::Cell(shape), &fanins);
        true
    }
}

fn flip_price(editor: &Editor, node: NodeId) -> f64 {
    let own = &editor.nodes[node];
    match own.repeaters.len() {
        0 if own.readers.len() == 1 => FLIP_FOR_ONE,
        0 => FLIP_FOR_SEVERAL,
        repeaters if repeaters == own.readers.len() => FLIP_FOR_INVERTERS,
        _ => 0.0,
    }
}
