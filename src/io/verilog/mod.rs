//! Structural Verilog.

mod buses;
mod cells;
mod cursor;
mod elaborate;
mod expression;
mod gates;
mod instances;
mod lexer;
mod majority;
mod module;
mod names;
mod operators;
mod parameters;
mod parser;
mod ranges;
mod registers;
mod scope;
mod sizing;
mod syntax;
mod write;

pub use cells::write as write_cells;
pub use lexer::{is_on, is_pragma};
pub use majority::write as write_majority;
pub use write::write;

use super::Source;
use super::draft::hierarchy::{Top, flatten};
use crate::base::Result;
use crate::design::Design;

pub fn read(source: &mut Source, top: Option<&str>) -> Result<Design> {
    let text = source.take_text()?;
    let lexer::Lexed { tokens, stages } = lexer::tokens(&text, source)?;
    let modules = parser::modules(&tokens, top, source)?;
    drop(tokens);
    if modules.is_empty() {
        return Err(source.whole("there is no module in this file"));
    }
    let models = elaborate::models(&modules, source)?;
    let mut draft = flatten(models, top.map_or(Top::Outermost, Top::Named), source)?;
    draft.stages = stages;
    draft.global_clock = Some(registers::GLOBAL_CLOCK);
    draft.finish(true, source)
}
