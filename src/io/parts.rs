//! A library's cells as models, for mapped files.

use super::Source;
use super::netlist::{NetLatch, Netlist};
use super::technology::written_cell;
use crate::base::{Init, Result, Signal, phrases};
use crate::device::{Behaviour, Cell, Part};
use crate::network::Network;
use crate::threshold::Gate;

/// The model of the cell of this name, if the source has a library with one. `line` is where it is first used.
pub fn model(name: &str, line: usize, source: &Source) -> Result<Option<Netlist>> {
    let Some(device) = &source.device else { return Ok(None) };
    let Some(Part { inputs, supplies, outputs, behaviour, .. }) =
        device.description().parts.iter().find(|part| part.name == name)
    else {
        return written_cell(name, device).map(|cell| model_of_cell(&cell, line, source)).transpose();
    };
    let mut netlist = Netlist::new(name);
    netlist.line = line;
    for pin in inputs.iter().chain(supplies) {
        let net = netlist.net(pin);
        netlist.add_input(net, source)?;
    }
    let mut variables: Vec<Signal> = netlist.inputs[..inputs.len()].iter().map(|net| net.signal()).collect();
    match behaviour {
        Behaviour::Logic => {}
        Behaviour::Unsupported(reason) => {
            return Err(source.at(line, format!("the cell {name} cannot be read, since it {reason}")));
        }
        &Behaviour::Stores { ref next, clock, trigger } => {
            let [input, output] = ["next", "state"].map(|name| netlist.fresh(Some(name.into())));
            variables.push(output.signal());
            let value = netlist.table(&variables, next);
            netlist.drive(input, value, source)?;
            let clock = Some(netlist.inputs[clock]);
            netlist
                .add_latch(NetLatch { input, output, trigger: Some(trigger), clock, init: Init::Unknown }, source)?;
        }
    }
    for output in outputs {
        let net = netlist.net(&output.name);
        let value = netlist.table(&variables, &output.function);
        netlist.drive(net, value, source)?;
        netlist.outputs.push(net);
    }
    Ok(Some(netlist))
}

/// From its weights, so that it may have any number of pins.
fn model_of_cell(cell: &Cell, line: usize, source: &Source) -> Result<Netlist> {
    let mut netlist = Netlist::new(&cell.name);
    netlist.line = line;
    let mut images = vec![Signal::FALSE];
    for pin in &cell.pins {
        let net = netlist.net(pin);
        netlist.add_input(net, source)?;
        images.push(net.signal());
    }
    let aig = Network::of_gate(cell.pins.len(), Gate::of(&cell.weights, cell.threshold)).to_aig(&source.control)?;
    for node in aig.ands() {
        let [first, second] = aig.fanins(node).map(|fanin| fanin.through(&images));
        images.push(netlist.and(first, second));
    }
    let output = netlist.net(&cell.output);
    netlist.drive(output, aig.roots()[0].through(&images), source)?;
    netlist.outputs.push(output);
    Ok(netlist)
}

/// What to do about an instance of something unknown. `convert` says how another tool does it.
pub fn advice(source: &Source, convert: &str) -> String {
    match &source.device {
        Some(device) => format!("since the technology {} has no such cell either, {convert}", device.name()),
        None => format!("{}, or {convert}", phrases::UNKNOWN_CELL),
    }
}
