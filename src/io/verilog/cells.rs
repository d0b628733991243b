//! Writes a device's netlist as Verilog with one instance for each cell.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::write::{Module, Style, comparison};
use crate::base::{NodeId, Result, Signal, bail};
use crate::device::{Cell, Device};
use crate::io::technology::{CellNetlist, Feed};
use crate::io::{Rendered, push_line};
use crate::network::Design;
use crate::threshold::Gate;

struct Body<'a> {
    module: Module<'a>,
    netlist: &'a CellNetlist,
    /// The output of the free inverter after a node.
    complements: FxHashMap<NodeId, String>,
    used: IndexSet<usize>,
    wires: String,
    instances: String,
}

/// `has_models` adds a module for each cell that is used.
pub fn write(design: &Design, device: &Device, has_models: bool, keeps_buses: bool) -> Result<Rendered> {
    let (netlist, design) = CellNetlist::of(design, device)?;
    let module = Module::new(&design, keeps_buses);
    let defined = module.defined.clone();
    let mut body = Body {
        module,
        netlist: &netlist,
        complements: FxHashMap::default(),
        used: IndexSet::new(),
        wires: String::new(),
        instances: String::new(),
    };
    for (place, (name, gate)) in defined.iter().enumerate() {
        let output = body.module.name(name);
        if let Some(instance) = netlist.instances.get(place) {
            body.instance(instance.cell, &instance.feeds, &output);
        } else if let Some(signal) = gate.as_wire() {
            let value = body.feed(signal);
            push_line!(body.instances, "  assign {output} = {value};");
        }
    }
    let Body { module, used, wires, instances, .. } = body;
    let cells: Vec<&Cell> = used.iter().map(|&cell| &netlist.cells[cell]).collect();
    if cells.iter().any(|cell| cell.name == design.name()) {
        bail!("the circuit and one of its cells are both named {}", design.name());
    }
    let models: String = cells.iter().filter(|_| has_models).map(|cell| model(cell, &module)).collect();
    let mut rendered = module.finish(&(wires + &instances), if has_models { Style::Cells } else { Style::CellsAlone });
    rendered.bytes.extend(models.bytes());
    rendered.warnings.extend(netlist.warnings.iter().cloned());
    Ok(rendered)
}

impl Body<'_> {
    fn feed(&mut self, feed: Feed) -> String {
        if feed.is_constant() || !feed.is_complemented() {
            return self.module.operand(feed);
        }
        if !self.complements.contains_key(&feed.node()) {
            let wire = self.module.fresh_name("not");
            push_line!(self.wires, "  wire {wire};");
            let inverter = self.netlist.inverting(!feed);
            self.instance(inverter.cell, &inverter.feeds, &wire);
            self.complements.insert(feed.node(), wire);
        }
        self.complements[&feed.node()].clone()
    }

    fn instance(&mut self, cell: usize, feeds: &[Feed], output: &str) {
        self.used.insert(cell);
        let cell = &self.netlist.cells[cell];
        let mut joins = Vec::new();
        for (pin, &feed) in cell.pins.iter().zip(feeds) {
            let value = self.feed(feed);
            joins.push(format!(".{}({value})", self.module.escaped(pin)));
        }
        joins.push(format!(".{}({output})", self.module.escaped(&cell.output)));
        let name = self.module.fresh_name("u");
        push_line!(self.instances, "  {} {name} ({});", self.module.escaped(&cell.name), joins.join(", "));
    }
}

fn model(cell: &Cell, module: &Module<'_>) -> String {
    let pins: Vec<String> = cell.pins.iter().map(|pin| module.escaped(pin)).collect();
    let operand =
        |signal: Signal| format!("{}{}", if signal.is_complemented() { "!" } else { "" }, pins[signal.position()]);
    let value = comparison(&Gate::of(&cell.weights, cell.threshold), operand);
    let name = module.escaped(&cell.name);
    let output = module.escaped(&cell.output);
    format!(
        "\nmodule {name} (input {}, output {output});\n  assign {output} = {value};\nendmodule\n",
        pins.join(", input ")
    )
}
