//! The threshold network, its figures, and the design that joins either kind of network to its ports.

mod builder;
mod construction;
mod decisions;
mod design;
mod editor;
mod expand;
mod figures;
mod flip_miter;
mod forest;
mod function;
mod graph;
mod observer;
mod view;

pub use builder::Builder;
pub use construction::Gates;
pub use decisions::Decisions;
pub use design::{Design, Logic};
pub use editor::Editor;
pub use expand::{Adder, Expansion, expand_gate};
pub use figures::{Figures, Violations};
pub use flip_miter::FlipMiter;
pub use forest::{Branch, Forest};
pub use function::{Extracted, Function};
pub use graph::{Name, Network};
pub use observer::{Observer, Watched};
pub use view::View;
