//! Reads Verilog's tokens in turn, with the parameters that are known so far.

use rustc_hash::FxHashMap;

use super::lexer::{Kind, Token};
use super::syntax::Constant;
use crate::base::{Error, Result, bounds};
use crate::io::Source;
use crate::io::source::excerpt;

const CONVERT_NUMBERS: &str = "a number is no name in Verilog, but ABC takes it as one; \
    convert it first: berkeley-abc -c \"read_verilog IN.v; strash; write_blif OUT.blif\"";

pub struct Cursor<'a, 'b> {
    pub tokens: &'b [Token<'a>],
    pub source: &'b Source,
    pub parameters: FxHashMap<&'a str, Constant>,
    pub constant_depth: usize,
    /// Bits computed for constants so far.
    pub work: usize,
}

impl<'a, 'b> Cursor<'a, 'b> {
    pub fn new(tokens: &'b [Token<'a>], source: &'b Source) -> Cursor<'a, 'b> {
        Cursor { tokens, source, parameters: FxHashMap::default(), constant_depth: 0, work: 0 }
    }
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

    pub fn fault<T>(&self, cause: impl Into<Error>) -> Result<T> {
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
        match self.peek().kind {
            Kind::Word | Kind::Escaped => Ok(self.advance().text),
            Kind::Number => self.fault(format!("expected a name, not {}: {CONVERT_NUMBERS}", excerpt(self.ahead()))),
            _ => self.expected("a name"),
        }
    }

    pub fn check_work(&self) -> Result<()> {
        if self.work > 2 * bounds::NODES {
            return self.fault(format!("the circuit has more than the limit of {} nodes", bounds::NODES));
        }
        self.source.control.check()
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
