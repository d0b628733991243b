//! Writes synthesisable Verilog in which each gate shows its weights.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::{GLOBAL_CLOCK, LATCH_MODULES};
use crate::base::Signal;
use crate::io::naming::{Spelling, definitions, is_blank, replacing};
use crate::io::{Rendered, push_line};
use crate::network::Design;
use crate::threshold::Gate;

/// The keywords of Verilog and SystemVerilog, which only an escaped name may equal.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind \
    bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const constraint context \
    continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge else enum event eventually expect export \
    extends extern final first_match for force foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone \
    ignore_bins illegal_bins implements implies import incdir include initial inout input inside instance int integer interconnect interface \
    intersect join join_any join_none large let liblist library local localparam logic longint macromodule matches medium modport module nand \
    negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive \
    priority program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase \
    randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually \
    s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled signed small soft solve specify specparam static string \
    strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time timeprecision \
    timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped use \
    uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within wone wor wreal xnor xor";

/// Preprocessors see a backtick, a quote or the start of a comment even within an escaped name.
fn respell(name: &str) -> Option<String> {
    let starts_comment = name.contains("//") || name.contains("/*");
    let reserved = name == GLOBAL_CLOCK || name == "#" || LATCH_MODULES.iter().any(|latch| latch.0 == name);
    replacing(name, |letter| is_blank(letter) || "`\"".contains(letter) || starts_comment && letter == '/')
        .or(reserved.then(|| format!("_{name}")))
}

fn escaped(name: &str, keywords: &FxHashSet<&str>) -> String {
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if is_plain && !keywords.contains(name) && !name.starts_with("end") { name.into() } else { format!("\\{name} ") }
}

fn value(gate: &Gate, is_mapped: bool, operand: impl Fn(Signal) -> String) -> String {
    if let Some(signal) = gate.as_wire() {
        return operand(signal);
    }
    if !is_mapped {
        return gate.signals().map(operand).collect::<Vec<String>>().join(" & ");
    }
    // Sized constants make the sum as wide as it needs to be.
    let bits = gate.sow().ilog2() + 1;
    let products: Vec<String> =
        gate.inputs().map(|(signal, weight)| format!("{bits}'d{weight} * {}", operand(signal))).collect();
    format!("({} >= {bits}'d{})", products.join(" + "), gate.threshold)
}

pub fn write(design: &Design) -> Rendered {
    let is_mapped = design.network().is_some();
    let design = design.as_gates();
    let ports = &design.ports;
    let keywords = KEYWORDS.split_whitespace().collect();
    let mut spelling = Spelling::new(&design, respell);
    let defined = design.network().map(|network| definitions(&design, network)).unwrap_or_default();
    let driven: FxHashSet<&str> = ports.sources().chain(defined.iter().map(|(name, _)| *name)).collect();

    // A Verilog port has one direction and is listed once, so an output that repeats a name needs another.
    let mut port_names: FxHashSet<&str> = ports.inputs.iter().map(String::as_str).collect();
    let mut outputs: Vec<(String, Option<&str>)> = Vec::new();
    for name in &ports.outputs {
        let spelled = spelling.of(name).to_owned();
        if port_names.insert(name) {
            outputs.push((spelled, None));
        } else {
            let renamed = spelling.namer.like(&format!("{spelled}_out"));
            spelling.warnings.push(format!(
                "Verilog needs a name of its own for each port; the output {name} is written as {renamed}"
            ));
            outputs.push((renamed, Some(name)));
        }
    }
    let instances: Vec<String> = ports.latches.iter().map(|_| spelling.namer.numbered("latch")).collect();
    let added_clocks: IndexSet<Option<&str>> = ports
        .latches
        .iter()
        .map(|latch| latch.clock.as_deref())
        .filter(|clock| clock.is_none_or(|clock| !driven.contains(clock)))
        .collect();
    for clock in added_clocks.iter().flatten() {
        spelling.warnings.push(format!("the clock {clock} is no port, and is written as an input"));
    }

    let name = |name: &str| escaped(spelling.of(name), &keywords);
    let clock = |clock: Option<&str>| clock.map_or(GLOBAL_CLOCK.into(), name);
    let inputs = ports.inputs.iter().map(|input| name(input)).chain(added_clocks.into_iter().map(clock));
    let header: Vec<String> = inputs
        .map(|input| format!("\n  input {input}"))
        .chain(outputs.iter().map(|(output, _)| format!("\n  output {}", escaped(output, &keywords))))
        .collect();
    let mut text = format!(
        "module {} ({}\n);\n",
        escaped(respell(&ports.name).as_deref().unwrap_or(&ports.name), &keywords),
        header.join(",")
    );
    for wire in ports
        .latches
        .iter()
        .map(|latch| latch.output.as_str())
        .chain(defined.iter().map(|(name, _)| *name))
        .filter(|wire| !port_names.contains(wire))
    {
        push_line!(text, "  wire {};", name(wire));
    }
    let operand = |signal: Signal| match signal {
        Signal::FALSE | Signal::TRUE => format!("1'b{}", signal.code()),
        _ => format!("{}{}", if signal.is_complemented() { "!" } else { "" }, name(design.node_name(signal.node()))),
    };
    for (own, gate) in &defined {
        push_line!(text, "  assign {} = {};", name(own), value(gate, is_mapped, operand));
    }
    for (renamed, original) in outputs.iter().filter_map(|(renamed, original)| Some((renamed, (*original)?))) {
        push_line!(text, "  assign {} = {};", escaped(renamed, &keywords), name(original));
    }
    for (latch, instance) in ports.latches.iter().zip(instances) {
        let module = LATCH_MODULES.iter().find(|module| module.1 == latch.trigger).unwrap_or(&LATCH_MODULES[0]).0;
        push_line!(
            text,
            "  {module} #({}) {instance} ({}, {}, {});",
            latch.init as u8,
            clock(latch.clock.as_deref()),
            name(&latch.input),
            name(&latch.output)
        );
    }
    text.push_str("endmodule\n");
    for (module, _, behaviour) in
        LATCH_MODULES.iter().filter(|module| ports.latches.iter().any(|latch| latch.trigger == module.1))
    {
        push_line!(text, "\nmodule {module} #(parameter INITIAL = 3) (input clock, input d, output reg q);");
        push_line!(text, "  initial q = INITIAL < 2 ? INITIAL == 1 : 1'bx;\n  {behaviour}\nendmodule");
    }
    Rendered { bytes: text.into_bytes(), warnings: spelling.warnings }
}
