//! One threshold gate: its weights, the limits on it, and the solvers that find weights for a function.

pub mod analysis;
mod diagram;
mod gate;
pub mod ilp;
pub mod least;
mod lightest;
mod limits;
pub mod reduce;
mod regular;
mod simplex;
mod table;

pub use diagram::Diagram;
pub use gate::Gate;
pub use least::Graded;
pub use lightest::Lightest;
pub use limits::{Limit, Limits, Margin};
pub use regular::{Regular, boundary};
pub use simplex::{Examples, NoGate, Oracle, Refutation, Simplex};
pub use table::CLASSES;
