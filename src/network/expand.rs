//! From threshold gates to AND nodes.

use std::collections::VecDeque;

use super::Network;
use crate::aig::{Aig, AigBuilder};
use crate::base::{Control, Result, Signal, bail, bounds};
use crate::logic::ones;
use crate::threshold::{Diagram, Gate};

/// A gate on the graph's signals: as its decision diagram while that stays small, else as adders.
pub fn expand_gate(builder: &mut AigBuilder, gate: &Gate) -> Signal {
    let least = gate.weights().min().unwrap_or(0);
    if let Some(signal) = gate.as_wire() {
        return signal;
    } else if least >= gate.threshold {
        return builder.any(gate.signals());
    } else if gate.sow() - least < gate.threshold {
        return builder.all(gate.signals());
    }
    let bits: usize = gate.weights().map(|weight| weight.count_ones() as usize).sum();
    match Diagram::of(gate, 1000 + 4 * bits) {
        Some(diagram) => diagram.fold([Signal::FALSE, Signal::TRUE], |place, low, high| {
            let with_input = builder.and(gate.terms[place].signal, high);
            builder.or(low, with_input)
        }),
        None => add_and_compare(builder, gate),
    }
}

fn add_and_compare(builder: &mut AigBuilder, gate: &Gate) -> Signal {
    let mut columns = vec![VecDeque::new(); 65];
    for (signal, weight) in gate.inputs() {
        ones(weight as u64).for_each(|bit| columns[bit].push_back(signal));
    }
    let mut reaches = Signal::TRUE;
    for bit in 0..63 {
        while columns[bit].len() > 1 {
            let (sum, carry) = builder.full_adder([(); 3].map(|()| columns[bit].pop_front().unwrap_or(Signal::FALSE)));
            columns[bit].push_back(sum);
            columns[bit + 1].push_back(carry);
        }
        let digit = columns[bit].pop_front().unwrap_or(Signal::FALSE);
        reaches = if gate.threshold >> bit & 1 == 1 { builder.and(digit, reaches) } else { builder.or(digit, reaches) };
    }
    reaches
}

impl Network {
    pub fn to_aig(&self, control: &Control) -> Result<Aig> {
        let (mut builder, live, mut images) =
            (AigBuilder::new(self.inputs), self.cone_of(&self.roots), self.identity());
        for (node, gate) in self.iter().filter(|&(node, _)| live[node]) {
            control.check()?;
            images[node] = expand_gate(&mut builder, &gate.map(|signal| signal.through(&images)));
            if builder.graph().node_count() > bounds::NODES {
                bail!("as AND nodes this network is larger than the limit of {}", bounds::NODES);
            }
        }
        Ok(builder.finish(&self.roots.iter().map(|root| root.through(&images)).collect::<Vec<Signal>>()))
    }
}
