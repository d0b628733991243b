//! Reads RTLIL, and refuses every keyword and attribute that it does not know.

use std::iter::Peekable;
use std::str::Lines;

use super::syntax::{
    Assignment, Attributes, Case, Cell, Direction, Event, Memory, MemoryWrite, Module, Modules, Process, Rule, Switch,
    Value, Wire,
};
use super::words::{Words, digits, text};
use crate::base::{Error, Result};
use crate::io::excerpt;
use crate::io::rtl::model::{FULL_CASE, HARMLESS_ATTRIBUTES, INITIAL};
use crate::io::rtl::place::Place;

/// Each `else if` is one deeper.
const MAX_SWITCH_DEPTH: usize = 1500;

struct Reader<'a> {
    lines: Peekable<Lines<'a>>,
    /// The line that was taken last.
    line: &'a str,
    /// For what comes next.
    attributes: Attributes,
    unknown_attribute: Option<&'a str>,
    /// The latest that had a line.
    place: Place,
    refusal: Option<Error>,
}

pub fn modules(rtlil: &str) -> Result<Modules<'_>> {
    let mut reader = Reader {
        lines: rtlil.lines().peekable(),
        line: "",
        attributes: Attributes::default(),
        unknown_attribute: None,
        place: Place::default(),
        refusal: None,
    };
    reader.modules().ok_or_else(|| {
        let unknown = format!("Yosys makes {} of this, which tlsyn does not model", excerpt(reader.line.trim()));
        reader.refusal.unwrap_or_else(|| reader.place.error(unknown))
    })
}

/// `None` from a method is an error about the last line, unless `refusal` has another.
impl<'a> Reader<'a> {
    fn refuse<T>(&mut self, cause: String) -> Option<T> {
        self.refusal = Some(self.place.error(cause));
        None
    }

    /// The first word of the next statement, once the attributes before it are taken in.
    fn keyword(&mut self) -> Option<&'a str> {
        loop {
            let mut words = Words(self.lines.peek()?);
            match words.next() {
                Some("attribute") => self.attribute(words.next()?, words.next()?)?,
                None | Some("#" | "autoidx") => {}
                keyword => return keyword,
            }
            self.lines.next();
        }
    }

    fn attribute(&mut self, name: &'a str, value: &str) -> Option<()> {
        match name.get(1..)? {
            "src" => {
                let places = text(value);
                self.attributes.place = places.split('|').find_map(Place::parse).unwrap_or_default();
                self.place = self.attributes.place.or(&self.place).clone();
            }
            "keep" => self.attributes.is_kept = true,
            "blackbox" => self.attributes.is_black_box = true,
            "init" => self.attributes.init = digits(value)?,
            INITIAL => self.attributes.initial_line = Some(value.parse().ok()?),
            FULL_CASE => self.attributes.is_full_case = true,
            name if HARMLESS_ATTRIBUTES.iter().any(|harmless| name.starts_with(harmless)) => {}
            name => self.unknown_attribute = Some(name),
        }
        Some(())
    }

    /// The words after the keyword, if the next statement has it.
    fn statement(&mut self, keyword: &str) -> Option<Words<'a>> {
        if self.keyword() != Some(keyword) {
            self.line = self.lines.peek().copied().unwrap_or_default();
            return None;
        }
        self.line = self.lines.next()?;
        let mut words = Words(self.line);
        words.next();
        Some(words)
    }

    fn take_attributes(&mut self) -> Option<Attributes> {
        if let Some(name) = self.unknown_attribute {
            return self.refuse(format!("Yosys gives this the attribute {name}, which tlsyn does not model"));
        }
        Some(std::mem::take(&mut self.attributes))
    }

    fn modules(&mut self) -> Option<Modules<'a>> {
        let mut modules = Modules::new();
        while self.keyword().is_some() {
            let name = self.statement("module")?.next()?;
            modules.insert(name, self.module()?);
        }
        self.lines.peek().is_none().then_some(modules)
    }

    fn module(&mut self) -> Option<Module<'a>> {
        let mut module = Module { attributes: self.take_attributes()?, ..Module::default() };
        loop {
            let keyword = self.keyword()?;
            let mut words = self.statement(keyword)?;
            let attributes = self.take_attributes()?;
            match keyword {
                "end" => return Some(module),
                "parameter" => {}
                "wire" => {
                    let wire = wire(&mut words, attributes)?;
                    module.wires.insert(words.next()?, wire);
                }
                "memory" => {
                    let memory = memory(&mut words, attributes)?;
                    module.memories.insert(words.next()?, memory);
                }
                "cell" => {
                    let cell = Cell { attributes, kind: words.next()?, name: words.next()?, ..Cell::default() };
                    module.cells.push(self.cell(cell, &module)?);
                }
                "process" => module.processes.push(self.process(attributes, &module)?),
                "connect" => module.connections.push(assignment(words, &module)?),
                _ => return None,
            }
        }
    }

    fn cell(&mut self, mut cell: Cell<'a>, module: &Module<'a>) -> Option<Cell<'a>> {
        while let Some(mut words) = self.statement("parameter") {
            let is_signed = words.take("signed");
            let is_real = words.take("real");
            let name = words.next()?;
            let value = match words.next()? {
                decimals if is_real => Value::Real(decimals.trim_matches('"')),
                text if text.starts_with('"') => Value::Text(text),
                number => Value::Number { digits: digits(number)?, is_signed },
            };
            cell.parameters.insert(name.strip_prefix('\\').unwrap_or(name), value);
        }
        while let Some(mut words) = self.statement("connect") {
            let port = words.next()?;
            cell.connections.insert(port.strip_prefix('\\').unwrap_or(port), words.bits(module)?);
        }
        self.statement("end").map(|_| cell)
    }

    fn process(&mut self, attributes: Attributes, module: &Module<'a>) -> Option<Process<'a>> {
        let mut process = Process { attributes, body: self.case(module, 0)?, rules: Vec::new() };
        while let Some(mut words) = self.statement("sync") {
            let event = match words.next()? {
                "always" => Event::Always,
                "init" => Event::PowerUp,
                edge @ ("posedge" | "negedge") => {
                    Event::Edge { signal: *words.bits(module)?.first()?, is_falling: edge == "negedge" }
                }
                _ => return None,
            };
            let mut rule = Rule { event, updates: Vec::new(), writes: Vec::new() };
            while let Some(words) = self.statement("update") {
                rule.updates.push(assignment(words, module)?);
            }
            while let Some(mut words) = self.statement("memwr") {
                self.take_attributes()?;
                let memory = words.next()?;
                let address = words.bits(module)?;
                let data = words.bits(module)?;
                rule.writes.push(MemoryWrite { memory, address, data, enable: words.bits(module)? });
            }
            process.rules.push(rule);
        }
        self.statement("end").map(|_| process)
    }

    fn case(&mut self, module: &Module<'a>, depth: usize) -> Option<Case> {
        if depth > MAX_SWITCH_DEPTH {
            return self.refuse(format!("conditions are nested deeper than the limit of {MAX_SWITCH_DEPTH}"));
        }
        let mut case = Case::default();
        while let Some(words) = self.statement("assign") {
            case.assignments.push(assignment(words, module)?);
        }
        while let Some(mut words) = self.statement("switch") {
            let attributes = self.take_attributes()?;
            let mut switch = Switch { attributes, selector: words.bits(module)?, cases: Vec::new() };
            while let Some(mut words) = self.statement("case") {
                self.take_attributes()?;
                let mut patterns = Vec::new();
                while words.peek().is_some() {
                    patterns.push(words.bits(module).filter(|bits| bits.len() == switch.selector.len())?);
                    words.take(",");
                }
                switch.cases.push(Case { patterns, ..self.case(module, depth + 1)? });
            }
            self.statement("end")?;
            case.switches.push(switch);
        }
        Some(case)
    }
}

