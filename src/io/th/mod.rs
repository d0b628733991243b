//! The `.th` format of threABC, with latches and quoted names added.

mod read;
mod write;

pub use read::read;
pub use write::{write, write_for_threabc};

/// Unquoted, this is the constant 1.
const ONE: &str = "CONST1";
