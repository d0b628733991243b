//! Writes `.th`.

use super::directives;
use super::words::{ONE, spell};
use crate::base::{NodeId, Result, bounds};
use crate::design::Design;
use crate::io::naming::definitions;
use crate::io::{Rendered, push_line};
use crate::threshold::Gate;

pub(super) fn push_gate(text: &mut String, gate: &Gate, name: &str, node_name: impl Fn(NodeId) -> String) {
    let (mut inputs, mut threshold) = gate.signed();
    for (_, weight) in inputs.iter_mut().filter(|input| input.0 == NodeId::CONSTANT) {
        // Our constant node is 0, and the format's is 1.
        threshold -= *weight;
        *weight = -*weight;
    }
    // A constant is written on CONST1: threABC has no gate without inputs, and no sum reaches past the bound.
    if inputs.is_empty() || threshold.abs() > bounds::WEIGHT {
        inputs = vec![(NodeId::CONSTANT, if threshold > 0 { -1 } else { 1 })];
        threshold = i64::from(threshold <= 0);
    }
    text.push_str(".threshold");
    for &(node, _) in &inputs {
        text.push(' ');
        text.push_str(&if node == NodeId::CONSTANT { ONE.into() } else { node_name(node) });
    }
    let weights: String = inputs.iter().map(|(_, weight)| format!("{weight} ")).collect();
    push_line!(text, " {name}\n{weights}{threshold}");
}

pub(super) fn push_names(text: &mut String, directive: &str, names: impl Iterator<Item = String>) {
    push_line!(text, "{directive}{}", names.map(|name| format!(" {name}")).collect::<String>());
}

pub fn write(design: &Design) -> Result<Rendered> {
    let network = design.mapped()?;
    let ports = &design.ports;
    let mut text = String::new();
    push_line!(text, ".model {}", spell(&ports.name));
    push_names(&mut text, ".input", ports.inputs.iter().map(|name| spell(name)));
    push_names(&mut text, ".output", ports.outputs.iter().map(|name| spell(name)));
    directives::write_boundary(&mut text, ports);
    for (name, gate) in definitions(design, network) {
        push_gate(&mut text, &gate, &spell(name), |node| spell(design.node_name(node)));
    }
    if let Some(listing) = design.listing() {
        directives::write_listing(&mut text, listing);
    }
    text.push_str(".end\n");
    Ok(Rendered { bytes: text.into_bytes(), warnings: Vec::new() })
}
