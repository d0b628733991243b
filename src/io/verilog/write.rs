//! Writes a network as synthesisable Verilog in which each gate shows its weights.

use super::gates;
use super::module::{Module, Style};
use crate::base::Signal;
use crate::design::Design;
use crate::io::naming::definitions;
use crate::io::{Rendered, push_line};

pub fn write(design: &Design, keeps_buses: bool) -> Rendered {
    let has_weights = !design.is_boolean();
    let design = design.as_gates();
    let defined = design.network().map(|network| definitions(&design, network)).unwrap_or_default();
    let mut module = Module::new(&design, keeps_buses);
    let mut body = String::new();
    for (name, gate) in &defined {
        let operand = |signal: Signal| module.operand(signal);
        let shows_weights = has_weights && gate.as_wire().is_none();
        let comment = if shows_weights { format!(" // {}", gates::weights(gate, &operand)) } else { String::new() };
        push_line!(body, "  assign {} = {};{comment}", module.name(name), gates::value(gate, &operand));
    }
    body += &module.generic_registers();
    let wires = design.ports.sources().chain(defined.iter().map(|(name, _)| *name));
    module.finish(wires, &body, Style::Logic)
}
