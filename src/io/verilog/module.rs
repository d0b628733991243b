//! All of a written module but its logic: the ports, the wires, the generic registers and the black boxes.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::buses::{self, Bit};
use super::names::{escaped, identifier, respell};
use super::registers::{GLOBAL_CLOCK, RegisterModule};
use crate::base::names::Namer;
use crate::base::{Literal, Signal};
use crate::design::Design;
use crate::io::naming::Spelling;
use crate::io::{Rendered, push_line};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Logic,
    /// Ports are declared after the header, as ABC needs them.
    Cells,
}

/// An output port.
struct Output<'a> {
    spelled: String,
    /// The signal that it copies, if that already names another port.
    original: Option<&'a str>,
}

pub struct Module<'a> {
    design: &'a Design,
    spelling: Spelling<'a>,
    outputs: Vec<Output<'a>>,
    port_names: FxHashSet<&'a str>,
    bits: FxHashMap<&'a str, Bit<'a>>,
    /// What to read in place of an input, where that has buffers after it.
    pub stand_ins: FxHashMap<String, String>,
    /// The generic registers' modules that are used.
    pub register_modules: IndexSet<RegisterModule>,
}

/// A port as the header lists it.
struct Port {
    direction: &'static str,
    /// With a space after it, unless it is empty.
    range: String,
    name: String,
}

fn keep_mark(is_kept: bool) -> &'static str {
    if is_kept { "(* keep, dont_touch *) " } else { "" }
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
        let mut bits = FxHashMap::default();
        if keeps_buses {
            let inputs: Vec<&str> = design.ports.inputs.iter().map(String::as_str).collect();
            let own_name =
                |(name, output): (&'a String, &Output<'_>)| if output.original.is_none() { name.as_str() } else { "" };
            let outputs: Vec<&str> = design.ports.outputs.iter().zip(&outputs).map(own_name).collect();
            let scalars = design.ports.inputs.iter().chain(&design.ports.outputs).map(|name| spelling.of(name));
            let mut port_namer = Namer::avoiding(scalars);
            for side in [inputs, outputs] {
                bits.extend(buses::find(&side, &mut port_namer, |name| respell(name).is_none()));
            }
            spelling.reserve(bits.values().map(|bit: &Bit<'_>| bit.bus).collect());
        }
        Module {
            design,
            spelling,
            outputs,
            port_names,
            bits,
            stand_ins: FxHashMap::default(),
            register_modules: IndexSet::new(),
        }
    }

    /// One of the design's names, as it is written.
    pub fn name(&self, name: &str) -> String {
        match self.bits.get(name) {
            Some(bit) => format!("{}[{}]", escaped(bit.bus), bit.index),
            None => escaped(self.spelling.of(name)),
        }
    }

    /// What an output's copy, a generic register or a black box reads for a name.
    fn terminal(&self, name: &str) -> String {
        self.stand_ins.get(name).cloned().unwrap_or_else(|| self.name(name))
    }

    /// A bus is declared once, at its first bit.
    fn port(&self, direction: &'static str, spelled: &str) -> Option<Port> {
        let Some(bit) = self.bits.get(spelled) else {
            return Some(Port { direction, range: String::new(), name: escaped(spelled) });
        };
        let range = format!("[{}:{}] ", bit.left, bit.right);
        (bit.index == bit.right).then(|| Port { direction, range, name: escaped(bit.bus) })
    }

    pub fn fresh_name(&mut self, prefix: &str) -> String {
        escaped(&self.spelling.namer.numbered(prefix))
    }

    /// Nets and instances share one set of names.
    pub fn instance_name(&mut self, name: &str) -> String {
        escaped(&self.spelling.namer.like(respell(name).as_deref().unwrap_or(name)))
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

    pub fn generic_registers(&mut self) -> String {
        let mut text = String::new();
        for register in &self.design.ports.registers {
            let module = RegisterModule::of(register);
            self.register_modules.insert(module);
            let instance = self.fresh_name("latch");
            let clock = register.clock.as_deref().map_or(GLOBAL_CLOCK.into(), |clock| self.terminal(clock));
            let mut pins = vec![clock, self.terminal(&register.input), self.name(&register.output)];
            let acting = |control: &Option<Literal>| match control {
                Some(Literal { name, is_inverted }) => {
                    format!("{}{}", if *is_inverted { "!" } else { "" }, self.terminal(name))
                }
                None => "1'b0".into(),
            };
            pins.extend([&register.set, &register.reset].into_iter().filter(|_| module.is_asynchronous).map(acting));
            let mark = keep_mark(register.is_kept);
            push_line!(text, "  {mark}{} #({}) {instance} ({});", module.name(), register.init as u8, pins.join(", "));
        }
        text
    }

    /// Each register as a wire.
    pub fn closed_loops(&self) -> String {
        let wire = |own: &crate::base::Register| {
            format!("  assign {} = {};\n", self.name(&own.output), self.terminal(&own.input))
        };
        self.design.ports.registers.iter().map(wire).collect()
    }

    fn black_boxes(&mut self) -> String {
        let mut text = String::new();
        for own in &self.design.ports.boxes {
            let parameters: Vec<String> = own
                .parameters
                .iter()
                .map(|parameter| format!(".{}({})", identifier(&parameter.name), parameter.value))
                .collect();
            let parameters =
                if parameters.is_empty() { String::new() } else { format!(" #({})", parameters.join(", ")) };
            let mut joins = Vec::new();
            for join in &own.joins {
                let bit = |net: &String| if join.is_output { self.name(net) } else { self.terminal(net) };
                let bits: Vec<String> = join.nets.iter().rev().map(bit).collect();
                let value = if let [only] = &bits[..] { only.clone() } else { format!("{{{}}}", bits.join(", ")) };
                joins.push(format!(".{}({value})", identifier(&join.port)));
            }
            let instance = self.instance_name(&own.name);
            let mark = keep_mark(own.is_kept);
            push_line!(text, "  {mark}{}{parameters} {instance} ({});", identifier(&own.module), joins.join(", "));
        }
        text
    }

    fn header(&mut self, style: Style) -> String {
        let ports = &self.design.ports;
        let driven: FxHashSet<&str> = ports.sources().chain(ports.roots()).collect();
        let clocks = ports.registers.iter().map(|register| register.clock.as_deref());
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
            Style::Cells => format!("\n  {name}"),
        };
        let mut text = format!(
            "module {} ({}\n);\n",
            identifier(&ports.name),
            declared.iter().map(in_header).collect::<Vec<String>>().join(",")
        );
        for Port { direction, range, name } in declared.iter().filter(|_| style == Style::Cells) {
            push_line!(text, "  {direction} {range}{name};");
        }
        text
    }

    /// The module with its wires and its logic, and then the modules of generic registers.
    pub fn finish<'b>(mut self, wires: impl Iterator<Item = &'b str>, logic: &str, style: Style) -> Rendered {
        let mut text = self.header(style);
        let wires: IndexSet<&str> = wires.filter(|wire| !self.port_names.contains(wire)).collect();
        for wire in wires {
            push_line!(text, "  wire {};", self.name(wire));
        }
        text += logic;
        text += &self.black_boxes();
        for (copy, original) in self.outputs.iter().filter_map(|output| Some((&output.spelled, output.original?))) {
            push_line!(text, "  assign {} = {};", escaped(copy), self.terminal(original));
        }
        text.push_str("endmodule\n");
        text.extend(self.register_modules.iter().map(|module| module.definition()));
        Rendered { bytes: text.into_bytes(), warnings: self.spelling.warnings }
    }
}
