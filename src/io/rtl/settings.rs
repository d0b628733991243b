//! The user's values for the top module's parameters. They are given by an instance, as Verilog would, since Yosys's own
//! command for that drops their signs.

use super::json::Module;
use crate::base::names::suggest;
use crate::base::{Result, bail};
use crate::io::excerpt;

pub const WRAPPER: &str = "tlsyn_wrapper";

/// A module with one instance of the top one.
pub fn wrapper(top: &str, module: &Module, settings: &[String]) -> Result<String> {
    let values: Vec<String> = settings.iter().map(|setting| by_name(setting, top, module)).collect::<Result<_>>()?;
    Ok(format!("module {WRAPPER}; {top} #({}) top(); endmodule\n", values.join(", ")))
}

fn by_name(setting: &str, top: &str, module: &Module) -> Result<String> {
    let Some((name, value)) = setting.split_once('=') else {
        bail!("a parameter is given as NAME=VALUE, not as {}", excerpt(setting))
    };
    let Some(default) = module.parameter_default_values.get(name) else {
        let known = module.parameter_default_values.keys().map(String::as_str);
        bail!("{top} has no parameter {} to set{}", excerpt(name), suggest(name, known))
    };
    let digits = value.strip_prefix('-').unwrap_or(value);
    let is_number = digits.starts_with(|first: char| first.is_ascii_digit() || first == '\'')
        && digits.chars().all(|letter| letter.is_ascii_alphanumeric() || "_'".contains(letter));
    let takes_text =
        value.starts_with('"') || !default.as_str().unwrap_or_default().chars().all(|bit| "01xz".contains(bit));
    let text = value.trim_matches('"');
    if is_number {
        Ok(format!(".{name}({value})"))
    } else if takes_text && !text.contains(|letter: char| letter.is_control() || "\"\\".contains(letter)) {
        Ok(format!(".{name}(\"{text}\")"))
    } else {
        bail!("the parameter {name} needs a number, or a plain string in double quotes, and not {}", excerpt(value))
    }
}
