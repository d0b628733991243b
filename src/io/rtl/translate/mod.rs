//! From logic on bits to a design, which has only what its outputs and instances depend on.

mod faults;
mod logic;
mod names;
mod translator;

pub use translator::design;
