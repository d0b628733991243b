//! Maps by cuts to threshold gates: with free inversions and counting levels, or under a device's prices.

use std::rc::Rc;

use smallvec::SmallVec;

use super::cuts::{Matcher, Read, Variant};
use super::select::{Chosen, cover};
use crate::aig::Choices;
use crate::base::{Control, NodeId, Result, Signal};
use crate::logic::word;
use crate::network::{Builder, Network};
use crate::tech::{Price, Prices, Rules, Technology, Way};

/// The ways that are tried for each gate.
const MAX_WAYS: usize = 4;
/// What a wire counts for, in two-input gates: of two equal areas, the one with fewer wires leaves more room later.
const WIRE: f64 = 0.01;

/// Gives threshold gates for the functions of cuts. Those of more than four leaves must be unate.
pub trait GateSource {
    fn prices(&self) -> Prices<'_>;
    fn max_leaves(&self) -> usize;
    /// Allowed gates for a function that depends on all its variables.
    fn network(&self, function: u64, leaves: usize) -> Option<Network>;
}

/// The gates of one match and, under a device, the way in which each is built.
struct GatePlan {
    shape: Rc<Network>,
    ways: Vec<Way>,
    is_complemented: bool,
}

struct GateMatcher<'a> {
    source: &'a dyn GateSource,
    /// With these, areas and delays are a device's.
    rules: Option<&'a Rules>,
}

impl Matcher for GateMatcher<'_> {
    type Plan = GatePlan;

    fn inverter(&self) -> Price {
        self.rules.and_then(|rules| rules.inverter).unwrap_or_default()
    }

    fn max_leaves(&self) -> usize {
        self.source.max_leaves()
    }

    fn kept_unmatched(&self) -> usize {
        3
    }

    fn might_match(&self, function: u64, leaves: usize) -> bool {
        leaves <= 4 || word::is_unate(function)
    }

    fn variants(&self, function: u64, leaves: usize) -> Vec<Variant<GatePlan>> {
        let Some(shape) = self.source.network(function, leaves).map(Rc::new) else { return Vec::new() };
        if self.rules.is_some() {
            return on_device(&shape, self.source.prices().technology, self.inverter());
        }
        let is_read = shape.cone_of(&shape.roots);
        let deadlines = shape.deadlines(shape.depth());
        let inputs = shape.input_signals().into_iter().filter(|input| is_read[input.node()]);
        let reads =
            inputs.map(|literal| Read { literal, delay: (shape.depth() - deadlines[literal.node()]) as f32 }).collect();
        let area = shape.gates.iter().map(|gate| self.source.prices().mapped_area(gate)).sum();
        vec![Variant {
            is_complemented: false,
            area,
            reads,
            plan: GatePlan { shape, ways: Vec::new(), is_complemented: false },
        }]
    }
}

/// The mapping with the least area within `max_levels`, or within the least depth if that is more.
pub fn by_cuts(
    choices: &Choices<'_>,
    source: &dyn GateSource,
    max_levels: Option<u32>,
    control: &Control,
) -> Result<Network> {
    let builder = Builder::new(choices.inputs, source.prices().technology);
    map(choices, &GateMatcher { source, rules: None }, max_levels.map(f64::from), builder, control)
}

/// The same under a device's areas and delays. Each gate has the polarity in which it is to be built.
pub fn in_both_phases(
    choices: &Choices<'_>,
    source: &dyn GateSource,
    rules: &Rules,
    max_delay: Option<f64>,
    control: &Control,
) -> Result<Network> {
    let keeps_twins = max_delay.is_some() && rules.inverter.is_some();
    let builder = if keeps_twins { Builder::keeping_twins } else { Builder::new };
    map(
        choices,
        &GateMatcher { source, rules: Some(rules) },
        max_delay,
        builder(choices.inputs, source.prices().technology),
        control,
    )
}

fn map(
    choices: &Choices<'_>,
    matcher: &GateMatcher<'_>,
    max_delay: Option<f64>,
    mut builder: Builder<'_>,
    control: &Control,
) -> Result<Network> {
    let mut images: Vec<Option<Signal>> =
        (0..2 * (choices.inputs + 1)).map(|code| Some(Signal::from_code(code))).collect();
    images.resize(2 * choices.alternatives.len(), None);
    let image = |images: &[Option<Signal>], literal: Signal| {
        images[literal.code()].or(images[(!literal).code()].map(|other| !other))
    };
    for Chosen { literal, leaves, plan } in cover(choices, matcher, max_delay, control)?.chosen() {
        let leaf = |read: Signal| {
            image(&images, leaves[read.position()].signal() ^ read.is_complemented()).unwrap_or(Signal::FALSE)
        };
        let output = plan.add_to(&mut builder, matcher.source.prices().technology, leaf);
        images[literal.code()] = Some(output ^ literal.is_complemented());
    }
    let roots = choices.roots.iter().filter_map(|&root| image(&images, root)).collect();
    Ok(builder.finish_after_aig_with_roots(choices.source, roots, |node: NodeId| image(&images, choices.places[node]?)))
}

