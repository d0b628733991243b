//! Brings a network within tighter limits gate by gate, without mapping it again.

use super::rewire::{Case, Rewiring};
use super::simplify::Simplifier;
use crate::aig::Choices;
use crate::base::{Control, Result, Signal};
use crate::map::{self, GatePairs};
use crate::network::{Builder, Name, Network};
use crate::technology::{Objective, Technology};
use crate::threshold::Gate;

/// Rewiring and Shannon splits can double the gates for each input that they remove, so a wider gate is mapped.
const MAX_REWIRED_INPUTS: usize = 10;

pub fn narrow(network: &Network, technology: &Technology, control: &Control) -> Result<Network> {
    let network = network.tidied_unshared(technology);
    let mut narrower = Narrower {
        builder: Builder::new(network.inputs, technology),
        simplifier: Simplifier::new(technology)?,
        technology,
    };
    let mut images = network.identity();
    let mut pairs = None;
    control.begin("narrowing", network.gates.len());
    for (node, gate) in network.iter() {
        let mut gate = gate.map(|signal| signal.through(&images));
        let name = network.names[network.place(node)].clone();
        if (MAX_REWIRED_INPUTS + 1..=technology.max_fanin()).contains(&gate.fanin()) && !technology.allows(&gate) {
            gate = narrower.simplifier.least(&gate).gate;
        }
        images[node] = if gate.fanin() <= MAX_REWIRED_INPUTS || technology.allows(&gate) {
            narrower.add(gate, name)
        } else {
            let aig = Network::of_gate(gate.fanin(), gate.unbound()).to_aig(control)?;
            let mut mapped = map::by_cuts(
                &Choices::single(&aig),
                pairs.get_or_insert_with(|| GatePairs::new(technology.prices(Objective::Gates))),
                None,
                control,
            )?;
            if let Some(top) = mapped.names.last_mut() {
                top.clone_from(&name);
            }
            narrower.builder.append(&mapped, &gate.signals().collect::<Vec<Signal>>())[0]
        };
        control.advance(1)?;
    }
    Ok(narrower.builder.finish_after(&network, &images))
}

struct Narrower<'a> {
    builder: Builder<'a>,
    simplifier: Simplifier<'a>,
    technology: &'a Technology,
}

impl Narrower<'_> {
    /// Only rewirings whose gates are all narrower are taken, so this ends. The rest get a Shannon split.
    fn add(&mut self, gate: Gate, name: Name) -> Signal {
        if self.technology.allows(&gate) {
            return self.builder.add(gate, name);
        }
        let gate = self.simplifier.least(&gate).gate;
        if self.technology.allows(&gate) {
            return self.builder.add(gate, name);
        }
        // The twin has other groups and other critical inputs.
        let twins = [(gate.clone(), false), (self.technology.complement(&gate), true)];
        let best = twins
            .iter()
            .flat_map(|(twin, complemented)| self.options(twin).map(move |option| (option, twin, *complemented)))
            .min_by_key(|((price, _), ..)| *price);
        let Some(((_, rewiring), twin, complemented)) = best else { return self.builder.add_split(&gate) };
        let mut signals: Vec<Signal> = twin.signals().collect();
        for (place, part) in rewiring.gates.iter().enumerate() {
            signals.push(self.add(part.bind(&signals), name.clone().filter(|_| place + 1 == rewiring.gates.len())));
        }
        signals[signals.len() - 1] ^ complemented
    }

    /// Each with an estimate of the gates and the cost that it comes to.
    fn options(&self, gate: &Gate) -> impl Iterator<Item = ((usize, i64), Rewiring)> {
        let removals = (0..gate.fanin()).filter_map(|place| {
            let case = Rewiring::cases(gate, place).iter().find(|&&case| case != Case::AndBefore)?;
            Some(Rewiring::remove(gate, place, *case))
        });
        let simplified = removals.chain(Rewiring::split(gate)).map(|rewiring| rewiring.simplified(&self.simplifier));
        simplified.filter(|rewiring| rewiring.gates.iter().all(|part| part.fanin() < gate.fanin())).map(|rewiring| {
            let real = || rewiring.gates.iter().filter(|part| !part.is_wiring());
            let gates = real()
                .map(|part| {
                    if self.technology.allows(part) {
                        1
                    } else {
                        2 + part.fanin().saturating_sub(self.technology.max_fanin())
                    }
                })
                .sum();
            ((gates, real().map(|part| self.technology.cost(part)).sum()), rewiring)
        })
    }
}
