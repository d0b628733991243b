//! The and-inverter graph and Boolean optimisation.

mod adders;
mod balance;
mod blocks;
mod choices;
mod collapse;
mod cut;
mod editor;
mod graph;
mod library;
mod optimize;
mod refactor;
mod resub;
mod rewrite;
mod selects;
mod shorten;
mod sweep;
mod window;

pub use adders::{AdderKind, Opened, without_adders};
pub use blocks::{Repeated, repeated_blocks};
pub use choices::Choices;
pub use collapse::{Splitting, collapse, collapse_in_best_order};
pub use cut::Cut;
pub use editor::Keep;
pub use graph::{Aig, AigBuilder};
pub use library::prepare_library;
pub use optimize::{Pass, Recipe, optimize, run};
pub use selects::{decode_selects, in_threes};
pub use sweep::sweep;
pub use window::Window;
