//! Functions typed at the prompt: equations, and truth tables in hexadecimal.

use nom::bytes::complete::take_while1;
use nom::character::complete::{char, multispace0, one_of};
use nom::combinator::opt;
use nom::sequence::{delimited, terminated};
use nom::{IResult, Parser};

use super::Source;
use super::draft::{Draft, Driver};
use super::source::excerpt;
use crate::base::{Error, NodeId, Result, Signal, bail, bounds};
use crate::design::Design;
#[cfg(feature = "shell")]
use crate::design::Function;
use crate::logic::Truth;

/// The binary operators, loosest first.
const OPERATORS: [&str; 3] = ["+|", "^", "*&"];

fn name(input: &str) -> IResult<&str, &str> {
    delimited(
        multispace0,
        take_while1(|letter: char| letter.is_alphanumeric() || "_[].$".contains(letter)),
        multispace0,
    )
    .parse(input)
}

struct Parse<'a> {
    equation: &'a str,
    rest: &'a str,
    draft: &'a mut Draft,
}

impl Parse<'_> {
    fn take(&mut self, letters: &str) -> bool {
        let taken: IResult<&str, char> = delimited(multispace0, one_of(letters), multispace0).parse(self.rest);
        taken.map(|(rest, _)| self.rest = rest).is_ok()
    }

    fn expected(&self, what: &str) -> Error {
        let place = if self.rest.is_empty() { "the end".into() } else { excerpt(self.rest) };
        Error::Refused(format!("in {}: expected {what} at {place}", excerpt(self.equation)))
    }

    fn binary(&mut self, tightness: usize, depth: usize) -> Result<Signal> {
        let Some(letters) = OPERATORS.get(tightness) else { return self.operand(depth) };
        let mut operands = vec![self.binary(tightness + 1, depth)?];
        while self.take(letters) {
            operands.push(self.binary(tightness + 1, depth)?);
        }
        Ok(match tightness {
            0 => self.draft.any(operands),
            1 => self.draft.parity(operands),
            _ => self.draft.all(operands),
        })
    }

    fn operand(&mut self, depth: usize) -> Result<Signal> {
        if depth > bounds::EXPRESSION_DEPTH {
            bail!("the expression is nested deeper than the limit of {}", bounds::EXPRESSION_DEPTH);
        }
        let mut complemented = false;
        while self.take("!~") {
            complemented = !complemented;
        }
        let signal = if self.take("(") {
            let inner = self.binary(0, depth + 1)?;
            if !self.take(")") {
                return Err(self.expected("an operator or `)`"));
            }
            inner
        } else {
            let (rest, name) = name(self.rest).map_err(|_| self.expected("a name, 0, 1, `!` or `(`"))?;
            self.rest = rest;
            if let "0" | "1" = name { Signal::FALSE ^ (name == "1") } else { self.draft.net(name).signal() }
        };
        while self.take("'") {
            complemented = !complemented;
        }
        Ok(signal ^ complemented)
    }
}

/// Reads an equation into the draft. Without `name =` it defines `f`.
fn add_equation(draft: &mut Draft, equation: &str, source: &Source) -> Result<()> {
    let (rest, target) = opt(terminated(name, char('='))).parse(equation).unwrap_or((equation, None));
    let mut parse = Parse { equation, rest, draft };
    let signal = parse.binary(0, 0)?;
    if !parse.rest.is_empty() {
        return Err(parse.expected("one of the operators * + ^"));
    }
    let output = match target {
        Some(target) => draft.net(target),
        None if draft.find("f").is_some() => draft.net("out"),
        None => draft.net("f"),
    };
    if draft.nets[output].driver != Driver::Nothing {
        bail!("{} is defined twice", draft.name_of(output));
    }
    draft.outputs.push(output);
    draft.drive(output, signal, source)
}

/// Each equation gives an output. Names that none defines are the inputs, in the order of their first use.
///
/// An equation is `NAME = EXPRESSION`. From tightest to loosest, the operators are `!` or `~` before a term or `'` after it;
/// `*` or `&`; `^`; and `+` or `|`.
pub fn from_equations(equations: &[&str]) -> Result<Design> {
    if equations.is_empty() {
        bail!("there is no equation");
    }
    let mut source = Source::typed();
    let mut draft = Draft::new("expr");
    equations.iter().try_for_each(|equation| add_equation(&mut draft, equation.trim(), &source))?;
    for net in (1..draft.nets.len()).map(NodeId::new) {
        if draft.nets[net].driver == Driver::Nothing {
            draft.add_input(net, &source)?;
        }
    }
    draft.into_design(&mut source)
}

