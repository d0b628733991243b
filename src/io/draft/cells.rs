//! A library's cells as models, for mapped files.

use std::sync::Arc;

use super::{CellUse, Draft, DraftRegister};
use crate::base::{BlackBox, Error, Init, Join, NodeId, Result, Signal};
use crate::io::Source;
use crate::logic::Truth;
use crate::network::Network;
use crate::tech::{Cell, CellFunction, PinControl};
use crate::threshold::Gate;

pub fn library_cell(name: &str, source: &Source) -> Option<Arc<Cell>> {
    source.options.device.as_ref()?.written_cell(name).filter(|cell| cell.lookup().is_none())
}

/// The model of the cell of this name, if the source has a library with one. `line` is where it is first used.
pub fn model(name: &str, line: usize, source: &Source) -> Result<Option<Draft>> {
    let Some(cell) = library_cell(name, source) else { return Ok(None) };
    if let Some(flaw) = &cell.flaw {
        return Err(flaw.error());
    }
    let mut draft = Draft::new(name);
    draft.line = line;
    for pin in cell.inputs.iter().map(|pin| &pin.name).chain(&cell.supplies) {
        let net = draft.net(pin);
        draft.add_input(net, source)?;
    }
    for pin in &cell.outputs {
        let net = draft.net(&pin.name);
        draft.add_output(net);
    }
    if cell.is_opaque {
        draft.inputs.truncate(cell.inputs.len());
        draft.become_black_box(source)?;
        draft.inputs = (1..=cell.inputs.len() + cell.supplies.len()).map(NodeId::new).collect();
        return Ok(Some(draft));
    }
    for (number, bit) in cell.bits.iter().enumerate() {
        add_logic(&mut draft, bit, format!("[{number}]"), source)?;
    }
    if cell.bits.is_empty() {
        add_logic(&mut draft, &cell, String::new(), source)?;
    }
    Ok(Some(draft))
}

/// Between the nets that have the names of its pins. `suffix` follows the name of each instance.
fn add_logic(draft: &mut Draft, cell: &Arc<Cell>, suffix: String, source: &Source) -> Result<()> {
    let inputs: Vec<NodeId> = cell.inputs.iter().map(|pin| draft.net(&pin.name)).collect();
    let outputs: Vec<NodeId> = cell.outputs.iter().map(|pin| draft.net(&pin.name)).collect();
    let mut variables: Vec<Signal> = inputs.iter().map(|net| net.signal()).collect();
    let holds = add_register(draft, cell, &mut variables, source)?;
    for (output, &net) in outputs.iter().enumerate().filter(|&(_, &net)| holds != Some(net.signal())) {
        let value = match (&cell.outputs[output].function, cell.exact_table(output)) {
            (_, Some(exact)) => draft.table(&variables, &exact),
            (CellFunction::Gate(gate), _) => add_gate(draft, gate, &variables, source)?,
            _ => draft.table(&variables, &cell.truth(output)),
        };
        draft.drive(net, value, source)?;
    }
    // A netlist takes such an output for the plain complement, which only a proof can allow.
    draft.redefines_cells |= cell.storage.as_ref().is_some_and(|storage| storage.has_equal_outputs);
    draft.cells.push(CellUse { cell: Arc::clone(cell), instance: suffix, inputs, outputs, holds });
    Ok(())
}

/// Adds the stored bit to the variables, and returns it.
fn add_register(
    draft: &mut Draft,
    cell: &Cell,
    variables: &mut Vec<Signal>,
    source: &Source,
) -> Result<Option<Signal>> {
    let Some(storage) = &cell.storage else { return Ok(None) };
    // A register's reset wins over its set, so a cell in which the set wins holds the register's complement.
    let is_complemented = storage.set_wins;
    let own = if cell.bit_of.is_some() { draft.registers.len().to_string() } else { String::new() };
    let stored = Truth::variable(variables.len() + 1, variables.len());
    let plain_output = (0..cell.outputs.len()).find(|&output| !is_complemented && cell.truth(output) == stored);
    let output = match plain_output {
        Some(output) => draft.net(&cell.outputs[output].name),
        None => draft.fresh(Some(format!("state{own}").into())),
    };
    let held = output.signal() ^ is_complemented;
    variables.push(held);
    let next = draft.table(variables, &storage.next) ^ is_complemented;
    let input = if next.is_complemented() || !draft.inputs.contains(&next.node()) {
        let input = draft.fresh(Some(format!("next{own}").into()));
        draft.drive(input, next, source)?;
        input
    } else {
        next.node()
    };
    let acting = |control: Option<PinControl>| control.map(|control| variables[control.pin] ^ control.is_active_low);
    let mut register = DraftRegister {
        trigger: Some(storage.trigger),
        clock: Some(variables[storage.clock].node()),
        set: acting(storage.set),
        reset: acting(storage.reset),
        ..DraftRegister::plain(input, output, Init::Unknown)
    };
    if is_complemented {
        std::mem::swap(&mut register.set, &mut register.reset);
    }
    draft.add_register(register, source).map(|()| Some(held))
}

