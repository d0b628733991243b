//! Reads a genlib: `GATE name area output=function;`, and then `PIN name phase load max-load` with four delays.

use indexmap::IndexSet;

use super::checked_price;
use super::function::{self, Dialect};
use super::library::{Entry, device_of};
use crate::base::Result;
use crate::device::{Behaviour, Device, MAX_PINS, Part, PartOutput, Price};
use crate::io::{Source, excerpt};
use crate::logic::Truth;

const KEYWORDS: [&str; 6] = ["GATE", "LATCH", "PIN", "SEQ", "CONTROL", "CONSTRAINT"];

/// A keyword, and the words up to the next one.
struct Statement<'a> {
    keyword: &'a str,
    words: Vec<&'a str>,
    line: usize,
}

pub fn read(text: &str, source: &mut Source) -> Result<Device> {
    let mut entries: Vec<Entry> = Vec::new();
    for Statement { keyword, words, line } in statements(text, source)? {
        let outcome = match (keyword, entries.last_mut()) {
            ("GATE" | "LATCH", _) => entry(&words, line, keyword == "LATCH").map(|entry| entries.push(entry)),
            ("PIN", Some(entry)) => add_pin(entry, &words),
            (_, Some(_)) => Ok(()),
            (_, None) => Err(format!("{keyword} comes before any GATE")),
        };
        outcome.map_err(|cause| source.at(line, cause))?;
    }
    device_of(source.stem.clone(), entries, source)
}

fn statements<'a>(text: &'a str, source: &Source) -> Result<Vec<Statement<'a>>> {
    let mut statements: Vec<Statement<'a>> = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split('#').next().unwrap_or_default();
        for word in content.split_whitespace().flat_map(|word| word.split_inclusive(';')) {
            // The word after a keyword is a name, whatever it is.
            let is_name = statements.last().is_some_and(|statement| statement.words.is_empty());
            match statements.last_mut() {
                _ if KEYWORDS.contains(&word) && !is_name => {
                    statements.push(Statement { keyword: word, words: Vec::new(), line })
                }
                Some(statement) => statement.words.push(word),
                None => return Err(source.at(line, format!("a genlib starts with GATE, not with {}", excerpt(word)))),
            }
        }
    }
    Ok(statements)
}

fn figure(word: &str, what: &str) -> Result<f64, String> {
    checked_price(word.parse().map_err(|_| format!("{what} is a number, not {}", excerpt(word)))?, what)
}

fn entry(words: &[&str], line: usize, is_latch: bool) -> Result<Entry, String> {
    const FORM: &str = "a cell is written `GATE NAME AREA OUTPUT=FUNCTION;`";
    let [name, area, equation @ ..] = words else { return Err(FORM.into()) };
    let equation = equation.join(" ");
    let (output, text) = equation.strip_suffix(';').and_then(|equation| equation.split_once('=')).ok_or(FORM)?;
    let price = Price { area: figure(area, "an area")?, delay: 0.0 };
    let inputs: IndexSet<&str> = function::names(text).collect();
    let mut part = Part::new(name.trim_matches('"'), inputs.iter().map(|&input| input.into()).collect());
    let mut function = Truth::constant(0, false);
    if is_latch {
        part.behaviour = Behaviour::Unsupported("is a latch".into());
    } else if inputs.len() > MAX_PINS {
        part.behaviour = Behaviour::Unsupported(format!("has more than {MAX_PINS} inputs"));
    } else {
        let variable = |name: &str| inputs.get_index_of(name).map(|place| Truth::variable(inputs.len(), place));
        function = function::parse(text, Dialect::Genlib, inputs.len(), &variable)?;
    }
    part.outputs.push(PartOutput { name: output.trim().into(), function });
    Ok(Entry { part, price, line, is_shunned: false })
}

fn add_pin(entry: &mut Entry, words: &[&str]) -> Result<(), String> {
    let [name, _phase, _load, _max_load, rise, _rise_by_load, fall, _fall_by_load] = words else {
        return Err("a pin is written `PIN NAME PHASE LOAD MAX-LOAD RISE RISE-BY-LOAD FALL FALL-BY-LOAD`".into());
    };
    if *name != "*" && entry.part.inputs.iter().all(|input| input != name) {
        return Err(format!("{} has no input {}", entry.part.name, excerpt(name)));
    }
    entry.price.delay = entry.price.delay.max(figure(rise, "a delay")?).max(figure(fall, "a delay")?);
    Ok(())
}
