//! Splits Verilog into tokens.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_until, take_while, take_while1};
use nom::character::complete::{alpha1, anychar, char, digit1, none_of, one_of, satisfy, space0};
use nom::combinator::{not, opt, recognize};
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{IResult, Parser};

use crate::base::{Error, Result};
use crate::io::Source;
use crate::io::source::excerpt;
use crate::netlist::Staged;

/// Longest first, so that each is tried before its own beginning.
const SYMBOLS: [&str; 20] = [
    "===", "!==", "<<<", ">>>", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "~&", "~|", "~^", "^~", "+:", "-:",
    "**", "=>",
];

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
    /// An attribute before it says `keep` or `dont_touch`.
    pub is_kept: bool,
}

fn word(input: &str) -> IResult<&str, &str> {
    let letter = |letter: char| letter.is_alphanumeric() || letter == '_' || letter == '$';
    recognize((satisfy(|first| letter(first) && !first.is_ascii_digit()), take_while(letter))).parse(input)
}

fn number(input: &str) -> IResult<&str, &str> {
    let decimal = || (digit1, take_while(|digit: char| digit.is_ascii_digit() || digit == '_'));
    let digits = take_while1(|digit: char| digit.is_ascii_hexdigit() || "xXzZ?_".contains(digit));
    // A `?` after decimal digits is an operator, and after any others one more digit.
    let in_decimal = recognize((one_of("dD"), space0, alt((recognize(decimal()), recognize(one_of("xXzZ?"))))));
    let in_bits = recognize((one_of("bBoOhH"), space0, digits));
    let based = (opt((decimal(), space0)), char('\''), opt(one_of("sS")), alt((in_decimal, in_bits)));
    alt((recognize(based), recognize(decimal()))).parse(input)
}

fn symbol(input: &str) -> IResult<&str, &str> {
    match SYMBOLS.iter().find(|symbol| input.starts_with(*symbol)) {
        Some(symbol) => tag(*symbol).parse(input),
        None => recognize(anychar).parse(input),
    }
}

fn string(input: &str) -> IResult<&str, &str> {
    let letter = alt((preceded(char('\\'), none_of("\n")), none_of("\"\\\n")));
    recognize((char('"'), many0_count(letter), char('"'))).parse(input)
}

/// Whether an attribute's value, which may be empty, turns it on.
pub fn is_on(value: &str) -> bool {
    let value = value.trim().trim_matches('"').to_ascii_lowercase();
    let digits = value.split_once('\'').and_then(|(_, based)| based.trim_start_matches('s').get(1..)).unwrap_or(&value);
    let is_zero = !digits.is_empty() && digits.bytes().all(|digit| digit == b'0');
    !is_zero && !["false", "no", "off"].contains(&value.as_str())
}

fn says_keep(attribute: &str) -> bool {
    let Some(inner) = attribute.strip_prefix("(*").and_then(|rest| rest.strip_suffix("*)")) else { return false };
    let mut settings = inner.split(',').map(|setting| setting.split_once('=').unwrap_or((setting, "")));
    settings.any(|(name, value)| ["keep", "dont_touch"].contains(&name.trim().to_lowercase().as_str()) && is_on(value))
}

fn attribute(input: &str) -> IResult<&str, &str> {
    let letter = recognize(preceded(not(tag("*)")), none_of("\"")));
    recognize((tag("(*"), not(char(')')), many0_count(alt((string, letter))), tag("*)"))).parse(input)
}

/// What follows a directive that says nothing about the logic, and its arguments.
fn after_harmless<'a>(name: &str, arguments: &'a str) -> Option<&'a str> {
    let time = || (space0, digit1, space0, alpha1, space0);
    let skipped: IResult<&str, &str> = match name {
        "celldefine" | "endcelldefine" | "resetall" => Ok((arguments, "")),
        "timescale" => recognize((time(), opt((char('/'), time())))).parse(arguments),
        "default_nettype" => preceded(space0, word).parse(arguments),
        "line" | "pragma" => take_till(|letter| letter == '\n').parse(arguments),
        _ => return None,
    };
    skipped.ok().map(|(after, _)| after)
}