/// The polarities in which a device can build a network with one root, and no gate or a few.
fn on_device(shape: &Rc<Network>, technology: &Technology, inverter: Price) -> Vec<Variant<GatePlan>> {
    let root = shape.roots[0];
    if shape.gates.is_empty() {
        let passing = |is_complemented: bool| {
            let read = (!root.is_constant()).then_some(Read { literal: root ^ is_complemented, delay: 0.0 });
            Variant {
                is_complemented,
                area: 0.0,
                reads: read.into_iter().collect(),
                plan: GatePlan { shape: Rc::clone(shape), ways: Vec::new(), is_complemented },
            }
        };
        return vec![passing(false), passing(true)];
    }
    let mut choices: Vec<Vec<Way>> = vec![Vec::new()];
    for gate in &shape.gates {
        let ways = technology.ways(gate);
        let extended = |earlier: &Vec<Way>, way: &Way| [earlier.as_slice(), std::slice::from_ref(way)].concat();
        choices = choices
            .iter()
            .flat_map(|earlier| ways.iter().take(MAX_WAYS).map(move |way| extended(earlier, way)))
            .collect();
    }
    choices.into_iter().map(|ways| GatePlan::variant(shape, ways, technology.unit().area, inverter)).collect()
}

impl GatePlan {
    fn variant(shape: &Rc<Network>, ways: Vec<Way>, unit_area: f64, inverter: Price) -> Variant<GatePlan> {
        let mut area = 0.0;
        let mut reads: SmallVec<[Read; 6]> = SmallVec::new();
        let mut to_output = vec![0f64; ways.len()];
        for (place, way) in ways.iter().enumerate().rev() {
            area += way.price.area + WIRE * unit_area * way.pins.len() as f64;
            let delay = to_output[place] + way.price.delay;
            for literal in way.literals() {
                if shape.is_gate(literal.node()) {
                    let lower = shape.place(literal.node());
                    let between =
                        if literal.is_complemented() == ways[lower].is_flipped { Price::default() } else { inverter };
                    area += between.area;
                    to_output[lower] = to_output[lower].max(delay + between.delay);
                } else if let Some(read) = reads.iter_mut().find(|read| read.literal == literal) {
                    read.delay = read.delay.max(delay as f32);
                } else {
                    reads.push(Read { literal, delay: delay as f32 });
                }
            }
        }
        let root = shape.roots[0];
        let is_complemented = root.is_complemented() != ways[shape.place(root.node())].is_flipped;
        Variant {
            is_complemented,
            area: area as f32,
            reads,
            plan: GatePlan { shape: Rc::clone(shape), ways, is_complemented },
        }
    }

    /// Adds the gates in their polarities, and returns the match's function. `leaf` gives the signal of a literal that is read.
    fn add_to(&self, builder: &mut Builder<'_>, technology: &Technology, leaf: impl Fn(Signal) -> Signal) -> Signal {
        let shape = &*self.shape;
        let root = shape.roots[0];
        if shape.gates.is_empty() {
            return if root.is_constant() { root } else { leaf(root ^ self.is_complemented) ^ self.is_complemented };
        }
        if self.ways.is_empty() {
            return builder.append(shape, &shape.input_signals().into_iter().map(leaf).collect::<Vec<Signal>>())[0];
        }
        let mut images = shape.identity();
        for ((node, gate), way) in shape.iter().zip(&self.ways) {
            let input = |signal: Signal| {
                let read = way.literals().find(|literal| literal.node() == signal.node()).unwrap_or(signal);
                if shape.is_gate(signal.node()) { signal.through(&images) } else { leaf(read) ^ (read != signal) }
            };
            let gate = gate.map(input);
            images[node] =
                builder.add(if way.is_flipped { technology.complement(&gate) } else { gate }, None) ^ way.is_flipped;
        }
        shape.roots[0].through(&images)
    }
}
