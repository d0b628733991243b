//! Turns parsed Verilog modules into netlists.

use rustc_hash::{FxHashMap, FxHashSet};

use super::instances::{Interface, Interfaces};
use super::scope::Scope;
use super::syntax::Module;
use crate::base::Result;
use crate::io::Source;
use crate::io::draft::hierarchy::Model;
use crate::io::draft::{Draft, cells};

/// The models of the library's cells that the modules use and do not define.
fn library_cells(modules: &[&Module<'_>], source: &Source) -> Result<Vec<Draft>> {
    let mut seen: FxHashSet<&str> = modules.iter().map(|module| module.name).collect();
    let new = modules.iter().flat_map(|module| &module.cells).filter(|cell| seen.insert(cell.kind.text));
    let used = new.filter(|cell| !cell.is_primitive());
    used.filter_map(|cell| cells::model(cell.kind.text, cell.line, source).transpose()).collect()
}

/// A module with no body, where the library has a cell of that name.
fn is_stub_of_cell(module: &Module<'_>, source: &Source) -> bool {
    module.cells.is_empty() && module.assignments.is_empty() && cells::library_cell(module.name, source).is_some()
}

pub fn models(modules: &[Module<'_>], source: &mut Source) -> Result<Vec<Model>> {
    let modules: &Vec<&Module<'_>> = &modules.iter().filter(|module| !is_stub_of_cell(module, source)).collect();
    let cells = library_cells(modules, source)?;
    let of_cells =
        (modules.len()..).zip(&cells).map(|(index, cell)| ((cell.name.as_str(), 0), Interface::of_cell(cell, index)));
    let mut interfaces: Interfaces<'_> = of_cells.collect();
    let mut declared = Vec::new();
    let mut work = 0;
    for (index, module) in modules.iter().enumerate() {
        let mut scope = Scope { draft: Draft::new(module.name), buses: FxHashMap::default(), source, work };
        let ports = scope.declare(module)?;
        work = scope.work;
        declared.push((scope.draft, scope.buses));
        if interfaces.insert((module.name, module.variant), Interface { index, ports, is_cell: false }).is_some() {
            return Err(source.at(module.line, format!("there is already a module named {}", module.name)));
        }
    }
    let mut models = Vec::new();
    for (module, (draft, buses)) in modules.iter().zip(declared) {
        let mut scope = Scope { draft, buses, source, work };
        for (target, value) in &module.assignments {
            let nets = scope.target(target)?;
            let bits = scope.value(value, nets.len())?;
            nets.into_iter().zip(bits).try_for_each(|(net, bit)| scope.draft.drive(net, bit, scope.source))?;
        }
        let mut instances = Vec::new();
        for cell in &module.cells {
            instances.extend(scope.cell(cell, &interfaces)?);
        }
        work = scope.work;
        models.push(Model { draft: scope.draft, instances });
    }
    drop(interfaces);
    models.extend(cells.into_iter().map(|draft| Model { draft, instances: Vec::new() }));
    Ok(models)
}
