//! Netlists on a whole library: every cell in each size, threshold function or not, with flip-flops and load.
//!
//! A first netlist comes from cuts or from threshold gates. The search then anneals it as a graph of cells, with moves that
//! rebuild a cell's logic and moves that size it or its buffers, all judged by one energy: area, plus the price of delay.

mod catalog;
mod export;
mod family;
mod graph;
mod import;
mod mapping;
mod offers;
mod proof;
mod rebuild;
mod registers;
mod repair;
mod search;
mod shape;
mod sizing;
mod state;
mod timing;
mod values;
mod window;

pub use catalog::Catalog;
pub use export::{fault, without_fillers};
pub use graph::Graph;
pub use mapping::map;
pub use registers::check_registers;
pub use search::{Schedule, Searched, Task, search};

use crate::base::Result;
use crate::netlist::Netlist;
use crate::tech::Technology;

/// The netlist with a cell for each generic register, if its technology builds registers.
pub fn with_registers(generic: Netlist, technology: &Technology) -> Result<Netlist> {
    if generic.ports.registers.is_empty() || !generic.device.builds_registers() {
        return Ok(generic);
    }
    let mut catalog = Catalog::new(&generic.device, technology);
    let mut graph = Graph::of(&generic, &mut catalog)?;
    graph.netlist(&catalog)
}
