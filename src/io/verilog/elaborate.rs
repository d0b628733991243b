//! Turns parsed Verilog modules into netlists.

use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::{Interface, Interfaces};
use super::parser::Module;
use super::scope::Scope;
use crate::base::Result;
use crate::io::hierarchy::Model;
use crate::io::netlist::Netlist;
use crate::io::{Source, parts};

/// The models of the library's cells that the modules use and do not define.
fn library_cells(modules: &[Module<'_>], source: &Source) -> Result<Vec<Netlist>> {
    let mut seen: FxHashSet<&str> = modules.iter().map(|module| module.name).collect();
    let new = modules.iter().flat_map(|module| &module.cells).filter(|cell| seen.insert(cell.kind.text));
    let used = new.filter(|cell| !cell.is_primitive());
    used.filter_map(|cell| parts::model(cell.kind.text, cell.line, source).transpose()).collect()
}

pub fn models(modules: &[Module<'_>], source: &mut Source) -> Result<Vec<Model>> {
    let cells = library_cells(modules, source)?;
    let of_cells =
        (modules.len()..).zip(&cells).map(|(index, cell)| ((cell.name.as_str(), 0), Interface::of_cell(cell, index)));
    let mut interfaces: Interfaces<'_> = of_cells.collect();
    let mut declared = Vec::new();
    let mut work = 0;
    for (index, module) in modules.iter().enumerate() {
        let mut scope = Scope { netlist: Netlist::new(module.name), buses: FxHashMap::default(), source, work };
        let ports = scope.declare(module)?;
        work = scope.work;
        declared.push((scope.netlist, scope.buses));
        if interfaces.insert((module.name, module.variant), Interface { index, ports, is_cell: false }).is_some() {
            return Err(source.at(module.line, format!("there is already a module named {}", module.name)));
        }
    }
    let mut models = Vec::new();
    for (module, (netlist, buses)) in modules.iter().zip(declared) {
        let mut scope = Scope { netlist, buses, source, work };
        for (target, value) in &module.assignments {
            let nets = scope.target(target)?;
            let bits = scope.value(value, nets.len())?;
            nets.into_iter().zip(bits).try_for_each(|(net, bit)| scope.netlist.drive(net, bit, scope.source))?;
        }
        let mut instances = Vec::new();
        for cell in &module.cells {
            instances.extend(scope.cell(cell, &interfaces)?);
        }
        work = scope.work;
        models.push(Model { netlist: scope.netlist, instances });
    }
    drop(interfaces);
    models.extend(cells.into_iter().map(|netlist| Model { netlist, instances: Vec::new() }));
    Ok(models)
}
