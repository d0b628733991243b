//! The `.th` format of threABC, with registers, black boxes, cells, stages and quoted names added.

mod directives;
mod read;
#[cfg(feature = "shell")]
mod threabc;
mod words;
mod write;

pub use read::read;
#[cfg(feature = "shell")]
pub use threabc::write_for_threabc;
pub use write::write;