/// The function of an expression over the given variables.
#[cfg(feature = "shell")]
fn truth_of(expression: &str, variables: &[&str]) -> Result<Truth> {
    let design = from_equations(&[expression])?;
    let mut places = Vec::new();
    for input in design.inputs() {
        let Some(place) = variables.iter().position(|name| name == input) else {
            bail!("{input} is not an input of the function; it has {}", variables.join(", "))
        };
        places.push(place);
    }
    Ok(Truth::from_words(
        variables.len(),
        (0..).map(|index| design.simulate(|input| Truth::variable_word(places[input], index))[0]),
    ))
}

/// The last digit holds vectors 0 to 3, and variable 0 is the lowest bit of a vector. Leading zeros may be left out.
pub(super) fn truth_from_hex(hex: &str, variables: usize) -> Result<Truth, String> {
    let digits = hex.strip_prefix("0x").or(hex.strip_prefix("0X")).unwrap_or(hex);
    let digits: Option<Vec<u32>> = digits.chars().rev().map(|digit| digit.to_digit(16)).collect();
    let digits = digits
        .filter(|digits| !digits.is_empty())
        .ok_or_else(|| format!("{} is not a hexadecimal number", excerpt(hex)))?;
    let bit = |vector: usize| digits.get(vector / 4).is_some_and(|digit| digit >> (vector % 4) & 1 == 1);
    if (1 << variables..4 * digits.len()).any(bit) {
        return Err(format!(
            "{} has more than the {} bits of a function of {variables} inputs",
            excerpt(hex),
            1 << variables
        ));
    }
    Ok(Truth::from_fn(variables, bit))
}

/// Some vectors of a function's inputs: an expression, a list such as `110,0-1`, or a table such as `0x08`.
#[cfg(feature = "shell")]
pub fn vector_set(text: &str, inputs: &[String]) -> Result<Function> {
    let table = if text.starts_with("0x") {
        truth_from_hex(text, inputs.len()).map_err(Error::Refused)?
    } else if text.contains(|letter: char| !"01-, ".contains(letter)) {
        truth_of(text, &inputs.iter().map(String::as_str).collect::<Vec<&str>>())?
    } else {
        let rows: Vec<&str> = text.split([',', ' ']).filter(|row| !row.is_empty()).collect();
        if let Some(row) = rows.iter().find(|row| row.len() != inputs.len()) {
            bail!("the vector {row} needs one digit for each of {}", inputs.join(", "));
        }
        let matches = |row: &str, vector: usize| {
            row.bytes()
                .enumerate()
                .all(|(input, digit)| digit == b'-' || usize::from(digit - b'0') == vector >> input & 1)
        };
        Truth::from_fn(inputs.len(), |vector| rows.iter().any(|row| matches(row, vector)))
    };
    Ok(Function { inputs: inputs.to_vec(), table })
}

/// A function of the inputs `a`, `b`, `c` and so on, from its truth table in hexadecimal. The number of digits gives the
/// number of inputs. The lowest bit is the value when all are 0, and the next when only `a` is 1.
pub fn from_truth_table(hex: &str) -> Result<Design> {
    let digits = hex.trim_start_matches("0x").trim_start_matches("0X").len();
    let variables = digits.next_power_of_two().trailing_zeros() as usize + 2;
    if variables > Truth::MAX_VARIABLES {
        bail!("a truth table has at most {} inputs", Truth::MAX_VARIABLES);
    }
    let function = truth_from_hex(hex, variables).map_err(Error::Refused)?;
    if !digits.is_power_of_two() {
        bail!("a truth table has 1, 2, 4, 8, 16 or more such digits, not {digits}; add leading zeros");
    }
    let mut source = Source::typed();
    let mut draft = Draft::new("truth");
    let inputs: Vec<Signal> =
        ('a'..='z').take(variables).map(|letter| draft.net(&letter.to_string()).signal()).collect();
    inputs.iter().try_for_each(|input| draft.add_input(input.node(), &source))?;
    let signal = draft.table(&inputs, &function);
    let output = draft.net(if variables < 6 { "f" } else { "y" });
    draft.outputs.push(output);
    draft.drive(output, signal, &source)?;
    draft.into_design(&mut source)
}
