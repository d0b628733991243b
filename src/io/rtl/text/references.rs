//! Names that reach into another module. Yosys would make a new net of each, which nothing drives or reads.

use rustc_hash::FxHashSet;

use super::outline::Outline;
use super::tokens::{Token, enclosed, text_at};
use crate::base::Result;

/// The place of the dot that follows a name and its index, if one does.
fn dot_after(tokens: &[Token<'_>], name: usize) -> Option<usize> {
    let next = name + 1 + enclosed(&tokens[name + 1..], "[", "]")?;
    (text_at(tokens, next) == ".").then_some(next)
}

pub fn check(module: &Outline, modules: &FxHashSet<&str>, tokens: &[Token<'_>]) -> Result<()> {
    let uses = module.uses(tokens).into_iter().filter(|used| modules.contains(tokens[used.module].name()));
    let instances: FxHashSet<&str> = uses.map(|used| tokens[used.name].name()).collect();
    let names = || module.tokens.clone().filter(|&place| tokens[place].is_name());
    // A struct or a block may have the name of a module.
    let is_own = |name: &str| {
        let is_plain_use = |&place: &usize| dot_after(tokens, place).is_none() && tokens[place - 1].text != "module";
        names().filter(|&place| place > 0 && tokens[place].name() == name).any(|place| is_plain_use(&place))
    };
    let mut is_in_defparam = false;
    for place in module.tokens.clone() {
        let token = &tokens[place];
        is_in_defparam = token.text == "defparam" || is_in_defparam && token.text != ";";
        let may_reach = token.is_name() && (instances.contains(token.name()) || modules.contains(token.name()));
        if let Some(dot) = (may_reach && !is_in_defparam).then(|| dot_after(tokens, place)).flatten()
            && (instances.contains(token.name()) || !is_own(token.name()))
        {
            let whole = format!("{}.{}", token.name(), text_at(tokens, dot + 1));
            return Err(token.place.error(format!("{whole} names a net through a module; bring it out by a port")));
        }
    }
    Ok(())
}
