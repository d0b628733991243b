//! The words of a `.th` line, plain or in quotes.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{take_till1, take_while};
use nom::character::complete::{anychar, char, none_of};
use nom::combinator::{all_consuming, not};
use nom::multi::{fold_many0, many0};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use crate::io::naming::is_blank;

/// Unquoted, this is the constant 1.
pub const ONE: &str = "CONST1";

#[derive(Clone)]
pub struct Word<'a> {
    pub text: Cow<'a, str>,
    pub is_quoted: bool,
}

impl Word<'_> {
    pub fn is(&self, keyword: &str) -> bool {
        !self.is_quoted && self.text == keyword
    }

    pub fn name(&self) -> String {
        self.text.clone().into_owned()
    }
}

pub fn words(line: &str) -> IResult<&str, Vec<Word<'_>>> {
    let escape = preceded(char('\\'), anychar).map(|letter| match letter {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        other => other,
    });
    let letters = fold_many0(alt((escape, none_of("\"\\"))), String::new, |mut name, letter| {
        name.push(letter);
        name
    });
    let quoted = delimited(char('"'), letters, char('"')).map(|name| Word { text: name.into(), is_quoted: true });
    let plain = preceded(not(char('"')), take_till1(char::is_whitespace))
        .map(|name: &str| Word { text: name.into(), is_quoted: false });
    all_consuming(many0(terminated(alt((quoted, plain)), take_while(char::is_whitespace)))).parse(line)
}

pub fn needs_quotes(name: &str) -> bool {
    name.is_empty() || name == ONE || name.starts_with(['#', '.', '"']) || name.contains(is_blank)
}

pub fn quoted(name: &str) -> String {
    let escapes = [('\\', "\\\\"), ('"', "\\\""), ('\n', "\\n"), ('\r', "\\r"), ('\t', "\\t"), ('\0', "\\0")];
    format!("\"{}\"", escapes.into_iter().fold(name.to_owned(), |name, (letter, escape)| name.replace(letter, escape)))
}

pub fn spell(name: &str) -> String {
    if needs_quotes(name) { quoted(name) } else { name.to_owned() }
}
