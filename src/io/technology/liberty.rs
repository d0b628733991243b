//! Reads the cells of a Liberty file: their areas, functions and least delays, and plain flip-flops and latches.

use super::checked_price;
use super::function::{self, Dialect};
use super::groups::{self, Group};
use super::library::{Entry, device_of};
use crate::base::{Result, Trigger};
use crate::device::{Behaviour, Device, MAX_PINS, Part, PartOutput, Price};
use crate::io::{Source, excerpt};
use crate::logic::Truth;

/// The first value of a table is that of the smallest load and the fastest edge.
const TABLES: [&str; 4] = ["cell_rise", "cell_fall", "rise_propagation", "fall_propagation"];
const CONSTANT_DELAYS: [&str; 2] = ["intrinsic_rise", "intrinsic_fall"];
const UNSUPPORTED_GROUPS: [&str; 5] = ["bus", "bundle", "statetable", "ff_bank", "latch_bank"];

pub fn read(text: &str, source: &mut Source) -> Result<Device> {
    let file = groups::parse(text, source)?;
    let Some(library) = file.member("library") else {
        return Err(source.whole("there is no library group in this file"));
    };
    let cells = file.all("library").flat_map(|library| library.all("cell"));
    let entries = cells.map(|cell| entry(cell, source)).collect::<Result<_>>()?;
    device_of(library.value().into(), entries, source)
}

fn number(attribute: &Group<'_>, source: &Source) -> Result<f64> {
    let first = attribute.value().split([',', ' ', '\\', '\n', '\t']).find(|word| !word.is_empty()).unwrap_or_default();
    first.parse().map_err(|_| source.at(attribute.line, format!("{} is not a number", excerpt(first))))
}

fn entry(cell: &Group<'_>, source: &Source) -> Result<Entry> {
    let with_direction =
        |direction: &'static str| cell.all("pin").filter(move |pin| pin.attribute("direction") == Some(direction));
    let mut price = Price::default();
    if let Some(area) = cell.member("area") {
        price.area = checked_price(number(area, source)?, "an area").map_err(|cause| source.at(area.line, cause))?;
    }
    for timing in with_direction("output").flat_map(|pin| pin.all("timing")) {
        let tables = TABLES.iter().filter_map(|table| timing.member(table)?.member("values"));
        for delay in tables.chain(CONSTANT_DELAYS.iter().filter_map(|kind| timing.member(kind))) {
            // Measured tables do hold delays just below 0.
            let figure = checked_price(number(delay, source)?.max(0.0), "a delay");
            price.delay = price.delay.max(figure.map_err(|cause| source.at(delay.line, cause))?);
        }
    }
    let names = |pin: &Group<'_>| -> Vec<String> { pin.values.iter().map(|&name| name.into()).collect() };
    let mut part = Part::new(cell.value(), with_direction("input").flat_map(names).collect());
    part.supplies = cell.all("pg_pin").flat_map(names).collect();
    let outputs: Vec<&Group<'_>> = with_direction("output").collect();
    match obstacle(cell, &outputs, part.inputs.len()) {
        Some(obstacle) => {
            part.behaviour = Behaviour::Unsupported(obstacle);
            let output = |name: String| PartOutput { name, function: Truth::constant(0, false) };
            part.outputs = outputs.into_iter().flat_map(names).map(output).collect();
        }
        None => add_functions(&mut part, cell, &outputs, source)?,
    }
    Ok(Entry { part, price, line: cell.line, is_shunned: cell.attribute("dont_use") == Some("true") })
}

fn storage<'a, 'b>(cell: &'b Group<'a>) -> Option<&'b Group<'a>> {
    cell.member("ff").or(cell.member("latch"))
}

/// Why the cell's function cannot be read.
fn obstacle(cell: &Group<'_>, outputs: &[&Group<'_>], inputs: usize) -> Option<String> {
    let stores = |kind: &str| storage(cell).is_some_and(|group| group.member(kind).is_some());
    if let Some(kind) = UNSUPPORTED_GROUPS.iter().find(|kind| cell.member(kind).is_some()) {
        Some(format!("has a {kind} group"))
    } else if inputs + usize::from(storage(cell).is_some()) > MAX_PINS {
        Some(format!("has more than {MAX_PINS} inputs"))
    } else if stores("clear") || stores("preset") {
        Some("has an asynchronous set or reset".into())
    } else if cell
        .all("pin")
        .any(|pin| pin.member("three_state").is_some() || pin.attribute("direction") == Some("inout"))
    {
        Some("has a three-state or two-way pin".into())
    } else if outputs.iter().any(|pin| pin.member("function").is_none()) {
        Some("has an output with no function".into())
    } else {
        None
    }
}

fn add_functions(part: &mut Part, cell: &Group<'_>, outputs: &[&Group<'_>], source: &Source) -> Result<()> {
    let storage = storage(cell);
    let inputs = part.inputs.clone();
    let variables = inputs.len() + usize::from(storage.is_some());
    let parse = |attribute: &Group<'_>, earlier: &[PartOutput]| {
        let variable = |name: &str| {
            let stored = storage.and_then(|group| group.values.iter().position(|&own| own == name));
            let input = inputs.iter().position(|input| input == name).map(|place| Truth::variable(variables, place));
            let output = || earlier.iter().find(|output| output.name == name).map(|output| output.function.clone());
            input
                .or(stored.map(|phase| Truth::variable(variables, inputs.len()).complemented_if(phase > 0)))
                .or_else(output)
        };
        let text = attribute.values.join(" ").replace('\\', " ");
        function::parse(&text, Dialect::Liberty, variables, &variable).map_err(|cause| source.at(attribute.line, cause))
    };
    for (pin, attribute) in outputs.iter().filter_map(|pin| Some((pin, pin.member("function")?))) {
        let function = parse(attribute, &part.outputs)?;
        part.outputs
            .extend(pin.values.iter().map(|&name| PartOutput { name: name.into(), function: function.clone() }));
    }
    let Some(storage) = storage else { return Ok(()) };
    let (kinds, triggers) = match storage.kind {
        "ff" => (["next_state", "clocked_on"], [Trigger::Rising, Trigger::Falling]),
        _ => (["data_in", "enable"], [Trigger::High, Trigger::Low]),
    };
    part.behaviour = Behaviour::Unsupported("is not clocked by one pin".into());
    if let [Some(next), Some(clock)] = kinds.map(|kind| storage.member(kind)) {
        let clock = parse(clock, &[])?;
        if let [pin] = clock.support()[..]
            && pin < inputs.len()
        {
            part.behaviour = Behaviour::Stores {
                next: parse(next, &part.outputs)?,
                clock: pin,
                trigger: triggers[usize::from(clock.get(0))],
            };
        }
    }
    Ok(())
}
