//! From threshold gates to AND nodes.

use std::collections::VecDeque;

use super::Network;
use crate::aig::{Aig, AigBuilder, Choices, Cut};
use crate::base::{Control, NodeId, Result, Signal, bail, bounds};
use crate::logic::{ones, word};
use crate::threshold::{Diagram, Gate};
use crate::trail::{Hint, Twins};

/// Weights are below 2⁶³.
const COLUMNS: usize = 63;

/// How a gate was built from AND nodes, in enough detail to prove it right.
pub enum Expansion {
    /// Wiring, an AND or an OR.
    Plain,
    /// With the signal of each of the diagram's nodes.
    Diagram { diagram: Diagram, signals: Vec<Signal> },
    /// The binary digits of the sum, the lowest first, are compared with the threshold.
    Adders { adders: Vec<Adder>, digits: Vec<Signal> },
}

/// Three bits of weight 2^`column`, or two and a 0.
pub struct Adder {
    pub column: usize,
    pub bits: [Signal; 3],
    pub sum: Signal,
    pub carry: Signal,
}

/// A gate on the graph's signals: as its decision diagram while that stays small, else as adders.
pub fn expand_gate(builder: &mut AigBuilder, gate: &Gate) -> Signal {
    Expansion::build(builder, gate).0
}

impl Expansion {
    /// The gate's output, and how it came about.
    pub fn build(builder: &mut AigBuilder, gate: &Gate) -> (Signal, Expansion) {
        if let Some(signal) = gate.as_wire() {
            return (signal, Expansion::Plain);
        } else if gate.is_or() {
            return (builder.any(gate.signals()), Expansion::Plain);
        } else if gate.is_and() {
            return (builder.all(gate.signals()), Expansion::Plain);
        }
        let bits: usize = gate.weights().map(|weight| weight.count_ones() as usize).sum();
        let Some(diagram) = Diagram::of(gate, 1000 + 4 * bits) else { return add_and_compare(builder, gate) };
        let signals = diagram.fold_all([Signal::FALSE, Signal::TRUE], |place, &low, &high| {
            let with_input = builder.and(gate.terms[place].signal, high);
            builder.or(low, with_input)
        });
        (signals[diagram.root as usize], Expansion::Diagram { diagram, signals })
    }
}

fn add_and_compare(builder: &mut AigBuilder, gate: &Gate) -> (Signal, Expansion) {
    let mut columns = vec![VecDeque::new(); COLUMNS + 1];
    for (signal, weight) in gate.inputs() {
        for column in ones(weight as u64) {
            columns[column].push_back(signal);
        }
    }
    let mut adders = Vec::new();
    let mut digits = Vec::new();
    let mut reaches = Signal::TRUE;
    for column in 0..COLUMNS {
        while columns[column].len() > 1 {
            let bits = [(); 3].map(|()| columns[column].pop_front().unwrap_or(Signal::FALSE));
            let (sum, carry) = builder.full_adder(bits);
            columns[column].push_back(sum);
            columns[column + 1].push_back(carry);
            adders.push(Adder { column, bits, sum, carry });
        }
        let digit = columns[column].pop_front().unwrap_or(Signal::FALSE);
        let is_needed = gate.threshold >> column & 1 == 1;
        reaches = if is_needed { builder.and(digit, reaches) } else { builder.or(digit, reaches) };
        digits.push(digit);
    }
    (reaches, Expansion::Adders { adders, digits })
}

/// A network as AND nodes, and the gates that they came from.
pub struct Expanded {
    pub aig: Aig,
    images: Twins,
}

impl Expanded {
    /// The graph, with each narrow gate of its network on offer as a cut.
    pub fn choices(&self, network: &Network) -> Choices<'_> {
        let place = |signal: Signal| signal.through_some(&self.images);
        let offer = |(node, gate): (NodeId, &Gate)| {
            let output = place(node.signal())?;
            let inputs = gate.inputs().map(|(signal, weight)| Some((place(signal)?, weight)));
            let gate = Gate::new(inputs.collect::<Option<Vec<_>>>()?, gate.threshold).merged();
            let leaves: Vec<NodeId> = gate.nodes().collect();
            if leaves.len() > word::VARIABLES || leaves.iter().any(|&leaf| leaf >= output.node()) {
                return None;
            }
            let variable = |signal: Signal| {
                Signal::input(leaves.partition_point(|&leaf| leaf < signal.node())) ^ signal.is_complemented()
            };
            let function = gate.map(variable).truth(word::VARIABLES).words()[0] ^ output.mask();
            Some((output.node(), Cut::of(leaves.into_iter(), function)))
        };
        Choices { offers: network.iter().filter_map(offer).collect(), ..Choices::single(&self.aig) }
    }
}

impl Network {
    pub fn to_aig(&self, control: &Control) -> Result<Aig> {
        Ok(self.expanded(control)?.aig)
    }

    pub fn expanded(&self, control: &Control) -> Result<Expanded> {
        let mut builder = AigBuilder::new(self.inputs);
        let live = self.cone_of(&self.roots);
        let mut images = self.identity();
        for (node, gate) in self.iter().filter(|&(node, _)| live[node]) {
            control.check()?;
            images[node] = expand_gate(&mut builder, &gate.map(|signal| signal.through(&images)));
            if builder.graph().node_count() > bounds::NODES {
                bail!("as AND nodes this network is larger than the limit of {}", bounds::NODES);
            }
        }
        let (mut aig, places) = builder.graph().cone_with_twins(&self.roots_through(&images));
        aig.trail = self.trail_on(Hint::Expansion);
        let image =
            |(node, image): (usize, &Signal)| image.through_some(&places).filter(|_| live[node] || node <= self.inputs);
        Ok(Expanded { aig, images: images.iter().enumerate().map(image).collect() })
    }
}
