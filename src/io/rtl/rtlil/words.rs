//! The words of one line of RTLIL, and the values that they spell.

use super::syntax::{Bit, Digit, Module, WireBit};
use crate::base::bounds;

/// `None` from any method means that the line is malformed.
#[derive(Clone, Copy)]
pub struct Words<'a>(pub &'a str);

impl<'a> Words<'a> {
    pub fn peek(mut self) -> Option<&'a str> {
        self.next()
    }

    pub fn next(&mut self) -> Option<&'a str> {
        let rest = self.0.trim_ascii_start();
        // A string is the last word of its line.
        let end = if rest.starts_with('"') { None } else { rest.find(' ') };
        let word;
        (word, self.0) = rest.split_at(end.unwrap_or(rest.len()));
        (!word.is_empty()).then_some(word)
    }

    pub fn take(&mut self, word: &str) -> bool {
        self.peek() == Some(word) && self.next().is_some()
    }

    pub fn number<T: std::str::FromStr>(&mut self) -> Option<T> {
        self.next()?.parse().ok()
    }

    pub fn bits(&mut self, module: &Module<'_>) -> Option<Vec<Bit>> {
        if self.take("{") {
            let mut parts = Vec::new();
            while !self.take("}") {
                parts.push(self.bits(module)?);
            }
            return Some(parts.into_iter().rev().flatten().collect());
        }
        let word = self.next()?;
        let Some((wire, _, own)) = module.wires.get_full(word) else {
            return Some(digits(word)?.into_iter().map(Bit::Constant).collect());
        };
        let mut places = 0..own.width;
        if let Some(range) = self.peek().and_then(|next| next.strip_prefix('[')?.strip_suffix(']')) {
            let (high, low) = range.split_once(':').unwrap_or((range, range));
            places = low.parse().ok()?..high.parse::<usize>().ok().filter(|&high| high < own.width)? + 1;
            self.next();
        }
        Some(places.map(|place| Bit::Wire(WireBit { wire, place })).collect())
    }
}

/// The bytes that a string in quotes stands for.
fn unquoted(word: &str) -> Option<Vec<u8>> {
    let mut rest = word.strip_prefix('"')?.strip_suffix('"')?.as_bytes();
    let mut bytes = Vec::new();
    while !rest.is_empty() {
        let (byte, length) = match *rest {
            [b'\\', high @ b'0'..=b'3', middle @ b'0'..=b'7', low @ b'0'..=b'7', ..] => {
                ((high - b'0') << 6 | (middle - b'0') << 3 | (low - b'0'), 4)
            }
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', other, ..] => (other, 2),
            _ => (rest[0], 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
    Some(bytes)
}

fn binary(number: i64, width: usize) -> impl Iterator<Item = Digit> {
    (0..width).map(move |place| if number >> place & 1 == 1 { Digit::One } else { Digit::Zero })
}

pub fn digits(word: &str) -> Option<Vec<Digit>> {
    if let Some(bytes) = unquoted(word) {
        return Some(bytes.into_iter().rev().flat_map(|byte| binary(byte.into(), 8)).collect());
    }
    let Some((width, written)) = word.split_once('\'') else { return Some(binary(word.parse().ok()?, 32).collect()) };
    let digit = |letter: char| match letter {
        '0' => Some(Digit::Zero),
        '1' => Some(Digit::One),
        'x' => Some(Digit::Unknown),
        'z' => Some(Digit::Floating),
        '-' => Some(Digit::Any),
        _ => None,
    };
    let mut digits: Vec<Digit> = written.trim_start_matches('s').chars().rev().map(digit).collect::<Option<_>>()?;
    let padding = digits.last().copied().filter(|&last| last != Digit::One).unwrap_or(Digit::Zero);
    digits.resize(width.parse().ok().filter(|&width| width <= bounds::NODES)?, padding);
    Some(digits)
}

/// What a string in quotes says.
pub fn text(word: &str) -> String {
    String::from_utf8_lossy(&unquoted(word).unwrap_or_default()).into_owned()
}
