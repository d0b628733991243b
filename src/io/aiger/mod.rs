//! AIGER, binary and ASCII, up to version 1.9 (Biere, Heljanko and Wieringa, "AIGER 1.9 and Beyond").

mod read;
mod write;

pub use read::read;
pub use write::write;
