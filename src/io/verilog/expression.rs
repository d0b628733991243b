//! Parses Verilog expressions into flat lists, so that a long chain of operators needs no recursion.

use super::CONVERT;
use super::lexer::{Cursor, Kind};
use crate::base::{Result, bounds};
use crate::io::source::excerpt;

/// The binary operators, loosest first.
const BINARY: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^", "~^", "^~"],
    &["&"],
    &["==", "!=", "===", "!=="],
    &["<", "<=", ">", ">="],
    &["<<", ">>", "<<<", ">>>"],
    &["+", "-"],
    &["*"],
];
const UNARY: [&str; 11] = ["~", "!", "-", "+", "&", "|", "^", "~&", "~|", "~^", "^~"];

#[derive(Default)]
pub struct Constant {
    /// Lowest first, with no leading zeros.
    pub bits: Vec<bool>,
    pub width: usize,
    /// Some bits were x or z.
    pub has_unknowns: bool,
    /// It is a plain decimal, which is signed and never negative.
    pub is_signed: bool,
}

/// Operands are places earlier in the list.
pub enum Part<'a> {
    Net(&'a str, Option<(i64, i64)>),
    Constant(Constant),
    Unary(&'a str, usize),
    Binary(&'a str, usize, usize),
    Choice(usize, usize, usize),
    /// The parts, highest first, and how often they repeat.
    Concatenation(Vec<usize>, usize),
}

/// The last part is the whole.
pub struct Expression<'a> {
    pub parts: Vec<Part<'a>>,
    pub line: usize,
}

impl<'a> Expression<'a> {
    pub fn parse(cursor: &mut Cursor<'a, '_>) -> Result<Expression<'a>> {
        let mut expression = Expression { parts: Vec::new(), line: cursor.peek().line };
        expression.choice(cursor, 0)?;
        Ok(expression)
    }

    fn push(&mut self, part: Part<'a>) -> usize {
        self.parts.push(part);
        self.parts.len() - 1
    }

    fn choice(&mut self, cursor: &mut Cursor<'a, '_>, depth: usize) -> Result<usize> {
        if depth > bounds::EXPRESSION_DEPTH {
            return cursor
                .fault(format!("the expression is nested deeper than the limit of {}", bounds::EXPRESSION_DEPTH));
        }
        let mut cases = Vec::new();
        let mut last = self.binary(cursor, depth)?;
        while cursor.take("?") {
            cases.push((last, self.choice(cursor, depth + 1)?));
            cursor.expect(":")?;
            last = self.binary(cursor, depth)?;
        }
        Ok(cases
            .into_iter()
            .rfold(last, |otherwise, (condition, value)| self.push(Part::Choice(condition, value, otherwise))))
    }

    fn binary(&mut self, cursor: &mut Cursor<'a, '_>, depth: usize) -> Result<usize> {
        let mut waiting: Vec<(usize, &'a str, usize)> = Vec::new();
        loop {
            let mut operand = self.unary(cursor, depth)?;
            if ["/", "%", "**"].contains(&cursor.ahead()) {
                return cursor.fault(format!("the operator {} is not read; {CONVERT}", cursor.ahead()));
            }
            let tightness = BINARY.iter().position(|level| level.contains(&cursor.ahead()));
            while let Some((left, operator, _)) =
                waiting.pop_if(|&mut (_, _, earlier)| tightness.is_none_or(|next| earlier >= next))
            {
                operand = self.push(Part::Binary(operator, left, operand));
            }
            let Some(tightness) = tightness else { return Ok(operand) };
            waiting.push((operand, cursor.advance().text, tightness));
        }
    }

    fn unary(&mut self, cursor: &mut Cursor<'a, '_>, depth: usize) -> Result<usize> {
        let mut operators = Vec::new();
        while UNARY.contains(&cursor.ahead()) {
            operators.push(cursor.advance().text);
        }
        let operand = self.operand(cursor, depth)?;
        Ok(operators.into_iter().rfold(operand, |operand, operator| self.push(Part::Unary(operator, operand))))
    }

    fn operand(&mut self, cursor: &mut Cursor<'a, '_>, depth: usize) -> Result<usize> {
        if cursor.take("(") {
            let inner = self.choice(cursor, depth + 1)?;
            return cursor.expect(")").map(|()| inner);
        }
        let part = if cursor.take("{") {
            let repeats = matches!(cursor.tokens, [count, next, ..] if count.kind == Kind::Number && next.text == "{");
            let count = repeats.then(|| constant(cursor.ahead()).ok()).flatten();
            if let Some(Part::Constant(Constant { bits, .. })) = count {
                let count = bits.iter().rfold(0usize, |count, &bit| count.saturating_mul(2).saturating_add(bit.into()));
                cursor.advance();
                let repeated = self.choice(cursor, depth + 1)?;
                cursor.expect("}").map(|()| Part::Concatenation(vec![repeated], count))?
            } else {
                Part::Concatenation(cursor.list("}", |cursor| self.choice(cursor, depth + 1))?, 1)
            }
        } else if cursor.peek().kind == Kind::Number {
            let part = constant(cursor.ahead()).or_else(|cause| cursor.fault(cause))?;
            cursor.advance();
            part
        } else {
            let name = cursor.name().or_else(|_| cursor.expected("a name, a number or `(`"))?;
            if cursor.ahead() == "(" {
                return cursor.fault(format!("calls of functions are not read; {CONVERT}"));
            }
            Part::Net(name, cursor.range(true)?)
        };
        Ok(self.push(part))
    }
}

fn constant(text: &str) -> Result<Part<'static>, String> {
    let written: String = text
        .chars()
        .filter(|&letter| letter != '_' && !letter.is_whitespace())
        .collect::<String>()
        .to_ascii_lowercase();
    let (size, based) = written.split_once('\'').unwrap_or(("", &written));
    if based.starts_with('s') {
        return Err(format!("signed numbers are not read; {CONVERT}"));
    }
    let malformed = || format!("{} is not a number of 1 to {} bits", excerpt(text), bounds::FANIN);
    let (base, digits) = if written.contains('\'') { based.split_at(1) } else { ("d", based) };
    let is_unknown = |digit: char| "xz?".contains(digit);
    let mut bits: Vec<bool> = match ["b", "", "o", "h"].iter().position(|&letter| letter == base) {
        Some(last_bit) => {
            let values: Option<Vec<u32>> = digits
                .chars()
                .rev()
                .map(|digit| if is_unknown(digit) { Some(0) } else { digit.to_digit(2 << last_bit) })
                .collect();
            values
                .ok_or_else(malformed)?
                .into_iter()
                .flat_map(|value| (0..=last_bit).map(move |bit| value >> bit & 1 == 1))
                .collect()
        }
        None => {
            let value: u128 = digits.replace(is_unknown, "0").parse().map_err(|_| malformed())?;
            (0..128).map(|bit| value >> bit & 1 == 1).collect()
        }
    };
    bits.truncate(bits.iter().rposition(|&bit| bit).map_or(0, |top| top + 1));
    let is_signed = !written.contains('\'');
    let least = (bits.len() + usize::from(is_signed)).max(32);
    let width = if size.is_empty() { least } else { size.parse().map_err(|_| malformed())? };
    bits.truncate(width);
    if (1..=bounds::FANIN).contains(&width) {
        Ok(Part::Constant(Constant { bits, width, has_unknowns: digits.contains(is_unknown), is_signed }))
    } else {
        Err(malformed())
    }
}
