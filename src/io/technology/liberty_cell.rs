//! Reads one cell of a Liberty file: its pins, its functions, what it stores, and its timing.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::checked_price;
use super::function::{self, Dialect};
use super::groups::Group;
use super::liberty_banks::bits_of;
use super::liberty_lists::{self, OPAQUE_GROUPS};
use super::library::Library;
use super::tables::{Numbers, number};
use crate::base::{Result, Trigger};
use crate::io::Source;
use crate::logic::Truth;
use crate::tech::{
    Cell, CellFunction, Flaw, InputPin, MAX_PINS, OutputPin, PinControl, Sense, Storage, Table, TimingArc,
};

/// Synthesis never chooses a cell for which one of these is true.
const SHUNNING: [&str; 7] =
    ["dont_use", "pad_cell", "is_pad", "is_isolation_cell", "is_level_shifter", "always_on", "is_clock_gating_cell"];
const SHUNNED_KINDS: [&str; 3] = ["clock_gating_integrated_cell", "retention_cell", "switch_cell_type"];
const EDGES: [&str; 2] = ["rise", "fall"];

/// What a library says for the pins that do not.
#[derive(Default)]
pub struct Defaults {
    capacitance: f64,
    max_slew: Option<f64>,
    max_load: Option<f64>,
    /// Those that it defines for itself, which mean nothing to any tool.
    own_attributes: FxHashSet<String>,
}

impl Defaults {
    pub fn update(&mut self, library: &Group<'_>, numbers: &Numbers, source: &Source) -> Result<()> {
        let scaled = |kind: &str, scale: f64| {
            Ok::<_, crate::base::Error>(number(library, kind, source)?.map(|value| value * scale))
        };
        self.capacitance = scaled("default_input_pin_cap", numbers.capacitance)?.unwrap_or(self.capacitance);
        self.max_slew = scaled("default_max_transition", numbers.time)?.or(self.max_slew);
        self.max_load = scaled("default_max_capacitance", numbers.capacitance)?.or(self.max_load);
        self.own_attributes
            .extend(library.all("define").chain(library.all("define_group")).map(|own| own.value().into()));
        Ok(())
    }
}

pub struct CellReader<'a> {
    pub library: &'a Library,
    pub numbers: &'a Numbers,
    pub defaults: &'a Defaults,
    pub source: &'a Source,
}

/// One pin of a group, which may declare several.
#[derive(Clone, Copy)]
struct Pin<'a> {
    name: &'a str,
    group: &'a Group<'a>,
}

