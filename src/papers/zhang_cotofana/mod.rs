//! Zhang and Cotofana, "An Input Weights Aware Synthesis Tool for Threshold Logic Networks".

mod absorb;
mod bottom_up;
mod direct;
mod top_down;
mod two_pass;

pub use absorb::absorb;
pub use bottom_up::bab;
pub use direct::direct;
pub use top_down::{lp, nonstop};
pub use two_pass::ddab;
