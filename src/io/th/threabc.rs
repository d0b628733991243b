//! Writes `.th` as threABC itself needs it.

use rustc_hash::FxHashSet;

use super::words::needs_quotes;
use super::write::{push_gate, push_names};
use crate::base::{NodeId, Result, Signal};
use crate::design::Design;
use crate::io::Rendered;
use crate::io::naming::{Spelling, is_blank, replacing};
use crate::threshold::Gate;

/// threABC needs a title and a one-input gate for each output, and has neither latches nor quotes.
pub fn write_for_threabc(design: &Design) -> Result<Rendered> {
    let respell =
        |name: &str| needs_quotes(name).then(|| format!("_{}", replacing(name, is_blank).as_deref().unwrap_or(name)));
    let network = design.mapped()?.without_wiring();
    let ports = &design.ports;
    let design = Design::threshold(design.ports.clone(), network);
    let network = design.mapped()?;
    let mut spelling = Spelling::new(&design, respell);
    let mut taken: FxHashSet<&str> = ports.sources().collect();
    let mut outputs = Vec::new();
    for name in ports.roots() {
        let spelled = spelling.of(name).to_owned();
        if taken.insert(name) {
            outputs.push(spelled);
        } else {
            outputs.push(spelling.namer.like(&format!("{spelled}_out")));
            spelling.warnings.push(format!(
                "threABC needs a name of its own for each output; {name} is written as {}",
                outputs[outputs.len() - 1]
            ));
        }
    }
    let mut names = vec![String::new()];
    for node in (1..network.node_count()).map(NodeId::new) {
        let spelled = spelling.node(node).to_owned();
        let is_port = network.is_gate(node) && taken.contains(design.node_name(node));
        names.push(if is_port { spelling.namer.like(&format!("{spelled}_gate")) } else { spelled });
    }
    if ports.source_count() > ports.inputs.len() {
        spelling.warnings.push(
            "threABC has no registers or black boxes; their outputs are written as inputs, and their inputs as outputs"
                .into(),
        );
    }
    if network.gates.iter().any(|gate| gate.sow().max(gate.threshold) > i32::MAX.into()) {
        spelling.warnings.push("threABC keeps weights and their sums in 32 bits, and will misread these".into());
    }
    let mut text = format!(
        "Threshold logic gate list written by tlsyn\n.model {}\n",
        respell(&ports.name).as_deref().unwrap_or(&ports.name)
    );
    push_names(&mut text, ".input", names[1..=network.inputs].iter().cloned());
    push_names(&mut text, ".output", outputs.iter().cloned());
    let wires: Vec<Gate> = network.roots.iter().map(|&root: &Signal| Gate::wire(root)).collect();
    for (gate, name) in wires.iter().zip(&outputs).chain(network.gates.iter().zip(&names[network.inputs + 1..])) {
        push_gate(&mut text, gate, name, |node| names[node].clone());
    }
    text.push_str(".end\n");
    Ok(Rendered { bytes: text.into_bytes(), warnings: spelling.warnings })
}
