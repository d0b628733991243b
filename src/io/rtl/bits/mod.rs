//! What the words, processes and memories of RTLIL mean, bit by bit and with the hierarchy flattened.

mod arithmetic;
mod cases;
mod elaborated;
mod graph;
mod hierarchy;
mod latches;
mod levels;
mod memory;
mod operators;
mod resets;
mod scope;
mod shifts;
mod storing;

pub use elaborated::{Elaborated, Instance, Named, Pin, Stored};
pub use graph::{Arm, Graph, Node, Select};
pub use hierarchy::elaborate;
