//! Reads `.th`, keeping every name, weight and threshold as it is.

use std::borrow::Cow;
use std::num::IntErrorKind;
use std::sync::Arc;

use indexmap::IndexMap;
use nom::branch::alt;
use nom::bytes::complete::{take_till1, take_while};
use nom::character::complete::{anychar, char, none_of};
use nom::combinator::{all_consuming, not};
use nom::multi::{fold_many0, many0};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::ONE;
use crate::base::{Latch, Ports, Result, Signal, bounds};
use crate::io::netlist::{loop_through, sort, undriven};
use crate::io::source::excerpt;
use crate::io::{Source, latch};
use crate::network::{Design, Network};
use crate::threshold::Gate;

/// A word, and whether it was quoted.
type Word<'a> = (Cow<'a, str>, bool);

fn words(line: &str) -> IResult<&str, Vec<Word<'_>>> {
    let escape = preceded(char('\\'), anychar).map(|letter| match letter {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        other => other,
    });
    let letters = fold_many0(alt((escape, none_of("\"\\"))), String::new, |mut name, letter| {
        name.push(letter);
        name
    });
    let quoted = delimited(char('"'), letters, char('"')).map(|name| (Cow::Owned(name), true));
    let plain = preceded(not(char('"')), take_till1(char::is_whitespace)).map(|name| (Cow::Borrowed(name), false));
    all_consuming(many0(terminated(alt((quoted, plain)), take_while(char::is_whitespace)))).parse(line)
}

enum Driver {
    Nothing,
    Source,
    /// Input `i` of the gate reads entry `i` of the names.
    Gate(Gate),
}

struct Reader<'a> {
    /// Each name with the line that drives it, or else first has it.
    names: IndexMap<Cow<'a, str>, (usize, Driver), FxBuildHasher>,
    /// Gates, by their entries in `names`, in the order of the file.
    gates: Vec<usize>,
    ports: Ports,
}

