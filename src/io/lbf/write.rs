//! Writes LBF as Carpov's reader takes it: with no blank line, and each signal made before it is read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::usual_devices;
use crate::base::{Control, Error, NodeId, Result};
use crate::design::Design;
use crate::io::naming::{Spelling, is_blank, replacing};
use crate::io::{Rendered, push_line};
use crate::netlist::{Bootstrapping, FreshSum};

fn respell(name: &str) -> Option<String> {
    let replaced = replacing(name, |letter| is_blank(letter) || "#\\".contains(letter));
    let is_taken = |name: &str| ["0", "1"].contains(&name) || name.starts_with('.');
    let own = replaced.as_deref().unwrap_or(name);
    is_taken(own).then(|| format!("_{own}")).or(replaced)
}

/// A design that is no netlist of bootstrappings must list such cells, as one from a `.th` file does.
fn with_lookups(design: &Design, control: &Control) -> Result<Design> {
    if design.device().is_some_and(|device| device.lookup_rules().is_some()) {
        return Ok(design.clone());
    }
    let devices = usual_devices()?;
    devices[0].check_ports(&design.ports)?;
    let is_listed = design.listing().is_some_and(|listing| {
        listing.cells.first().is_some_and(|first| devices[0].written_cell(&first.cell).is_some())
    });
    for device in devices.iter().filter(|_| is_listed) {
        if let Ok(found) = design.on(device, control)? {
            return Ok(found);
        }
    }
    Err("LBF holds bootstrappings; `tl_synth --tech tfhe` makes those".into())
}

pub fn write(design: &Design, control: &Control) -> Result<Rendered> {
    let design = with_lookups(design, control)?;
    let netlist = design.netlist().ok_or(Error::NeedsTechnology)?;
    let ports = &netlist.ports;
    let mut spelling = Spelling::new(&design, respell);
    let sums = netlist.sums();
    let inputs: Vec<String> = ports.inputs.iter().map(|name| spelling.of(name).into()).collect();
    let outputs: Vec<String> = ports.outputs.iter().map(|name| spelling.of(name).into()).collect();
    let values: Vec<FreshSum> =
        ports.outputs.iter().map(|name| sums.of_signal(netlist.terminals[name].signal)).collect();
    let mut names: FxHashMap<NodeId, String> = (1..).map(NodeId::new).zip(inputs.iter().cloned()).collect();
    for (name, value) in outputs.iter().zip(&values) {
        if let Some(fresh) = value.as_signal().filter(|signal| !signal.is_complemented() && !signal.is_constant()) {
            names.entry(fresh.node()).or_insert_with(|| name.clone());
        }
    }
    let mut text = format!(".inputs {}\n.outputs {}\n", inputs.join(" "), outputs.join(" "));
    for Bootstrapping { net, sum, table } in &sums.bootstrappings {
        let total = spelling.namer.numbered("sum");
        push_sum(&mut text, &total, sum, &names);
        let name = names.entry(*net).or_insert_with(|| spelling.namer.numbered("bit"));
        let digits: String = table.iter().map(|&entry| if entry { '1' } else { '0' }).collect();
        push_line!(text, ".bootstrap {total} {name}\n{digits}");
    }
    let mut made: FxHashSet<&String> = names.values().collect();
    for (name, value) in outputs.iter().zip(&values).filter(|(name, _)| made.insert(name)) {
        push_sum(&mut text, name, value, &names);
    }
    text.push_str(".end\n");
    Ok(Rendered { bytes: text.into_bytes(), warnings: spelling.warnings })
}

fn push_sum(text: &mut String, name: &str, sum: &FreshSum, names: &FxHashMap<NodeId, String>) {
    let parts: String = sum.weights.keys().map(|net| format!("{} ", names[net])).collect();
    let constant = Some(&sum.constant).filter(|&&constant| constant != 0 || sum.weights.is_empty());
    let numbers: Vec<String> = sum.weights.values().chain(constant).map(i64::to_string).collect();
    push_line!(text, ".lincomb {parts}{name}\n{}", numbers.join(" "));
}
