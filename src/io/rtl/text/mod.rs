//! Makes the preprocessed source into text that Yosys's parser reads as the standard does.

mod annotations;
mod mending;
mod outline;
mod reals;
mod references;
mod settings;
mod simulation_only;
mod tokens;

pub use reals::unscaled;
pub use settings::{WRAPPER, definition};
use tokens::{Edits, tokens};
pub use tokens::{FILE_END, FILE_START};

use crate::base::Result;

/// Two copies of the source, each of which has some of the modules and all of the lines.
pub struct Prepared {
    pub top: String,
    /// The modules with no body, and all that stands outside modules. They are read at once, so that their instances keep
    /// their parameters.
    pub declarations: String,
    /// The other modules, which are elaborated only with the parameters that they are given.
    pub bodies: String,
}

/// `settings` are for the top module's parameters.
pub fn prepare(text: &str, top: Option<&str>, settings: &[String]) -> Result<Prepared> {
    let text = annotations::without_annotations(text)?;
    let text = simulation_only::without_simulation(&text);
    let text = mending::with_signed_indices(&mending::with_colons(&mending::with_floating_nets(&text)));
    let tokens = tokens(&text);
    let outlines = outline::outlines(&tokens);
    let mut declarations = Edits::default();
    let mut bodies = Edits::default();
    let mut next = 0;
    let names = outlines.iter().map(|module| module.name.as_str()).collect();
    for module in outlines.iter().filter(|module| !module.is_empty) {
        references::check(module, &names, &tokens)?;
        reals::keep_digits(module, &outlines, &tokens, &mut bodies)?;
        declarations.remove(&tokens[module.tokens.clone()]);
        bodies.remove(tokens.get(next..module.tokens.start).unwrap_or_default());
        next = module.tokens.end;
    }
    bodies.remove(&tokens[next..]);
    for module in outlines.iter().filter(|module| module.is_empty) {
        declarations.insert(tokens[module.tokens.start].start, "(* blackbox *) ");
    }
    let top = outline::top(top, &outlines, &tokens)?;
    Ok(Prepared {
        top: top.name.clone(),
        declarations: declarations.applied_to(&text),
        bodies: bodies.applied_to(&text) + &settings::wrapper(top, settings)?,
    })
}
