//! Reads `.th`, keeping every name, weight and threshold as it is.

use std::borrow::Cow;
use std::num::IntErrorKind;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::directives::{self, FORMS};
use super::words::{ONE, Word, words};
use crate::base::{Ports, Register, Result, Signal, bounds, sort};
use crate::design::Design;
use crate::io::draft::{loop_through, take_as_zero};
use crate::io::latch::LatchLine;
use crate::io::source::excerpt;
use crate::io::{Source, latch};
use crate::netlist::Listing;
use crate::network::Network;
use crate::threshold::Gate;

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
    listing: Listing,
    /// The line at which each name is given a stage.
    staged: FxHashMap<String, usize>,
    has_end: bool,
}

pub fn read(source: &mut Source) -> Result<Design> {
    let text = source.take_text()?;
    let mut reader = Reader {
        names: IndexMap::default(),
        gates: Vec::new(),
        ports: Ports { name: source.stem.clone(), ..Ports::default() },
        listing: Listing::default(),
        staged: FxHashMap::default(),
        has_end: false,
    };
    let mut lines = (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
        .peekable();
    lines.next_if(|(_, title)| !title.starts_with('.'));
    while let Some((line, content)) = lines.next() {
        source.control.check()?;
        source.check_decoded(line, content)?;
        let (_, words) = words(content).map_err(|_| source.at(line, "a quoted name is not closed"))?;
        if words.iter().any(|word| !word.is_quoted && word.text.starts_with('#')) {
            return Err(
                source.at(line, "a comment needs a line of its own, and a name that starts with # needs quotes")
            );
        } else if words[0].text == ".end" {
            reader.has_end = true;
            if let Some((line, _)) = lines.next() {
                return Err(source.at(line, "there is more after .end"));
            }
        } else if let (".threshold", [inputs @ .., output]) = (words[0].text.as_ref(), &words[1..]) {
            let Some((numbers_line, numbers)) = lines.next_if(|(_, numbers)| !numbers.starts_with('.')) else {
                return Err(source.at(line, "the line of weights and threshold is missing after this one"));
            };
            let (weights, threshold) =
                parse_numbers(numbers, inputs.len()).map_err(|cause| source.at(numbers_line, cause))?;
            let gate = Gate::new(inputs.iter().map(|word| reader.signal(word, line)).zip(weights), threshold);
            let entry = reader.define(output, line, Driver::Gate(gate)).map_err(|cause| source.at(line, cause))?;
            reader.gates.push(entry);
        } else {
            reader.declare(line, &words[0].text, &words[1..]).map_err(|cause| source.at(line, cause))?;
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

    fn signal(&mut self, word: &Word<'a>, line: usize) -> Signal {
        if word.is(ONE) { Signal::TRUE } else { Signal::input(self.entry(word.text.clone(), line)) }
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
            (earlier, _) => Err(format!("{} already has a driver (line {earlier})", word.text)),
        }
    }

    fn declare(&mut self, line: usize, directive: &str, words: &[Word<'a>]) -> Result<(), String> {
        let texts: Vec<&str> = words.iter().map(|word| word.text.as_ref()).collect();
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
                let LatchLine { trigger, clock, init } = latch::parse(&texts)?;
                self.port(&words[0], line)?;
                self.define(&words[1], line, Driver::Source)?;
                let clock =
                    clock.filter(|&place| !words[place].is(latch::NO_CLOCK)).map(|place| texts[place].to_owned());
                self.ports.registers.push(Register {
                    trigger,
                    clock,
                    ..Register::plain(texts[0].into(), texts[1].into(), init)
                });
            }
            ".threshold" => return Err(".threshold needs the names of its inputs and its own name".into()),
            _ => self.add_to_boundary(line, directive, words)?,
        }
        if self.ports.source_count().max(self.ports.outputs.len()) > bounds::PORTS {
            return Err(format!("the circuit has more than the limit of {} ports", bounds::PORTS));
        }
        Ok(())
    }

    fn add_to_boundary(&mut self, line: usize, directive: &str, words: &[Word<'a>]) -> Result<(), String> {
        let Some((_, form)) = FORMS.iter().find(|form| form.0 == directive) else {
            return Err(format!(
                "{} is not a directive of .th, such as .input, .output, .latch or .threshold",
                excerpt(directive)
            ));
        };
        directives::read(directive, words, &mut self.ports, &mut self.listing)
.ok_or_else(|| format!("this is written `{directive} {form}`, after the line that it belongs to; a set or a reset needs a clock"))?;
        match directive {
            ".set" | ".reset" => self.port(&words[0], line).map(drop),
            ".in" => words[1..].iter().try_for_each(|word| self.port(word, line).map(drop)),
            ".out" => words[1..].iter().try_for_each(|word| self.define(word, line, Driver::Source).map(drop)),
            ".stage" => words[1..].iter().try_for_each(|word| match self.staged.insert(word.name(), line) {
                Some(earlier) => Err(format!("{} already has a stage (line {earlier})", word.text)),
                None => Ok(()),
            }),
            _ => Ok(()),
        }
    }

    /// `order` has the gates, each after those that it reads.
    fn check_names(&self, order: &[usize], source: &mut Source) -> Result<()> {
        let is_driven = |name: &str| self.names.get(name).is_some_and(|(_, driver)| !matches!(driver, Driver::Nothing));
        if let Some(staged) = self.listing.stages.iter().find(|staged| !is_driven(&staged.net)) {
            return Err(source.at(self.staged[&staged.net], format!("{} is neither a cell nor an input", staged.net)));
        }
        let mut is_live = vec![false; self.names.len()];
        for entry in self.ports.roots().filter_map(|name| self.names.get_index_of(name)) {
            is_live[entry] = true;
        }
        for &entry in order.iter().rev() {
            let (Driver::Gate(gate), true) = (&self.names[entry].1, is_live[entry]) else { continue };
            for signal in gate.signals().filter(|signal| !signal.is_constant()) {
                is_live[signal.position()] = true;
            }
        }
        let outputs: FxHashSet<&str> = self.ports.outputs.iter().map(String::as_str).collect();
        for (entry, (name, (line, _))) in self.names.iter().enumerate().filter(|(_, (name, _))| !is_driven(name)) {
            let is_output = outputs.contains(name.as_ref());
            if is_output && !self.has_end {
                return Err(
                    source.at(*line, format!("the file was cut short: it has no .end, and nothing drives {name}"))
                );
            }
            take_as_zero(name, *line, is_output, is_live[entry], source)?;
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
        let entry = |name: &str| self.names.get_index_of(name);
        self.ports.derive(|name| self.names.get(name).is_some_and(|(_, driver)| !matches!(driver, Driver::Source)));
        self.check_names(&order, source)?;

        let mut network = Network::new(self.ports.source_count());
        let mut images = vec![Signal::FALSE; self.names.len() + 1];
        for (position, entry) in self.ports.sources().filter_map(entry).enumerate() {
            images[entry + 1] = Signal::input(position);
        }
        for (entry, gate) in order.into_iter().filter_map(|entry| Some((entry, gate(entry)?))) {
            images[entry + 1] = network.push(gate.map(|signal| signal.through(&images)), Some(name(entry).into()));
        }
        network.roots = self.ports.roots().filter_map(entry).map(|entry| images[entry + 1]).collect();
        Ok(Design::listed(Arc::new(self.ports), network, self.listing))
    }
}
