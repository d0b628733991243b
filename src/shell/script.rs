//! The script language: words, quotes, variables, `;` and `#`.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_till1, take_while, take_while1};
use nom::character::complete::{char, digit1, hex_digit1, one_of};
use nom::combinator::{consumed, cut, not, opt, recognize};
use nom::multi::{many0, many1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::bounds;
use crate::base::{Result, bail};

/// How deep defaults may nest, as in `${1:-${2:-x}}`.
const DEFAULT_DEPTH: usize = 8;

#[derive(Clone, Debug)]
pub enum Piece<'a> {
    Text(&'a str),
    /// `${U+000A}`, for what a line cannot hold.
    Letter(char),
    Quoted(Vec<Piece<'a>>),
    Variable(&'a str, Option<Vec<Piece<'a>>>),
}

pub type Word<'a> = Vec<Piece<'a>>;

pub fn is_name(name: &str) -> bool {
    matches!(variable_name(name), Ok(("", _))) && !name.starts_with(|first: char| first.is_ascii_digit())
}

fn variable_name(input: &str) -> IResult<&str, &str> {
    alt((digit1, take_while1(|letter: char| letter.is_ascii_alphanumeric() || letter == '_'))).parse(input)
}

/// A `$` that no name follows is just text.
fn variable(input: &str, depth: usize) -> IResult<&str, Piece<'_>> {
    let nested =
        |input| if depth < DEFAULT_DEPTH { variable(input, depth + 1) } else { nom::combinator::fail().parse(input) };
    let default =
        preceded(tag(":-"), many0(alt((nested, take_till1(|letter| letter == '}' || letter == '$').map(Piece::Text)))));
    let braced = delimited(char('{'), cut((variable_name, opt(default))), cut(char('}')));
    let named =
        alt((braced, variable_name.map(|name| (name, None)))).map(|(name, default)| Piece::Variable(name, default));
    let code = hex_digit1.map_opt(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
    let letter = delimited(tag("{U+"), code, char('}')).map(Piece::Letter);
    preceded(char('$'), opt(alt((letter, named)))).map(|piece| piece.unwrap_or(Piece::Text("$"))).parse(input)
}

fn word(input: &str) -> IResult<&str, Word<'_>> {
    let escaped = preceded(char('\\'), recognize(one_of("\"\\$")));
    let within = alt((escaped, tag("\\"), take_till1(|letter| "\"\\$".contains(letter)))).map(Piece::Text);
    let double = delimited(char('"'), many0(alt((within, |input| variable(input, 0)))), cut(char('"')));
    let single =
        delimited(char('\''), take_till(|letter| letter == '\''), cut(char('\''))).map(|text| vec![Piece::Text(text)]);
    let plain = take_till1(|letter: char| letter.is_whitespace() || ";#\"'$".contains(letter)).map(Piece::Text);
    many1(alt((plain, alt((double, single)).map(Piece::Quoted), |input| variable(input, 0)))).parse(input)
}

fn blanks(input: &str) -> IResult<&str, &str> {
    take_while(char::is_whitespace).parse(input)
}

/// The commands of one line, each as it was typed and as words.
pub fn parse_line(line: &str) -> Result<Vec<(&str, Vec<Word<'_>>)>> {
    let gap = || take_while(|letter: char| letter.is_whitespace() || letter == ';');
    let command = consumed(many1(terminated(preceded(not(char('#')), word), blanks)));
    match preceded(gap(), many0(terminated(command, gap()))).parse(line) {
        Ok((_, commands)) => Ok(commands.into_iter().map(|(typed, words)| (typed.trim_end(), words)).collect()),
        Err(_) => bail!("a quote or a `${{` is not closed"),
    }
}

/// Whether the line goes on in the next one.
pub fn continued(line: &str) -> Option<&str> {
    line.trim_end().strip_suffix('\\').filter(|_| !line.trim_start().starts_with('#'))
}

/// A word's text. A value stays one word whatever it holds, and an unquoted word that comes out empty is dropped.
pub fn expand(word: &[Piece<'_>], lookup: &dyn Fn(&str) -> Option<String>) -> Result<Option<String>> {
    let mut text = String::new();
    append(&mut text, word, lookup)?;
    if let (Some(Piece::Text(first)), Some(home)) = (word.first(), std::env::home_dir())
        && first.starts_with("~/")
    {
        text.replace_range(..1, &home.to_string_lossy());
    }
    Ok(Some(text).filter(|text| !text.is_empty() || word.iter().any(|piece| matches!(piece, Piece::Quoted(_)))))
}

fn append(text: &mut String, pieces: &[Piece<'_>], lookup: &dyn Fn(&str) -> Option<String>) -> Result<()> {
    for piece in pieces {
        match piece {
            Piece::Text(part) => text.push_str(part),
            Piece::Letter(letter) => text.push(*letter),
            Piece::Quoted(inner) => append(text, inner, lookup)?,
            Piece::Variable(name, default) => {
                match (lookup(name).filter(|value| !value.is_empty() || default.is_none()), default) {
                    (Some(value), _) => text.push_str(&value),
                    (None, Some(default)) => append(text, default, lookup)?,
                    (None, None) if is_name(name) => bail!("${name} is not set; single quotes keep a $ as it is"),
                    (None, None) => bail!("${name} is not set: the script needs argument {name}"),
                }
            }
        }
        if text.len() > bounds::WORD_BYTES {
            bail!("a word is longer than the limit of {} bytes", bounds::WORD_BYTES);
        }
    }
    Ok(())
}

/// The word as a script must spell it.
pub fn quote(word: &str) -> String {
    let spelled = |letter: char| match letter {
        '\\' | '"' | '$' => format!("\\{letter}"),
        _ if letter.is_control() => format!("${{U+{:04X}}}", u32::from(letter)),
        _ => letter.into(),
    };
    if word.contains(|letter: char| letter == '\'' || letter.is_control()) {
        format!("\"{}\"", word.chars().map(spelled).collect::<String>())
    } else if word.is_empty() || word.contains(|letter: char| letter.is_whitespace() || ";#\"$\\~".contains(letter)) {
        format!("'{word}'")
    } else {
        word.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<Vec<String>> {
        let lookup = |name: &str| {
            [("1", "a b"), ("x", "X")].iter().find(|entry| entry.0 == name).map(|entry| entry.1.to_owned())
        };
        let command =
            |(_, words): (&str, Vec<Word>)| words.iter().filter_map(|word| expand(word, &lookup).unwrap()).collect();
        parse_line(line).unwrap().into_iter().map(command).collect()
    }

    #[test]
    fn quotes_variables_and_separators() {
        assert_eq!(words(" ; a 'b; $x' \"$x;#\";; c # d; e"), [vec!["a", "b; $x", "X;#"], vec!["c"]]);
        assert_eq!(words("$1 ${2:-$x/y} ${3:-} \"\" ${x}1 5$ C:\\d"), [["a b", "X/y", "", "X1", "5$", "C:\\d"]]);
        assert!(["'a", "\"a", "${a", "${}"].iter().all(|line| parse_line(line).is_err()));
    }

    #[test]
    fn a_quoted_word_reads_back() {
        for word in ["plain", "", "a b", "it's \"$x\" \\", "#;", "~/x", "two\r\nlines"] {
            assert_eq!(words(&quote(word)), [[word]]);
        }
    }
}
