//! A technology: which gates, cells and registers exist, the rules between them, and every price.
//!
//! [`Limits`] is the one description. Flags, presets and lists of gates fill in its fields, and a technology file adds a
//! [`Device`]. A [`Technology`] is made from it, and answers what passes ask: the cheapest allowed gate for a function.

mod boundary;
mod catalog;
mod cell;
pub mod cells;
mod change;
mod chow;
mod device;
mod limits;
mod lookup;
mod preset;
mod price;
mod rules;
mod ties;
mod timing;
mod waveform;

pub use catalog::{Identity, Objective, Repeated, Technology};
pub(crate) use catalog::{Listed, Pin, Prices, Tabled, Way, Ways, cost_as_written, identify};
pub use cell::{BusRange, Cell, CellFunction, Flaw, InputPin, MAX_PINS, OutputPin, PinControl, Storage};
pub use change::LimitChange;
pub use chow::Chow;
pub use device::{Conditions, Description, Device, GateCell, Origin, Setup};
pub use limits::{Limit, Limits};
pub use lookup::{Lookup, LookupRules, MAX_NUMBER, table_of};
pub use preset::Preset;
pub use price::{Formula, Price, Terms};
pub use rules::{Needs, PortStages, Reach, Rules, Stage, Tap};
pub use ties::{Tied, TiedCells};
pub use timing::{Edge, Edges, Sense, SetupTime, Table, TimingArc, Units, WholeSlews, WireLoad};
pub(crate) use waveform::{Measuring, Thresholds, Waveform};
