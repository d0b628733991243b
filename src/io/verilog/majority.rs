//! Writes the dialect of the public AQFP benchmarks, which mockturtle and fiction read.
//!
//! Their readers are strict: the module is `top`, names are plain, declarations come first, each signal is made before it is
//! read, and only an output is assigned a plain signal.

use rustc_hash::FxHashSet;

use super::names::escaped;
use crate::base::names::{Namer, brief_list};
use crate::base::{NodeId, Result, Signal, bail};
use crate::design::Design;
use crate::io::{Rendered, push_line};
use crate::netlist::Listing;
use crate::network::Network;
use crate::threshold::Gate;

const MODULES: &str = "module buffer( i , o );\n  input i ;\n  output o ;\nendmodule\nmodule inverter( i , o );\n  input i ;\n  output o ;\nendmodule\n";

/// Plain names, each used once.
#[derive(Default)]
struct Names {
    namer: Namer,
    changed: Vec<String>,
}

impl Names {
    fn plain(&mut self, name: &str) -> String {
        let mut plain = name.trim_end_matches(']').replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        if escaped(&plain) != plain || ["buffer", "inverter", "top"].contains(&plain.as_str()) {
            plain.insert(0, '_');
        }
        self.namer.like(&plain)
    }

    fn port(&mut self, name: &str) -> String {
        let plain = self.plain(name);
        if plain != name {
            self.changed.push(format!("{name:?} as {plain}"));
        }
        plain
    }
}

pub fn write(design: &Design) -> Result<Rendered> {
    let ports = &design.ports;
    if let Some(register) = ports.registers.first() {
        bail!("the majority dialect has no registers, and the design has {}", register.output);
    }
    if let Some(own) = ports.boxes.first() {
        bail!("the majority dialect has no black boxes, and the design has {}", own.name);
    }
    if design.device().is_some_and(|device| device.is_balanced()) {
        // With a name of its own, such an output would need the buffers that it is exempt from.
        let inputs: FxHashSet<&String> = ports.inputs.iter().collect();
        if let Some(name) = ports.outputs.iter().find(|output| inputs.contains(output)) {
            bail!(
                "the majority dialect cannot have {name} as both an input and an output; rename the output, and synthesise again"
            );
        }
    }
    let gates = design.as_gates();
    let named = design.netlist().map(|netlist| (netlist, netlist.named()));
    let listing = named.as_ref().map(|(netlist, named)| netlist.listing(named, false)).unwrap_or_default();
    // Only a netlist has buffers. Elsewhere a gate of one input is a mere wire.
    let network = match named {
        Some((_, named)) => named.network,
        None => gates.mapped()?.without_wiring().named(ports),
    };
    let mut names = Names::default();
    let mut spelled: Vec<String> =
        std::iter::once("").map(String::from).chain(ports.inputs.iter().map(|input| names.port(input))).collect();
    let outputs: Vec<String> = ports.outputs.iter().map(|output| names.port(output)).collect();
    let taken: FxHashSet<&str> = ports.names().collect();
    for (node, _) in network.iter() {
        let name = network.name_of(node, ports);
        spelled.push(if taken.contains(name) { names.plain(&format!("{name}_cell")) } else { names.plain(name) });
    }
    let inputs = &spelled[1..=network.inputs];
    let mut text = format!("{MODULES}module top( {} );\n", [inputs, &outputs].concat().join(" , "));
    for (keyword, list) in [("input", inputs), ("output", &outputs), ("wire", &spelled[network.inputs + 1..])] {
        if !list.is_empty() {
            push_line!(text, "  {keyword} {} ;", list.join(" , "));
        }
    }
    let literal = |signal: Signal| match signal.is_constant() {
        true => format!("1'b{}", signal.code()),
        false => format!("{}{}", if signal.is_complemented() { "~" } else { "" }, spelled[signal.node()]),
    };
    let mut seen = FxHashSet::default();
    for (node, gate) in network.iter() {
        let name = network.name_of(node, ports);
        if let Some(signal) = gate.as_wire() {
            let module = if signal.is_complemented() { "inverter" } else { "buffer" };
            push_line!(
                text,
                "  {module} {}( .i ({}), .o ({}) );",
                names.namer.numbered("cell"),
                spelled[signal.node()],
                spelled[node]
            );
            continue;
        }
        let Some(value) = expression(gate, &literal) else {
            bail!("the majority dialect has only AND, OR and majority, and {name} is {gate}")
        };
        if !seen.insert(twin_key(gate)) {
            bail!("{name} has a twin, which the dialect's readers would merge with it; tl_legalize merges them");
        }
        push_line!(text, "  assign {} = {value} ;", spelled[node]);
    }
    for (output, &root) in outputs.iter().zip(&network.roots) {
        push_line!(text, "  assign {output} = {} ;", literal(root));
    }
    push_stages(&mut text, &listing, &network, design, &spelled);
    text.push_str("endmodule\n");
    let warning = (!names.changed.is_empty())
        .then(|| format!("the dialect has only plain names, each for one port; it has {}", brief_list(&names.changed)));
    Ok(Rendered { bytes: text.into_bytes(), warnings: warning.into_iter().collect() })
}

fn expression(gate: &Gate, literal: &impl Fn(Signal) -> String) -> Option<String> {
    let literals: Vec<String> = gate.signals().map(literal).collect();
    let function = (gate.fanin() <= 3 && !gate.repeats_a_node()).then(|| gate.unbound().truth(gate.fanin()))?;
    let is = |weights: &[i64], threshold: i64| function == Gate::of(weights, threshold).truth(weights.len());
    match &literals[..] {
        [a, b] if is(&[1, 1], 2) => Some(format!("{a} & {b}")),
        [a, b] if is(&[1, 1], 1) => Some(format!("{a} | {b}")),
        [a, b, c] if is(&[1, 1, 1], 2) => Some(format!("( {a} & {b} ) | ( {a} & {c} ) | ( {b} & {c} )")),
        _ => None,
    }
}

/// The inputs of the majority that a gate is, the same for its De Morgan twin.
fn twin_key(gate: &Gate) -> Vec<Signal> {
    let tie = (gate.fanin() == 2).then(|| Signal::FALSE ^ gate.is_or());
    let mut inputs: Vec<Signal> = gate.signals().chain(tie).collect();
    inputs.sort_unstable();
    inputs.iter().map(|&input| input ^ inputs[0].is_complemented()).collect()
}

/// The dialect has no attributes.
fn push_stages(text: &mut String, listing: &Listing, network: &Network, design: &Design, spelled: &[String]) {
    let nodes = (1..network.node_count()).map(NodeId::new).filter(|_| !listing.stages.is_empty());
    let by_name: rustc_hash::FxHashMap<&str, &str> =
        nodes.map(|node| (network.name_of(node, &design.ports), spelled[node].as_str())).collect();
    for (stage, nets) in listing.by_stage() {
        push_line!(text, "  // stage {stage} {}", nets.iter().map(|net| by_name[net]).collect::<Vec<&str>>().join(" "));
    }
}
