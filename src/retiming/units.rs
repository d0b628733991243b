//! The gates or cells that registers move over, with their delays.

use std::ops::Range;
use std::sync::Arc;

use crate::base::{Control, Error, NodeId, Ports, Result, Signal};
use crate::cells;
use crate::design::Design;
use crate::netlist::Netlist;
use crate::network::Network;
use crate::tech::{Cell, Technology};
use crate::threshold::Gate;

pub struct Unit {
    pub pins: Vec<Signal>,
    /// Its nodes. They read only its pins and each other.
    pub gates: Range<usize>,
    pub delay: f64,
    pub cell: Option<UsedCell>,
}

pub struct UsedCell {
    pub cell: Arc<Cell>,
    /// The node of each output.
    pub outputs: Vec<NodeId>,
}

pub struct Units {
    pub ports: Arc<Ports>,
    pub network: Network,
    /// Each after those that it reads.
    pub list: Vec<Unit>,
}

impl Units {
    /// Under a technology the design must be a netlist.
    pub fn of(design: &Design, technology: &Technology, control: &Control) -> Result<Units> {
        if let Some(netlist) =
            design.netlist().filter(|netlist| netlist.device.is_library() && !netlist.device.has_rules())
        {
            return Ok(Units::of_cells(&cells::with_generic_registers(netlist, technology, control)?));
        }
        let network = design.logic_gates().ok_or(Error::IsBoolean)?.without_wiring().pruned();
        let unit = |(node, gate): (NodeId, &Gate)| {
            let by_device = || technology.ways(gate).iter().map(|way| way.price.delay).reduce(f64::min);
            let delay = technology.device().and_then(|_| by_device()).unwrap_or(1.0);
            Unit { pins: gate.signal_list(), gates: node.index()..node.index() + 1, delay, cell: None }
        };
        Ok(Units { ports: Arc::clone(&design.ports), list: network.iter().map(unit).collect(), network })
    }

    /// A cell's delay is what it adds to its latest input, under its present load.
    fn of_cells(netlist: &Netlist) -> Units {
        let timed = netlist.timed();
        let arrival = |net: NodeId| timed.arrival(net).max(0.0);
        let mut network = Network::new(netlist.ports.source_count());
        let mut nodes = network.identity();
        let mut list = Vec::new();
        for instance in &netlist.instances {
            let cell = netlist.cell(instance);
            if instance.inputs.is_empty() {
                nodes.extend((0..cell.outputs.len()).map(|output| Signal::FALSE ^ cell.truth(output).get(0)));
                continue;
            }
            let pins: Vec<Signal> = instance.inputs.iter().map(|input| input.through(&nodes)).collect();
            let first = network.node_count();
            for piece in &netlist.kinds[instance.kind as usize].outputs {
                let top = piece.onto(&pins, |product| network.push(product, None));
                nodes.push(network.push(top, None));
            }
            let ready = instance.inputs.iter().map(|input| arrival(input.node())).fold(0.0, f64::max);
            let delay = netlist.outputs(instance).map(|net| arrival(net) - ready).fold(0.0, f64::max);
            let outputs = netlist.outputs(instance).map(|net| nodes[net].node()).collect();
            list.push(Unit {
                pins,
                gates: first..network.node_count(),
                delay,
                cell: Some(UsedCell { cell: Arc::clone(cell), outputs }),
            });
        }
        let root = |name: &str| netlist.terminals[name].signal.through(&nodes);
        network.roots = netlist.ports.roots().map(root).collect();
        Units { ports: Arc::clone(&netlist.ports), network, list }
    }
}
