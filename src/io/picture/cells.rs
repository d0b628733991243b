//! Netlists and pipelines as the gates that a picture shows.

use crate::base::{NodeId, Ports, sort};
use crate::design::Design;
use crate::netlist::Netlist;
use crate::network::Network;
use crate::threshold::Gate;

/// A netlist as gates, with the time and the stage of each.
pub struct DrawnCells {
    pub design: Design,
    pub arrivals: Vec<f64>,
    pub stages: Vec<Option<u32>>,
    /// For each node, if the cells are tables.
    pub rules: Vec<String>,
}

impl DrawnCells {
    /// Each register is drawn as a wire between its data and its readers, and each rank has a column. The result has the
    /// columns from one rank to the next too.
    pub fn of_pipeline(design: &Design) -> Option<(DrawnCells, u32)> {
        let ports = &design.ports;
        let own = design.logic_gates().filter(|_| ports.latency > 0 && ports.boxes.is_empty())?.without_wiring();
        let gate = |node: NodeId| match ports.register_at(node.index().checked_sub(1)?) {
            Some(id) => Some(Gate::wire(own.roots[ports.data_root(id)])),
            None => own.is_gate(node).then(|| own.gate(node).clone()),
        };
        let needs = |node: usize| {
            Vec::from_iter(gate(NodeId::new(node)).iter().flat_map(Gate::nodes)).into_iter().map(NodeId::index)
        };
        let width = own.depth() + 1;
        let mut network = Network::new(ports.inputs.len());
        let mut images = own.identity();
        let mut columns: Vec<u32> = vec![0; network.node_count()];
        for node in sort(own.node_count(), 0..own.node_count(), needs).ok()?.into_iter().map(NodeId::new) {
            let Some(gate) = gate(node).map(|gate| gate.map(|signal| signal.through(&images))) else { continue };
            let column = 1 + gate.nodes().map(|fanin| columns[fanin]).max().unwrap_or(0);
            columns.push(if own.is_gate(node) { column } else { column.next_multiple_of(width) });
            images[node] =
                network.push(gate, Some(own.name_of(node, ports)).filter(|name| !name.is_empty()).map(Into::into));
        }
        network.roots = own.roots_through(&images)[..ports.outputs.len()].into();
        let flat = Ports { registers: Vec::new(), derived: Vec::new(), ..Ports::clone(ports) };
        let cells = DrawnCells {
            design: Design::threshold(flat.into(), network),
            arrivals: columns.iter().copied().map(f64::from).collect(),
            stages: columns.into_iter().map(Some).collect(),
            rules: Vec::new(),
        };
        Some((cells, width))
    }

    /// Each table is drawn as one gate, which has its weights.
    fn of_lookups(netlist: &Netlist) -> DrawnCells {
        let timing = netlist.timed();
        let mut network = Network::new(netlist.ports.source_count());
        let mut rules = vec![String::new(); network.node_count()];
        for (instance, lookup) in netlist.instances.iter().filter_map(|own| Some((own, netlist.cell(own).lookup()?))) {
            let gate = Gate::new(instance.inputs.iter().copied().zip(lookup.weights.iter().copied()), -lookup.constant);
            let offset = if gate.threshold == 0 { String::new() } else { format!("{:+} ", -gate.threshold) };
            rules.push(format!(
                "{offset}→ {}",
                if lookup.table.is_some() { lookup.digits() } else { "as it is".into() }
            ));
            network.push(gate, netlist.names[instance.first_output].clone());
        }
        network.roots = netlist.ports.outputs.iter().map(|name| netlist.terminals[name].signal).collect();
        let arrivals = (0..rules.len()).map(|net| timing.arrival(NodeId::new(net))).collect();
        DrawnCells {
            design: Design::threshold(netlist.ports.clone(), network),
            arrivals,
            stages: vec![None; rules.len()],
            rules,
        }
    }

    pub fn of(netlist: &Netlist) -> DrawnCells {
        if netlist.device.lookup_rules().is_some() {
            return DrawnCells::of_lookups(netlist);
        }
        let named = netlist.named();
        let timing = netlist.timed();
        let mut arrivals: Vec<Option<f64>> = vec![None; named.network.node_count()];
        let mut stages = vec![None; named.network.node_count()];
        for (net, signal) in named.nodes.iter().enumerate() {
            arrivals[signal.node()] = Some(timing.arrival(NodeId::new(net)));
            let is_told =
                named.network.is_gate(signal.node()) || netlist.device.description().port_period > 0 && net > 0;
            stages[signal.node()] = netlist.stages.get(net).filter(|_| is_told).map(|&stage| stage as u32);
        }
        // The products within a cell pass on the time of their latest pin.

        for (node, gate) in named.network.iter() {
            arrivals[node] = arrivals[node].or(gate.nodes().filter_map(|fanin| arrivals[fanin]).reduce(f64::max));
        }
        let arrivals = arrivals.into_iter().map(Option::unwrap_or_default).collect();
        DrawnCells {
            design: Design::threshold(netlist.ports.clone(), named.network),
            arrivals,
            stages,
            rules: Vec::new(),
        }
    }
}
