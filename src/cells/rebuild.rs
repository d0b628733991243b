//! The moves that build the function in focus another way: as a signal that exists, as one cell, or as two.

use smallvec::SmallVec;

use super::catalog::Fit;
use super::graph::{Fanins, Graph, Pin, Role};
use super::offers::Offer;
use super::proof::Claim;
use super::shape::ShapeId;
use super::state::Search;
use super::window::Demand;
use crate::base::{NodeId, Signal};
use crate::logic::{ones, word};

/// The share of the moves that try to take in all private fanins.
const MERGES: f64 = 0.25;

const HELPER_TRIES: usize = 12;

/// Of the fits for one demand, at most this many are priced in a move.
const PRICED_FITS: usize = 24;

impl Demand {
    /// The demand on the other variables, if they are enough.
    fn without(self, variable: usize) -> Option<Demand> {
        let either = |table: u64| table | word::flip(table, variable);
        Some(Demand { ones: either(self.ones), zeros: either(self.zeros) }).filter(|rest| rest.ones & rest.zeros == 0)
    }

    fn swapped(self, low: usize, high: usize) -> Demand {
        Demand { ones: word::swap(self.ones, low, high), zeros: word::swap(self.zeros, low, high) }
    }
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

impl Search<'_> {
    /// Changes the graph if it finds a way, and returns what must be proven.
    pub fn rebuild(&mut self, focus: NodeId) -> Option<Claim> {
        let mut kept = self.window.read_by(focus, &self.graph)?;
        let mut banned = 0;
        // Every cell that only the focus reads may go at once, which is how a large cell comes about.
        let merges_all = self.random.chance(MERGES);
        for place in ones(kept).filter(|_| merges_all) {
            let divisor = self.window.divisors[place];
            let inputs = self
                .window
                .read_by(divisor, &self.graph)
                .filter(|_| self.is_private(divisor) && self.random.chance(0.85));
            let Some(inputs) = inputs.filter(|&inputs| inputs != 0) else { continue };
            banned |= 1 << place;
            kept = (kept | inputs) & !banned;
        }
        for _ in 0..if banned == 0 { self.random.pick(&[0, 1, 1, 1, 1, 2, 2, 2, 3]) } else { 0 } {
            if kept == 0 {
                break;
            }
            let place = self.random.member_of(kept);
            kept ^= 1 << place;
            banned |= 1 << place;
            if self.random.chance(0.5) {
                kept |= self.window.read_by(self.window.divisors[place], &self.graph).unwrap_or(0);
            }
        }
        let (set, mut demand) = self.window.support(kept, banned, &self.values, &mut self.random)?;
        let leaves = self.window.leaves(set);
        let group = match self.graph.nodes[focus].role {
            Role::Register { place, .. } => self.graph.registers[place].holder.group,
            _ => 0,
        };
        if leaves.len() < 2 && group == 0 {
            let signal = leaves.first().map_or(Signal::FALSE, |leaf| leaf.signal()) ^ (demand.ones & 1 == 1);
            self.replace(focus, signal);
            return Some(Claim {
                table: if leaves.is_empty() { signal.mask() } else { word::VARIABLE[0] ^ signal.mask() },
                leaves,
            });
        }
        let mut operands = Operands { nodes: leaves.clone(), tables: word::VARIABLE[..leaves.len()].into() };
        let is_direct = !self.offers.meeting(group, leaves.len(), demand, self.catalog).is_empty();
        if !is_direct || leaves.len() > 2 && self.random.chance(0.4) {
            demand = self.add_helper(group, &mut operands, demand)?;
        }
        let offers = self.offers.meeting(group, operands.nodes.len(), demand, self.catalog);
        let Offer { table, fit } = self.choose(&offers, &operands.nodes, Some(focus))?;
        let shape = self.size(fit.class, Some(focus));
        let fanins = self.fanins(shape, &fit, &operands.nodes);
        if fit.is_complemented {
            let node = self.graph.add(Role::Cell(shape), &fanins, self.catalog);
            self.graph.nodes[node].origin = self.graph.nodes[focus].origin.map(|origin| !origin);
            self.replace(focus, !node.signal());
        } else {
            let role = self.graph.nodes[focus].role.with_shape(shape);
            if role == self.graph.nodes[focus].role && fanins == self.graph.nodes[focus].fanins {
                return None;
            }
            self.graph.set(focus, role, &fanins, self.catalog);
        }
        Some(Claim { leaves, table: compose(table, &operands.tables) })
    }

