//! Splits Verilog into tokens.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_until, take_while, take_while1};
use nom::character::complete::{anychar, char, digit1, one_of, satisfy, space0};
use nom::combinator::{not, opt, recognize};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use super::CONVERT;
use crate::base::Result;
use crate::io::Source;
use crate::io::source::excerpt;

/// Longest first, so that each is tried before its own beginning.
const SYMBOLS: [&str; 20] = [
    "===", "!==", "<<<", ">>>", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "~&", "~|", "~^", "^~", "+:", "-:",
    "**", "=>",
];

/// Directives that say nothing about the logic.
const HARMLESS: [&str; 7] =
    ["timescale", "default_nettype", "celldefine", "endcelldefine", "resetall", "line", "pragma"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword or a plain identifier.
    Word,
    Escaped,
    Number,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: usize,
}

fn word(input: &str) -> IResult<&str, &str> {
    let letter = |letter: char| letter.is_alphanumeric() || letter == '_' || letter == '$';
    recognize((satisfy(|first| letter(first) && !first.is_ascii_digit()), take_while(letter))).parse(input)
}

fn number(input: &str) -> IResult<&str, &str> {
    let decimal = || (digit1, take_while(|digit: char| digit.is_ascii_digit() || digit == '_'));
    let digits = take_while1(|digit: char| digit.is_ascii_hexdigit() || "xXzZ?_".contains(digit));
    let based = (opt((decimal(), space0)), char('\''), opt(one_of("sS")), one_of("bBoOdDhH"), space0, digits);
    alt((recognize(based), recognize(decimal()))).parse(input)
}

fn symbol(input: &str) -> IResult<&str, &str> {
    match SYMBOLS.iter().find(|symbol| input.starts_with(*symbol)) {
        Some(symbol) => tag(*symbol).parse(input),
        None => recognize(anychar).parse(input),
    }
}

/// White space, a comment or an attribute.
fn gap(input: &str) -> IResult<&str, &str> {
    alt((
        take_while1(char::is_whitespace),
        recognize((tag("//"), take_till(|letter| letter == '\n'))),
        recognize((tag("/*"), take_until("*/"), tag("*/"))),
        recognize((tag("(*"), not(char(')')), take_until("*)"), tag("*)"))),
    ))
    .parse(input)
}

fn token(input: &str) -> IResult<&str, (Kind, &str)> {
    alt((
        word.map(|text| (Kind::Word, text)),
        preceded(char('\\'), take_till1(char::is_whitespace)).map(|text| (Kind::Escaped, text)),
        number.map(|text| (Kind::Number, text)),
        symbol.map(|text| (Kind::Symbol, text)),
    ))
    .parse(input)
}

/// The last token is of kind `End`.
pub fn tokens<'a>(text: &'a str, source: &Source) -> Result<Vec<Token<'a>>> {
    let mut tokens = Vec::new();
    let mut rest = text;
    let mut line = 1;
    loop {
        if let Ok((after, skipped)) = gap(rest) {
            rest = after;
            line += skipped.matches('\n').count();
        } else if rest.starts_with("/*") || rest.starts_with("(*") && !rest.starts_with("(*)") {
            return Err(source.at(line, "this comment or attribute is never closed"));
        } else if let Some(directive) = rest.strip_prefix('`') {
            let name = word(directive).map_or("", |(_, name)| name);
            if !HARMLESS.contains(&name) {
                return Err(source.at(line, format!("the preprocessor's {} is not read; {CONVERT}", excerpt(name))));
            }
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        } else if let Ok((after, (kind, text))) = token(rest) {
            tokens.push(Token { kind, text, line });
            rest = after;
        } else {
            tokens.push(Token {
                kind: Kind::End,
                text: "",
                line: tokens.last().map_or(line, |last: &Token<'_>| last.line),
            });
            return Ok(tokens);
        }
    }
}

/// Reads tokens in turn.
pub struct Cursor<'a, 'b> {
    pub tokens: &'b [Token<'a>],
    pub source: &'b Source,
}

impl<'a> Cursor<'a, '_> {
    pub fn peek(&self) -> Token<'a> {
        self.tokens[0]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.tokens = &self.tokens[usize::from(token.kind != Kind::End)..];
        token
    }

    /// The next keyword or symbol. An escaped name is never one.
    pub fn ahead(&self) -> &'a str {
        if self.peek().kind == Kind::Escaped { "" } else { self.peek().text }
    }

    pub fn take(&mut self, text: &str) -> bool {
        let found = self.ahead() == text;
        if found {
            self.advance();
        }
        found
    }

    pub fn fault<T>(&self, cause: impl Into<String>) -> Result<T> {
        Err(self.source.at(self.peek().line, cause))
    }

    pub fn expected<T>(&self, what: &str) -> Result<T> {
        let found =
            if self.peek().kind == Kind::End { "the end of the file".into() } else { excerpt(self.peek().text) };
        self.fault(format!("expected {what}, not {found}"))
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.take(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn name(&mut self) -> Result<&'a str> {
        if matches!(self.peek().kind, Kind::Word | Kind::Escaped) {
            Ok(self.advance().text)
        } else {
            self.expected("a name")
        }
    }

    /// A bit number.
    pub fn index(&mut self) -> Result<i64> {
        let sign = if self.take("-") { -1 } else { 1 };
        let Some(number) = self.ahead().parse::<i32>().ok() else {
            return self.fault(format!("a bit number must be a plain number; {CONVERT}"));
        };
        self.advance();
        Ok(sign * i64::from(number))
    }

    /// `[left:right]` or, if `single`, `[bit]`.
    pub fn range(&mut self, single: bool) -> Result<Option<(i64, i64)>> {
        if !self.take("[") {
            return Ok(None);
        }
        let left = self.index()?;
        let range = match self.ahead() {
            "]" if single => (left, left),
            "+:" | "-:" => return self.fault(format!("indexed part selects are not read; {CONVERT}")),
            _ => self.expect(":").and_then(|()| Ok((left, self.index()?)))?,
        };
        self.expect("]").map(|()| Some(range))
    }

    /// Items with commas between them, and then `end`.
    pub fn list<T>(&mut self, end: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        if self.take(end) { Ok(items) } else { self.expected(&format!("`,` or `{end}`")) }
    }

    pub fn skip_past(&mut self, end: &str) -> Result<()> {
        while !self.take(end) {
            if self.advance().kind == Kind::End {
                return self.expected(&format!("`{end}`"));
            }
        }
        Ok(())
    }
}
