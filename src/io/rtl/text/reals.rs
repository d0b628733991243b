//! Real numbers that are given to an instance. Yosys hands them on with six decimals.
//!
//! So a black box's are multiplied by a large power of two, which keeps every digit, and are divided by it again later.

use rustc_hash::FxHashMap;

use super::outline::Outline;
use super::tokens::{Edits, Token, item, text_at};
use crate::base::Result;

const SCALE_BITS: i32 = 400;
/// No real parameter is this large unless it was scaled.
const LEAST_SCALED: f64 = 1e60;

/// The value of a real parameter as Yosys has written it. `None` if digits may have been lost.
pub fn unscaled(written: &str) -> Option<f64> {
    let value: f64 = written.parse().ok()?;
    if value.abs() >= LEAST_SCALED {
        return Some(value / 2f64.powi(SCALE_BITS));
    }
    written.ends_with('0').then_some(value)
}

/// An expression that is certainly real.
#[derive(Clone, Copy)]
struct Real {
    /// It comes from a number with more than six decimals.
    is_fine: bool,
}

/// A module's real parameters.
#[derive(Default)]
struct Reals<'a>(FxHashMap<&'a str, Real>);

impl Reals<'_> {
    fn of(&self, expression: &[Token<'_>]) -> Option<Real> {
        let is_arithmetic = |token: &Token<'_>| {
            "+-*/()".contains(token.text)
                || token.text.starts_with(|first: char| first.is_alphanumeric() || first == '_')
        };
        let has_call = expression.windows(2).any(|pair| pair[0].is_name() && pair[1].text == "(");
        if has_call || !expression.iter().all(is_arithmetic) {
            return None;
        }
        let of_token = |token: &Token<'_>| match token.real() {
            Some(value) => Some(Real { is_fine: format!("{value:.6}").parse() != Ok(value) }),
            None => self.0.get(token.text).copied(),
        };
        expression.iter().filter_map(of_token).reduce(|first, second| Real { is_fine: first.is_fine || second.is_fine })
    }
}

/// Scales what the instances in `module` give to black boxes. It is an error if any other module would lose digits.
pub fn keep_digits(module: &Outline, outlines: &[Outline], tokens: &[Token<'_>], edits: &mut Edits) -> Result<()> {
    let mut reals = Reals::default();
    for declared in &module.parameters {
        let by_value = reals.of(&tokens[declared.default.clone()]);
        let real = match text_at(&tokens[declared.kind.clone()], 0) {
            "real" | "realtime" => by_value.or(Some(Real { is_fine: false })),
            "" => by_value,
            _ => None,
        };
        reals.0.extend(real.map(|real| (declared.name.as_str(), real)));
    }
    for used in module.uses(tokens) {
        let name = tokens[used.module].name();
        let mut rest = &tokens[used.overrides];
        while !rest.is_empty() {
            let own = item(rest);
            rest = rest.get(own.len() + 1..).unwrap_or_default();
            let value = if text_at(own, 0) == "." { own.get(3..own.len() - 1).unwrap_or_default() } else { own };
            let Some(real) = reals.of(value) else { continue };
            if !outlines.iter().any(|other| other.name == name && !other.is_empty) {
                edits.insert(value[0].start, "(");
                edits.insert(value[value.len() - 1].end(), format!(") * {:e}", 2f64.powi(SCALE_BITS)));
            } else if real.is_fine {
                let cause =
                    format!("Yosys would round this parameter of {name} to six decimals; give it in a smaller unit");
                return Err(value[0].place.error(cause));
            }
        }
    }
    Ok(())
}