    /// Whether a node has one reader, or one behind an inverter.
    fn is_private(&self, node: NodeId) -> bool {
        let own = &self.graph.nodes[node];
        own.readers.len() == 1 && own.repeaters.iter().all(|&next| self.graph.nodes[next].readers.len() == 1)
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
            places.truncate(self.random.pick(&[2, 2, 3, 3, 4]));
            let table = self.helper_function(demand, width, &places);
            let Some(fits) = self.catalog.groups[0].by_width[places.len()].get(&table) else { continue };
            let value =
                compose(table, &places.iter().map(|&place| word::VARIABLE[place]).collect::<SmallVec<[u64; 6]>>());
            let agrees = !(value ^ word::VARIABLE[width]);
            let mut rest = Demand { ones: demand.ones & agrees, zeros: demand.zeros & agrees };
            let mut order: SmallVec<[usize; 6]> = (0..=width).collect();
            for place in &places {
                let position = order.iter().position(|own| own == place)?;
                let Some(smaller) = rest.without(position) else { continue };
                rest = smaller.swapped(position, order.len() - 1);
                order.swap_remove(position);
            }
            if order.len() > width
                || order.len() < 2 && group == 0
                || self.offers.meeting(group, order.len(), rest, self.catalog).is_empty()
            {
                continue;
            }

            let inputs: Fanins = places.iter().map(|&place| operands.nodes[place]).collect();
            let offers: SmallVec<[Offer; 8]> = fits.iter().map(|&fit| Offer { table, fit }).collect();
            let fit = self.choose(&offers, &inputs, None)?.fit;
            let shape = self.size(fit.class, None);
            let fanins = self.fanins(shape, &fit, &inputs);
            operands.nodes.push(self.graph.add(Role::Cell(shape), &fanins, self.catalog));
            operands.tables.push(if fit.is_complemented { !value } else { value });
            *operands = Operands {
                nodes: order.iter().map(|&place| operands.nodes[place]).collect(),
                tables: order.iter().map(|&place| operands.tables[place]).collect(),
            };
            let position = order.iter().position(|&own| own == width)?;
            let flipped = Demand { ones: word::flip(rest.ones, position), zeros: word::flip(rest.zeros, position) };
            return Some(if fit.is_complemented { flipped } else { rest });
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
        let Search { graph, catalog, random, inverter_share, .. } = self;
        let inverter = *inverter_share * catalog.shapes[catalog.repeaters(true)[0]].area;
        let price_of = |signal: Signal| match graph.carriers(signal, None, catalog)[..] {
            [] => inverter,
            [only]
                if !graph.is_logic(only)
                    && matches!(graph.nodes[only].role, Role::Cell(_))
                    && graph.nodes[only].readers.iter().all(|pin| Some(pin.node) == focus) =>
            {
                inverter
            }
            _ => 0.0,
        };
        let prices: SmallVec<[[f64; 2]; 6]> =
            operands.iter().map(|node| [price_of(node.signal()), price_of(!node.signal())]).collect();
        let flip = focus.map_or(0.0, |focus| flip_price(graph, focus) * inverter);
        let own_bit = focus.and_then(|focus| match graph.nodes[focus].role {
            Role::Register { place, .. } => {
                Some(graph.registers[place].bit.signal() ^ graph.registers[place].holder.is_complemented)
            }
            _ => None,
        });
        let first = random.below(offers.len());
        let mut best: Option<(f64, Offer)> = None;
        for offer in offers[first..].iter().chain(&offers[..first]).take(PRICED_FITS) {
            let shape = catalog.least(offer.fit.class);
            let reads = &offer.fit.reads[..shape.pins.len()];
            let is_own_bit =
                |read: Signal| !read.is_complemented() && Some(operands[read.position()].signal()) == own_bit;
            if shape.stored_variable().is_some_and(|variable| !is_own_bit(reads[variable])) {
                continue;
            }
            let inputs: f64 =
                reads.iter().map(|read| prices[read.position()][usize::from(read.is_complemented())]).sum();
            let price = shape.area
                + inputs
                + if offer.fit.is_complemented { flip } else { 0.0 }
                + 1.2 * catalog.unit * random.unit();
            if best.is_none_or(|(least, _)| price < least) {
                best = Some((price, *offer));
            }
        }
        best.map(|(_, offer)| offer)
    }

