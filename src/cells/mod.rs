//! The search among a library's cells: every cell in each size, threshold function or not, with flip-flops and load.
//!
//! A first netlist comes from cuts, from threshold gates or from a file. The search anneals it in the netlist's editor, in
//! sweeps from the inputs to the outputs. At each cell it opens a `window`, in which simulated `values` show where the cell
//! matters and which signals could give it. A move then `rebuild`s the cell's logic with whatever the catalogue offers, or
//! changes its `sizing`. The `judge` prices the move by one energy, which is area plus the price of delay, and takes it back
//! unless the temperature allows it. Only then is it proven, since the `proof` is the dear part.

mod adders;
mod depth;
mod judge;
mod mapping;
mod noise;
mod proof;
mod rebuild;
mod registers;
mod repair;
mod search;
mod sizing;
mod state;
mod values;
mod window;

pub use adders::{adder_cells, with_adders};
pub use mapping::{CellMatcher, map};
pub use registers::{check_registers, rehoused, with_generic_registers, with_registers};
pub use repair::repair;
pub use search::{Schedule, Scope, Task, search};
