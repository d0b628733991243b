//! The threshold network, its figures, and the design that joins either kind of network to its ports.

mod builder;
mod custom;
mod design;
mod editor;
mod expand;
mod figures;
mod flip_miter;
mod graph;
mod observer;

pub use builder::Builder;
pub use custom::Gates;
pub use design::{Design, Logic};
pub use editor::{Checkpoint, Editor};
pub use expand::{Adder, Expansion, expand_gate};
pub use figures::Figures;
pub use flip_miter::FlipMiter;
pub use graph::{Name, Network};
pub use observer::Observer;
