//! Writes synthesisable Verilog in which each gate shows its weights.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::buses::{self, Bit};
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

pub fn comparison(gate: &Gate, operand: impl Fn(Signal) -> String) -> String {
    if let Some(signal) = gate.as_wire() {
        return operand(signal);
    }
    // Sized constants make the sum as wide as it needs to be.
    let bits = gate.sow().ilog2() + 1;
    let products: Vec<String> =
        gate.inputs().map(|(signal, weight)| format!("{bits}'d{weight} * {}", operand(signal))).collect();
    format!("({} >= {bits}'d{})", products.join(" + "), gate.threshold)
}

pub fn write(design: &Design, keeps_buses: bool) -> Rendered {
    let is_mapped = design.network().is_some();
    let design = design.as_gates();
    let module = Module::new(&design, keeps_buses);
    let mut body = String::new();
    for (name, gate) in &module.defined {
        let operand = |signal: Signal| module.operand(signal);
        let product = || gate.signals().map(operand).collect::<Vec<String>>().join(" & ");
        let value = if is_mapped || gate.is_wiring() { comparison(gate, operand) } else { product() };
        push_line!(body, "  assign {} = {value};", module.name(name));
    }
    module.finish(&body, Style::Logic)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Logic,
    /// Ports are declared after the header, as ABC needs them.
    Cells,
    /// The same, with no module but the circuit's own.
    CellsAlone,
}

/// An output port.
struct Output<'a> {
    spelled: String,
    /// The signal that it copies, if that already names another port.
    original: Option<&'a str>,
}

/// All of a module but its logic: the ports, the wires and the latches.
pub struct Module<'a> {
    design: &'a Design,
    spelling: Spelling<'a>,
    keywords: FxHashSet<&'static str>,
    /// What the logic must drive.
    pub defined: Vec<(&'a str, Cow<'a, Gate>)>,
    outputs: Vec<Output<'a>>,
    port_names: FxHashSet<&'a str>,
    bits: FxHashMap<&'a str, Bit<'a>>,
}

/// A port as the header lists it.
struct Port {
    direction: &'static str,
    /// With a space after it, unless it is empty.
    range: String,
    name: String,
}

