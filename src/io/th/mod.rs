//! The `.th` format of threABC, with registers, black boxes, cells, stages and quoted names added.

mod directives;
mod read;
mod words;
mod write;

pub use read::{UNPROVEN, read};
pub use write::{write, write_for_threabc};
