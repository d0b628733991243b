//! Tcl's `expr`, with the four operations. Whole numbers divide as whole numbers, as they do there.

use nom::branch::alt;
use nom::character::complete::{char, multispace0, one_of};
use nom::combinator::{all_consuming, map_opt};
use nom::multi::{many0, many0_count};
use nom::number::complete::recognize_float;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::tcl::MAX_DEPTH;

#[derive(Clone, Copy)]
struct Number {
    value: f64,
    is_whole: bool,
}

fn apply(left: Number, (operator, right): (char, Number)) -> Number {
    let is_whole = left.is_whole && right.is_whole;
    let value = match operator {
        '+' => left.value + right.value,
        '-' => left.value - right.value,
        '*' => left.value * right.value,
        _ if is_whole => (left.value / right.value).floor(),
        _ => left.value / right.value,
    };
    Number { value, is_whole }
}

fn factor(text: &str) -> IResult<&str, Number> {
    let (text, signs) = many0_count(preceded(multispace0, char('-'))).parse(text)?;
    let literal =
        |digits: &str| Some(Number { value: digits.parse().ok()?, is_whole: !digits.contains(['.', 'e', 'E']) });
    let plain = alt((map_opt(recognize_float, literal), delimited(char('('), sum, char(')'))));
    let (text, number) = preceded(multispace0, terminated(plain, multispace0)).parse(text)?;
    Ok((text, Number { value: if signs % 2 == 1 { -number.value } else { number.value }, ..number }))
}

fn product(text: &str) -> IResult<&str, Number> {
    let (text, (first, rest)) = (factor, many0((one_of("*/"), factor))).parse(text)?;
    Ok((text, rest.into_iter().fold(first, apply)))
}

fn sum(text: &str) -> IResult<&str, Number> {
    let (text, (first, rest)) = (product, many0((one_of("+-"), product))).parse(text)?;
    Ok((text, rest.into_iter().fold(first, apply)))
}

/// The value, as text that keeps its kind. `None` unless it is such an expression, and has a value.
pub fn evaluate(text: &str) -> Option<String> {
    let is_shallow = text.matches('(').count() <= MAX_DEPTH;
    let (_, number) = is_shallow.then(|| all_consuming(sum).parse(text).ok())??;
    let Number { value, is_whole } = Some(number).filter(|number| number.value.is_finite())?;
    Some(if is_whole { value.to_string() } else { format!("{value:?}") })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_counts_as_tcl_does() {
        let values = ["7 / 2", "7 / 2.0", "-7/2", "2 * (1 + 0.5) - -1", "1e3/250"].map(|text| evaluate(text).unwrap());
        assert_eq!(values, ["3", "3.5", "-4", "4.0", "4.0"]);
        assert_eq!(["1 / 0", "2 ** 3", "1 +", "max(1, 2)"].map(evaluate), [const { None }; 4]);
    }
}
