//! Reads the pins of a Liberty cell: their loads, their limits and their timing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::function::{self, Dialect};
use super::groups::Group;
use super::tables::{Numbers, number};
use crate::base::Result;
use crate::io::Source;
use crate::logic::Truth;
use crate::tech::{BusRange, Cell, CellFunction, Edges, InputPin, OutputPin, Sense, SetupTime, Table, TimingArc};

const EDGES: [&str; 2] = ["rise", "fall"];

/// What a library says for all its cells.
#[derive(Default)]
pub struct Defaults {
    input_capacitance: f64,
    output_capacitance: f64,
    max_slew: Option<f64>,
    max_load: Option<f64>,
    buses: FxHashMap<String, BusRange>,
    /// Those that it defines for itself, which mean nothing to any tool.
    pub own_attributes: FxHashSet<String>,
}

fn scaled(group: &Group<'_>, kind: &str, scale: f64, source: &Source) -> Result<Option<f64>> {
    Ok(number(group, kind, source)?.map(|value| value * scale))
}

/// Of a `type` group.
fn range(group: &Group<'_>) -> Option<BusRange> {
    let index = |kind: &str| group.attribute(kind)?.parse::<i32>().ok().map(i64::from);
    Some(BusRange { from: index("bit_from")?, to: index("bit_to")? })
}

impl Defaults {
    pub fn update(&mut self, library: &Group<'_>, numbers: &Numbers, source: &Source) -> Result<()> {
        let capacitance = |kind: &str| scaled(library, kind, numbers.capacitance, source);
        self.input_capacitance = capacitance("default_input_pin_cap")?.unwrap_or(self.input_capacitance);
        self.output_capacitance = capacitance("default_output_pin_cap")?.unwrap_or(self.output_capacitance);
        self.max_load = capacitance("default_max_capacitance")?.or(self.max_load);
        self.max_slew = scaled(library, "default_max_transition", numbers.slew, source)?.or(self.max_slew);
        self.buses.extend(library.all("type").filter_map(|own| Some((own.value().into(), range(own)?))));
        self.own_attributes
            .extend(library.all("define").chain(library.all("define_group")).map(|own| own.value().into()));
        Ok(())
    }
}

/// One pin or bus of a group, which may declare several.
#[derive(Clone, Copy)]
pub struct Pin<'a> {
    pub name: &'a str,
    pub group: &'a Group<'a>,
}

pub fn pins<'a>(cell: &'a Group<'a>, directions: &[&str]) -> Vec<Pin<'a>> {
    let direction =
        |group: &'a Group<'a>| group.attribute("direction").or_else(|| group.member("pin")?.attribute("direction"));
    let groups = cell.members.iter().filter(|member| ["pin", "bus", "bundle"].contains(&member.kind));
    let wanted = groups.filter(|group| direction(group).is_some_and(|own| directions.contains(&own)));
    let names = |group: &'a Group<'a>| &group.member("members").unwrap_or(group).values;
    wanted.flat_map(|group| names(group).iter().map(move |name| Pin { name, group })).collect()
}

/// A bit stands for its whole bus.
fn related_names<'a>(timing: &'a Group<'a>) -> impl Iterator<Item = &'a str> {
    let lists = timing.all("related_pin").chain(timing.all("related_bus_pins")).flat_map(|own| &own.values);
    lists.flat_map(|names| names.split_whitespace())
}

fn bus_of(name: &str) -> &str {
    name.split_once('[').map_or(name, |(bus, _)| bus)
}

impl<'a> Pin<'a> {
    /// Its own group, and those of its bits. The worst that any of them says counts for all.
    fn groups(self) -> impl Iterator<Item = &'a Group<'a>> {
        [self.group].into_iter().chain(self.group.all("pin"))
    }

    fn timings(self) -> impl Iterator<Item = &'a Group<'a>> {
        self.groups().flat_map(|group| group.all("timing"))
    }

    pub fn related_names(self) -> impl Iterator<Item = &'a str> {
        self.timings().flat_map(related_names)
    }
}

pub struct PinReader<'a> {
    pub numbers: &'a Numbers,
    pub defaults: &'a Defaults,
    pub source: &'a Source,
}