impl<'a> Module<'a> {
    pub fn new(design: &'a Design, keeps_buses: bool) -> Module<'a> {
        let mut spelling = Spelling::new(design, respell);
        // A Verilog port has one direction and is listed once, so an output that repeats a name needs another.
        let mut port_names: FxHashSet<&str> = design.ports.inputs.iter().map(String::as_str).collect();
        let mut outputs = Vec::new();
        for name in &design.ports.outputs {
            let mut output = Output { spelled: spelling.of(name).to_owned(), original: None };
            if !port_names.insert(name) {
                output =
                    Output { spelled: spelling.namer.like(&format!("{}_out", output.spelled)), original: Some(name) };
                let renamed = &output.spelled;
                spelling.warnings.push(format!(
                    "Verilog needs a name of its own for each port; the output {name} is written as {renamed}"
                ));
            }
            outputs.push(output);
        }
        let defined = design.network().map(|network| definitions(design, network)).unwrap_or_default();
        let mut bits = FxHashMap::default();
        if keeps_buses {
            let inputs: Vec<&str> = design.ports.inputs.iter().map(String::as_str).collect();
            let own_name =
                |(name, output): (&'a String, &Output<'_>)| if output.original.is_none() { name.as_str() } else { "" };
            let outputs: Vec<&str> = design.ports.outputs.iter().zip(&outputs).map(own_name).collect();
            for side in [inputs, outputs] {
                bits.extend(buses::find(&side, &mut spelling.namer, |name| respell(name).is_none()));
            }
        }
        Module { design, spelling, keywords: KEYWORDS.split_whitespace().collect(), defined, outputs, port_names, bits }
    }

    pub fn escaped(&self, name: &str) -> String {
        escaped(name, &self.keywords)
    }

    /// One of the design's names, as it is written.
    pub fn name(&self, name: &str) -> String {
        match self.bits.get(name) {
            Some(bit) => format!("{}[{}]", self.escaped(bit.bus), bit.index),
            None => self.escaped(self.spelling.of(name)),
        }
    }

    /// A bus is declared once, at its first bit.
    fn port(&self, direction: &'static str, spelled: &str) -> Option<Port> {
        let Some(bit) = self.bits.get(spelled) else {
            return Some(Port { direction, range: String::new(), name: self.escaped(spelled) });
        };
        let range = format!("[{}:{}] ", bit.left, bit.right);
        (bit.index == bit.right).then(|| Port { direction, range, name: self.escaped(bit.bus) })
    }

    pub fn fresh_name(&mut self, prefix: &str) -> String {
        let name = self.spelling.namer.numbered(prefix);
        self.escaped(&name)
    }

    pub fn operand(&self, signal: Signal) -> String {
        match signal {
            Signal::FALSE | Signal::TRUE => format!("1'b{}", signal.code()),
            _ => format!(
                "{}{}",
                if signal.is_complemented() { "!" } else { "" },
                self.name(self.design.node_name(signal.node()))
            ),
        }
    }

    fn clock(&self, clock: Option<&str>) -> String {
        clock.map_or(GLOBAL_CLOCK.into(), |clock| self.name(clock))
    }

    fn header(&mut self, style: Style) -> String {
        let ports = &self.design.ports;
        let driven: FxHashSet<&str> = ports.sources().chain(self.defined.iter().map(|(name, _)| *name)).collect();
        let clocks = ports.latches.iter().map(|latch| latch.clock.as_deref());
        let added_clocks: IndexSet<Option<&str>> =
            clocks.filter(|clock| clock.is_none_or(|clock| !driven.contains(clock))).collect();
        for clock in added_clocks.iter().flatten() {
            self.spelling.warnings.push(format!("the clock {clock} is no port, and is written as an input"));
        }
        let added = added_clocks.into_iter().map(|clock| clock.map_or(GLOBAL_CLOCK, |clock| self.spelling.of(clock)));
        let inputs = ports.inputs.iter().map(|input| self.spelling.of(input)).chain(added);
        let inputs = inputs.map(|input| self.port("input", input));
        let outputs = self.outputs.iter().map(|output| self.port("output", &output.spelled));
        let declared: Vec<Port> = inputs.chain(outputs).flatten().collect();
        let in_header = |Port { direction, range, name }: &Port| match style {
            Style::Logic => format!("\n  {direction} {range}{name}"),
            Style::Cells | Style::CellsAlone => format!("\n  {name}"),
        };
        let name = self.escaped(respell(&ports.name).as_deref().unwrap_or(&ports.name));
        let mut text =
            format!("module {name} ({}\n);\n", declared.iter().map(in_header).collect::<Vec<String>>().join(","));
        for Port { direction, range, name } in declared.iter().filter(|_| style != Style::Logic) {
            push_line!(text, "  {direction} {range}{name};");
        }
        let wires =
            ports.latches.iter().map(|latch| latch.output.as_str()).chain(self.defined.iter().map(|(name, _)| *name));
        for wire in wires.filter(|wire| !self.port_names.contains(wire)) {
            push_line!(text, "  wire {};", self.name(wire));
        }
        text
    }

    /// The module with its logic, and then the modules of its latches.
    pub fn finish(mut self, logic: &str, style: Style) -> Rendered {
        let latches = &self.design.ports.latches;
        let mut text = self.header(style) + logic;
        for (copy, original) in self.outputs.iter().filter_map(|output| Some((&output.spelled, output.original?))) {
            push_line!(text, "  assign {} = {};", self.escaped(copy), self.name(original));
        }
        for latch in latches {
            let module = LATCH_MODULES.iter().find(|module| module.1 == latch.trigger).unwrap_or(&LATCH_MODULES[0]).0;
            let instance = self.fresh_name("latch");
            let pins = [self.clock(latch.clock.as_deref()), self.name(&latch.input), self.name(&latch.output)];
            push_line!(text, "  {module} #({}) {instance} ({});", latch.init as u8, pins.join(", "));
        }
        text.push_str("endmodule\n");
        for (module, _, behaviour) in LATCH_MODULES
            .iter()
            .filter(|module| style != Style::CellsAlone && latches.iter().any(|latch| latch.trigger == module.1))
        {
            push_line!(text, "\nmodule {module} #(parameter INITIAL = 3) (input clock, input d, output reg q);");
            push_line!(text, "  initial q = INITIAL < 2 ? INITIAL == 1 : 1'bx;\n  {behaviour}\nendmodule");
        }
        Rendered { bytes: text.into_bytes(), warnings: self.spelling.warnings }
    }
}