/// Whether a comment is one such as `// synopsys translate_off`.
pub fn is_pragma(comment: &str, wanted: &str) -> bool {
    let mut words =
        comment.split(|letter: char| letter.is_whitespace() || "/*".contains(letter)).filter(|word| !word.is_empty());
    let is_for_a_tool = words.next().is_some_and(|tool| ["synopsys", "synthesis", "pragma", "cadence"].contains(&tool));
    is_for_a_tool && words.take(2).any(|word| word == wanted)
}

/// The text from the comment that turns translation on again.
fn translated_again(mut rest: &str) -> Option<&str> {
    loop {
        rest = &rest[rest.find('/')?..];
        match gap(rest) {
            Ok((_, comment)) if is_pragma(comment, "translate_on") => return Some(rest),
            Ok((after, _)) => rest = after,
            Err(_) if rest.starts_with("/*") => return None,
            Err(_) => rest = &rest[1..],
        }
    }
}

/// White space, a comment or an attribute.
fn gap(input: &str) -> IResult<&str, &str> {
    alt((
        take_while1(char::is_whitespace),
        recognize((tag("//"), take_till(|letter| letter == '\n'))),
        recognize((tag("/*"), take_until("*/"), tag("*/"))),
        attribute,
    ))
    .parse(input)
}

fn token(input: &str) -> IResult<&str, (Kind, &str)> {
    alt((
        word.map(|text| (Kind::Word, text)),
        preceded(char('\\'), take_till1(char::is_whitespace)).map(|text| (Kind::Escaped, text)),
        number.map(|text| (Kind::Number, text)),
        alt((string, symbol)).map(|text| (Kind::Symbol, text)),
    ))
    .parse(input)
}

pub struct Lexed<'a> {
    /// The last is of kind `End`.
    pub tokens: Vec<Token<'a>>,
    /// From comments such as `// stage 3 a b`.
    pub stages: Vec<Staged>,
}

fn stages_in(comment: &str) -> Option<Vec<Staged>> {
    let mut words = comment.strip_prefix("// stage ")?.split_whitespace();
    let stage = words.next()?.parse::<u16>().ok()?.into();
    Some(words.map(|net| Staged { net: net.strip_prefix('\\').unwrap_or(net).into(), stage }).collect())
}

pub fn tokens<'a>(text: &'a str, source: &mut Source) -> Result<Lexed<'a>> {
    let mut tokens = Vec::new();
    let mut stages = Vec::new();
    let mut rest = text;
    let mut line = 1;
    let mut is_kept = false;
    loop {
        if let Ok((after, skipped)) = gap(rest) {
            rest = after;
            line += skipped.matches('\n').count();
            is_kept |= says_keep(skipped);
            stages.extend(stages_in(skipped).into_iter().flatten());
            if skipped.starts_with('/') && is_pragma(skipped, "translate_off") {
                let resumed =
                    translated_again(rest).ok_or_else(|| source.at(line, "translate_off has no translate_on"))?;
                source.warn(line, "the code up to translate_on is left out, as in synthesis");
                line += rest[..rest.len() - resumed.len()].matches('\n').count();
                rest = resumed;
            }
        } else if rest.starts_with("/*") || rest.starts_with("(*") && !rest.starts_with("(*)") {
            return Err(source.at(line, "this comment or attribute is never closed"));
        } else if let Some(directive) = rest.strip_prefix('`') {
            let (arguments, name) = word(directive).unwrap_or((directive, ""));
            rest = after_harmless(name, arguments).ok_or_else(|| {
                source.at(line, Error::NeedsYosys(format!("the preprocessor's {} is not read", excerpt(name))))
            })?;
        } else if let Ok((after, (kind, text))) = token(rest) {
            source.check_decoded(line, text)?;
            tokens.push(Token { kind, text, line, is_kept: std::mem::take(&mut is_kept) });
            rest = after;
        } else {
            tokens.push(Token {
                kind: Kind::End,
                text: "",
                is_kept: false,
                line: tokens.last().map_or(line, |last: &Token<'_>| last.line),
            });
            return Ok(Lexed { tokens, stages });
        }
    }
}
