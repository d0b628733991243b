//! Reads a technology in tlsyn's own format.

use std::ops::Range;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use toml::Spanned;

use super::checked_price;
use crate::base::{Error, Result, bounds};
use crate::device::{Cell, Chow, Description, Device, Formula, MAX_PINS, Part, Price, Terms};
use crate::io::Source;

const MAX_WEIGHT: i64 = 1 << 40;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: Option<String>,
    max_fanout: Option<Spanned<Count>>,
    balanced: Option<Spanned<bool>>,
    gates: Option<Spanned<Gates>>,
    #[serde(default)]
    cell: Vec<Spanned<ListedCell>>,
    inverter: Option<Inverter>,
    buffer: Option<Spanned<Buffer>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Gates {
    #[serde(default)]
    max_fanin: Count,
    #[serde(default)]
    max_sow: Count,
    #[serde(default)]
    max_weight: Count,
    area: Sum,
    delay: Sum,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default, expecting = "a formula, such as { fixed = 1 }")]
struct Sum {
    fixed: Figure,
    per_input: Figure,
    per_log2_input: Figure,
    per_weight: Figure,
    per_threshold: Figure,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ListedCell {
    name: Option<String>,
    weights: Spanned<Vec<i64>>,
    threshold: i64,
    area: Figure,
    delay: Figure,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Inverter {
    name: Option<String>,
    area: Figure,
    delay: Figure,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Buffer {
    name: Option<String>,
    area: Figure,
    delay: Figure,
    max_fanout: Option<Count>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "f64")]
struct Figure(f64);

impl TryFrom<f64> for Figure {
    type Error = String;

    fn try_from(figure: f64) -> Result<Figure, String> {
        checked_price(figure, "an area or a delay").map(Figure)
    }
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "i64")]
struct Count(usize);

impl TryFrom<i64> for Count {
    type Error = String;

    fn try_from(count: i64) -> Result<Count, String> {
        match i32::try_from(count) {
            Ok(0..) => Ok(Count(count as usize)),
            _ => Err(format!("a limit is a whole number from 0, which means none, to {}", i32::MAX)),
        }
    }
}

impl Sum {
    fn terms(&self) -> Terms {
        Terms {
            fixed: self.fixed.0,
            per_input: self.per_input.0,
            per_log2_input: self.per_log2_input.0,
            per_weight: self.per_weight.0,
            per_threshold: self.per_threshold.0,
        }
    }
}

fn price(area: Figure, delay: Figure) -> Price {
    Price { area: area.0, delay: delay.0 }
}

pub fn read(text: &str, source: &mut Source) -> Result<Device> {
    let line = |span: Range<usize>| 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
    let file: File = toml::from_str(text).map_err(|error| {
        let cause =
            error.message().replace(" field", " key").replace("f64", "a number").replace("i64", "a whole number");
        let advice = if cause.contains("map, expected a sequence") { "; a cell starts with [[cell]]" } else { "" };
        source.at(error.span().map_or(0, line), cause + advice)
    })?;
    let max_fanout = file.max_fanout.as_ref().map_or(0, |limit| limit.get_ref().0);
    let buffer = file.buffer.as_ref().map(Spanned::get_ref);
    let mut description = Description {
        name: file.name.clone().unwrap_or_else(|| source.stem.clone()),
        max_fanout,
        buffer_fanout: buffer.and_then(|buffer| buffer.max_fanout).map_or(max_fanout, |limit| limit.0),
        is_balanced: file.balanced.as_ref().is_some_and(|balanced| *balanced.get_ref()),
        formula: file.gates.as_ref().map(Spanned::get_ref).map(|gates| Formula {
            max_fanin: gates.max_fanin.0,
            max_sow: gates.max_sow.0 as i64,
            max_weight: gates.max_weight.0 as i64,
            area: gates.area.terms(),
            delay: gates.delay.terms(),
        }),
        inverter: file
            .inverter
            .as_ref()
            .map(|own| Cell::inverter(own.name.as_deref().unwrap_or("INV"), price(own.area, own.delay))),
        buffer: buffer.map(|own| Cell::buffer(own.name.as_deref().unwrap_or("BUF"), price(own.area, own.delay))),
        ..Description::default()
    };
    if file.cell.len() > bounds::CELLS {
        return Err(source.whole(format!("there are more than the limit of {} cells", bounds::CELLS)));
    }
    let mut names = FxHashSet::default();
    for (number, listed) in (1..).zip(&file.cell) {
        let cell = cell_of(listed.get_ref(), number)
            .map_err(|cause| source.at(line(listed.get_ref().weights.span()), cause))?;
        if !names.insert(cell.name.clone()) {
            return Err(source.at(line(listed.span()), format!("there is already a cell named {}", cell.name)));
        }
        description.parts.push(Part::of_cell(&cell));
        if cell.weights.len() > 1 {
            description.cells.push(cell);
        } else {
            source.warn(
                line(listed.span()),
                format!("{} is not used: a one-input cell is priced as [inverter] or [buffer]", cell.name),
            );
        }
    }
    description.parts.extend(description.inverter.iter().chain(&description.buffer).map(Part::of_cell));
    check_rules(&file, &description, |span, cause| source.at(span.map_or(0, line), cause))?;
    Device::new(description).map_err(|cause| source.whole(cause))
}

fn cell_of(listed: &ListedCell, number: usize) -> Result<Cell, String> {
    let weights = listed.weights.get_ref();
    let name = listed.name.clone().unwrap_or_else(|| format!("CELL{number}"));
    if !(1..=MAX_PINS).contains(&weights.len()) {
        return Err(format!("a cell has 1 to {MAX_PINS} weights"));
    }
    if weights.iter().chain([&listed.threshold]).any(|number| !(-MAX_WEIGHT..=MAX_WEIGHT).contains(number)) {
        return Err("a cell's weights and threshold are at most 2^40".into());
    }
    match Chow::of(weights, listed.threshold).leans.iter().position(|&lean| lean == 0) {
        Some(pin) => Err(format!("input {} of {name} never changes its output", pin + 1)),
        None => Ok(Cell::new(&name, weights.clone(), listed.threshold, price(listed.area, listed.delay))),
    }
}

/// Refuses a technology in which some circuit could not be built.
fn check_rules(
    file: &File,
    description: &Description,
    fault: impl Fn(Option<Range<usize>>, &str) -> Error,
) -> Result<()> {
    let has_gates = description.formula.is_some_and(|formula| formula.price(&[1, 1], 2).is_some());
    if !has_gates && description.cells.is_empty() {
        let place = file.gates.as_ref().map(Spanned::span).or(file.cell.first().map(Spanned::span)).unwrap_or(0..0);
        return Err(fault(
            Some(place),
            "these cells cannot build every function: no [[cell]] and no [gates] has two inputs",
        ));
    }
    match &file.buffer {
        None if description.max_fanout > 0 => {
            Err(fault(file.max_fanout.as_ref().map(Spanned::span), "a fanout limit needs a [buffer]"))
        }
        None if description.is_balanced => {
            Err(fault(file.balanced.as_ref().map(Spanned::span), "balanced paths need a [buffer]"))
        }
        Some(buffer) if description.max_fanout > 0 && description.buffer_fanout == 1 => Err(fault(
            Some(buffer.span()),
            "under a fanout limit the buffer must split a signal: give it a max_fanout of 2 or more",
        )),
        _ => Ok(()),
    }
}