pub fn read(source: &mut Source) -> Result<Design> {
    let text = source.take_text()?;
    let mut reader = Reader {
        names: IndexMap::default(),
        gates: Vec::new(),
        ports: Ports { name: source.stem.clone(), ..Ports::default() },
    };
    let mut lines = (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
        .peekable();
    lines.next_if(|(_, title)| !title.starts_with('.'));
    while let Some((line, content)) = lines.next() {
        source.control.check()?;
        let (_, words) = words(content).map_err(|_| source.at(line, "a quoted name is not closed"))?;
        if words.iter().any(|(word, is_quoted)| !is_quoted && word.starts_with('#')) {
            return Err(
                source.at(line, "a comment needs a line of its own, and a name that starts with # needs quotes")
            );
        } else if words[0].0 == ".end" {
            if let Some((line, _)) = lines.next() {
                return Err(source.at(line, "there is more after .end"));
            }
        } else if let (".threshold", [inputs @ .., output]) = (words[0].0.as_ref(), &words[1..]) {
            let Some((numbers_line, numbers)) = lines.next_if(|(_, numbers)| !numbers.starts_with('.')) else {
                return Err(source.at(line, "the line of weights and threshold is missing after this one"));
            };
            let (weights, threshold) =
                parse_numbers(numbers, inputs.len()).map_err(|cause| source.at(numbers_line, cause))?;
            let gate = Gate::new(inputs.iter().map(|word| reader.signal(word, line)).zip(weights), threshold);
            let entry = reader.define(output, line, Driver::Gate(gate)).map_err(|cause| source.at(line, cause))?;
            reader.gates.push(entry);
        } else {
            reader.declare(line, &words[0].0, &words[1..]).map_err(|cause| source.at(line, cause))?;
        }
    }
    reader.into_design(source)
}

fn parse_numbers(line: &str, inputs: usize) -> Result<(Vec<i64>, i64), String> {
    let too_large = || {
        format!(
            "a gate's absolute weights must add up to at most {}, and its threshold stay within that",
            bounds::WEIGHT
        )
    };
    let parse = |word: &str| {
        word.parse::<i64>().map_err(|error| match error.kind() {
            IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => too_large(),
            _ => format!("{} is not a whole number", excerpt(word)),
        })
    };
    if inputs > bounds::FANIN {
        return Err(format!("a gate has more than the limit of {} inputs", bounds::FANIN));
    }
    let mut weights: Vec<i64> = line.split_whitespace().map(parse).collect::<Result<_, _>>()?;
    let Some(threshold) = weights.pop().filter(|_| weights.len() == inputs) else {
        return Err(format!(
            "a gate with {inputs} inputs needs {inputs} weights and a threshold, but this line has {} numbers",
            weights.len() + 1
        ));
    };
    let sow: u128 = weights.iter().map(|weight| u128::from(weight.unsigned_abs())).sum();
    if sow.max(threshold.unsigned_abs().into()) > bounds::WEIGHT as u128 {
        Err(too_large())
    } else {
        Ok((weights, threshold))
    }
}

impl<'a> Reader<'a> {
    fn entry(&mut self, name: Cow<'a, str>, line: usize) -> usize {
        let entry = self.names.entry(name);
        let index = entry.index();
        entry.or_insert((line, Driver::Nothing));
        index
    }

    fn signal(&mut self, (name, quoted): &Word<'a>, line: usize) -> Signal {
        if name == ONE && !quoted { Signal::TRUE } else { Signal::input(self.entry(name.clone(), line)) }
    }

    fn port(&mut self, word: &Word<'a>, line: usize) -> Result<usize, String> {
        match self.signal(word, line) {
            Signal::TRUE => Err(format!("{ONE} is the constant 1; a signal of that name is written \"{ONE}\"")),
            _ if self.names.len() > bounds::NODES => {
                Err(format!("the circuit has more than the limit of {} nodes", bounds::NODES))
            }
            signal => Ok(signal.position()),
        }
    }

    fn define(&mut self, word: &Word<'a>, line: usize, driver: Driver) -> Result<usize, String> {
        let entry = self.port(word, line)?;
        match std::mem::replace(&mut self.names[entry], (line, driver)) {
            (_, Driver::Nothing) => Ok(entry),
            (earlier, _) => Err(format!("{} already has a driver (line {earlier})", word.0)),
        }
    }

    fn declare(&mut self, line: usize, directive: &str, words: &[Word<'a>]) -> Result<(), String> {
        let texts: Vec<&str> = words.iter().map(|word| word.0.as_ref()).collect();
        match directive {
            ".model" if words.is_empty() => {}
            ".model" => self.ports.name = texts.join(" "),
            ".input" | ".inputs" => {
                words.iter().try_for_each(|word| self.define(word, line, Driver::Source).map(drop))?;
                self.ports.inputs.extend(texts.into_iter().map(str::to_owned));
            }
            ".output" | ".outputs" => {
                words.iter().try_for_each(|word| self.port(word, line).map(drop))?;
                self.ports.outputs.extend(texts.into_iter().map(str::to_owned));
            }
            ".latch" => {
                let (trigger, clock, init) = latch::parse(&texts)?;
                self.port(&words[0], line)?;
                self.define(&words[1], line, Driver::Source)?;
                let clock = clock
                    .filter(|&place| words[place].1 || texts[place] != latch::NO_CLOCK)
                    .map(|place| texts[place].to_owned());
                self.ports.latches.push(Latch {
                    input: texts[0].into(),
                    output: texts[1].into(),
                    trigger,
                    clock,
                    init,
                });
            }
            ".threshold" => return Err(".threshold needs the names of its inputs and its own name".into()),
            _ => {
                return Err(format!(
                    "{} is none of .model, .input, .output, .latch, .threshold and .end",
                    excerpt(directive)
                ));
            }
        }
        if self.ports.source_count().max(self.ports.outputs.len()) > bounds::PORTS {
            return Err(format!("the circuit has more than the limit of {} ports", bounds::PORTS));
        }
        Ok(())
    }

    fn into_design(mut self, source: &mut Source) -> Result<Design> {
        let gate = |entry: usize| if let Driver::Gate(gate) = &self.names[entry].1 { Some(gate) } else { None };
        let needs = |entry: usize| {
            gate(entry).into_iter().flat_map(Gate::signals).filter(|signal| !signal.is_constant()).map(Signal::position)
        };
        let name = |entry: usize| self.names.get_index(entry).map_or("", |(name, _)| name.as_ref());
        let order = sort(self.names.len(), self.gates.iter().copied(), needs);
        let order = order.map_err(|cycle| source.at(self.names[cycle[0]].0, loop_through(name(cycle[0]))))?;
        for (name, (line, _)) in self.names.iter().filter(|(_, (_, driver))| matches!(driver, Driver::Nothing)) {
            source.warn(*line, undriven(name));
        }

        let entry = |name: &str| self.names.get_index_of(name);
        let mut listed: FxHashSet<&str> = self.ports.roots().collect();
        let clocks = self.ports.latches.iter().filter_map(|latch| latch.clock.as_deref());
        let derived: Vec<String> = clocks
            .filter(|&clock| entry(clock).and_then(gate).is_some() && listed.insert(clock))
            .map(str::to_owned)
            .collect();
        self.ports.derived_clocks = derived;

        let mut network = Network::new(self.ports.source_count());
        let mut images = vec![Signal::FALSE; self.names.len() + 1];
        for (position, entry) in self.ports.sources().filter_map(entry).enumerate() {
            images[entry + 1] = Signal::input(position);
        }
        for (entry, gate) in order.into_iter().filter_map(|entry| Some((entry, gate(entry)?))) {
            images[entry + 1] = network.push(gate.map(|signal| signal.through(&images)), Some(name(entry).into()));
        }
        network.roots = self.ports.roots().filter_map(entry).map(|entry| images[entry + 1]).collect();
        Ok(Design::threshold(Arc::new(self.ports), network))
    }
}