fn assignment(mut words: Words<'_>, module: &Module<'_>) -> Option<Assignment> {
    let target = words.bits(module)?;
    let value = words.bits(module)?;
    (target.len() == value.len()).then_some(Assignment { target, value })
}

/// Takes the words before its name.
fn wire(words: &mut Words<'_>, attributes: Attributes) -> Option<Wire> {
    let mut wire = Wire { attributes, width: 1, ..Wire::default() };
    while !words.peek()?.starts_with(['\\', '$']) {
        let word = words.next()?;
        let direction = match word {
            "input" => Some(Direction::Input),
            "output" => Some(Direction::Output),
            "inout" => Some(Direction::Both),
            _ => None,
        };
        match word {
            "width" => wire.width = words.number()?,
            "offset" => wire.offset = words.number()?,
            "upto" => wire.counts_up = true,
            "signed" => {}
            _ => {
                wire.direction = Some(direction?);
                wire.position = words.number()?;
            }
        }
    }
    Some(wire)
}

fn memory(words: &mut Words<'_>, attributes: Attributes) -> Option<Memory> {
    let mut memory = Memory { attributes, width: 1, ..Memory::default() };
    while !words.peek()?.starts_with(['\\', '$']) {
        match words.next()? {
            "width" => memory.width = words.number()?,
            "size" => memory.size = words.number()?,
            "offset" => memory.offset = words.number()?,
            _ => return None,
        }
    }
    Some(memory)
}

#[cfg(test)]
mod tests {
    use super::modules;

    #[test]
    fn what_is_not_listed_is_refused_with_its_line() {
        let module = |item: &str| format!("module \\m\n  wire \\a\n  attribute \\src \"m.v:7.1-7.9\"\n{item}\nend\n");
        assert_eq!(modules(&module("  wire width 2 \\b")).unwrap()["\\m"].wires["\\b"].width, 2);
        for item in ["  attribute \\wand 1\n  wire \\b", "  process $p\n    sync global\n  end", "  wire odd \\b"] {
            assert!(modules(&module(item)).err().unwrap().to_string().starts_with("m.v:7: Yosys"), "{item}");
        }
    }
}
