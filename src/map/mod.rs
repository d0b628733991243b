//! Mapping by cuts, from a Boolean network to threshold gates.

mod cuts;
mod gate_pairs;
mod select;

pub use cuts::Matcher;
pub use gate_pairs::GatePairs;
pub use select::by_cuts;
