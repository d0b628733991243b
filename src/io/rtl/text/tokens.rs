//! Preprocessed Verilog as tokens that know their place, and changes to it that keep every line's number.

use std::ops::Range;

use nom::character::complete::{char, digit1, one_of};
use nom::combinator::{opt, recognize};
use nom::{IResult, Parser};

use crate::io::rtl::place::Place;

/// The directives with which Yosys's preprocessor marks where each file starts and ends.
pub const FILE_START: &str = "`file_push";
pub const FILE_END: &str = "`file_pop";

/// A word, a number, a string, a comment or one other letter.
#[derive(Clone)]
pub struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
    pub place: Place,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn is_name(&self) -> bool {
        self.text.starts_with(|first: char| first.is_alphabetic() || "_\\".contains(first))
    }

    pub fn is_comment(&self) -> bool {
        self.text.starts_with("/*") || self.text.starts_with("//")
    }

    /// Without the backslash of an escaped one.
    pub fn name(&self) -> &str {
        self.text.strip_prefix('\\').unwrap_or(self.text)
    }

    /// Its value, if it is a real number.
    pub fn real(&self) -> Option<f64> {
        let is_real =
            self.text.starts_with(|first: char| first.is_ascii_digit()) && self.text.contains(['.', 'e', 'E']);
        self.text.parse().ok().filter(|_| is_real)
    }
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || "_$`'".contains(letter)
}

fn decimal(input: &str) -> IResult<&str, &str> {
    recognize((digit1, opt((char('.'), digit1)), opt((one_of("eE"), opt(one_of("+-")), digit1)))).parse(input)
}

fn string_length(rest: &str) -> Option<usize> {
    let mut is_escaped = true;
    let last = rest.find(|letter: char| {
        let ends = !is_escaped && "\"\n".contains(letter);
        is_escaped = !is_escaped && letter == '\\';
        ends
    });
    last.map(|last| last + 1)
}

/// `None` if the token takes all the rest.
fn token_length(rest: &str, first: char) -> Option<usize> {
    match first {
        '/' if rest.starts_with("//") => rest.find('\n'),
        '/' if rest.starts_with("/*") => rest[2..].find("*/").map(|end| end + 4),
        '`' if rest.starts_with(FILE_START) => rest.find('\n'),
        '`' if rest.starts_with(FILE_END) => rest.find('\n').map(|end| end + 1),
        '\\' => rest.find(|letter: char| letter.is_ascii_whitespace()),
        '"' => string_length(rest),
        _ if is_in_word(first) => {
            let number = decimal(rest).map_or(0, |(_, number)| number.len());
            rest[number..].find(|letter| !is_in_word(letter)).map(|end| number + end)
        }
        _ => Some(first.len_utf8()),
    }
}

pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut place = Place::default();
    let mut including: Vec<Place> = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let own = &rest[..token_length(rest, first).unwrap_or(rest.len())];
        if let Some(file) = own.strip_prefix(FILE_START) {
            let first_line = Place { file: file.trim().trim_matches('"').into(), line: Some(0) };
            including.push(std::mem::replace(&mut place, first_line));
        } else if own.starts_with(FILE_END) {
            place = including.pop().unwrap_or_default();
        } else {
            if !first.is_whitespace() {
                tokens.push(Token { text: own, start, place: place.clone() });
            }
            place.line = place.line.map(|line| line + own.matches('\n').count());
        }
        start += own.len();
    }
    tokens
}

/// The text of a token, or nothing past either end.
pub fn text_at<'a>(tokens: &[Token<'a>], place: usize) -> &'a str {
    tokens.get(place).map_or("", |token| token.text)
}

/// How many tokens reach from `open` to the `close` that matches it. 0 if the first is something else.
pub fn enclosed(tokens: &[Token<'_>], open: &str, close: &str) -> Option<usize> {
    if tokens.first()?.text != open {
        return Some(0);
    }
    let mut depth = 0;
    let last = tokens.iter().position(|token| {
        depth += i32::from(token.text == open) - i32::from(token.text == close);
        depth == 0
    });
    last.map(|last| last + 1)
}

/// The tokens up to a comma or a semicolon outside all brackets, or up to a closing bracket that none of them opens.
pub fn item<'a, 'b>(tokens: &'b [Token<'a>]) -> &'b [Token<'a>] {
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += i32::from(["(", "[", "{"].contains(&token.text)) - i32::from([")", "]", "}"].contains(&token.text));
        depth < 0 || depth == 0 && [",", ";"].contains(&token.text)
    });
    &tokens[..end.unwrap_or(tokens.len())]
}

struct Edit {
    range: Range<usize>,
    text: String,
}

#[derive(Default)]
pub struct Edits(Vec<Edit>);

impl Edits {
    pub fn insert(&mut self, at: usize, text: impl Into<String>) {
        self.0.push(Edit { range: at..at, text: text.into() });
    }

    pub fn remove(&mut self, tokens: &[Token<'_>]) {
        self.0.extend(tokens.iter().map(|token| Edit { range: token.start..token.end(), text: " ".into() }));
    }

    pub fn applied_to(mut self, text: &str) -> String {
        self.0.sort_by_key(|edit| (edit.range.start, edit.range.end));
        let mut changed = String::new();
        let mut copied = 0;
        for Edit { range, text: new } in self.0.into_iter() {
            if range.start < copied {
                continue;
            }
            changed += &text[copied..range.start];
            changed += &new;
            changed.extend(text[range.clone()].matches('\n'));
            copied = range.end;
        }
        changed + &text[copied..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_knows_its_file_and_line_across_includes() {
        let text = "`file_push \"a.v\"\n/* \n */ x `file_push \"b.vh\"\n\n1.5e-3\n`file_pop\n\n8'hE1";
        let found: Vec<String> = tokens(text).iter().map(|token| token.place.error(token.text).to_string()).collect();
        assert_eq!(found[1..], ["a.v:2: x", "b.vh:2: 1.5e-3", "a.v:3: 8'hE1"]);
    }
}
