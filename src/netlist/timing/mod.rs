//! The one delay calculator, for the search and the report alike.
//!
//! A [`Timetable`] says when paths start and by when they must end. `arcs` says how long each cell takes under its load. The
//! [`Calculator`] adds those up over an editor, and follows its changes.

mod arcs;
mod calculator;
#[cfg(feature = "shell")]
mod path;
mod report;
mod timetable;

pub use calculator::Calculator;
pub use timetable::Timetable;
