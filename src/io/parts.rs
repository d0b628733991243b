//! A design as plain data, in which names join the gates.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::draft::loop_through;
use super::naming::definitions;
use crate::base::names::suggest;
use crate::base::{NodeId, Ports, Register, Result, Signal, bail, sort};
use crate::design::Design;
use crate::network::Network;
use crate::tech::Technology;
use crate::threshold::Gate;

/// A gate that is 1 when the weights of its true inputs reach the threshold. With no inputs it is a constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedGate {
    /// The signal that it drives.
    pub name: String,
    /// The signals that it reads.
    pub inputs: Vec<String>,
    /// One for each input, of either sign.
    pub weights: Vec<i64>,
    /// The least sum at which it is 1.
    pub threshold: i64,
}

/// A threshold network to read or to change freely. An output, and what a register reads, is any signal by its name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parts {
    /// The circuit's name.
    pub name: String,
    /// The names of the inputs.
    pub inputs: Vec<String>,
    /// The names of the outputs.
    pub outputs: Vec<String>,
    /// The flip-flops and latches.
    pub registers: Vec<Register>,
    /// In any order. From [`Design::parts`], each comes after those that it reads.
    pub gates: Vec<NamedGate>,
}

impl Design {
    /// Its gates, with a buffer, an inverter or a constant for each output that no gate is named after.
    pub fn parts(&self) -> Result<Parts> {
        let named = |name: &str, gate: &Gate| {
            let (mut terms, threshold) = gate.signed();
            terms.retain(|&(node, _)| node != NodeId::CONSTANT);
            NamedGate {
                name: name.into(),
                inputs: terms.iter().map(|&(node, _)| self.node_name(node).into()).collect(),
                weights: terms.iter().map(|&(_, weight)| weight).collect(),
                threshold,
            }
        };
        Ok(Parts {
            name: self.name().into(),
            inputs: self.inputs().into(),
            outputs: self.outputs().into(),
            registers: self.registers().into(),
            gates: definitions(self, self.mapped()?).iter().map(|(name, gate)| named(name, gate)).collect(),
        })
    }

    /// This design with other parts. Its black boxes stay, and so do its don't cares while the ports do. It is an error
    /// if a gate breaks a limit that the gate of its name kept. The function may differ: [`verify`](crate::verify) tells.
    pub fn with_parts(&self, parts: &Parts, technology: &Technology) -> Result<Design> {
        let mut ports = Ports { boxes: self.ports.boxes.clone(), ..parts.ports() };
        if ports.inputs == self.inputs() && ports.outputs == self.outputs() && ports.registers.is_empty() {
            ports.dont_cares.clone_from(&self.ports.dont_cares);
        }
        let edited = parts.assemble(ports)?;
        let old = self.mapped()?;
        let mut new = edited.mapped()?.clone();
        let old_nodes: FxHashMap<&str, NodeId> = old.iter().map(|(node, _)| (self.node_name(node), node)).collect();
        let mut twins: Vec<Option<Signal>> = Signal::identity(old.inputs + 1).into_iter().map(Some).collect();
        twins.resize(old.node_count(), None);
        let none = Gate::default();
        for (node, gate) in new.iter() {
            let name = edited.node_name(node);
            let earlier = old_nodes.get(name).copied();
            let broken = technology.newly_broken(gate, earlier.map_or(&none, |earlier| old.gate(earlier)));
            if let Some(limit) = broken.filter(|_| !gate.is_wiring()) {
                bail!("the gate {name} is outside {limit}");
            }
            if let Some(earlier) = earlier {
                twins[earlier] = Some(node.signal());
            }
        }
        if edited.ports != self.ports {
            return Ok(edited);
        }
        new.trail = old.trail_to(&new, twins);
        Ok(self.succeeded_by(new))
    }
}

impl Parts {
    /// The design. It is an error if a name is driven twice or not at all, or if the gates have a cycle.
    pub fn build(&self) -> Result<Design> {
        self.assemble(self.ports())
    }

    fn ports(&self) -> Ports {
        let Parts { name, inputs, outputs, registers, .. } = self;
        Ports {
            name: name.clone(),
            inputs: inputs.clone(),
            outputs: outputs.clone(),
            registers: registers.clone(),
            ..Ports::default()
        }
    }

    fn assemble(&self, mut ports: Ports) -> Result<Design> {
        self.registers.iter().try_for_each(check_register)?;
        let sources: Vec<String> = ports.sources().map(str::to_owned).collect();
        let mut places: FxHashMap<&str, usize> = FxHashMap::default();
        for name in sources.iter().chain(self.gates.iter().map(|gate| &gate.name)) {
            if name.is_empty() || places.insert(name, places.len()).is_some() {
                bail!("each input, register and gate needs a name of its own, and \"{name}\" is not one");
            }
        }
        let signal = |name: &str| -> Result<Signal> {
            let Some(&place) = places.get(name) else {
                bail!("nothing drives {name}{}", suggest(name, self.gates.iter().map(|gate| gate.name.as_str())))
            };
            Ok(Signal::input(place))
        };
        let mut gates = Vec::new();
        for NamedGate { name, inputs, weights, threshold } in &self.gates {
            if inputs.len() != weights.len() {
                bail!("the gate {name} has {} inputs and {} weights", inputs.len(), weights.len());
            }
            let signals = inputs.iter().map(|input| signal(input)).collect::<Result<Vec<Signal>>>()?;
            gates.push(Gate::with_weights(signals.into_iter().zip(weights.iter().copied()), *threshold)?);
        }
        let needs = |gate: usize| gates[gate].signals().filter_map(|input| input.position().checked_sub(sources.len()));
        let order =
            sort(gates.len(), 0..gates.len(), needs).map_err(|cycle| loop_through(&self.gates[cycle[0]].name))?;

        let mut network = Network::new(sources.len());
        let mut images = Signal::identity(places.len() + 1);
        for place in order {
            let gate = gates[place].map(|input| input.through(&images));
            images[1 + sources.len() + place] = network.push(gate, Some(self.gates[place].name.as_str().into()));
        }
        // Only a clock may come from outside the design.
        let forcing = self.registers.iter().flat_map(|register| register.set.iter().chain(&register.reset));
        forcing
            .map(|literal| literal.name.as_str())
            .chain(ports.box_nets(false))
            .try_for_each(|name| signal(name).map(drop))?;
        ports.derive(|name| places.get(name).is_some_and(|&place| place >= sources.len()));
        network.roots = ports.roots().map(|name| Ok(signal(name)?.through(&images))).collect::<Result<_>>()?;
        Ok(Design::threshold(Arc::new(ports), network))
    }
}

fn check_register(register: &Register) -> Result<()> {
    let needs_trigger = register.clock.is_some() && register.trigger.is_none();
    if needs_trigger || register.is_asynchronous() && register.clock.is_none() {
        bail!("the register {} needs both a clock and a trigger", register.output);
    }
    Ok(())
}
