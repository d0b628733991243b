//! What holds of a design's registers in every cycle.

mod constants;
mod machine;
mod removal;
mod resets;

pub use constants::without_constant_registers;
pub use resets::words_that_need_their_start;
