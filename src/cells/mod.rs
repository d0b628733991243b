//! The search among a library's cells: every cell in each size, threshold function or not, with flip-flops and load.
//!
//! A first netlist comes from cuts, from threshold gates or from a file. The search anneals it in the netlist's editor, in
//! sweeps from the inputs to the outputs. At each cell it opens a `window`, in which simulated `values` show where the cell
//! matters and which signals could give it. A move then `rebuild`s the cell's logic with whatever the catalogue offers, or
//! changes its `sizing`. The `judge` prices the move by one energy, which is area plus the price of delay, and takes it back
//! unless the temperature allows it. Only then is it proven, since the `proof` is the dear part.

mod depth;
mod judge;
mod mapping;
mod noise;
mod proof;
mod rebuild;
mod repair;
mod search;
mod sizing;
mod state;
mod values;
mod window;

pub use mapping::map;
pub use repair::repair;
pub use search::{Schedule, Task, search};

use crate::base::{Ports, Result};
use crate::netlist::Netlist;
use crate::netlist::editor::Editor;
use crate::tech::cells::{CellCatalog, Holder};
use crate::tech::{Device, Technology};

fn catalog_for_registers<'a>(ports: &Ports, technology: &'a Technology) -> Option<&'a CellCatalog> {
    let is_needed = !ports.registers.is_empty() && technology.device().is_some_and(Device::builds_registers);
    is_needed.then(|| technology.cell_catalog()).flatten()
}

/// Fails, before any work is spent, if a technology cannot build one of these registers.
pub fn check_registers(ports: &Ports, technology: &Technology) -> Result<()> {
    technology.device().map_or(Ok(()), |device| device.check_ports(ports))?;
    let Some(catalog) = catalog_for_registers(ports, technology) else { return Ok(()) };
    ports.registers.iter().try_for_each(|register| Holder::of(register, register.clock.is_some(), catalog).map(drop))
}

/// The netlist with a cell for each generic register, if its technology builds registers.
pub fn with_registers(generic: Netlist, technology: &Technology) -> Result<Netlist> {
    match catalog_for_registers(&generic.ports, technology) {
        Some(catalog) => Editor::of(&generic, catalog)?.netlist(),
        None => Ok(generic),
    }
}
