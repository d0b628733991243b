//! Writes a device's cells as Liberty, genlib or TOML.

use super::cells::{CellNetlist, plain_name};
use crate::base::{Result, Signal, bail};
use crate::device::{Cell, Device, MAX_PINS, Terms};
use crate::io::{Rendered, push_line};
use crate::logic::isop;
use crate::threshold::Gate;

/// What a timing tool asks of every library.
const LIBERTY_HEADER: &str = "  delay_model : table_lookup;
  time_unit : \"1ns\";
  capacitive_load_unit (1, pf);
  input_threshold_pct_rise : 50;
  input_threshold_pct_fall : 50;
  output_threshold_pct_rise : 50;
  output_threshold_pct_fall : 50;
  slew_lower_threshold_pct_rise : 20;
  slew_lower_threshold_pct_fall : 20;
  slew_upper_threshold_pct_rise : 80;
  slew_upper_threshold_pct_fall : 80;
";

/// A sum of products, which both formats read alike.
fn function(cell: &Cell) -> Result<String> {
    let gate = Gate::of(&cell.weights, cell.threshold);
    let products: Vec<Vec<Signal>> = if gate.is_and() {
        vec![gate.signal_list()]
    } else if gate.is_or() {
        gate.signals().map(|signal| vec![signal]).collect()
    } else if gate.fanin() <= MAX_PINS {
        isop(&gate.truth(gate.fanin()), usize::MAX)
            .unwrap_or_default()
            .iter()
            .map(|cube| cube.literals().collect())
            .collect()
    } else {
        bail!("the cell {} has more than {MAX_PINS} inputs, so its function is too long to write", cell.name)
    };
    let literal = |signal: &Signal| {
        format!("{}{}", if signal.is_complemented() { "!" } else { "" }, cell.pins[signal.position()])
    };
    let product = |literals: &Vec<Signal>| literals.iter().map(literal).collect::<Vec<String>>().join("*");
    Ok(products.iter().map(product).collect::<Vec<String>>().join("+"))
}

fn rendered(text: String, netlist: &CellNetlist, device: &Device) -> Rendered {
    let description = device.description();
    let mut warnings = netlist.warnings.clone();
    if description.is_balanced || description.max_fanout > 0 {
        warnings.push("this format holds the cells, but not the rules on fanout and stages".into());
    }
    Rendered { bytes: text.into_bytes(), warnings }
}

pub fn liberty(netlist: &CellNetlist, device: &Device) -> Result<Rendered> {
    let mut text = format!("library ({}) {{\n{LIBERTY_HEADER}", plain_name(device.name()));
    for cell in &netlist.cells {
        push_line!(text, "  cell ({}) {{\n    area : {};", cell.name, cell.price.area);
        for pin in &cell.pins {
            push_line!(text, "    pin ({pin}) {{ direction : input; capacitance : 0; }}");
        }
        push_line!(
            text,
            "    pin ({}) {{\n      direction : output;\n      function : \"{}\";",
            cell.output,
            function(cell)?
        );
        for (pin, &weight) in cell.pins.iter().zip(&cell.weights) {
            let sense = if weight < 0 { "negative" } else { "positive" };
            push_line!(
                text,
                "      timing () {{\n        related_pin : \"{pin}\";\n        timing_sense : {sense}_unate;"
            );
            for edge in ["rise", "fall"] {
                push_line!(text, "        cell_{edge} (scalar) {{ values (\"{}\"); }}", cell.price.delay);
                push_line!(text, "        {edge}_transition (scalar) {{ values (\"0\"); }}");
            }
            text.push_str("      }\n");
        }
        text.push_str("    }\n  }\n");
    }
    Ok(rendered(text + "}\n", netlist, device))
}

pub fn genlib(netlist: &CellNetlist, device: &Device) -> Result<Rendered> {
    let mut text = "GATE _const0_ 0 y=CONST0;\nGATE _const1_ 0 y=CONST1;\n".to_owned();
    if device.description().buffer.is_none() {
        // ABC needs a buffer to join two names.
        text.push_str("GATE _wire_ 0 y=a; PIN * NONINV 1 999 0 0 0 0\n");
    }
    for cell in &netlist.cells {
        let negatives = cell.weights.iter().filter(|&&weight| weight < 0).count();
        let phase = match negatives {
            0 => "NONINV",
            _ if negatives == cell.weights.len() => "INV",
            _ => "UNKNOWN",
        };
        let (name, area, delay) = (&cell.name, cell.price.area, cell.price.delay);
        push_line!(
            text,
            "GATE {name} {area} {}={}; PIN * {phase} 1 999 {delay} 0 {delay} 0",
            cell.output,
            function(cell)?
        );
    }
    Ok(rendered(text, netlist, device))
}

fn toml_string(text: &str) -> String {
    let escaped = |letter: char| {
        if letter.is_control() || "\"\\".contains(letter) { format!("\\u{:04X}", letter as u32) } else { letter.into() }
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

fn toml_formula(terms: &Terms) -> String {
    let named = [
        ("fixed", terms.fixed),
        ("per_input", terms.per_input),
        ("per_log2_input", terms.per_log2_input),
        ("per_weight", terms.per_weight),
        ("per_threshold", terms.per_threshold),
    ];
    let used: Vec<String> =
        named.iter().filter(|(_, factor)| *factor > 0.0).map(|(key, factor)| format!("{key} = {factor}")).collect();
    format!("{{ {} }}", used.join(", "))
}

pub fn toml(device: &Device) -> String {
    let description = device.description();
    let mut text = format!("name = {}\n", toml_string(device.name()));
    push_line!(text, "max_fanout = {}\nbalanced = {}", description.max_fanout, description.is_balanced);
    if let Some(formula) = &description.formula {
        push_line!(
            text,
            "\n[gates]\nmax_fanin = {}\nmax_sow = {}\nmax_weight = {}",
            formula.max_fanin,
            formula.max_sow,
            formula.max_weight
        );
        push_line!(text, "area = {}\ndelay = {}", toml_formula(&formula.area), toml_formula(&formula.delay));
    }
    let mut namer = crate::base::names::Namer::default();
    let priced = |cell: &Cell, name: &str| {
        format!("name = {}\narea = {}\ndelay = {}", toml_string(name), cell.price.area, cell.price.delay)
    };
    for cell in &description.cells {
        let name = namer.like(&cell.name);
        push_line!(
            text,
            "\n[[cell]]\n{}\nweights = {:?}\nthreshold = {}",
            priced(cell, &name),
            cell.weights,
            cell.threshold
        );
    }
    if let Some(inverter) = &description.inverter {
        push_line!(text, "\n[inverter]\n{}", priced(inverter, &inverter.name));
    }
    if let Some(buffer) = &description.buffer {
        push_line!(text, "\n[buffer]\n{}\nmax_fanout = {}", priced(buffer, &buffer.name), description.buffer_fanout);
    }
    text
}
