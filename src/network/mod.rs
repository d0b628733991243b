//! The threshold network and its figures.

mod builder;

mod decisions;
mod editable;
mod editor;
mod expand;
mod figures;
mod flip_miter;
mod forest;
mod naming;

mod graph;
mod observer;
mod prover;

pub use builder::Builder;
pub use decisions::Decisions;
pub use editable::Editable;
pub use editor::Editor;
pub use expand::{Adder, Expansion, expand_gate};
pub use figures::{Figures, Violations};
pub use flip_miter::FlipMiter;
pub use forest::{Branch, Forest, Node as ForestNode};
pub use graph::{Name, Network};
pub use observer::{Observer, Watched};
pub use prover::ChangeProver;
