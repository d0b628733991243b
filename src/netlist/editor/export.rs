//! From an editor to a netlist.

use super::graph::{Control, Editor, HIGH, Role};
use crate::base::{NodeId, Result, Signal};
use crate::netlist::{Assembled, Assembler, Holding, Netlist, fault};
use crate::tech::cells::Shape;
use crate::trail::Twins;

/// The nets on a shape's pins, given those of its variables.
fn pin_nets(shape: &Shape, variables: impl Iterator<Item = Signal>, assembler: &mut Assembler) -> Vec<Signal> {
    let mut nets: Vec<Signal> =
        shape.ties.iter().map(|tie| tie.map_or(Signal::FALSE, |value| assembler.tied(Signal::FALSE ^ value))).collect();
    for (&pin, net) in shape.pins.iter().zip(variables).filter(|&(&pin, _)| pin < shape.ties.len()) {
        nets[pin] = assembler.tied(net);
    }
    nets
}

/// The net of a shape, given those of its fanins. Only a cell's first output adds the instance.
pub fn add_cell(shape: &Shape, mut fanins: impl Iterator<Item = Signal>, assembler: &mut Assembler) -> Signal {
    if shape.output > 0 {
        let first = fanins.nth(shape.pins.len()).unwrap_or_default();
        return NodeId::new(first.node().index() + shape.output).signal();
    }
    if assembler.netlist.device.is_free_inverter(&shape.cell) {
        return !fanins.next().unwrap_or_default();
    }
    let pins = pin_nets(shape, fanins, assembler);
    assembler.add(&shape.cell, &pins).signal()
}

impl Editor {
    /// The netlist, which also becomes the snapshot.
    pub fn netlist(&mut self) -> Result<Netlist> {
        let mut assembler = Assembler::new(&self.ports, &self.device);
        let mut nets = vec![Signal::FALSE; self.nodes.len()];
        for (id, register) in self.ports.register_ids().zip(&self.registers) {
            let Some(shape) = self.shape(register.data) else { continue };
            let holds = Holding { register: id, is_complemented: register.is_complemented };
            let first = assembler.add_register(&shape.cell, holds);
            for output in register.outputs {
                if let Some(pin) = self.stored_pin(output) {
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
                    add_cell(&self.shapes[shape], fanins.iter().map(|&fanin| nets[fanin]), &mut assembler)
                }
                _ => nets[node],
            };
        }
        for (place, register) in self.registers.iter().enumerate() {
            let Some(shape) = self.shape(register.data) else { continue };
            let mut pins =
                pin_nets(shape, self.nodes[register.data].fanins.iter().map(|&fanin| nets[fanin]), &mut assembler);
            for (control, sink) in Control::ALL.into_iter().zip(register.controls) {
                if let Some((pin, sink)) = control.pin(shape).zip(sink) {
                    pins[pin] = nets[sink];
                }
            }
            assembler.connect(place, &pins);
        }
        let terminal = |name: &str| Some(nets[self.terminals[self.timetable.terminals.get_index_of(name)?]]);
        let Assembled { mut netlist, images } = assembler.finish(terminal).map_err(fault)?;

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
