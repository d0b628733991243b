//! The user's macros, and values for the top module's parameters. Those are given by an instance, as Verilog would, since
//! Yosys's own command for that drops their signs.

use super::outline::Outline;
use super::tokens::{Token, tokens};
use crate::base::names::suggest;
use crate::base::{Result, bail};
use crate::io::excerpt;

pub const WRAPPER: &str = "tlsyn_wrapper";

/// The directive for `NAME` or `NAME=TEXT`.
pub fn definition(setting: &str) -> Result<String> {
    let (name, text) = setting.split_once('=').unwrap_or((setting, "1"));
    let is_plain =
        !name.is_empty() && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_$".contains(letter));
    if !is_plain || text.contains(char::is_control) {
        bail!("a macro is given as NAME or NAME=TEXT, not as {}", excerpt(setting));
    }
    let directive = format!("`define {name} {text}\n");
    let is_open = |token: &Token<'_>| token.text.contains('\n');
    if text.ends_with('\\') || tokens(&directive).iter().any(is_open) {
        bail!("the macro {} does not end, and would take in the design", excerpt(setting));
    }
    Ok(directive)
}

/// A module with one instance of the top one.
pub fn wrapper(top: &Outline, settings: &[String]) -> Result<String> {
    let values: Vec<String> = settings.iter().map(|setting| by_name(setting, top)).collect::<Result<_>>()?;
    let values = if values.is_empty() { String::new() } else { format!("#({})", values.join(", ")) };
    Ok(format!("module {WRAPPER}; \\{} {values} top(); endmodule\n", top.name))
}

fn by_name(setting: &str, top: &Outline) -> Result<String> {
    let Some((name, value)) = setting.split_once('=') else {
        bail!("a parameter is given as NAME=VALUE, not as {}", excerpt(setting))
    };
    let Some(declared) = top.parameters.iter().find(|own| own.name == name && !own.is_local) else {
        let known = top.parameters.iter().filter(|own| !own.is_local).map(|own| own.name.as_str());
        bail!("{} has no parameter {} to set{}", top.name, excerpt(name), suggest(name, known))
    };
    let digits = value.strip_prefix('-').unwrap_or(value);
    let is_number = digits.starts_with(|first: char| first.is_ascii_digit() || first == '\'')
        && digits.chars().all(|letter| letter.is_ascii_alphanumeric() || "_'".contains(letter));
    let takes_text = value.starts_with('"') || declared.is_text;
    let text = value.trim_matches('"');
    if is_number {
        Ok(format!(".{name}({value})"))
    } else if takes_text && !text.contains(|letter: char| letter.is_control() || "\"\\".contains(letter)) {
        Ok(format!(".{name}(\"{text}\")"))
    } else {
        bail!("the parameter {name} needs a number, or a plain string in double quotes, and not {}", excerpt(value))
    }
}