fn pins<'a>(cell: &'a Group<'a>, directions: &[&str]) -> Vec<Pin<'a>> {
    let direction =
        |group: &'a Group<'a>| group.attribute("direction").or_else(|| group.member("pin")?.attribute("direction"));
    let groups = cell.members.iter().filter(|member| ["pin", "bus", "bundle"].contains(&member.kind));
    let wanted = groups.filter(|group| direction(group).is_some_and(|own| directions.contains(&own)));
    let names = |group: &'a Group<'a>| &group.member("members").unwrap_or(group).values;
    wanted.flat_map(|group| names(group).iter().map(move |name| Pin { name, group })).collect()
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
            inputs: inputs.iter().map(|&pin| self.input(pin)).collect::<Result<_>>()?,
            supplies: group.all("pg_pin").flat_map(|pin| &pin.values).map(|&name| name.into()).collect(),
            is_shunned: SHUNNING.iter().any(is_true) || SHUNNED_KINDS.iter().any(|kind| group.member(kind).is_some()),
            ..Cell::default()
        };
        let as_opaque = |cell: Cell| {
            let unknown = |pin: &Pin<'_>| OutputPin::new(pin.name, CellFunction::Table(Truth::constant(0, false)));
            Cell { outputs: outputs.iter().map(unknown).collect(), storage: None, is_opaque: true, ..cell }
        };
        if let Some(bits) = self.bits(group, &cell)? {
            let flaw = bits.iter().find_map(|bit| bit.flaw.clone());
            return Ok(Cell { is_opaque: false, flaw, bits, ..as_opaque(cell) });
        }
        if !(is_readable(group, &inputs, &outputs) && self.add_behaviour(&mut cell, group, &outputs)?) {
            return Ok(as_opaque(cell));
        }
        let flaw = liberty_lists::unmodelled(group, &self.defaults.own_attributes).map(|own| Flaw {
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

    fn scaled(&self, group: &Group<'_>, kind: &str, scale: f64) -> Result<Option<f64>> {
        Ok(number(group, kind, self.source)?.map(|value| value * scale))
    }

    fn input(&self, Pin { name, group }: Pin<'_>) -> Result<InputPin> {
        self.source.check_decoded(group.line, name)?;
        let mut pin = InputPin {
            max_slew: self.scaled(group, "max_transition", self.numbers.time)?.or(self.defaults.max_slew),
            ..InputPin::named(name)
        };
        let either = self.scaled(group, "capacitance", self.numbers.capacitance)?.unwrap_or(self.defaults.capacitance);
        for (edge, word) in EDGES.iter().enumerate() {
            pin.capacitance[edge] =
                self.scaled(group, &format!("{word}_capacitance"), self.numbers.capacitance)?.unwrap_or(either);
            for timing in group
                .all("timing")
                .filter(|timing| timing.attribute("timing_type").is_some_and(|kind| kind.starts_with("setup_")))
            {
                let constant =
                    self.scaled(timing, &format!("intrinsic_{word}"), self.numbers.time)?.map(Table::constant);
                let table = self.table(timing, &format!("{word}_constraint"))?.or(constant);
                // Of several conditions, the worst counts.
                let at_rest = |table: &Option<Table>| table.as_ref().map(|table| table.at(table.slews[0], 0.0));
                if at_rest(&table) > at_rest(&pin.setup[edge]) {
                    pin.setup[edge] = table;
                }
            }
        }
        Ok(pin)
    }

    fn table(&self, timing: &Group<'_>, kind: &str) -> Result<Option<Table>> {
        timing.member(kind).map_or(Ok(None), |table| self.numbers.table(table, self.source))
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
        // An output may be written in terms of another.
        let is_of_output = |pin: &&Pin<'_>| {
            function::names(pin.group.attribute("function").unwrap_or_default())
                .any(|name| outputs.iter().any(|own| own.name == name))
        };
        for pin in outputs.iter().filter(|pin| !is_of_output(pin)).chain(outputs.iter().filter(is_of_output)) {
            let Some(attribute) = pin.group.member("function") else { return Ok(false) };
            let table = parse(attribute, cell)?;
            if storage.is_some() && table.support() != [pins] {
                return Ok(false);
            }
            let output = self.output(*pin, cell, table, storage.is_some())?;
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

    fn output(&self, Pin { name, group }: Pin<'_>, cell: &Cell, table: Truth, is_stored: bool) -> Result<OutputPin> {
        let mut arcs = Vec::new();
        for timing in group.all("timing") {
            let kind = timing.attribute("timing_type").unwrap_or("combinational");
            // A path through a set, a reset or an open latch is no part of the clock period.
            let counts = if is_stored { kind.ends_with("_edge") } else { kind.starts_with("combinational") };
            let related =
                timing.all("related_pin").flat_map(|own| &own.values).flat_map(|names| names.split_whitespace());
            for pin in related.filter_map(|pin| cell.input(pin)).filter(|_| counts) {
                let sense = match timing.attribute("timing_sense") {
                    _ if is_stored => Sense::Clock,
                    Some("positive_unate") => Sense::Same,
                    Some("negative_unate") => Sense::Opposite,
                    Some(_) => Sense::Either,
                    None => Sense::of(&table, pin),
                };
                arcs.push(self.arc(timing, pin, sense)?);
            }
        }
        let function = if is_stored { CellFunction::Table(table) } else { self.library.function(table) };
        let max_slew = self.scaled(group, "max_transition", self.numbers.time)?.or(self.defaults.max_slew);
        let max_load = self.scaled(group, "max_capacitance", self.numbers.capacitance)?.or(self.defaults.max_load);
        Ok(OutputPin { arcs, max_slew, max_load, ..OutputPin::new(name, function) })
    }

    fn arc(&self, timing: &Group<'_>, pin: usize, sense: Sense) -> Result<TimingArc> {
        let mut arc = TimingArc::constant(pin, sense, 0.0);
        for (edge, word) in EDGES.iter().enumerate() {
            // The older model has a constant, and a resistance that the load multiplies.
            let fixed = self.scaled(timing, &format!("intrinsic_{word}"), self.numbers.time)?;
            let by_load = self
                .scaled(timing, &format!("{word}_resistance"), self.numbers.time / self.numbers.capacitance)?
                .unwrap_or(0.0);
            let linear = fixed.map(|fixed| Table {
                slews: vec![0.0],
                loads: vec![0.0, 1.0],
                values: vec![fixed, fixed + by_load],
            });
            let tabled =
                self.table(timing, &format!("cell_{word}"))?.or(self.table(timing, &format!("{word}_propagation"))?);
            arc.delays[edge] = tabled.or(linear);
            arc.slews[edge] = self.table(timing, &format!("{word}_transition"))?.unwrap_or(Table::constant(0.0));
        }
        Ok(arc)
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
