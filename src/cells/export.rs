//! From a graph to a netlist.

use rustc_hash::FxHashMap;

use super::catalog::Catalog;
use super::graph::{Graph, HIGH, Role};
use super::shape::Shape;
use crate::base::{Error, NodeId, Result, Signal};
use crate::design::Design;
use crate::netlist::{Assembled, Assembler, Holding, Netlist};
use crate::trail::Twins;

pub fn fault(rule: String) -> Error {
    Error::Fault(format!("the netlist is dropped, since {rule}"))
}

/// The nets on a shape's pins, given those of its variables.
pub fn pin_nets(shape: &Shape, variables: impl Iterator<Item = Signal>, assembler: &mut Assembler) -> Vec<Signal> {
    let mut nets: Vec<Signal> =
        shape.ties.iter().map(|tie| tie.map_or(Signal::FALSE, |value| assembler.tied(Signal::FALSE ^ value))).collect();
    for (&pin, net) in shape.pins.iter().zip(variables).filter(|&(&pin, _)| pin < shape.ties.len()) {
        nets[pin] = assembler.tied(net);
    }
    nets
}

impl Graph {
    /// The netlist, which also becomes the snapshot.
    pub fn netlist(&mut self, catalog: &Catalog) -> Result<Netlist> {
        let mut assembler = Assembler::new(&self.ports, &catalog.device);
        let mut nets = vec![Signal::FALSE; self.nodes.len()];
        for (place, register) in self.registers.iter().enumerate() {
            let Some(shape) = self.shape(register.data, catalog) else { continue };
            let first = assembler.add_register(
                &shape.cell,
                Holding { register: place as u32, is_complemented: register.holder.is_complemented },
            );
            for output in register.outputs {
                if let Some(pin) = self.stored_pin(output, catalog) {
                    nets[output] = NodeId::new(first.index() + pin).signal();
                }
            }
        }
        let order = self.order();
        for &node in &order {
            let fanins = &self.nodes[node].fanins;
            nets[node] = match self.nodes[node].role {
                Role::Constant => Signal::FALSE ^ (node == HIGH),
                Role::Source(place) => Signal::input(place),
                Role::Sink(_) => assembler.tied(nets[fanins[0]]),
                Role::Cell(shape) => {
                    let pins =
                        pin_nets(&catalog.shapes[shape], fanins.iter().map(|&fanin| nets[fanin]), &mut assembler);
                    assembler.add(&catalog.shapes[shape].cell, &pins).signal()
                }
                _ => nets[node],
            };
        }
        for (place, register) in self.registers.iter().enumerate() {
            let Some(shape) = self.shape(register.data, catalog) else { continue };
            let Some(storage) = &shape.cell.storage else { continue };
            let mut pins =
                pin_nets(shape, self.nodes[register.data].fanins.iter().map(|&fanin| nets[fanin]), &mut assembler);
            pins[storage.clock] = register.clock.map_or(Signal::FALSE, |sink| nets[sink]);
            for (control, sink) in [storage.set, storage.reset].into_iter().zip(register.forcing) {
                if let Some((control, sink)) = control.zip(sink) {
                    pins[control.pin] = nets[sink];
                }
            }
            assembler.connect(place, &pins);
        }
        let terminals: FxHashMap<&str, Signal> =
            self.terminals.iter().map(|(name, sink)| (name.as_str(), nets[*sink])).collect();
        let Assembled { mut netlist, images } = assembler.finish(|name| terminals.get(name).copied()).map_err(fault)?;

        let mut twins: Twins = Signal::identity(1 + self.snapshot.inputs).into_iter().map(Some).collect();
        twins.resize(self.snapshot.node_count(), None);
        for &node in &order {
            let own = &mut self.nodes[node];
            let image = nets[node].through(&images);
            if let Some(origin) = std::mem::replace(&mut own.origin, matches!(own.role, Role::Cell(_)).then_some(image))
            {
                twins[origin.node()].get_or_insert(image ^ origin.is_complemented());
            }
        }
        netlist.logic.trail = self.snapshot.trail_to(&netlist.logic, twins);
        self.snapshot = netlist.logic.clone();
        Ok(netlist)
    }
}

/// A netlist without its cells that have no output, such as fillers and diodes.
pub fn without_fillers(design: &Design) -> Design {
    let Some(mut netlist) = design.netlist().cloned() else { return design.clone() };
    netlist.remove_fillers();
    Design::of_netlist(netlist)
}
