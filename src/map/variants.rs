//! The polarities in which a device can build the gates of one match.

use smallvec::SmallVec;

use crate::base::Signal;
use crate::device::Price;
use crate::network::{Builder, Network};
use crate::technology::{Technology, Way};

/// The ways that are tried for each gate.
const MAX_WAYS: usize = 4;
/// What a wire counts for, in two-input gates: of two equal areas, the one with fewer wires leaves more room later.
const WIRE: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Read {
    /// Of one of the match's leaves.
    pub literal: Signal,
    /// From there to the output.
    pub delay: f32,
}

#[derive(Clone)]
pub struct Variant {
    /// The last cell gives the complement of the match's function.
    pub is_complemented: bool,
    pub area: f32,
    pub reads: SmallVec<[Read; 6]>,
    ways: Vec<Way>,
}

/// Of a network with one root, and no gate or a few.
pub fn variants(shape: &Network, technology: &Technology, inverter: Price) -> Vec<Variant> {
    let root = shape.roots[0];
    if shape.gates.is_empty() {
        let passing = |is_complemented: bool| {
            let read = (!root.is_constant()).then_some(Read { literal: root ^ is_complemented, delay: 0.0 });
            Variant { is_complemented, area: 0.0, reads: read.into_iter().collect(), ways: Vec::new() }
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
    choices.into_iter().map(|ways| Variant::of(shape, ways, technology.unit().area, inverter)).collect()
}

impl Variant {
    fn of(shape: &Network, ways: Vec<Way>, unit_area: f64, inverter: Price) -> Variant {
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
        Variant { is_complemented, area: area as f32, reads, ways }
    }

    /// Adds the gates in their polarities, and returns the match's function. `leaf` gives the signal of a literal that is read.
    pub fn add_to(
        &self,
        builder: &mut Builder<'_>,
        shape: &Network,
        technology: &Technology,
        leaf: impl Fn(Signal) -> Signal,
    ) -> Signal {
        if let ([], [read]) = (&self.ways[..], &self.reads[..]) {
            return leaf(read.literal) ^ self.is_complemented;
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
