//! Liberty's syntax: nested groups with attributes, each with its line.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_until, take_while1};
use nom::character::complete::{char, one_of};
use nom::combinator::recognize;
use nom::multi::many0_count;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use crate::base::Result;
use crate::io::{Source, excerpt};

const PUNCTUATION: &str = "(){}:;,";
const MAX_DEPTH: usize = 32;

/// `kind : value;`, `kind (values);` or `kind (values) { members }`.
#[derive(Clone, Default)]
pub struct Group<'a> {
    pub kind: &'a str,
    pub values: Vec<&'a str>,
    pub members: Vec<Group<'a>>,
    pub line: usize,
}

impl<'a> Group<'a> {
    pub fn all<'b>(&'b self, kind: &'b str) -> impl Iterator<Item = &'b Group<'a>> {
        self.members.iter().filter(move |member| member.kind == kind)
    }

    pub fn member(&self, kind: &str) -> Option<&Group<'a>> {
        self.members.iter().find(|member| member.kind == kind)
    }

    pub fn value(&self) -> &'a str {
        self.values.first().copied().unwrap_or_default()
    }

    pub fn attribute(&self, kind: &str) -> Option<&'a str> {
        self.member(kind).map(Group::value)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Word(&'a str),
    Mark(char),
    End,
}

fn blanks(input: &str) -> IResult<&str, &str> {
    let space = take_while1(|letter: char| letter.is_whitespace() || letter == '\\');
    let block = delimited(tag("/*"), take_until("*/"), tag("*/"));
    let to_line_end = recognize((tag("//"), take_till(|letter| letter == '\n')));
    recognize(many0_count(alt((space, block, to_line_end)))).parse(input)
}

fn token(input: &str) -> IResult<&str, Token<'_>> {
    let quoted = delimited(char('"'), take_till(|letter| letter == '"'), char('"'));
    let plain =
        take_till1(|letter: char| letter.is_whitespace() || PUNCTUATION.contains(letter) || "\"\\".contains(letter));
    alt((one_of(PUNCTUATION).map(Token::Mark), alt((quoted, plain)).map(Token::Word))).parse(input)
}

struct Reader<'a, 'b> {
    rest: &'a str,
    /// The line of `next`, and the one that `rest` starts on.
    line: usize,
    rest_line: usize,
    next: Token<'a>,
    source: &'b Source,
}

/// The file, as a group with no kind.
pub fn parse<'a>(text: &'a str, source: &Source) -> Result<Group<'a>> {
    let mut reader = Reader { rest: text, line: 1, rest_line: 1, next: Token::End, source };
    reader.advance()?;
    let members = reader.members(0)?;
    if reader.next != Token::End {
        return Err(source.at(reader.line, "this } closes no group"));
    }
    Ok(Group { members, ..Group::default() })
}

impl<'a> Reader<'a, '_> {
    fn advance(&mut self) -> Result<()> {
        let (start, skipped) = blanks(self.rest).unwrap_or((self.rest, ""));
        self.line = self.rest_line + skipped.matches('\n').count();
        (self.rest, self.next) = match token(start) {
            _ if start.is_empty() => (start, Token::End),
            _ if start.starts_with("/*") => return Err(self.source.at(self.line, "a comment is not closed")),
            Ok(found) => found,
            Err(_) => return Err(self.source.at(self.line, "a quoted value is not closed")),
        };
        self.rest_line = self.line + start[..start.len() - self.rest.len()].matches('\n').count();
        Ok(())
    }

    fn take(&mut self, mark: char) -> Result<bool> {
        let is_next = self.next == Token::Mark(mark);
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    fn members(&mut self, depth: usize) -> Result<Vec<Group<'a>>> {
        let mut members = Vec::new();
        loop {
            match self.next {
                Token::End | Token::Mark('}') => return Ok(members),
                Token::Mark(';') => self.advance()?,
                Token::Mark(mark) => return Err(self.source.at(self.line, format!("this {mark} is out of place"))),
                Token::Word(kind) => members.push(self.group(kind, depth)?),
            }
        }
    }

    fn group(&mut self, kind: &'a str, depth: usize) -> Result<Group<'a>> {
        let mut group = Group { kind, line: self.line, ..Group::default() };
        self.advance()?;
        if self.take(':')? {
            // The semicolon is often left out at the end of a line.
            let line = self.line;
            while self.line == line && !matches!(self.next, Token::End | Token::Mark(';' | '}')) {
                self.take_value(&mut group)?;
            }
            return Ok(group);
        }
        if !self.take('(')? {
            return Err(self.source.at(group.line, format!("{} is followed by neither : nor (", excerpt(kind))));
        }
        while !self.take(')')? {
            if matches!(self.next, Token::End | Token::Mark('{' | '}' | ';')) {
                return Err(self.source.at(group.line, "a bracket is not closed"));
            }
            self.take_value(&mut group)?;
        }
        if self.take('{')? {
            self.source.check_decoded(group.line, group.value())?;
            if depth == MAX_DEPTH {
                return Err(self
                    .source
                    .at(group.line, format!("groups are nested deeper than the limit of {MAX_DEPTH}")));
            }
            group.members = self.members(depth + 1)?;
            if !self.take('}')? {
                return Err(self.source.at(group.line, format!("the group {} is not closed", excerpt(kind))));
            }
        }
        Ok(group)
    }

    fn take_value(&mut self, group: &mut Group<'a>) -> Result<()> {
        match self.next {
            Token::Word(word) => group.values.push(word),
            Token::Mark('(') => group.values.push("("),
            Token::Mark(')') => group.values.push(")"),
            _ => {}
        }
        self.advance()
    }
}
