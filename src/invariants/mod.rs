//! What holds of a design's registers in every cycle.

mod classes;
mod machine;
mod removal;
mod resets;

pub use classes::{Sought, stand_ins};
pub use machine::Machine;
pub use removal::{UNKNOWN_STARTS, without_constant_registers, without_needless_registers, without_registers};
pub use resets::words_that_need_their_start;
