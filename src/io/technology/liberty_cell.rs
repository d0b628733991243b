//! Reads one cell of a Liberty file: its functions, and what it stores.

use std::sync::Arc;

use super::checked_price;
use super::function::{self, Dialect};
use super::groups::Group;
use super::liberty_banks::bits_of;
use super::liberty_lists::{self, OPAQUE_GROUPS};
use super::liberty_pins::{Pin, PinReader, pins};
use super::library::Library;
use super::tables::number;
use crate::base::{Result, Trigger};
use crate::io::Source;
use crate::logic::Truth;
use crate::tech::{Cell, CellFunction, Flaw, MAX_PINS, PinControl, Storage};

/// By default synthesis leaves out a cell for which one of these is true.
const SHUNNING: [&str; 7] =
    ["dont_use", "pad_cell", "is_pad", "is_isolation_cell", "is_level_shifter", "always_on", "is_clock_gating_cell"];
const SHUNNED_KINDS: [&str; 3] = ["clock_gating_integrated_cell", "retention_cell", "switch_cell_type"];

pub struct CellReader<'a> {
    pub library: &'a Library,
    pub pins: PinReader<'a>,
    pub source: &'a Source,
}

fn is_for_scan(cell: &Group<'_>) -> bool {
    let is_scan_pin = |pin: &Group<'_>| pin.attribute("nextstate_type").is_some_and(|kind| kind.starts_with("scan"));
    cell.member("test_cell").is_some() || cell.all("pin").any(is_scan_pin)
}

fn storage_group<'a>(cell: &'a Group<'a>) -> Option<&'a Group<'a>> {
    cell.member("ff").or(cell.member("latch"))
}

