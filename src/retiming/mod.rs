//! Moves registers over gates (Leiserson and Saxe, "Retiming Synchronous Circuitry").
//!
//! A `circuit` is units, which are gates or cells, and wires with registers on them. A unit's *lag* is the number of
//! registers that move from its outputs to its inputs. `period` finds the lags that a period allows, `fewest` those among
//! them with the fewest registers, and `starts` the registers' new initial values. `rebuild` makes the design.

mod circuit;
mod fewest;
mod period;
mod plan;
mod rebuild;
mod search;
mod starts;
mod units;

pub use search::{Ranks, Task, pipeline, retime};
