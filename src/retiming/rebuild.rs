//! The design with its registers where a plan has them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Circuit, HOST};
use super::plan::{Carrier, Plan, Reading};
use super::units::Units;
use crate::base::names::Namer;
use crate::base::{NodeId, Ports, Register, RegisterId, Result, Signal};
use crate::design::{Design, Moves};
use crate::netlist::{Assembler, Netlist, fault};
use crate::network::Network;
use crate::tech::Device;

pub struct Rebuilt {
    pub moves: Moves,
    /// The units in their new order, each with the new signals on its pins.
    placed: Vec<Placed>,
}

struct Placed {
    unit: usize,
    pins: Vec<Signal>,
}

/// The old register whose name each new one takes, if any. A name that is read from outside goes only to what is read there.
fn namesakes(circuit: &Circuit<'_>, plan: &Plan) -> Vec<Option<RegisterId>> {
    let ports = &circuit.units.ports;
    let sinks = circuit.sinks();
    let has_cells = circuit.units.list.iter().any(|unit| unit.cell.is_some());
    let mut namesakes = vec![None; plan.registers.len()];
    let mut taken: FxHashSet<RegisterId> = FxHashSet::default();
    for is_outside in [true, false] {
        for own in plan.successions.iter().filter(|own| own.is_read_outside == is_outside) {
            let may_take = is_outside || !sinks.contains_key(ports.registers[own.old].output.as_str());
            // Among cells, holding the complement would take inverters.
            let is_fit = may_take && !(has_cells && circuit.is_inverted(own.old));
            if is_fit && namesakes[own.new].is_none() && taken.insert(own.old) {
                namesakes[own.new] = Some(own.old);
            }
        }
    }
    namesakes
}

/// Its derived signals are yet to be listed.
fn new_ports(circuit: &Circuit<'_>, plan: &Plan, namesakes: &[Option<RegisterId>]) -> Ports {
    let Units { ports: old, network, .. } = circuit.units;
    let gate_names = network.names.iter().flatten().map(AsRef::as_ref);
    let aliases = old.registers.iter().flat_map(|own| &own.aliases).map(|alias| alias.name.as_str());
    let mut namer = Namer::avoiding(old.names().chain(gate_names).chain(aliases).chain(circuit.class.clock.as_deref()));
    let mut registers: Vec<Register> = circuit.staying.iter().map(|&id| old.registers[id].clone()).collect();
    for (new, namesake) in plan.registers.iter().zip(namesakes) {
        let earlier = namesake.map(|id| &old.registers[id]);
        let output = earlier.map_or_else(|| namer.numbered("moved"), |own| own.output.clone());
        let start = new.start.inverted_if(namesake.is_some_and(|id| circuit.is_inverted(id)));
        registers.push(Register {
            aliases: earlier.map(|own| own.aliases.clone()).unwrap_or_default(),
            instance: earlier.and_then(|own| own.instance.clone()),
            ..circuit.class.register(namer.like(&format!("{output}_next")), output, start)
        });
    }
    let mut ports = Ports { registers, derived: Vec::new(), dont_cares: None, ..Ports::clone(old) };
    if circuit.ranks > 0 {
        ports.inputs.extend(circuit.class.clock.clone());
        ports.latency += circuit.ranks as usize;
    }
    ports
}

impl Rebuilt {
    pub fn new(circuit: &Circuit<'_>, plan: &Plan) -> Rebuilt {
        let Units { ports: old, network: old_network, list } = circuit.units;
        let namesakes = namesakes(circuit, plan);
        let mut ports = new_ports(circuit, plan, &namesakes);
        let mut network = Network::new(ports.source_count());

        // The new signal of each old node that is no moving register.
        let mut twins = old_network.identity();
        for (&before, after) in circuit.staying.iter().zip(ports.register_ids()) {
            twins[old.stored(before).node()] = ports.stored(after);
        }
        for back in 1..=old.box_nets(true).count() {
            twins[Signal::input(old.source_count() - back).node()] = Signal::input(network.inputs - back);
        }
        let stored = |place: usize| {
            let inverts = namesakes[place].is_some_and(|id| circuit.is_inverted(id));
            ports.stored(RegisterId::new(circuit.staying.len() + place)) ^ inverts
        };
        let registers: Vec<Signal> = (0..plan.registers.len()).map(stored).collect();
        let carried = |carrier: Carrier, twins: &[Signal]| match carrier {
            Carrier::Driver(node) => twins[node.index()],
            Carrier::Register(place) => registers[place],
        };
        let read = |signal: Signal, vertex: usize, twins: &[Signal]| {
            let Some(&carrier) = plan.carriers.get(&Reading { vertex, node: signal.node() }) else {
                return signal.through(twins);
            };
            carried(carrier, twins)
                ^ (circuit.delayed[signal.node()].driver.is_complemented() != signal.is_complemented())
        };

        let mut placed = Vec::new();
        for vertex in circuit.order_under(&plan.lags) {
            let unit = &list[vertex - 1];
            let pins = if unit.cell.is_some() {
                unit.pins.iter().map(|&pin| read(pin, vertex, &twins)).collect()
            } else {
                Vec::new()
            };
            placed.push(Placed { unit: vertex - 1, pins });
            for node in unit.gates.clone().map(NodeId::new) {
                let gate = old_network.gate(node).map(|signal| read(signal, vertex, &twins));
                twins[node] = network.push(gate, old_network.names[old_network.place(node)].clone());
            }
        }

        let sinks: FxHashMap<&str, Signal> =
            circuit.sinks().into_iter().map(|(name, signal)| (name, read(signal, HOST, &twins))).collect();
        let sources: FxHashSet<String> = ports.sources().map(str::to_owned).collect();
        ports.derive(|name| sinks.contains_key(name) && !sources.contains(name));
        let mut data =
            plan.registers.iter().zip(&registers).map(|(new, own)| carried(new.data, &twins) ^ own.is_complemented());
        network.roots = ports.roots().filter_map(|name| sinks.get(name).copied().or_else(|| data.next())).collect();

        let gates = || old_network.iter().map(|(node, _)| node);
        let moves = Moves {
            old: Design::threshold(Arc::clone(old), Network { trail: Default::default(), ..old_network.clone() }),
            new: Design::threshold(Arc::new(ports), network),
            twins: gates().map(|node| twins[node].node()).collect(),
            lags: gates().map(|node| plan.lags[circuit.vertices[node]]).collect(),
            staying: circuit.staying.clone(),
        };
        Rebuilt { moves, placed }
    }

    /// With generic registers. `None` unless the units are cells.
    pub fn netlist(&self, units: &Units, device: &Device) -> Result<Option<Netlist>> {
        let network = self.moves.new.mapped()?;
        let mut assembler = Assembler::new(&self.moves.new.ports, device);
        let mut nets = network.identity();
        for Placed { unit, pins } in &self.placed {
            let Some(used) = &units.list[*unit].cell else { return Ok(None) };
            let inputs: Vec<Signal> = pins.iter().map(|pin| pin.through(&nets)).collect();
            let first = assembler.add(&used.cell, &inputs);
            for (net, &node) in (first.index()..).map(NodeId::new).zip(&used.outputs) {
                nets[self.moves.twins[units.network.place(node)]] = net.signal();
            }
        }
        Ok(Some(assembler.finish_at_roots(&network.roots_through(&nets)).map_err(fault)?.netlist))
    }
}
