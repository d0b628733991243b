//! Attributes and the comments that steer synthesis.
//!
//! By the standard, none changes what a design does. Yosys gives many a meaning of its own, so it sees only those that
//! tlsyn models.

use super::tokens::{Edits, Token, item, text_at, tokens};
use crate::base::Result;
use crate::io::rtl::model::{self, FULL_CASE, INITIAL};
use crate::io::verilog::{is_on, is_pragma};

const CASES: [&str; 3] = ["case", "casez", "casex"];

/// A `case` whose end is yet to come.
struct OpenCase {
    start: usize,
    is_full: bool,
    has_default: bool,
}

#[derive(Default)]
struct Cleaner {
    edits: Edits,
    cases: Vec<OpenCase>,
    /// What stands before the next `case` says that it lists every value that occurs.
    is_next_full: bool,
}

/// The tokens of the attribute that these begin with, from `(*` to `*)`.
fn attribute_length(tokens: &[Token<'_>]) -> Option<usize> {
    let is_pair = |pair: &[Token<'_>], first: &str, second: &str| {
        pair[0].text == first && pair[1].text == second && pair[0].end() == pair[1].start
    };
    if !is_pair(tokens.get(..2)?, "(", "*") || text_at(tokens, 2) == ")" {
        return None;
    }
    tokens[2..].windows(2).position(|pair| is_pair(pair, "*", ")")).map(|last| last + 4)
}

impl Cleaner {
    fn attribute(&mut self, whole: &[Token<'_>]) -> Result<()> {
        let mut rest = &whole[2..whole.len() - 2];
        while let Some(name) = rest.first() {
            let own = item(rest);
            let value: Vec<&str> =
                own.iter().skip(2).filter(|token| !token.is_comment()).map(|token| token.text).collect();
            let is_on = is_on(&value.concat());
            match name.text.to_lowercase().as_str() {
                "keep" | "dont_touch" if is_on => self.edits.insert(whole[0].start, "(* keep *)"),
                "init" if name.text == "init" => {
                    self.edits.insert(whole[0].start, format!("(* init = {} *)", value.concat()));
                }
                "full_case" => self.is_next_full |= is_on,
                other if model::BEYOND_THE_STANDARD.contains(&other) && is_on => {
                    return Err(name.place.error(format!("the attribute {other} asks for what no circuit can do")));
                }
                _ => {}
            }
            rest = rest.get(own.len() + 1..).unwrap_or_default();
        }
        self.edits.remove(whole);
        Ok(())
    }

    /// Takes in what the tokens begin with, and returns its length.
    fn take(&mut self, rest: &[Token<'_>]) -> Result<usize> {
        let token = &rest[0];
        if let Some(length) = attribute_length(rest) {
            return self.attribute(&rest[..length]).map(|()| length);
        }
        match token.text {
            _ if token.is_comment() => return self.comment(rest),
            "unique" | "priority" | "unique0" if CASES.contains(&text_at(rest, 1)) || text_at(rest, 1) == "if" => {
                self.is_next_full = token.text != "unique0";
                self.edits.remove(&rest[..1]);
                return Ok(1);
            }
            word if CASES.contains(&word) => {
                self.cases.push(OpenCase { start: token.start, is_full: self.is_next_full, has_default: false });
            }
            "initial" => {
                self.edits.insert(token.start, format!("(* {INITIAL} = {} *) ", token.place.line.unwrap_or(0)))
            }
            "default" => self.cases.last_mut().into_iter().for_each(|case| case.has_default = true),
            "endcase" => {
                if let Some(case) = self.cases.pop().filter(|case| case.is_full && !case.has_default) {
                    self.edits.insert(case.start, format!("(* {FULL_CASE} *) "));
                }
            }
            _ => {}
        }
        self.is_next_full = false;
        Ok(1)
    }

    fn comment(&mut self, rest: &[Token<'_>]) -> Result<usize> {
        let comment = &rest[0];
        let mut length = 1;
        if is_pragma(comment.text, "translate_off") {
            let end = rest.iter().position(|token| token.is_comment() && is_pragma(token.text, "translate_on"));
            length += end.ok_or_else(|| comment.place.error("translate_off has no translate_on"))?;
        } else if let Some(case) = self.cases.last_mut() {
            case.is_full |= is_pragma(comment.text, "full_case");
        }
        self.edits.remove(&rest[..length]);
        Ok(length)
    }
}

/// The text with no comments, and with only the attributes that tlsyn models.
pub fn without_annotations(text: &str) -> Result<String> {
    let tokens = tokens(text);
    let mut cleaner = Cleaner::default();
    let mut place = 0;
    while place < tokens.len() {
        place += cleaner.take(&tokens[place..])?;
    }
    Ok(cleaner.edits.applied_to(text))
}

#[cfg(test)]
mod tests {
    use super::without_annotations;

    #[test]
    fn only_what_is_modelled_is_left() {
        for (source, wanted) in [
            ("(* nolatches, DONT_TOUCH = \"yes\" *) b u(); always @(*) ;", "(* keep *) b u(); always @(*) ;"),
            ("(* keep = \"false\" *) a /* synopsys translate_off */ b /* synopsys translate_on */ c", "a c"),
            ("case (a) /* synopsys parallel_case full_case */ endcase", "(* tlsyn_full *) case (a) endcase"),
            ("unique case (a) default: ; endcase", "case (a) default: ; endcase"),
        ] {
            assert_eq!(without_annotations(source).unwrap().replace(' ', ""), wanted.replace(' ', ""));
        }
        assert!(without_annotations("(* anyconst *) reg r;").is_err());
    }
}
