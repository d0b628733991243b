//! Yosys's RTLIL, as far as its Verilog parser makes it.

mod read;
mod syntax;
mod words;

pub use read::modules;
pub use syntax::{
    Assignment, Bit, Case, Cell, Digit, Direction, Event, Module, Modules, Process, Switch, Value, Wire, WireBit,
};
pub use words::text;
