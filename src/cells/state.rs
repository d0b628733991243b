//! What the moves of one search work on.

use super::catalog::Catalog;
use super::graph::Graph;
use super::offers::Offers;
use super::timing::Clock;
use super::values::{Knowns, Values};
use super::window::Window;
use crate::base::Random;
use crate::sat::Solver;

pub(super) struct Search<'a> {
    pub catalog: &'a Catalog,
    pub graph: Graph,
    pub values: Values,
    pub window: Window,
    pub offers: Offers,
    pub clock: Option<Clock<'a>>,
    pub random: Random,
    /// The share of their area that inverters count for. While they are cheap, the logic can change more freely.
    pub inverter_share: f64,
    pub knowns: Option<Knowns>,
    pub solver: Solver,
    pub temperature: f64,

    /// The area that one unit of delay is worth.
    pub delay_price: f64,
}
