//! Reads a genlib: `GATE name area output=function;`, and then `PIN name phase load max-load` with four delays.
//!
//! A `LATCH` is written as a gate is, and goes on with `SEQ`, `CONTROL` and `CONSTRAINT`.

use indexmap::IndexSet;

use super::checked_price;
use super::function::{self, Dialect};
use super::library::Library;
use crate::base::{Result, Trigger};
use crate::io::{Source, excerpt};
use crate::logic::Truth;
use crate::tech::{Cell, CellFunction, InputPin, MAX_PINS, OutputPin, Sense, SetupTime, Storage, TimingArc};

const KEYWORDS: [&str; 7] = ["GATE", "LATCH", "PIN", "SEQ", "CONTROL", "CONSTRAINT", ".end"];

/// A keyword, and the words up to the next one.
struct Statement<'a> {
    keyword: &'a str,
    words: Vec<&'a str>,
    line: usize,
}

/// A cell, as far as its statements have told.
#[derive(Default)]
struct Entry {
    name: String,
    area: f64,
    output: String,
    function: String,
    line: usize,
    is_latch: bool,
    /// Of its slowest pin.
    delay: f64,
    /// The name by which its function reads what it stores.
    state: Option<String>,
    trigger: Option<Trigger>,
    clock: Option<String>,
    setup: f64,
}

pub fn read(library: &mut Library, source: &mut Source) -> Result<()> {
    let text = source.take_text()?;
    let mut entries: Vec<Entry> = Vec::new();
    for Statement { keyword, words, line } in statements(&text, source)? {
        let outcome = match (keyword, entries.last_mut()) {
            (".end", _) => break,
            ("GATE" | "LATCH", _) => Entry::new(&words, line, keyword == "LATCH").map(|entry| entries.push(entry)),
            (_, Some(entry)) => entry.add(keyword, &words),
            (_, None) => Err(format!("{keyword} comes before any GATE")),
        };
        outcome.map_err(|cause| source.at(line, cause))?;
    }
    for entry in entries {
        let cell = entry.cell(library).map_err(|cause| source.at(entry.line, cause))?;
        library.add(cell, entry.line, source)?;
    }
    Ok(())
}

fn statements<'a>(text: &'a str, source: &Source) -> Result<Vec<Statement<'a>>> {
    let mut statements: Vec<Statement<'a>> = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        let content = content.split('#').next().unwrap_or_default().trim_end().trim_end_matches('\\');
        source.check_decoded(line, content)?;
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

impl Entry {
    fn new(words: &[&str], line: usize, is_latch: bool) -> Result<Entry, String> {
        const FORM: &str = "a cell is written `GATE NAME AREA OUTPUT=FUNCTION;`";
        let [name, area, equation @ ..] = words else { return Err(FORM.into()) };
        let equation = equation.join(" ");
        let (output, function) =
            equation.strip_suffix(';').and_then(|equation| equation.split_once('=')).ok_or(FORM)?;
        let name = name.trim_matches('"').into();
        Ok(Entry {
            name,
            area: figure(area, "an area")?,
            output: output.trim().into(),
            function: function.into(),
            line,
            is_latch,
            ..Entry::default()
        })
    }

    fn add(&mut self, keyword: &str, words: &[&str]) -> Result<(), String> {
        match (keyword, words) {
            ("PIN", [name, ..]) if *name != "*" && function::names(&self.function).all(|input| input != *name) => {
                return Err(format!("{} has no input {}", self.name, excerpt(name)));
            }
            ("PIN", [_, _, _, _, rise, _, fall, _]) => {
                self.delay = self.delay.max(figure(rise, "a delay")?).max(figure(fall, "a delay")?)
            }
            ("PIN", _) => {
                return Err(
                    "a pin is written `PIN NAME PHASE LOAD MAX-LOAD RISE RISE-BY-LOAD FALL FALL-BY-LOAD`".into()
                );
            }
            ("SEQ", [_, state, kind]) => {
                let kinds = ["RISING_EDGE", "FALLING_EDGE", "ACTIVE_HIGH", "ACTIVE_LOW"];
                self.trigger = kinds.iter().position(|own| own == kind).map(|place| Trigger::ALL[place]);
                self.state = (*state != "ANY").then(|| (*state).into());
            }
            ("CONTROL", [clock, _, _, rise, _, fall, _]) => {
                self.clock = Some((*clock).into());
                self.delay = self.delay.max(figure(rise, "a delay")?).max(figure(fall, "a delay")?);
            }
            ("CONSTRAINT", [_, setup, _]) => self.setup = self.setup.max(figure(setup, "a setup time")?),
            _ => {}
        }
        Ok(())
    }

    fn cell(&self, library: &Library) -> Result<Cell, String> {
        let mut names: IndexSet<&str> =
            function::names(&self.function).filter(|&name| Some(name) != self.state.as_deref()).collect();
        let data_pins = names.len();
        names.extend(self.clock.as_deref());
        let inputs = names.iter().map(|name| InputPin::named(name)).collect();
        let mut cell = Cell { name: self.name.clone(), area: self.area, inputs, ..Cell::default() };
        let trigger = self.trigger.filter(|_| names.len() > data_pins);
        if names.len() + usize::from(self.is_latch) > MAX_PINS || self.is_latch && trigger.is_none() {
            let outputs = vec![OutputPin::new(&self.output, CellFunction::Table(Truth::constant(0, false)))];
            return Ok(Cell { outputs, is_opaque: true, ..cell });
        }
        let variables = names.len() + usize::from(self.is_latch);
        let place = |name: &str| {
            names.get_index_of(name).or((self.is_latch && Some(name) == self.state.as_deref()).then_some(names.len()))
        };
        let table = function::parse(&self.function, Dialect::Genlib, variables, &|name| {
            Some(Truth::variable(variables, place(name)?))
        })?;
        let Some(trigger) = trigger.filter(|_| self.is_latch) else {
            let arcs = (0..data_pins).map(|pin| TimingArc::constant(pin, Sense::of(&table, pin), self.delay)).collect();
            cell.outputs.push(OutputPin { arcs, ..OutputPin::new(&self.output, library.function(table)) });
            return Ok(cell);
        };
        for pin in &mut cell.inputs[..data_pins] {
            pin.setups.push(SetupTime::constant(data_pins, trigger.is_inverted(), self.setup));
        }
        let stored = CellFunction::Table(Truth::variable(variables, names.len()));
        cell.outputs.push(OutputPin {
            arcs: vec![TimingArc::constant(data_pins, Sense::Clock { is_falling: trigger.is_inverted() }, self.delay)],
            ..OutputPin::new(&self.output, stored)
        });
        cell.storage = Some(Storage {
            next: table,
            clock: data_pins,
            trigger,
            set: None,
            reset: None,
            set_wins: false,
            has_equal_outputs: false,
        });
        Ok(cell)
    }
}
