//! Writes flat BLIF.

use indexmap::IndexMap;

use crate::aig::AigBuilder;
use crate::base::{BlackBox, Control, Join, Parameter, Ports, Register, Result, Signal, Trigger, bail};
use crate::design::Design;
use crate::io::draft::yosys;
use crate::io::naming::{Spelling, definitions, is_blank, replacing};
use crate::io::{Rendered, latch, push_line};
use crate::network::expand_gate;
use crate::threshold::{Gate, analysis};

/// Yosys reads no wider cover.
const MAX_COVER_INPUTS: usize = 12;

pub(super) fn respell(name: &str) -> Option<String> {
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
    let mut text = header(ports, &spelling);
    for stored in &ports.registers {
        push_register(&mut text, stored, &spelling);
    }
    for own in &ports.boxes {
        push_box(&mut text, own, &spelling)?;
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
    push_box_models(&mut text, &ports.boxes);
    Ok(Rendered { bytes: text.into_bytes(), warnings: spelling.warnings })
}

pub(super) fn header(ports: &Ports, spelling: &Spelling<'_>) -> String {
    let mut text = format!(".model {}\n", word(&ports.name));
    for (directive, names) in [(".inputs", &ports.inputs), (".outputs", &ports.outputs)] {
        let lines: Vec<String> =
            names.chunks(10).map(|line| line.iter().map(|name| format!(" {}", spelling.of(name))).collect()).collect();
        push_line!(text, "{directive}{}", lines.join(" \\\n "));
    }
    text
}

pub(super) fn push_register(text: &mut String, register: &Register, spelling: &Spelling<'_>) {
    if register.is_asynchronous() {
        push_asynchronous(text, register, spelling);
    } else {
        push_line!(text, "{}", latch::line(register, |name| spelling.of(name).into()));
    }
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

pub(super) fn word(name: &str) -> String {
    respell(name).unwrap_or_else(|| name.into())
}

/// As Yosys spells it. Its own BLIF has no place for the initial value, so that is an attribute.
fn push_asynchronous(text: &mut String, register: &Register, spelling: &Spelling<'_>) {
    let clock = if register.trigger.is_none_or(Trigger::is_edge) { "C" } else { "E" };
    let mut pins = vec![
        (clock, register.clock.as_deref().unwrap_or(latch::NO_CLOCK)),
        ("D", &register.input),
        ("Q", &register.output),
    ];
    pins.extend(register.reset.as_ref().map(|reset| ("R", reset.name.as_str())));
    pins.extend(register.set.as_ref().map(|set| (if register.reset.is_some() { "S" } else { "R" }, set.name.as_str())));
    let joins: String = pins.iter().map(|(pin, net)| format!(" {pin}={}", spelling.of(net))).collect();
    push_line!(text, ".subckt {}{joins}", yosys::kind_of(register));
    if let Some(value) = register.init.value() {
        push_line!(text, ".attr init {}", u8::from(value));
    }
}

fn bit_names(join: &Join) -> impl Iterator<Item = String> {
    (0..join.nets.len())
        .map(|bit| if join.nets.len() == 1 { word(&join.port) } else { format!("{}[{bit}]", word(&join.port)) })
}

pub(super) fn push_box(text: &mut String, own: &BlackBox, spelling: &Spelling<'_>) -> Result<()> {
    let pins = own.joins.iter().flat_map(|join| bit_names(join).zip(&join.nets));
    let joins: String = pins.map(|(pin, net)| format!(" {pin}={}", spelling.of(net))).collect();
    push_line!(text, ".subckt {}{joins}\n.cname {}", word(&own.module), word(&own.name));
    if own.is_kept {
        text.push_str(".attr keep 1\n");
    }
    for parameter in own.parameters.iter().map(Parameter::normalised) {
        let name = word(&parameter.name);
        let value = yosys::parameter_value(&parameter);
        let read_back = yosys::parameter(&parameter.name, &value.split_whitespace().collect::<Vec<&str>>().join(" "));
        if value.contains('#') || parameter.value.starts_with('"') && read_back != parameter {
            bail!("BLIF cannot hold the text of the parameter {} of {}", parameter.name, own.name);
        }
        push_line!(text, ".param {name} {value}");
        if read_back != parameter {
            push_line!(text, ".attr {}{name} \"{}\"", yosys::EXACT_PARAMETER, parameter.value);
        }
    }
    Ok(())
}

pub(super) fn push_box_models(text: &mut String, boxes: &[BlackBox]) {
    // For each module, whether each port is an output.
    let mut models: IndexMap<&str, IndexMap<String, bool>> = IndexMap::new();
    for own in boxes {
        let ports = own.joins.iter().flat_map(|join| bit_names(join).map(|name| (name, join.is_output)));
        models.entry(&own.module).or_default().extend(ports);
    }
    for (module, ports) in models {
        let side = |are_outputs: bool| -> String {
            ports.iter().filter(|port| *port.1 == are_outputs).map(|(name, _)| format!(" {name}")).collect()
        };
        push_line!(text, "\n.model {}\n.inputs{}\n.outputs{}\n.blackbox\n.end", word(module), side(false), side(true));
    }
}
