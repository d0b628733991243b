//! What can be told of each module before it is elaborated, which its default parameters may not allow.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::tokens::{Token, enclosed, item, text_at};
use crate::base::names::{brief_list, suggest};
use crate::base::{Error, Result, bail};

/// A module with no other items has no body.
const DECLARATIONS: [&str; 11] = [
    "input",
    "output",
    "inout",
    "parameter",
    "localparam",
    "wire",
    "reg",
    "logic",
    "import",
    "timeunit",
    "timeprecision",
];

pub struct Outline {
    pub name: String,
    /// From the attributes before `module` to `endmodule` and its label.
    pub tokens: Range<usize>,
    pub has_ports: bool,
    pub is_empty: bool,
    pub parameters: Vec<Declared>,
}

/// A parameter of a module.
pub struct Declared {
    pub name: String,
    pub is_local: bool,
    pub is_text: bool,
    /// The words of its type and range.
    pub kind: Range<usize>,
    pub default: Range<usize>,
}

/// An instance, by the places of its tokens.
pub struct Use {
    pub module: usize,
    pub name: usize,
    /// What `#( )` holds.
    pub overrides: Range<usize>,
}

pub fn outlines(tokens: &[Token<'_>]) -> Vec<Outline> {
    let mut outlines = Vec::new();
    let mut place = 0;
    while place < tokens.len() {
        if !["module", "macromodule"].contains(&tokens[place].text) {
            place += 1;
            continue;
        }
        let length = tokens[place..].iter().position(|token| token.text == "endmodule");
        let Some(length) = length.filter(|&length| length > 1) else { break };
        outlines.push(Outline::of(tokens, place..place + length));
        place += length;
    }
    outlines
}

impl Outline {
    /// `own` reaches from `module` to just before `endmodule`.
    fn of(tokens: &[Token<'_>], own: Range<usize>) -> Outline {
        let named = own.start + 1 + usize::from(["automatic", "static"].contains(&tokens[own.start + 1].text));
        let mut header = &tokens[(named + 1).min(own.end)..own.end];
        while text_at(header, 0) == "import" {
            header = &header[header.iter().position(|token| token.text == ";").map_or(1, |end| end + 1)..];
        }
        if text_at(header, 0) == "#" {
            header = &header[1 + enclosed(&header[1..], "(", ")").unwrap_or(0)..];
        }
        let ports = enclosed(header, "(", ")").unwrap_or(0);
        let mut first = own.start;
        while text_at(tokens, first.wrapping_sub(1)) == ")" && text_at(tokens, first.wrapping_sub(2)) == "*" {
            first = tokens[..first - 1]
                .windows(2)
                .rposition(|pair| pair[0].text == "(" && pair[1].text == "*")
                .unwrap_or(0);
        }
        let label = if text_at(tokens, own.end + 1) == ":" { 2 } else { 0 };
        let has_value = header[..ports].iter().any(|token| token.text == "=");
        Outline {
            name: tokens[named].name().into(),
            tokens: first..(own.end + 1 + label).min(tokens.len()),
            has_ports: ports > 2,
            is_empty: !has_value && only_declares(&header[ports..]),
            parameters: parameters(tokens, own),
        }
    }

    /// All that looks like an instance.
    pub fn uses(&self, tokens: &[Token<'_>]) -> Vec<Use> {
        let of = |module: usize| {
            let has_overrides = text_at(tokens, module + 1) == "#";
            let length = if has_overrides { enclosed(&tokens[module + 2..], "(", ")")?.max(1) } else { 0 };
            let name = module + 1 + length + usize::from(has_overrides);
            let is_instance = tokens[module].is_name()
                && tokens.get(name)?.is_name()
                && ["(", "["].contains(&text_at(tokens, name + 1))
                && !["module", ":"].contains(&text_at(tokens, module.wrapping_sub(1)));
            let overrides = if length > 2 { module + 3..name - 1 } else { name..name };
            is_instance.then_some(Use { module, name, overrides })
        };
        self.tokens.clone().filter_map(of).collect()
    }
}

fn only_declares(mut body: &[Token<'_>]) -> bool {
    while let Some(first) = body.first() {
        let end = |word: &str| body.iter().position(|token| token.text == word).map_or(body.len(), |last| last + 1);
        let length = match first.text {
            ";" => 1,
            "(" => end(")"),
            "specify" => end("endspecify"),
            "parameter" | "localparam" => end(";"),
            word if DECLARATIONS.contains(&word) && body[..end(";")].iter().all(|token| token.text != "=") => end(";"),
            _ => return false,
        };
        body = &body[length..];
    }
    true
}

fn parameters(tokens: &[Token<'_>], module: Range<usize>) -> Vec<Declared> {
    let header_list =
        module.clone().take_while(|&place| tokens[place].text != "(").find(|&place| tokens[place].text == "#");
    let mut declared = Vec::new();
    let mut place = module.start;
    while place < module.end {
        if header_list == Some(place) {
            place = declare_list(tokens, place + 2..module.end, &mut declared);
        } else if ["parameter", "localparam"].contains(&tokens[place].text) {
            place = declare_list(tokens, place..module.end, &mut declared);
        }
        place += 1;
    }
    declared
}

/// Takes in the declarations, with commas between them, that `within` begins with. Returns where they end.
fn declare_list(tokens: &[Token<'_>], within: Range<usize>, declared: &mut Vec<Declared>) -> usize {
    let mut place = within.start;
    let mut is_local = false;
    let mut kind = place..place;
    while place < within.end {
        let end = place + item(&tokens[place..within.end]).len();
        let has_keyword = ["parameter", "localparam"].contains(&tokens[place].text);
        if has_keyword {
            is_local = tokens[place].text == "localparam";
        }
        let equals = (place..end).find(|&own| tokens[own].text == "=").unwrap_or(end);
        let first_word = place + usize::from(has_keyword);
        if let Some(name) = (first_word..equals).next_back() {
            if has_keyword || name > first_word {
                kind = first_word..name;
            }
            let default = (equals + 1).min(end)..end;
            let is_text = tokens[default.clone()].first().is_some_and(|token| token.text.starts_with('"'));
            declared.push(Declared {
                name: tokens[name].name().into(),
                is_local,
                is_text,
                kind: kind.clone(),
                default,
            });
        }
        if text_at(tokens, end) != "," {
            return end;
        }
        place = end + 1;
    }
    place
}

/// The module of this name, or else the one with ports and a body that no other has an instance of.
pub fn top<'a>(name: Option<&str>, outlines: &'a [Outline], tokens: &[Token<'_>]) -> Result<&'a Outline> {
    let rest = &tokens[outlines.last().map_or(0, |last| last.tokens.end)..];
    if let Some(unended) = rest.iter().find(|token| token.text == "module") {
        return Err(unended.place.error("this module has no endmodule"));
    }
    if let Some(name) = name {
        let known = outlines.iter().map(|own| own.name.as_str());
        let found = outlines.iter().find(|own| own.name == name);
        return found.ok_or_else(|| format!("there is no module named {name}{}", suggest(name, known)).into());
    }
    let used_by = |users: &mut dyn Iterator<Item = &Outline>| -> FxHashSet<&str> {
        let others = users.flat_map(|user| {
            user.uses(tokens).into_iter().map(|used| tokens[used.module].name()).filter(|&used| used != user.name)
        });
        others.collect()
    };
    let used = used_by(&mut outlines.iter());
    let outermost = || outlines.iter().filter(|own| !own.is_empty && !used.contains(own.name.as_str()));
    let mut tops: Vec<&Outline> = outermost().filter(|own| own.has_ports).collect();
    if tops.is_empty() {
        // A test bench has no ports, and the circuit is what it has an instance of.
        let tested = used_by(&mut outermost());
        tops = outlines.iter().filter(|own| tested.contains(own.name.as_str())).collect();
    }
    if tops.is_empty() {
        tops = outermost().collect();
    }
    match tops[..] {
        [] => bail!("there is no module that could be the circuit"),
        [top] => Ok(top),
        _ => Err(Error::SeveralTops(brief_list(&tops.iter().map(|top| top.name.as_str()).collect::<Vec<&str>>()))),
    }
}
