//! Mapping by cuts, from a Boolean network to threshold gates or to a library's cells.

mod cuts;
mod flat;
mod gate_pairs;

mod gates;
mod select;
mod two_levels;

pub use cuts::{Matcher, Read, Variant};
pub use flat::flat;
pub use gate_pairs::GatePairs;
pub use gates::{GateSource, by_cuts, in_both_phases};
pub use select::{Chosen, cover};
pub use two_levels::two_levels;
mod writes;
pub use writes::with_shared_writes;