impl PinReader<'_> {
    fn worst(&self, pin: Pin<'_>, kind: &str, scale: f64, worse: fn(f64, f64) -> f64) -> Result<Option<f64>> {
        let values: Vec<Option<f64>> =
            pin.groups().map(|group| scaled(group, kind, scale, self.source)).collect::<Result<_>>()?;
        Ok(values.into_iter().flatten().reduce(worse))
    }

    fn capacitance(&self, pin: Pin<'_>, usual: f64) -> Result<Edges<f64>> {
        let stated = |kind: &str| self.worst(pin, kind, self.numbers.capacitance, f64::max);
        let either = stated("capacitance")?.unwrap_or(usual);
        Ok([stated("rise_capacitance")?.unwrap_or(either), stated("fall_capacitance")?.unwrap_or(either)])
    }

    fn max_slew(&self, pin: Pin<'_>) -> Result<Option<f64>> {
        Ok(self.worst(pin, "max_transition", self.numbers.slew, f64::min)?.or(self.defaults.max_slew))
    }

    fn bus(&self, pin: Pin<'_>, cell: &Group<'_>) -> Option<BusRange> {
        let name = pin.group.attribute("bus_type")?;
        cell.all("type").find(|own| own.value() == name).and_then(range).or(self.defaults.buses.get(name).copied())
    }

    fn table(&self, timing: &Group<'_>, kind: &str) -> Result<Option<Table>> {
        timing.member(kind).map_or(Ok(None), |table| self.numbers.table(table, self.source))
    }

    fn intrinsic(&self, timing: &Group<'_>, edge: usize) -> Result<Option<f64>> {
        scaled(timing, &format!("intrinsic_{}", EDGES[edge]), self.numbers.time, self.source)
    }

    pub fn input(&self, pin: Pin<'_>, inputs: &[Pin<'_>], cell: &Group<'_>) -> Result<InputPin> {
        self.source.check_decoded(pin.group.line, pin.name)?;
        let mut setups = Vec::new();
        for timing in pin.timings() {
            let Some(edge) = timing.attribute("timing_type").and_then(|kind| kind.strip_prefix("setup_")) else {
                continue;
            };
            let time = |edge: usize| -> Result<Option<Table>> {
                let constant = self.intrinsic(timing, edge)?.map(Table::constant);
                Ok(self.table(timing, &format!("{}_constraint", EDGES[edge]))?.or(constant))
            };
            for clock in related_names(timing).filter_map(|name| inputs.iter().position(|own| own.name == name)) {
                let setup = SetupTime { clock, is_falling: edge == "falling", times: [time(0)?, time(1)?] };
                if !setups.contains(&setup) {
                    setups.push(setup);
                }
            }
        }
        Ok(InputPin {
            name: pin.name.into(),
            capacitance: self.capacitance(pin, self.defaults.input_capacitance)?,
            max_slew: self.max_slew(pin)?,
            setups,
            bus: self.bus(pin, cell),
        })
    }

    /// `cell` has the inputs and the earlier outputs. `table` is the pin's function, if that is known.
    pub fn output(&self, pin: Pin<'_>, cell: &Cell, table: Option<&Truth>, group: &Group<'_>) -> Result<OutputPin> {
        let is_stored = table.is_some_and(|table| table.variables() > cell.inputs.len());
        let place = |name: &str| cell.input(name).or_else(|| Some(cell.inputs.len() + cell.output(name)?));
        let mut arcs = Vec::new();
        for timing in pin.timings() {
            let kind = timing.attribute("timing_type").unwrap_or("combinational");
            for related in related_names(timing).filter_map(|name| place(name).or_else(|| place(bus_of(name)))) {
                let is_from_input = related < cell.inputs.len();
                let sense = match (timing.attribute("timing_sense"), table) {
                    _ if kind.ends_with("_edge") && (is_stored || table.is_none()) => {
                        Sense::Clock { is_falling: kind == "falling_edge" }
                    }
                    // A path through a set, a reset or an open latch is no part of the clock period.
                    _ if !kind.starts_with("combinational") || is_stored && is_from_input => continue,
                    (Some("positive_unate"), _) => Sense::Same,
                    (Some("negative_unate"), _) => Sense::Opposite,
                    (None, Some(table)) if is_from_input => Sense::of(table, related),
                    _ => Sense::Either,
                };
                let when = table.filter(|_| !is_stored).and_then(|_| condition(timing, cell));
                let arc = TimingArc { when, ..self.arc(timing, related, sense)? };
                if !arcs.contains(&arc) {
                    arcs.push(arc);
                }
            }
        }
        Ok(OutputPin {
            arcs,
            max_slew: self.max_slew(pin)?,
            max_load: self
                .worst(pin, "max_capacitance", self.numbers.capacitance, f64::min)?
                .or(self.defaults.max_load),
            capacitance: self.capacitance(pin, self.defaults.output_capacitance)?,
            bus: self.bus(pin, group),
            ..OutputPin::new(pin.name, CellFunction::Table(Truth::constant(0, false)))
        })
    }

    fn arc(&self, timing: &Group<'_>, pin: usize, sense: Sense) -> Result<TimingArc> {
        let mut arc = TimingArc::constant(pin, sense, 0.0);
        for (edge, word) in EDGES.iter().enumerate() {
            // The older model has a constant, and a resistance that the load multiplies.
            let by_load = scaled(timing, &format!("{word}_resistance"), self.numbers.resistance, self.source)?;
            let linear = self.intrinsic(timing, edge)?.map(|fixed| Table {
                slews: vec![0.0],
                loads: vec![0.0, 1.0],
                values: vec![fixed, fixed + by_load.unwrap_or(0.0)],
            });
            let tabled =
                self.table(timing, &format!("cell_{word}"))?.or(self.table(timing, &format!("{word}_propagation"))?);
            arc.delays[edge] = tabled.or(linear);
            arc.slews[edge] = self.table(timing, &format!("{word}_transition"))?.unwrap_or(Table::constant(0.0));
        }
        Ok(arc)
    }
}

/// An arc's `when`. One that names more than the inputs is taken to hold always, which can only overstate a delay.
fn condition(timing: &Group<'_>, cell: &Cell) -> Option<Truth> {
    let variables = cell.inputs.len();
    let variable = |name: &str| Some(Truth::variable(variables, cell.input(name)?));
    function::parse(timing.attribute("when")?, Dialect::Liberty, variables, &variable).ok()
}
