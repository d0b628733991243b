//! From threshold gates to the cells that build them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::assembler::Assembled;
use super::{Assembler, Listing, Netlist};
use crate::base::{NodeId, Ports, Signal};
use crate::network::Network;
use crate::tech::{Chow, Device};
use crate::threshold::Gate;

impl Assembler {
    /// Adds the cheapest cell that is this gate of two or more pins, exactly as it is written. The error is what it is.
    pub fn add_gate(&mut self, gate: &Gate) -> Result<NodeId, String> {
        let device = self.netlist.device.clone();
        let (inputs, threshold) = gate.signed();
        let weights: Vec<i64> = inputs.iter().map(|&(_, weight)| weight).collect();
        let Some(offer) = device.offer(&weights, threshold) else {
            let weights: Vec<String> = weights.iter().map(i64::to_string).collect();
            return Err(format!("⟨{};{threshold}⟩, which is no cell", weights.join(",")));
        };
        // For each input of the gate, the pin that takes it, complemented where a free inversion lies between.
        let mut pins = vec![Signal::FALSE; inputs.len()];
        let mut feeds;
        let cell = if let Some(tied) = offer.cell {
            let ignores_signs = device.has_free_inversions();
            let own = Chow::of(&tied.weights, tied.threshold);
            let wanted = Chow::of(&weights, threshold);
            let free: Vec<usize> = (0..tied.ties.len()).filter(|&pin| tied.ties[pin].is_none()).collect();
            for (place, input) in own.order(ignores_signs).into_iter().zip(wanted.order(ignores_signs)) {
                pins[input] = Signal::input(free[place]) ^ ((own.leans[place] < 0) != (wanted.leans[input] < 0));
            }
            feeds = tied.ties.iter().map(|&tie| Signal::FALSE ^ (tie == Some(true))).collect();
            Arc::clone(&device.gate_cells()[tied.cell].cell)
        } else {
            let mut order: Vec<usize> = (0..inputs.len()).collect();
            order.sort_by_key(|&input| -weights[input]);
            for (pin, &input) in order.iter().enumerate() {
                pins[input] = Signal::input(pin);
            }
            let sorted: Vec<i64> = order.iter().map(|&input| weights[input]).collect();
            feeds = vec![Signal::FALSE; inputs.len()];
            let cell = self.formula_cells.entry(Gate::of(&sorted, threshold));
            Arc::clone(cell.or_insert_with(|| device.formula_cell(&sorted, threshold, offer.price)))
        };
        for (pin, (node, _)) in pins.iter().zip(&inputs) {
            feeds[pin.position()] = node.signal() ^ pin.is_complemented();
        }
        // A library's cell is known by its function. Any other keeps the gate's weights, since limits apply to those.
        let written = (!self.netlist.is_listed).then(|| Gate::new(pins.iter().copied().zip(weights), threshold));
        Ok(self.add_written(&cell, &feeds, written))
    }

    /// Adds a buffer or an inverter. The error says that the technology has none.
    pub fn add_repeater(&mut self, input: Signal, inverts: bool) -> Result<NodeId, String> {
        let device = self.netlist.device.clone();
        let repeater = if inverts { device.inverter() } else { device.buffer() };
        let repeater = repeater.ok_or("a buffer, and the technology has none")?;
        if repeater.weights.len() == 1 {
            return Ok(self.add(&repeater.cell, &[input]));
        }
        let ties = repeater.inverting_ties();
        let feeds: Vec<Signal> = ties.iter().map(|tie| tie.map_or(input, |value| Signal::FALSE ^ value)).collect();
        let pin = ties.iter().position(Option::is_none).unwrap_or(0);
        let written = (!self.netlist.is_listed).then(|| Gate::wire(!Signal::input(pin)));
        Ok(self.add_written(&repeater.cell, &feeds, written))
    }

    /// As [`Assembler::finish`], where each register is generic and `roots` has the net of each root.
    pub fn finish_at_roots(mut self, roots: &[Signal]) -> Result<Assembled, String> {
        let ports = Arc::clone(&self.netlist.ports);
        let mut nets: FxHashMap<&str, Signal> = ports.sources().zip((0..).map(Signal::input)).collect();
        for (name, &root) in ports.roots().zip(roots) {
            let net = self.tied(root);
            nets.entry(name).or_insert(net);
        }
        self.finish(|name| nets.get(name).copied())
    }
}

/// The network with a one-input gate for each root that is not named as its driver is.
fn with_port_wires(network: &Network, ports: &Ports) -> Network {
    let mut written = Network { trail: Default::default(), ..network.clone() };
    let mut wires = FxHashMap::default();
    for (place, (name, &root)) in ports.roots().zip(&network.roots).enumerate() {
        if root.is_constant() || network.name_of(root.node(), ports) != name {
            written.roots[place] =
                *wires.entry(name).or_insert_with(|| written.push(Gate::wire(root), Some(name.into())));
        }
    }
    written
}

impl Netlist {
    /// Takes each gate as a cell, as the `.th` format says. The error is the first rule that is broken.
    pub fn of_gates(
        ports: &Arc<Ports>,
        network: &Network,
        listing: &Listing,
        device: &Device,
    ) -> Result<Netlist, String> {
        if let Some(register) = ports.registers.first().filter(|_| device.builds_registers()) {
            return Err(format!("the register {} is no cell", register.output));
        }
        let written = with_port_wires(network, ports);
        let live = written.cone_of(&written.roots);
        let gates = || written.iter().filter(|&(node, _)| live[node]);
        let is_read: FxHashSet<NodeId> = gates().flat_map(|(_, gate)| gate.nodes()).collect();
        let stages: FxHashMap<&str, _> =
            listing.stages.iter().map(|staged| (staged.net.as_str(), staged.stage)).collect();
        let mut assembler = Assembler::new(ports, device);
        assembler.set_cycle(listing.cycle);
        for (source, name) in ports.sources().enumerate() {
            if let Some(&stage) = stages.get(name) {
                assembler.set_stage(Signal::input(source).node(), stage);
            }
        }
        let mut nets = written.identity();
        for (node, gate) in gates() {
            let gate = gate.map(|signal| signal.through(&nets)).without_constants();
            let is_priced = |signal: Signal| signal.is_complemented() && !device.has_free_inversions();
            let net = match gate.as_wire() {
                None => assembler.add_gate(&gate),
                Some(signal) if signal.is_constant() || !(is_priced(signal) || is_read.contains(&node)) => {
                    nets[node] = signal;
                    continue;
                }
                Some(signal) => assembler.add_repeater(signal ^ is_priced(signal), is_priced(signal)),
            };
            let name = written.name_of(node, ports);
            let net = net.map_err(|lack| format!("{name} is {lack}"))?;
            assembler.name(net, written.names[written.place(node)].clone());
            if let Some(&stage) = stages.get(name) {
                assembler.set_stage(net, stage);
            }
            nets[node] = net.signal();
        }
        let twin = |node: usize| (live[node] || node <= network.inputs).then_some(nets[node]);
        let twins: Vec<Option<Signal>> = (0..network.node_count()).map(twin).collect();
        Ok(assembler.finish_at_roots(&written.roots_through(&nets))?.after(network, &twins))
    }
}
