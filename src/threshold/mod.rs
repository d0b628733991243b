//! One threshold gate: its weights, its margin, and the solvers that find weights for a function.

pub mod analysis;
mod diagram;
mod gate;
pub mod ilp;
pub mod least;
mod lightest;
mod margin;
pub mod reduce;
mod regular;
mod simplex;
mod table;

pub use diagram::Diagram;
pub use gate::Gate;
pub use least::Graded;
pub use lightest::Lightest;
pub use margin::Margin;
pub use regular::{Regular, boundary};
pub use simplex::{Examples, NoGate, Oracle, Refutation, Simplex};
pub use table::CLASSES;