impl CellReader<'_> {
    pub fn cell(&self, group: &Group<'_>) -> Result<Cell> {
        if let Some(include) = group.member("include_file") {
            return Err(self.source.at(include.line, "include_file is read only between cells"));
        }
        let area = checked_price(number(group, "area", self.source)?.unwrap_or(0.0), "an area");
        let is_true = |kind: &&str| group.attribute(kind).is_some_and(|value| value.eq_ignore_ascii_case("true"));
        let inputs = pins(group, &["input", "inout"]);
        let outputs = pins(group, &["output"]);
        let mut cell = Cell {
            name: group.value().into(),
            area: area
                .map_err(|cause| self.source.at(group.member("area").map_or(group.line, |area| area.line), cause))?,
            inputs: inputs.iter().map(|&pin| self.pins.input(pin, &inputs, group)).collect::<Result<_>>()?,
            supplies: group.all("pg_pin").flat_map(|pin| &pin.values).map(|&name| name.into()).collect(),
            is_shunned: is_for_scan(group)
                || SHUNNING.iter().any(is_true)
                || SHUNNED_KINDS.iter().any(|kind| group.member(kind).is_some()),
            ..Cell::default()
        };
        let as_opaque = |cell: Cell| -> Result<Cell> {
            let mut cell = Cell { outputs: Vec::new(), storage: None, is_opaque: true, ..cell };
            for &pin in &outputs {
                let output = self.pins.output(pin, &cell, None, group)?;
                cell.outputs.push(output);
            }
            Ok(cell)
        };
        if let Some(bits) = self.bits(group, &cell)? {
            let flaw = bits.iter().find_map(|bit| bit.flaw.clone());
            return Ok(Cell { is_opaque: false, flaw, bits, ..as_opaque(cell)? });
        }
        if !(is_readable(group, &inputs, &outputs) && self.add_behaviour(&mut cell, group, &outputs)?) {
            return as_opaque(cell);
        }
        let flaw = liberty_lists::unmodelled(group, &self.pins.defaults.own_attributes).map(|own| Flaw {
            file: self.source.name().into(),
            line: own.line,
            cause: format!("the cell {} has {}, which tlsyn does not model", cell.name, liberty_lists::in_words(own)),
        });
        Ok(Cell { flaw, ..cell })
    }

    /// A cell for each bit of a bank, if each is a register of its own. They share the area, and the first has the common pins' load.
    fn bits(&self, group: &Group<'_>, whole: &Cell) -> Result<Option<Vec<Arc<Cell>>>> {
        let Some(groups) = bits_of(group) else { return Ok(None) };
        let mut bits: Vec<Arc<Cell>> = Vec::new();
        for (number, own) in groups.iter().enumerate() {
            let mut bit = self.cell(own)?;
            if bit.is_opaque {
                return Ok(None);
            }
            for pin in
                bit.inputs.iter_mut().filter(|pin| bits.first().is_some_and(|first| first.input(&pin.name).is_some()))
            {
                pin.capacitance = [0.0; 2];
            }
            let name = format!("{}[{number}]", whole.name);
            bits.push(Arc::new(Cell {
                name,
                area: whole.area / groups.len() as f64,
                bit_of: Some(whole.name.clone()),
                ..bit
            }));
        }
        Ok(Some(bits))
    }

    /// Tells whether the cell is logic, or a register that one pin clocks.
    fn add_behaviour(&self, cell: &mut Cell, group: &Group<'_>, outputs: &[Pin<'_>]) -> Result<bool> {
        let storage = storage_group(group);
        let pins = cell.inputs.len();
        let variables = pins + usize::from(storage.is_some());
        let parse = |attribute: &Group<'_>, cell: &Cell| {
            let variable = |name: &str| {
                let stored = storage.and_then(|group| group.values.iter().position(|&own| own == name));
                let input = cell.input(name).map(|place| Truth::variable(variables, place));
                input
                    .or(stored.map(|phase| Truth::variable(variables, pins).complemented_if(phase > 0)))
                    .or_else(|| Some(cell.truth(cell.output(name)?)))
            };
            let text = attribute.values.join(" ").replace('\\', " ");
            function::parse(&text, Dialect::Liberty, variables, &variable)
                .map_err(|cause| self.source.at(attribute.line, cause))
        };
        // An output may be written in terms of another, or be timed from one.
        let is_of_output = |pin: &&Pin<'_>| {
            let read = function::names(pin.group.attribute("function").unwrap_or_default());
            read.chain(pin.related_names()).any(|name| outputs.iter().any(|own| own.name == name))
        };
        for pin in outputs.iter().filter(|pin| !is_of_output(pin)).chain(outputs.iter().filter(is_of_output)) {
            let Some(attribute) = pin.group.member("function") else { return Ok(false) };
            let table = parse(attribute, cell)?;
            if storage.is_some() && table.support() != [pins] {
                return Ok(false);
            }
            let mut output = self.pins.output(*pin, cell, Some(&table), group)?;
            output.function = if storage.is_some() { CellFunction::Table(table) } else { self.library.function(table) };
            cell.outputs.push(output);
        }
        let Some(storage) = storage else { return Ok(true) };
        let part = |kind: &str| storage.member(kind).map(|attribute| parse(attribute, cell)).transpose();
        let on_one_pin = |table: Truth| match table.support()[..] {
            [pin] if pin < pins => Some(PinControl { pin, is_active_low: table.get(0) }),
            _ => None,
        };
        let (next, clock, trigger) = if storage.kind == "ff" {
            ("next_state", "clocked_on", Trigger::Rising)
        } else {
            ("data_in", "enable", Trigger::High)
        };
        let (Some(next), Some(clock)) = (part(next)?, part(clock)?.and_then(on_one_pin)) else { return Ok(false) };
        let [set, reset] = [part("preset")?, part("clear")?].map(|table| table.map(on_one_pin));
        if set == Some(None)
            || reset == Some(None)
            || ["clocked_on_also", "enable_also"].iter().any(|kind| storage.member(kind).is_some())
        {
            return Ok(false);
        }
        let trigger = trigger.inverted_if(clock.is_active_low);
        let level =
            |kind: &str| storage.attribute(kind).filter(|_| set.is_some() && reset.is_some()).map(|level| level == "H");
        let gives_bit = (0..cell.outputs.len()).any(|output| !cell.truth(output).get(0));
        let [of_bit, of_complement] = ["clear_preset_var1", "clear_preset_var2"].map(level);
        // A cell that shows only the complement is known by that.
        let set_wins = of_bit.filter(|_| gives_bit).or(of_complement.map(|level| !level)).or(of_bit) == Some(true);
        let has_equal_outputs = of_complement == Some(set_wins);
        let [set, reset] = [set.flatten(), reset.flatten()];
        cell.storage = Some(Storage { next, clock: clock.pin, trigger, set, reset, set_wins, has_equal_outputs });
        Ok(true)
    }
}

/// Whether functions of its pins can tell all that it does.
fn is_readable(cell: &Group<'_>, inputs: &[Pin<'_>], outputs: &[Pin<'_>]) -> bool {
    let stores = cell.all("ff").count() + cell.all("latch").count();
    let is_two_way =
        |pin: &Group<'_>| pin.member("three_state").is_some() || pin.attribute("direction") == Some("inout");
    let internal = pins(cell, &["internal"]);
    let reads_internal = |pin: &Pin<'_>| {
        let is_state = |name: &str| storage_group(cell).is_some_and(|group| group.values.contains(&name));
        function::names(pin.group.attribute("function").unwrap_or_default())
            .any(|name| !is_state(name) && internal.iter().any(|own| own.name == name))
    };
    OPAQUE_GROUPS.iter().all(|kind| cell.member(kind).is_none())
        && stores <= 1
        && inputs.len() + stores <= MAX_PINS
        && (outputs.is_empty() || !cell.all("pin").any(is_two_way))
        && !outputs.iter().any(reads_internal)
}
