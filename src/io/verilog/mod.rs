//! Structural Verilog.

mod buses;
mod cells;
mod cursor;
mod elaborate;
mod expression;
mod instances;
mod lexer;
mod operators;
mod parameters;
mod parser;
mod ranges;
mod scope;
mod sizing;
mod write;

pub use cells::write as write_cells;
pub use write::write;

use super::Source;
use super::hierarchy::{Top, flatten};
use crate::base::{Result, Trigger};
use crate::network::Design;

const CONVERT: &str = crate::base::phrases::NEEDS_YOSYS;

/// The modules that [`write`] makes latches of, with their triggers and their one statement. They are behavioural, so
/// the reader knows them by name.
const LATCH_MODULES: [(&str, Option<Trigger>, &str); 6] = [
    ("tlsyn_latch", None, "always @(posedge clock) q <= d;"),
    ("tlsyn_latch_re", Some(Trigger::Rising), "always @(posedge clock) q <= d;"),
    ("tlsyn_latch_fe", Some(Trigger::Falling), "always @(negedge clock) q <= d;"),
    ("tlsyn_latch_ah", Some(Trigger::High), "always @(clock or d) if (clock) q <= d;"),
    ("tlsyn_latch_al", Some(Trigger::Low), "always @(clock or d) if (!clock) q <= d;"),
    ("tlsyn_latch_as", Some(Trigger::Asynchronous), "always @(d) q <= d;"),
];

/// The input that [`write`] adds for latches with no clock of their own, and that the reader takes away again.
const GLOBAL_CLOCK: &str = "tlsyn_clock";

pub fn read(source: &mut Source, top: Option<&str>) -> Result<Design> {
    let text = source.take_text()?;
    let tokens = lexer::tokens(&text, source)?;
    let modules = parser::modules(&tokens, source)?;
    drop(tokens);
    if modules.is_empty() {
        return Err(source.whole("there is no module in this file"));
    }
    let models = elaborate::models(&modules, source)?;
    flatten(models, top.map_or(Top::Outermost, Top::Named), source)?.into_design(source)
}
