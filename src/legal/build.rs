//! Makes the cells of a placement.

use super::trees::{Branch, Forest, Load, earliest};
use super::{Netlist, NetlistFigures, Placement, Placer};
use crate::base::names::Namer;
use crate::base::{Error, NodeId, Ports, Result, Signal, bail, bounds};
use crate::network::{Design, Network};
use crate::threshold::Gate;

/// The trees of all signals. The pins are numbered gate by gate, after one for each root.
struct Wiring {
    forest: Forest,
    /// For each node, what it drives itself.
    driven: Vec<Vec<Load>>,
    first_pins: Vec<usize>,
    pins: usize,
    delay: f64,
}

impl Placer<'_> {
    /// From the roots down, so that it is known how long each reader can wait.
    fn wiring(&self, placement: &Placement) -> Result<Wiring> {
        let Placement { network, layout, end } = placement;
        let needs = layout.clone().needs();
        debug_assert_eq!(needs.overload, 0, "a placement can be built");
        if network.node_count() + needs.buffers + needs.inverters > bounds::NODES {
            bail!("with its buffers the netlist has more than the limit of {} nodes", bounds::NODES);
        }
        let count = network.node_count();
        let mut wiring = Wiring {
            forest: Forest { rules: self.rules, branches: Vec::new() },
            driven: vec![Vec::new(); count],
            first_pins: vec![0; count],
            pins: network.roots.len(),
            delay: 0.0,
        };
        let mut loads: Vec<[Vec<Load>; 2]> = vec![Default::default(); count];
        for (sink, literal) in self.sinks.driven(&network.roots) {
            let mut own: Vec<Load> = sink.roots.iter().map(|&root| wiring.forest.pin(root, *end, 0.0)).collect();
            own = if sink.is_buffered { vec![wiring.forest.buffer(&own)] } else { own[..1].to_vec() };
            loads[literal.node()][usize::from(layout.is_inverted(literal))].extend(own);
        }
        for node in (1..count).rev().map(NodeId::new) {
            let site = layout.site(node);
            let [plain, inverted] = std::mem::take(&mut loads[node]);
            let inverter =
                if self.rules.is_balanced { self.rules.latest_source(layout.taps(node)[1], None) } else { None };
            wiring.driven[node] = wiring.forest.tree(site.stage, inverter.unwrap_or(0), plain, inverted);
            let due = earliest(&wiring.driven[node]) - site.way.price.delay;
            wiring.delay = wiring.delay.max(-due);
            wiring.first_pins[node] = wiring.pins;
            for literal in site.way.literals() {
                let load = wiring.forest.pin(wiring.pins, site.stage, due);
                loads[literal.node()][usize::from(layout.is_inverted(literal))].push(load);
                wiring.pins += 1;
            }
        }
        Ok(wiring)
    }

    /// Those that the netlist will have.
    pub fn figures(&self, placement: &Placement) -> Result<NetlistFigures> {
        let wiring = self.wiring(placement)?;
        let count = |is_wanted: fn(&&Branch) -> bool| wiring.forest.branches.iter().filter(is_wanted).count();
        let buffer_cells = count(|branch| matches!(branch, Branch::Buffer(_)));
        let inverter_cells = count(|branch| matches!(branch, Branch::Inverter(_)));
        let gate_area: f64 = placement.layout.sites().iter().map(|site| site.way.price.area).sum();
        let repeaters = super::nets::Needs { buffers: buffer_cells, inverters: inverter_cells, overload: 0 };
        let cells = placement.network.gates.len() + buffer_cells + inverter_cells;
        let area = gate_area + self.rules.area(repeaters);
        Ok(NetlistFigures { area, delay: wiring.delay, cells, buffer_cells, inverter_cells }.rounded())
    }

    /// The design with the placement's netlist, checked against the rules by code that shares nothing with the search.
    pub fn finish(&self, design: &Design, placement: &Placement) -> Result<(Design, NetlistFigures)> {
        let result = design.succeeded_by(self.build(placement, &design.ports)?);
        let netlist = Netlist::of(&result, result.mapped()?, self.device);
        let figures = netlist.map_err(|rule| Error::Fault(format!("the netlist is dropped, since {rule}")))?.figures;
        Ok((result, figures))
    }

    /// Of a design that keeps the device's rules and the other limits.
    pub fn figures_if_legal(&self, design: &Design) -> Option<NetlistFigures> {
        design.netlist_figures(self.device).ok().filter(|_| design.violations(self.technology).is_none())
    }

    fn build(&self, placement: &Placement, ports: &Ports) -> Result<Network> {
        let Placement { network, layout, .. } = placement;
        let wiring = self.wiring(placement)?;
        let mut namer = Namer::avoiding(ports.names().chain(network.names.iter().flatten().map(AsRef::as_ref)));
        let mut netlist = Network::new(network.inputs);
        // The cell that drives each pin.
        let mut feeds = vec![Signal::FALSE; wiring.pins];
        let on_pin = |feeds: &[Signal], pin: usize, literal: Signal| {
            let is_free = self.rules.inverter.is_none();
            feeds[pin] ^ (is_free && literal.is_complemented() != layout.site(literal.node()).way.is_flipped)
        };
        let mut twins = vec![Some(Signal::FALSE)];
        for node in (1..network.node_count()).map(NodeId::new) {
            let way = &layout.site(node).way;
            let mut output = node.signal();
            if network.is_gate(node) {
                let pins = (wiring.first_pins[node]..).zip(&way.pins);
                let gate =
                    Gate::new(pins.map(|(pin, term)| (on_pin(&feeds, pin, term.signal), term.weight)), way.threshold);
                output = netlist.push(gate, network.names[network.place(node)].clone());
            }
            twins.push(Some(output ^ way.is_flipped));
            let mut open: Vec<(usize, Signal)> = wiring.driven[node].iter().map(|load| (load.branch, output)).collect();
            while let Some((branch, signal)) = open.pop() {
                // A buffer that took a port's name would be read as a mere wire.
                let (branches, cell) = match &wiring.forest.branches[branch] {
                    &Branch::Pin(pin) => {
                        feeds[pin] = signal;
                        continue;
                    }
                    Branch::Buffer(next) => {
                        (next, netlist.push(Gate::wire(signal), Some(namer.numbered("buf").into())))
                    }
                    Branch::Inverter(next) => {
                        (next, netlist.push(Gate::wire(!signal), Some(namer.numbered("inv").into())))
                    }
                };
                open.extend(branches.iter().map(|&next| (next, cell)));
            }
        }
        netlist.roots = network.roots.iter().map(|root| root.through_some(&twins).unwrap_or(*root)).collect();
        for (sink, literal) in self.sinks.driven(&network.roots) {
            for &root in &sink.roots {
                netlist.roots[root] = on_pin(&feeds, sink.roots[0], literal);
            }
        }
        netlist.trail = network.trail_to(&netlist, twins);
        Ok(netlist)
    }
}
