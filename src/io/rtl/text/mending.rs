//! Spells in another way what Yosys's parser would misread.

use super::tokens::{Edits, Token, text_at, tokens};
use crate::io::rtl::model::FLOATING;

/// Each level of indexed part selects within each other doubles the text, so deeper ones stay as they are.
const SELECT_DEPTH: usize = 8;

/// Yosys takes the statement after a `default` with no colon for the next item's.
pub fn with_colons(text: &str) -> String {
    let tokens = tokens(text);
    let mut edits = Edits::default();
    for (place, token) in tokens.iter().enumerate() {
        if token.text == "default" && text_at(&tokens, place + 1) != ":" {
            edits.insert(token.end(), ":");
        }
    }
    edits.applied_to(text)
}

fn is_floating(token: &Token<'_>) -> bool {
    let digits = token.text.split_once('\'').filter(|_| !token.text.starts_with(['"', '\\']));
    digits.is_some_and(|(_, digits)| digits.contains(['z', 'Z']))
}

/// Yosys writes a z as x. So where one is assigned, a net takes its place, which is an error if the design comes to have it.
pub fn with_floating_nets(text: &str) -> String {
    let tokens = tokens(text);
    let mut edits = Edits::default();
    let mut is_assigned = false;
    let mut is_parameter = false;
    for (place, token) in tokens.iter().enumerate() {
        let [before, after] = [place.wrapping_sub(1), place + 1].map(|own| text_at(&tokens, own));
        match token.text {
            "parameter" | "localparam" => is_parameter = true,
            ";" => [is_assigned, is_parameter] = [false; 2],
            "begin" | "case" | "casez" | "casex" => is_assigned = false,
            "=" if !["=", "!", ">"].contains(&before) && after != "=" => is_assigned = true,
            _ => {}
        }
        let is_compared =
            before == "=" && text_at(&tokens, place.wrapping_sub(2)) == "=" || ["=", "!"].contains(&after);
        if is_floating(token) && is_assigned && !is_compared && !is_parameter {
            edits.insert(token.start, format!("{FLOATING}{place}"));
            edits.remove(&tokens[place..=place]);
        }
    }
    edits.applied_to(text)
}

/// A `[` whose `]` is yet to come.
struct OpenSelect {
    /// The place of the token after it.
    first: usize,
    /// That of the sign of `+:` or `-:`.
    sign: Option<usize>,
}

/// Yosys works out an index in 32 bits or more, where the standard lets it wrap at its own width. And where an unsigned
/// index leads below bit 0, the whole part is lost. So each index becomes a signed number of its own, one bit wider.
pub fn with_signed_indices(text: &str) -> String {
    let tokens = tokens(text);
    // What is written for each token, with all that is inserted around it so far.
    let mut spelled: Vec<String> = tokens.iter().map(|token| format!("{} ", token.text)).collect();
    let mut edits = Edits::default();
    let mut open: Vec<OpenSelect> = Vec::new();
    for (place, token) in tokens.iter().enumerate() {
        match token.text {
            "[" => open.push(OpenSelect { first: place + 1, sign: None }),
            "+" | "-" if text_at(&tokens, place + 1) == ":" => {
                open.last_mut().into_iter().for_each(|select| select.sign = Some(place));
            }
            "]" => {
                let Some(OpenSelect { first, sign: Some(sign) }) = open.pop() else { continue };
                if first == sign || open.len() >= SELECT_DEPTH {
                    continue;
                }
                let index = joined(&tokens[first..sign], &spelled[first..sign]);
                let opening = format!("$signed({{({index}) < 1'sb0, ");
                edits.insert(tokens[first].start, opening.as_str());
                edits.insert(tokens[sign].start, "})");
                spelled[first].insert_str(0, &opening);
                spelled[sign].insert_str(0, "})");
            }
            _ => {}
        }
    }
    edits.applied_to(text)
}

/// On one line. Tokens that touch, as the letters of one operator do, still touch.
fn joined(tokens: &[Token<'_>], spelled: &[String]) -> String {
    let touches_next = |place: usize| tokens.get(place + 1).is_some_and(|next| next.start == tokens[place].end());
    (0..tokens.len())
        .map(|place| if touches_next(place) { spelled[place].trim_end() } else { &spelled[place] })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_default_gets_its_colon_and_an_index_its_sign() {
        assert_eq!(with_colons("default y = 1; default : ;"), "default: y = 1; default : ;");
        assert_eq!(with_signed_indices("y[i<<1 -: 4][3:0]"), "y[$signed({(i<<1 ) < 1'sb0, i<<1 })-: 4][3:0]");
    }
}
