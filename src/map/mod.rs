//! Mapping by cuts, from a Boolean network to threshold gates.

mod cuts;
mod flat;
mod gate_pairs;
mod phased;
mod select;
mod variants;

pub use cuts::Matcher;
pub use flat::flat;
pub use gate_pairs::GatePairs;
pub use phased::in_both_phases;
pub use select::by_cuts;
