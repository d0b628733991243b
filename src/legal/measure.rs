//! Checks a network against a device's rules as a file would hold it, and measures it.

use rustc_hash::FxHashSet;

use crate::base::names::counted;
use crate::base::{NodeId, Result, Signal, bail, phrases};
use crate::device::{Device, Price};
use crate::network::{Design, Network};
use crate::threshold::Gate;

/// The size and speed of a netlist, in its technology's units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NetlistFigures {
    /// Of all cells.
    pub area: f64,
    /// The longest sum of cell delays.
    pub delay: f64,
    /// Gates, buffers and inverters.
    pub cells: usize,
    /// Buffers, which are also the splitters.
    pub buffer_cells: usize,
    /// Inverters. There are none where inversions are free.
    pub inverter_cells: usize,
}

/// No figure is NaN.
impl Eq for NetlistFigures {}

impl NetlistFigures {
    /// Without the noise that adding decimal fractions leaves.
    pub(crate) fn rounded(self) -> NetlistFigures {
        let round = |figure: f64| format!("{figure:.10e}").parse().unwrap_or(figure);
        NetlistFigures { area: round(self.area), delay: round(self.delay), ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Gate,
    Buffer,
    Inverter,
}

/// A design's cells, each of which is one gate of `network`.
pub struct Netlist {
    /// With no constants among the gates' inputs, and no wires.
    pub network: Network,
    /// For each gate.
    pub roles: Vec<Role>,
    /// For each node.
    pub stages: Vec<u32>,
    pub arrivals: Vec<f64>,
    pub figures: NetlistFigures,
}

impl Design {
    /// The figures of a netlist that keeps the device's rules. The error names the first rule that is broken.
    pub fn netlist_figures(&self, device: &Device) -> Result<NetlistFigures> {
        Ok(Netlist::required(self, device)?.figures)
    }
}

/// The network with a one-input gate for each root that is not named as its driver is.
fn as_written(design: &Design, network: &Network) -> Network {
    let mut written = Network { trail: Default::default(), ..network.clone() };
    let mut wires = rustc_hash::FxHashMap::default();
    for (place, (name, &root)) in design.ports.roots().zip(&network.roots).enumerate() {
        if root.is_constant() || design.node_name(root.node()) != name {
            written.roots[place] =
                *wires.entry(name).or_insert_with(|| written.push(Gate::wire(root), Some(name.into())));
        }
    }
    written.pruned()
}

impl Netlist {
    pub fn required(design: &Design, device: &Device) -> Result<Netlist> {
        match Netlist::of(design, design.mapped()?, device) {
            Ok(netlist) => Ok(netlist),
            Err(rule) => bail!("{}{rule}", phrases::NOT_LEGAL),
        }
    }

    /// The error is the first rule that is broken.
    pub fn of(design: &Design, network: &Network, device: &Device) -> Result<Netlist, String> {
        let written = as_written(design, network);
        let is_read: FxHashSet<NodeId> = written.gates.iter().flat_map(Gate::nodes).collect();
        let mut netlist = Netlist {
            network: Network::new(written.inputs),
            roles: Vec::new(),
            stages: vec![0; written.inputs + 1],
            arrivals: vec![0.0; written.inputs + 1],
            figures: NetlistFigures::default(),
        };
        let mut images = written.identity();
        for ((node, gate), name) in written.iter().zip(&written.names) {
            let gate = gate.map(|signal| signal.through(&images)).without_constants();
            let is_priced = |signal: Signal| signal.is_complemented() && !device.has_free_inversions();
            let role = match gate.as_wire() {
                None => Role::Gate,
                Some(signal) if signal.is_constant() || !(is_priced(signal) || is_read.contains(&node)) => {
                    images[node] = signal;
                    continue;
                }
                Some(signal) if is_priced(signal) => Role::Inverter,
                Some(_) => Role::Buffer,
            };
            let own_name = name.as_deref().unwrap_or_default();
            netlist.count(&gate, role, own_name, device)?;
            images[node] = netlist.network.push(gate, name.clone());
        }
        netlist.network.roots = written.roots_through(&images);
        // A root that has the very name of a source is exempt.
        let driven = written.roots.iter().filter(|root| written.is_gate(root.node())).map(|root| root.through(&images));
        let drivers: Vec<NodeId> = driven.filter(|root| !root.is_constant()).map(Signal::node).collect();
        netlist.check_boundary(design, &drivers, device)?;
        netlist.figures.delay = drivers.iter().map(|&driver| netlist.arrivals[driver]).fold(0.0, f64::max);
        netlist.figures = netlist.figures.rounded();
        Ok(netlist)
    }

    fn count(&mut self, gate: &Gate, role: Role, name: &str, device: &Device) -> Result<(), String> {
        let price = price_of(gate, role, device).map_err(|lack| format!("{name} is {lack}"))?;
        let stages = gate.nodes().map(|fanin| self.stages[fanin]);
        let latest = stages.clone().max().unwrap_or(0);
        if device.is_balanced() && stages.min() != Some(latest) {
            return Err(format!("the inputs of {name} come from different stages"));
        }
        self.stages.push(latest + 1);
        self.arrivals.push(price.delay + gate.nodes().map(|fanin| self.arrivals[fanin]).fold(0.0, f64::max));
        self.roles.push(role);
        self.figures.area += price.area;
        self.figures.cells += 1;
        self.figures.buffer_cells += usize::from(role == Role::Buffer);
        self.figures.inverter_cells += usize::from(role == Role::Inverter);
        Ok(())
    }

    fn check_boundary(&self, design: &Design, drivers: &[NodeId], device: &Device) -> Result<(), String> {
        let network = &self.network;
        if device.is_balanced() && drivers.iter().any(|&driver| self.stages[driver] != self.stages[drivers[0]]) {
            return Err("the outputs come from different stages".into());
        }
        let mut readers = vec![0; network.node_count()];
        for node in network.gates.iter().flat_map(Gate::nodes).chain(drivers.iter().copied()) {
            readers[node] += 1;
        }
        for node in (1..network.node_count()).map(NodeId::new) {
            let place = network.is_gate(node).then(|| network.place(node));
            let is_buffer = place.is_some_and(|place| self.roles[place] == Role::Buffer);
            let limit = if is_buffer { device.description().buffer_fanout } else { device.description().max_fanout };
            if 0 < limit && limit < readers[node] {
                let name = place.map_or_else(
                    || design.node_name(node),
                    |place| network.names[place].as_deref().unwrap_or_default(),
                );
                return Err(format!("{name} has {}, and the limit is {limit}", counted(readers[node], "reader")));
            }
        }
        Ok(())
    }
}

/// The error says what the device lacks.
fn price_of(gate: &Gate, role: Role, device: &Device) -> Result<Price, String> {
    let description = device.description();
    let repeater = match role {
        Role::Inverter => &description.inverter,
        Role::Buffer => &description.buffer,
        Role::Gate => {
            let (inputs, threshold) = gate.signed();
            let weights: Vec<i64> = inputs.iter().map(|&(_, weight)| weight).collect();
            let lack = || {
                let weights: Vec<String> = weights.iter().map(i64::to_string).collect();
                format!("⟨{};{threshold}⟩, which is no cell", weights.join(","))
            };
            return Ok(device.offer(&weights, threshold).ok_or_else(lack)?.price);
        }
    };
    Ok(repeater.as_ref().ok_or("a buffer, and the technology has none")?.price)
}
