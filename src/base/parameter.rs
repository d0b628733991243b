//! A black box's parameters. A value has a type, a width and a sign, and each counts.

use std::fmt;

use super::bounds;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Parameter {
    pub name: String,
    /// As Verilog spells it: a number, or a string in quotes.
    pub value: String,
}

impl Parameter {
    /// In the one spelling that equal values share.
    pub fn normalised(&self) -> Parameter {
        let value = ParameterValue::parse(&self.value).map_or_else(|| self.value.clone(), |value| value.to_string());
        Parameter { name: self.name.clone(), value }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum ParameterValue {
    /// `0`, `1`, `x` and `z`, the highest first.
    Number {
        digits: String,
        is_signed: bool,
    },
    Real(f64),
    /// With its quotes and escapes.
    Text(String),
}

const INTEGER_BITS: usize = 32;

/// In binary, for one of Verilog's bases.
fn binary(base: char, digits: &str) -> Option<String> {
    let Some(bits) = ['b', ' ', 'o', 'h'].iter().position(|&own| own == base).map(|place| place + 1) else {
        let is_unknown = ["x", "z"].contains(&digits);
        return if is_unknown { Some(digits.into()) } else { Some(format!("{:b}", digits.parse::<u128>().ok()?)) };
    };
    let of_digit = |digit: char| match digit {
        'x' | 'z' => Some(digit.to_string().repeat(bits)),
        _ => Some(format!("{:0bits$b}", digit.to_digit(1 << bits)?)),
    };
    digits.chars().map(of_digit).collect()
}

fn negated(digits: &str) -> String {
    if digits.contains(['x', 'z']) {
        return "x".repeat(digits.len());
    }
    let (high, low) = digits.split_at(digits.rfind('1').unwrap_or(0));
    high.chars().map(|digit| if digit == '0' { '1' } else { '0' }).chain(low.chars()).collect()
}

impl ParameterValue {
    /// Of one literal, which may have a minus sign.
    pub fn parse(text: &str) -> Option<ParameterValue> {
        if text.len() > 1 && text.starts_with('"') && text.ends_with('"') {
            return Some(ParameterValue::Text(text.into()));
        }
        let text = text.replace(['_', ' ', '\t'], "").replace('?', "z").to_ascii_lowercase();
        if !text.contains('\'') && text.contains(['.', 'e']) {
            return text.parse().ok().filter(|value: &f64| value.is_finite()).map(ParameterValue::Real);
        }
        let size = text.strip_prefix('-').unwrap_or(&text);
        let plain = format!("sd{size}");
        let (width, based) = size.split_once('\'').unwrap_or(("", &plain));
        let mut letters = based.trim_start_matches('s').chars();
        let given = binary(letters.next().filter(|base| "bodh".contains(*base))?, letters.as_str())?;
        let width = if width.is_empty() { given.len().max(INTEGER_BITS) } else { width.parse().ok()? };
        let padding = given.get(..1).filter(|_| (1..=bounds::FANIN).contains(&width))?.replace('1', "0");
        let digits = padding.repeat(width.saturating_sub(given.len())) + &given[given.len().saturating_sub(width)..];
        let digits = if text.starts_with('-') { negated(&digits) } else { digits };
        Some(ParameterValue::Number { digits, is_signed: based.starts_with('s') })
    }
}

impl fmt::Display for ParameterValue {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ParameterValue::Number { digits, is_signed } => {
                match u32::from_str_radix(digits, 2).map(u32::cast_signed) {
                    // The least integer would be the negation of one that needs another bit.
                    Ok(number) if *is_signed && digits.len() == INTEGER_BITS && number > i32::MIN => {
                        write!(out, "{number}")
                    }
                    _ => write!(out, "{}'{}b{digits}", digits.len(), if *is_signed { "s" } else { "" }),
                }
            }
            ParameterValue::Real(value) => write!(out, "{value:?}"),
            ParameterValue::Text(text) => out.write_str(text),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::ParameterValue;

    #[test]
    fn a_value_has_one_spelling() {
        for (given, wanted) in [
            ("-4'sd3", "4'sb1101"),
            ("32'shFFFF_FFFE", "-2"),
            ("'hF0000000", "32'b11110000000000000000000000000000"),
            ("6'hx1", "6'bxx0001"),
            ("0.0000001", "1e-7"),
            ("2.0", "2.0"),
            ("\"1 \"", "\"1 \""),
        ] {
            assert_eq!(ParameterValue::parse(given).unwrap().to_string(), wanted);
        }
        assert_eq!(["W", "4'b2", "0'b1", "'", ""].map(ParameterValue::parse), [const { None }; 5]);
    }
}
