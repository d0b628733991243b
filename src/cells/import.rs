//! From a netlist with generic registers to a graph.

use rustc_hash::FxHashMap;

use super::catalog::Catalog;
use super::graph::{Fanins, Graph, HIGH, HeldRegister, Role, Sink};
use super::registers::holder;
use crate::base::{NodeId, Register, Result, Signal};
use crate::netlist::Netlist;
use crate::tech::InputPin;

impl Graph {
    /// The netlist must have no free inversions, and only cells of one output or of none but constants.
    pub fn of(netlist: &Netlist, catalog: &mut Catalog) -> Result<Graph> {
        let ports = &netlist.ports;
        let mut graph = Graph::new(ports, netlist.logic.clone());
        let low = graph.add(Role::Constant, &[], catalog);
        graph.add(Role::Constant, &[low], catalog);
        if let Some(inverter) = netlist.device.inverter() {
            catalog.ensure_inverter(inverter);
        }
        let mut nodes = vec![low];
        nodes.extend(
            (0..ports.source_count())
                .map(|place| graph.add(Role::Source(place), &[], catalog))
                .collect::<Vec<NodeId>>(),
        );
        let held = if netlist.device.builds_registers() { &ports.registers[..] } else { &[] };
        for (place, register) in held.iter().enumerate() {
            let has_clock = register.clock.as_ref().is_some_and(|name| netlist.terminals.contains_key(name));
            let holder = holder(register, has_clock, catalog)?;
            let bit = nodes[1 + ports.inputs.len() + place];
            let data = graph.add(Role::Register { shape: holder.shape, place }, &[], catalog);
            let outputs = [false, true].map(|inverts| graph.add(Role::Stored { place, inverts }, &[bit], catalog));
            graph.registers.push(HeldRegister { holder, bit, data, outputs, clock: None, forcing: [None; 2] });
        }
        for node in &mut nodes[1..] {
            *node = graph.carrier(node.signal(), |_| 0, catalog);
        }

        let node_of = |nodes: &[NodeId], net: Signal| if net == Signal::TRUE { HIGH } else { nodes[net.node()] };
        let mut shapes = FxHashMap::default();
        for instance in &netlist.instances {
            let cell = netlist.cell(instance);
            if instance.inputs.is_empty() {
                nodes.extend((0..cell.outputs.len()).map(|output| if cell.truth(output).get(0) { HIGH } else { low }));
                continue;
            }
            let drivers: Fanins = instance.inputs.iter().map(|&net| node_of(&nodes, net)).collect();
            let ties: Vec<Option<bool>> = drivers.iter().map(|&node| (node <= HIGH).then_some(node == HIGH)).collect();
            let shape =
                *shapes.entry((instance.kind, ties)).or_insert_with_key(|(_, ties)| catalog.shape_of(cell, ties));
            let fanins: Fanins = catalog.shapes[shape].pins.iter().map(|&pin| drivers[pin]).collect();
            nodes.push(graph.add(Role::Cell(shape), &fanins, catalog));
        }
        for (&node, image) in nodes.iter().zip(netlist.images()) {
            graph.nodes[node].origin = Some(image);
        }

        let named = |name: &str| netlist.terminals.get(name).map(|terminal| node_of(&nodes, terminal.signal));
        for (name, terminal) in Netlist::terminals_of(ports, &netlist.device, !held.is_empty()) {
            let Some(driver) = named(&name) else { continue };
            let load = terminal.capacitance + f64::from(terminal.outputs) * netlist.device.setup().load;
            let sink =
                Sink { load, readers: terminal.roots.max(1) as usize, is_timed: terminal.is_timed, ..Sink::default() };
            let node = graph.add_sink(sink, driver, catalog);
            graph.terminals.push((name, node));
        }
        for (place, register) in held.iter().enumerate() {
            graph.join_register(place, register, &named, catalog);
        }
        graph.freeze(ports.registers.iter().flat_map(Register::controls).filter_map(named).collect());
        graph.settle(catalog);
        graph.close();
        Ok(graph)
    }

    fn add_sink(&mut self, sink: Sink, driver: NodeId, catalog: &Catalog) -> NodeId {
        self.sinks.push(sink);
        self.add(Role::Sink(self.sinks.len() - 1), &[driver], catalog)
    }

    fn join_register(
        &mut self,
        place: usize,
        register: &Register,
        named: &impl Fn(&str) -> Option<NodeId>,
        catalog: &Catalog,
    ) {
        let HeldRegister { holder, data, .. } = self.registers[place];
        let shape = &catalog.shapes[holder.shape];
        let Some(storage) = &shape.cell.storage else { return };
        let driver = |graph: &mut Graph, node: NodeId, inverts: bool| {
            if inverts { graph.carrier(!graph.base(node), |_| 0, catalog) } else { node }
        };
        let inverts_data = shape.table.is_some_and(|table| table & 1 == 1) != holder.is_complemented;
        let input = driver(self, named(&register.input).unwrap_or(NodeId::CONSTANT), inverts_data);
        self.set(data, self.nodes[data].role, &[input], catalog);
        if let Some(clock) = register.clock.as_deref().and_then(named) {
            let clock = driver(self, clock, holder.inverts_clock);
            self.registers[place].clock =
                Some(self.add_sink(Sink { is_clock: true, ..Sink::default() }, clock, catalog));
        }
        for (kind, (control, wanted)) in
            [storage.set, storage.reset].into_iter().zip(holder.forcing(register)).enumerate()
        {
            let Some(control) = control else { continue };
            let node = wanted.and_then(|wanted| named(&wanted.name)).unwrap_or(NodeId::CONSTANT);
            let node = driver(self, node, wanted.is_some_and(|wanted| wanted.is_inverted) != control.is_active_low);
            let InputPin { capacitance, max_slew, .. } = shape.cell.inputs[control.pin];
            let sink = Sink { load: capacitance[0].max(capacitance[1]), readers: 1, max_slew, ..Sink::default() };
            self.registers[place].forcing[kind] = Some(self.add_sink(sink, node, catalog));
        }
    }

    fn freeze(&mut self, mut open: Vec<NodeId>) {
        while let Some(node) = open.pop() {
            let node = self.base(node).node();
            if !std::mem::replace(&mut self.nodes[node].is_frozen, true) {
                open.extend_from_slice(&self.nodes[node].fanins);
            }
        }
    }
}
