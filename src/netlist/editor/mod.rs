//! The one way to change a netlist, and to undo that.
//!
//! An [`Editor`] has a node for each net's driver and for each thing that reads a net without driving one. Edits go into a
//! journal until they are closed, so a move can be tried, priced and taken back.

mod export;
mod graph;
mod import;
mod logic;
mod signals;

pub use export::add_cell;
pub use graph::{Control, Editor, Fanins, HIGH, Pin, Role, Sink};
pub use import::Imported;
pub use signals::Wave;
