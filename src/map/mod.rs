//! From a Boolean network to threshold gates.

mod direct;

pub use direct::direct;
