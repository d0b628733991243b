//! A design's timing constraints, in its library's units.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Constraints {
    pub clocks: Vec<Clock>,
    /// By their names.
    pub ports: IndexMap<String, PortTiming>,
    pub false_paths: Vec<FalsePath>,
}

/// It rises at time 0, and falls after half its period.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clock {
    pub name: String,
    pub period: f64,
    /// A virtual clock has none.
    pub ports: Vec<String>,
    /// What is taken off each path that ends at it.
    pub uncertainty: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PortTiming {
    /// By the place of a clock, the time that is spent outside the design.
    pub input_delays: IndexMap<usize, f64>,
    pub output_delays: IndexMap<usize, f64>,
    pub driver: Option<PortDriver>,
    /// Of an input that has no driver.
    pub slew: f64,
    pub load: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PortDriver {
    pub cell: String,
    pub pin: Option<String>,
}

/// The paths between two sets do not count. `None` is everything.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FalsePath {
    pub from: Option<PathEnds>,
    pub to: Option<PathEnds>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PathEnds {
    /// By their places.
    pub clocks: Vec<usize>,
    pub ports: Vec<String>,
}

impl Constraints {
    pub fn shortest_period(&self) -> f64 {
        self.clocks.iter().map(|clock| clock.period).fold(f64::INFINITY, f64::min)
    }
}
