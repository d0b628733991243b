//! A cell's function as genlib and Liberty write it.

use crate::base::bounds;
use crate::io::excerpt;
use crate::logic::Truth;

const OPERATORS: &str = "!~'*&+|^()";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Or,
    Xor,
    And,
}

#[derive(Clone, Copy)]
pub enum Dialect {
    Genlib,
    /// XOR binds tighter than AND.
    Liberty,
}

pub fn tokens(text: &str) -> Vec<&str> {
    let is_operator = |letter: char| OPERATORS.contains(letter);
    let pieces = text.split_whitespace().flat_map(|word| word.split_inclusive(is_operator));
    let parted = pieces.flat_map(|piece| {
        let (name, operator) = piece.split_at(piece.trim_end_matches(is_operator).len());
        [name, operator]
    });
    parted.filter(|token| !token.is_empty()).collect()
}

fn constant(token: &str) -> Option<bool> {
    match token {
        "0" | "CONST0" => Some(false),
        "1" | "CONST1" => Some(true),
        _ => None,
    }
}

/// In the order of their first use, with repeats.
pub fn names(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).into_iter().filter(|token| !OPERATORS.contains(token) && constant(token).is_none())
}

/// `variable` gives the table of a name, on this many variables. The error is the cause.
pub fn parse(
    text: &str,
    dialect: Dialect,
    variables: usize,
    variable: &dyn Fn(&str) -> Option<Truth>,
) -> Result<Truth, String> {
    let loosest_first = match dialect {
        Dialect::Genlib => [Operator::Or, Operator::Xor, Operator::And],
        Dialect::Liberty => [Operator::Or, Operator::And, Operator::Xor],
    };
    let mut parser = Parser { rest: &tokens(text), loosest_first, variables, variable };
    let function = parser.binary(0, 0).map_err(|cause| format!("in {}: {cause}", excerpt(text.trim())))?;
    match parser.rest.first() {
        Some(token) => Err(format!("in {}: {} is out of place", excerpt(text.trim()), excerpt(token))),
        None => Ok(function),
    }
}

struct Parser<'a> {
    rest: &'a [&'a str],
    loosest_first: [Operator; 3],
    variables: usize,
    variable: &'a dyn Fn(&str) -> Option<Truth>,
}

impl Parser<'_> {
    fn take(&mut self, wanted: &[&str]) -> bool {
        let is_next = self.rest.first().is_some_and(|token| wanted.contains(token));
        self.rest = &self.rest[usize::from(is_next)..];
        is_next
    }

    fn take_operator(&mut self, operator: Operator) -> bool {
        match operator {
            Operator::Or => self.take(&["+", "|"]),
            Operator::Xor => self.take(&["^"]),
            // Two operands side by side are a product.
            Operator::And => self.take(&["*", "&"]) || self.rest.first().is_some_and(|token| !"+|^)".contains(token)),
        }
    }

    fn binary(&mut self, tightness: usize, depth: usize) -> Result<Truth, String> {
        let Some(&operator) = self.loosest_first.get(tightness) else { return self.operand(depth) };
        let mut value = self.binary(tightness + 1, depth)?;
        while self.take_operator(operator) {
            let next = self.binary(tightness + 1, depth)?;
            value = match operator {
                Operator::Or => &value | &next,
                Operator::Xor => &value ^ &next,
                Operator::And => &value & &next,
            };
        }
        Ok(value)
    }

    fn operand(&mut self, depth: usize) -> Result<Truth, String> {
        if depth > bounds::EXPRESSION_DEPTH {
            return Err(format!("it is nested deeper than the limit of {}", bounds::EXPRESSION_DEPTH));
        }
        let Some((&token, rest)) = self.rest.split_first() else { return Err("an operand is missing".into()) };
        self.rest = rest;
        let mut value = match (token, constant(token)) {
            ("!" | "~", _) => self.operand(depth + 1)?.complemented_if(true),
            ("(", _) => {
                Some(self.binary(0, depth + 1)?).filter(|_| self.take(&[")"])).ok_or("a bracket is not closed")?
            }
            (_, Some(value)) => Truth::constant(self.variables, value),
            _ => (self.variable)(token).ok_or_else(|| format!("{} is not an input pin", excerpt(token)))?,
        };
        while self.take(&["'"]) {
            value = value.complemented_if(true);
        }
        Ok(value)
    }
}
