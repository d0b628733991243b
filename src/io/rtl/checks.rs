//! What RTL can say and logic cannot: two-way ports, floating nets, and nets with two drivers.

use rustc_hash::FxHashSet;

use super::json::{Bit, Module, Written};
use crate::base::names::suggest;
use crate::base::{Error, Result};

/// Cells that only compare with a z, or for which it is no value at all.
const COMPARING: [&str; 2] = ["$eqx", "$nex"];

/// Each assignment must still be a cell of its own.
pub fn check(written: &Written, top: &str) -> Result<()> {
    let module = written.top(top)?;
    for cell in module.cells.values() {
        let Some(ports) = written.modules.get(&cell.kind).map(|own| &own.ports) else { continue };
        if let Some(port) = cell.connections.keys().find(|&port| !ports.contains_key(port) && !port.starts_with('$')) {
            return Err(cell.attributes.error(format!(
                "{} has no port {port}{}",
                cell.kind,
                suggest(port, ports.keys().map(String::as_str))
            )));
        }
    }
    if let Some((name, _)) = module.ports.iter().find(|(_, port)| port.direction == "inout") {
        let cause =
            format!("{name} is an inout port, which logic cannot be; give it an input, an output and an enable");
        return Err(module.netnames.get(name).map_or(&module.attributes, |wire| &wire.attributes).error(cause));
    }
    let inputs = module.ports.values().filter(|port| port.direction == "input");
    let mut driven: FxHashSet<Bit> = inputs.flat_map(|port| &port.bits).copied().collect();
    for cell in module.cells.values() {
        let outputs = || cell.connections.iter().filter(|(port, _)| cell.is_output(port)).flat_map(|(_, bits)| bits);
        let reads_z = cell.connections.values().flatten().any(|&bit| bit == Bit::Constant('z'));
        if cell.kind == "$tribuf" || reads_z && cell.kind.starts_with('$') && !COMPARING.contains(&cell.kind.as_str()) {
            let cause = "a three-state driver lets its net float, which logic cannot; use a multiplexer";
            let first = outputs().next().filter(|_| cell.attributes.src.is_none());
            return Err(first.map_or_else(
                || cell.attributes.error(cause),
                |&bit| at_net(module, bit, |name| format!("{name}: {cause}")),
            ));
        }
        if let Some(&bit) = outputs().find(|&&bit| matches!(bit, Bit::Net(_)) && !driven.insert(bit)) {
            return Err(at_net(module, bit, |name| format!("{name} has two drivers")));
        }
    }
    Ok(())
}

fn at_net(module: &Module, bit: Bit, cause: impl Fn(&str) -> String) -> Error {
    let wires = module
        .netnames
        .iter()
        .filter_map(|(name, wire)| Some((name, wire, wire.bits.iter().position(|&own| own == bit)?)));
    match wires.min_by_key(|(_, wire, _)| wire.hide_name) {
        Some((name, wire, place)) => wire.attributes.error(cause(&wire.bit_name(name, place))),
        None => module.attributes.error(cause("a net")),
    }
}
