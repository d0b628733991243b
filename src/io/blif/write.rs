//! Writes flat BLIF.

use crate::aig::AigBuilder;
use crate::base::{Control, Result, Signal};
use crate::io::naming::{Spelling, definitions, is_blank, replacing};
use crate::io::{Rendered, latch, push_line};
use crate::network::{Design, expand_gate};
use crate::threshold::{Gate, analysis};

/// Yosys reads no wider cover.
const MAX_COVER_INPUTS: usize = 12;

fn respell(name: &str) -> Option<String> {
    // A backslash at the end of a line would join the next one.
    let ended = name.strip_suffix('\\').map(|start| format!("{start}_"));
    replacing(ended.as_deref().unwrap_or(name), |letter| is_blank(letter) || letter == '#').or(ended)
}

pub fn write(design: &Design, control: &Control) -> Result<Rendered> {
    let design = design.as_gates();
    let ports = &design.ports;
    let mut spelling = Spelling::new(&design, respell);
    if let Some(port) = ports.inputs.iter().chain(&ports.outputs).find(|port| port.starts_with('$')) {
        spelling
            .warnings
            .push(format!("Yosys disconnects a BLIF port that starts with $, as {port} does; give it Verilog"));
    }
    let mut text = String::new();
    push_line!(text, ".model {}", respell(&ports.name).as_deref().unwrap_or(&ports.name));
    for (directive, names) in [(".inputs", &ports.inputs), (".outputs", &ports.outputs)] {
        let lines: Vec<String> =
            names.chunks(10).map(|line| line.iter().map(|name| format!(" {}", spelling.of(name))).collect()).collect();
        push_line!(text, "{directive}{}", lines.join(" \\\n "));
    }
    for stored in &ports.latches {
        push_line!(text, "{}", latch::line(stored, |name| spelling.of(name).into()));
    }
    for (name, gate) in definitions(&design, design.mapped()?) {
        control.check()?;
        let gate = if gate.repeats_a_node() { gate.merged() } else { gate.into_owned().without_constants() };
        let gate = gate.as_wire().map_or(gate, Gate::wire);
        let name = spelling.of(name).to_owned();
        let mut names = gate.nodes().map(|node| spelling.node(node).to_owned()).collect::<Vec<String>>();
        let mut variables = (0..).map(Signal::input);
        let gate = gate.map(|signal| variables.next().unwrap_or(signal) ^ signal.is_complemented());
        if gate.fanin() <= MAX_COVER_INPUTS {
            cover(&mut text, &gate, &names, &name);
            continue;
        }
        let mut builder = AigBuilder::new(gate.fanin());
        let root = expand_gate(&mut builder, &gate);
        let aig = builder.finish(&[root]);
        for node in aig.ands() {
            names.push(spelling.namer.numbered(&format!("{name}_")));
            cover(&mut text, &Gate::and(&aig.fanins(node)), &names, &names[names.len() - 1]);
        }
        cover(&mut text, &Gate::wire(aig.roots()[0]), &names, &name);
    }
    text.push_str(".end\n");
    Ok(Rendered { bytes: text.into_bytes(), warnings: spelling.warnings })
}

/// A gate on variables, as its least true vectors.
fn cover(text: &mut String, gate: &Gate, variables: &[String], name: &str) {
    let inputs: String = gate.signals().map(|signal| format!(" {}", variables[signal.position()])).collect();
    push_line!(text, ".names{inputs} {name}");
    for vector in analysis::critical_vectors(gate, true, usize::MAX) {
        let letter = |(signal, needed): (Signal, bool)| {
            if !needed {
                '-'
            } else if signal.is_complemented() {
                '0'
            } else {
                '1'
            }
        };
        let row: String = gate.signals().zip(vector).map(letter).collect();
        push_line!(text, "{row}{}1", if row.is_empty() { "" } else { " " });
    }
}
