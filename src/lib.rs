//! Threshold logic synthesis.

mod aig;
mod base;
mod device;
mod io;
mod logic;
mod map;
mod network;
mod opt;
mod sat;
mod shell;
mod threshold;
mod verify;

pub use base::{Control, Error, NodeId, Result, Signal};
pub use io::{Loaded, read, write};
pub use network::{Design, Figures};
pub use shell::{Shell, run_command_line};
pub use threshold::{Gate, Limits, Margin};
pub use verify::{Verdict, VerifyOptions, verify};