/// From its weights, so that it may have any number of pins.
fn add_gate(draft: &mut Draft, gate: &Gate, variables: &[Signal], source: &Source) -> Result<Signal> {
    let aig = Network::of_gate(variables.len(), gate.clone()).to_aig(&source.control)?;
    let mut images = [&[Signal::FALSE], variables].concat();
    for node in aig.ands() {
        let [first, second] = aig.fanins(node).map(|fanin| fanin.through(&images));
        images.push(draft.and(first, second));
    }
    Ok(aig.roots()[0].through(&images))
}

impl Draft {
    /// Makes a model with no logic one black box. Its ports `a[0]`, `a[1]` and so on become the port `a`.
    pub fn become_black_box(&mut self, source: &Source) -> Result<()> {
        let mut joins: Vec<Join<NodeId>> = Vec::new();
        let inputs = self.inputs.iter().map(|&net| (net, false));
        for (net, is_output) in inputs.chain(self.outputs.iter().map(|&net| (net, true))) {
            let name = self.name_of(net);
            let port = name.strip_suffix(']').and_then(|name| name.rsplit_once('[')).map_or(name, |(bus, _)| bus);
            match joins.iter_mut().find(|join| join.port == port) {
                Some(join) => join.nets.push(net),
                None => joins.push(Join { port: port.into(), is_output, nets: vec![net] }),
            }
        }
        self.add_box(BlackBox { module: self.name.clone(), joins, ..BlackBox::default() }, source)
    }

    /// Notes that a model which the file defines is also a cell of the library, if it has that cell's pins.
    pub fn note_library_cell(&mut self, source: &Source) {
        let Some(cell) = library_cell(&self.name, source).filter(|cell| cell.can_be_chosen() && self.cells.is_empty())
        else {
            return;
        };
        let port = |ports: &[NodeId], name: &str| ports.iter().copied().find(|&net| self.name_of(net) == name);
        let inputs: Option<Vec<NodeId>> = cell.inputs.iter().map(|pin| port(&self.inputs, &pin.name)).collect();
        let outputs: Option<Vec<NodeId>> = cell.outputs.iter().map(|pin| port(&self.outputs, &pin.name)).collect();
        let held = self.registers.first().zip(cell.storage.as_ref());
        let holds = held.map(|(register, storage)| register.output.signal() ^ storage.set_wins);
        if let Some((inputs, outputs)) = inputs.zip(outputs) {
            self.cells.push(CellUse { cell, instance: String::new(), inputs, outputs, holds });
            self.redefines_cells = true;
        }
    }
}

/// Whether each port of a module that the file does not define is an output, if it is a black box that tlsyn knows.
pub fn box_directions(module: &str, source: &Source) -> Option<Vec<Join>> {
    let join = |port: &String, is_output: bool| Join { port: port.clone(), is_output, nets: Vec::new() };
    if let Some(cell) = library_cell(module, source) {
        let inputs = cell.inputs.iter().map(|pin| join(&pin.name, false));
        return cell.is_opaque.then(|| inputs.chain(cell.outputs.iter().map(|pin| join(&pin.name, true))).collect());
    }
    let known = source.options.known_boxes.iter().filter(|own| own.module == module);
    let joins: Vec<Join> = known.flat_map(|own| &own.joins).map(|own| join(&own.port, own.is_output)).collect();
    (!joins.is_empty()).then_some(joins)
}

/// The error for an instance of something unknown. `lack` says what the file lacks.
pub fn unknown(source: &Source, lack: String) -> Error {
    match &source.options.device {
        Some(device) => Error::Refused(format!("{lack}, and the technology {} has no such cell", device.name())),
        None => Error::UnknownCell(lack),
    }
}
