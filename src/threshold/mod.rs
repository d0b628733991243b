//! One threshold gate: its weights, the limits on it, and finding it for a function.

pub mod analysis;
pub mod by_tree;
mod catalog;
mod cells;
mod diagram;
mod gate;
mod ilp;
mod least;
mod lightest;
mod limits;
mod partial;
pub mod reduce;
mod regular;
mod simplex;
mod table;

pub use catalog::Catalog;
pub use cells::Cells;
pub use diagram::Diagram;
pub use gate::Gate;
pub use lightest::Lightest;
pub use limits::{Limits, Margin};
pub use partial::{Identity, identify};
pub use simplex::{Examples, Refutation};