    /// The least size of a class or, where time counts, sometimes one as strong as the cell that it replaces.
    fn size(&mut self, class: usize, replaced: Option<NodeId>) -> ShapeId {
        let sizes = &self.catalog.classes[class];
        let Some(old) = replaced.and_then(|node| self.graph.shape(node, self.catalog)).filter(|_| self.clock.is_some())
        else {
            return sizes[0];
        };
        let slack = 1.0 + 2.0 * self.random.unit();
        sizes
            .iter()
            .copied()
            .find(|&size| self.catalog.shapes[size].weakness <= slack * old.weakness)
            .unwrap_or(sizes[0])
    }

    fn fanins(&mut self, shape: ShapeId, fit: &Fit, operands: &[NodeId]) -> Fanins {
        let own = &self.catalog.shapes[shape];
        let mut fanins = Fanins::new();
        for (variable, read) in fit.reads[..own.pins.len()].iter().enumerate() {
            let node = operands[read.position()];
            let is_bit = own.stored_variable() == Some(variable);
            fanins.push(if is_bit { node } else { self.carrier(node.signal() ^ read.is_complemented()) });
        }
        if self.clock.is_some() {
            self.swap_alike(shape, &mut fanins);
        }
        fanins
    }

    pub fn carrier(&mut self, signal: Signal) -> NodeId {
        self.graph.carrier(signal, |count| self.random.below(count), self.catalog)
    }

    /// Moves a node's readers to a signal. A reader takes an inversion in if some cell can, or else gets an inverter.
    fn replace(&mut self, old: NodeId, signal: Signal) {
        let readers = self.graph.nodes[old].readers.clone();
        for &pin in &readers {
            if self.graph.nodes[pin.node].fanins.get(pin.place) != Some(&old) {
                continue;
            }
            if self.graph.nodes[pin.node].repeats == Some(true) {
                let carrier = self.carrier(!signal);
                for behind in self.graph.nodes[pin.node].readers.clone() {
                    self.graph.repoint(behind, carrier, self.catalog);
                }
            } else if readers.len() > 3
                || !self.graph.carriers(signal, None, self.catalog).is_empty()
                || !self.absorb(pin, !signal)
            {
                let carrier = self.carrier(signal);
                self.graph.repoint(pin, carrier, self.catalog);
            }
        }
    }

    /// Makes a cell read the complement of what it read on a pin, if another cell then has its function.
    fn absorb(&mut self, pin: Pin, complement: Signal) -> bool {
        let mut old = self.graph.nodes[pin.node].fanins.clone();
        let is_once = old.iter().filter(|&&fanin| fanin == old[pin.place]).count() == 1;
        let table = self
            .graph
            .shape(pin.node, self.catalog)
            .and_then(|shape| shape.table)
            .filter(|_| is_once && self.graph.is_logic(pin.node));
        let Some(fit) = table.and_then(|table| self.catalog.plain_fit(0, word::flip(table, pin.place), old.len()))
        else {
            return false;
        };
        old[pin.place] = self.carrier(complement);
        let fanins: Fanins = fit.reads[..old.len()].iter().map(|read| old[read.position()]).collect();
        let shape = self.size(fit.class, Some(pin.node));
        self.graph.set(pin.node, Role::Cell(shape), &fanins, self.catalog);
        true
    }
}

/// About how many inverters it costs to give a cell's readers its complement.
fn flip_price(graph: &Graph, node: NodeId) -> f64 {
    let own = &graph.nodes[node];
    match own.repeaters.len() {
        0 if own.readers.len() == 1 => 0.4,
        0 => 0.8,
        repeaters if repeaters == own.readers.len() => -1.0,
        _ => 0.0,
    }
}
