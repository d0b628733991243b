//! From a network to a netlist that a device can build, with its inverters, buffers and splitters as cells.
//!
//! Two things are chosen for each gate: its *way*, which is its cell and its polarity, and under a balanced technology its
//! *stage*. Once they are, the cheapest inverter and buffers for each signal follow directly. So a [`Layout`] holds only
//! those choices and knows their area, the searches change them one at a time, and `build` makes the cells at the end.

mod build;
mod clock;
mod layout;
mod loops;
mod moves;
mod placement;
mod recognize;
mod retime;
mod sinks;
mod trees;

pub use clock::{Clock, Deadline, TOLERANCE};
pub use layout::{Layout, OUTSIDE, Site};
pub use moves::Mover;
pub use placement::{Aim, Hint, Placement, Placer};
