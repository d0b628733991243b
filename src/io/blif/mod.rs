//! The Berkeley Logic Interchange Format.

mod cells;
mod read;
mod write;

pub use cells::write as write_cells;
pub use read::read;
pub use write::write;
