//! Parses Verilog expressions into flat lists, so that a long chain of operators needs no recursion.

use super::cursor::Cursor;
use super::lexer::Kind;
use super::syntax::{Constant, Expression, Part};
use crate::base::{Error, Result, bounds};
use crate::io::source::excerpt;

/// The binary operators, loosest first.
const BINARY: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^", "~^", "^~"],
    &["&"],
    &["==", "!=", "===", "!=="],
    &["<", "<=", ">", ">="],
    &["<<", ">>", "<<<", ">>>"],
    &["+", "-"],
    &["*", "/", "%"],
    &["**"],
];
const UNARY: [&str; 11] = ["~", "!", "-", "+", "&", "|", "^", "~&", "~|", "~^", "^~"];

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
            self.concatenation(cursor, depth)?
        } else if cursor.peek().kind == Kind::Number {
            let part = constant(cursor.ahead()).or_else(|cause| cursor.fault(cause))?;
            cursor.advance();
            part
        } else {
            let name = cursor.name().or_else(|_| cursor.expected("a name, a number or `(`"))?;
            self.named(name, cursor, depth)?
        };
        Ok(self.push(part))
    }

    /// What follows `{`.
    fn concatenation(&mut self, cursor: &mut Cursor<'a, '_>, depth: usize) -> Result<Part<'a>> {
        let start = cursor.tokens;
        let earlier_parts = self.parts.len();
        let mut items = vec![self.choice(cursor, depth + 1)?];
        if cursor.ahead() != "{" {
            if cursor.take(",") {
                items.extend(cursor.list("}", |cursor| self.choice(cursor, depth + 1))?);
            } else {
                cursor.expect("}")?;
            }
            return Ok(Part::Concatenation(items, 1));
        }
        // What looked like the first item was a count.
        cursor.tokens = start;
        self.parts.truncate(earlier_parts);
        let count = usize::try_from(cursor.index()?).or_else(|_| cursor.fault("a count of copies is negative"))?;
        let repeated = self.choice(cursor, depth + 1)?;
        cursor.expect("}").map(|()| Part::Concatenation(vec![repeated], count))
    }

    /// A net, a parameter or a call.
    fn named(&mut self, name: &'a str, cursor: &mut Cursor<'a, '_>, depth: usize) -> Result<Part<'a>> {
        if !cursor.take("(") {
            return match cursor.parameters.get(name) {
                None => Ok(Part::Net(name, cursor.range(true)?)),
                Some(_) if cursor.ahead() == "[" => {
                    cursor.fault(Error::NeedsYosys("bits of a parameter are not read".into()))
                }
                Some(value) => {
                    cursor.work += value.width;
                    let value = value.clone();
                    cursor.check_work().map(|()| Part::Constant(value))
                }
            };
        }
        let part = match name {
            "$signed" | "$unsigned" => {
                Part::Cast { operand: self.choice(cursor, depth + 1)?, is_signed: name == "$signed" }
            }
            "$clog2" => Part::Constant(Constant::of_integer(
                (cursor.index()? as u32).checked_next_power_of_two().map_or(32, u32::ilog2),
            )),
            _ => return cursor.fault(Error::NeedsYosys("calls of functions are not read".into())),
        };
        cursor.expect(")").map(|()| part)
    }
}

fn constant(text: &str) -> Result<Part<'static>, String> {
    let written: String = text
        .chars()
        .filter(|&letter| letter != '_' && !letter.is_whitespace())
        .collect::<String>()
        .to_ascii_lowercase();
    let (size, based) = written.split_once('\'').unwrap_or(("", &written));
    let is_plain = !written.contains('\'');
    let is_signed = is_plain || based.starts_with('s');
    let based = based.trim_start_matches('s');
    let malformed = || format!("{} is not a number of 1 to {} bits", excerpt(text), bounds::FANIN);
    let (base, digits) = if is_plain { ("d", based) } else { based.split_at(1) };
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
    let least = (bits.len() + usize::from(is_plain)).max(32);
    let width = if size.is_empty() { least } else { size.parse().map_err(|_| malformed())? };
    bits.truncate(width);
    if (1..=bounds::FANIN).contains(&width) {
        Ok(Part::Constant(Constant { bits, width, has_unknowns: digits.contains(is_unknown), is_signed }))
    } else {
        Err(malformed())
    }
}

/// How deep a constant may lie within others, as a bit number within a bit number does.
const CONSTANT_DEPTH: usize = 4;

impl Cursor<'_, '_> {
    /// The value of an expression of numbers and parameters, computed at `width` bits or more.
    pub fn constant(&mut self, width: usize) -> Result<Constant> {
        if self.constant_depth == CONSTANT_DEPTH {
            return self.fault(format!("constants are nested deeper than the limit of {CONSTANT_DEPTH}"));
        }
        self.constant_depth += 1;
        let expression = Expression::parse(self)?;
        self.constant_depth -= 1;
        super::scope::fold(&expression, width, &mut self.work, self.source)
    }

    /// A bit number or a count.
    pub fn index(&mut self) -> Result<i64> {
        // Netlists have millions of plain bit numbers.
        if let [number, next, ..] = self.tokens
            && ["]", ":"].contains(&next.text)
            && let Ok(number) = number.text.parse::<i32>()
        {
            self.advance();
            return Ok(number.into());
        }
        match self.constant(0)?.number().and_then(|number| i32::try_from(number).ok()) {
            Some(number) => Ok(number.into()),
            None => self.fault("a bit number or a count is past the limit of 32 bits"),
        }
    }

    /// `[left:right]` or, if `single`, `[bit]`.
    pub fn range(&mut self, single: bool) -> Result<Option<(i64, i64)>> {
        if !self.take("[") {
            return Ok(None);
        }
        let left = self.index()?;
        let range = match self.ahead() {
            "]" if single => (left, left),
            "+:" | "-:" => return self.fault(Error::NeedsYosys("indexed part selects are not read".into())),
            _ => self.expect(":").and_then(|()| Ok((left, self.index()?)))?,
        };
        self.expect("]").map(|()| Some(range))
    }
}
