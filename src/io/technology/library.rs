//! Makes a device of the cells of a genlib or Liberty file.

use rustc_hash::FxHashSet;

use super::cells::FREE_INVERTER;
use crate::base::names::{brief_list, counted};
use crate::base::{Result, bounds};
use crate::device::{Behaviour, Cell, Description, Device, Part, Price};
use crate::io::Source;
use crate::technology::Technology;
use crate::threshold::Limits;

pub struct Entry {
    pub part: Part,
    pub price: Price,
    pub line: usize,
    /// The library asks that synthesis should not use it.
    pub is_shunned: bool,
}

/// The part as a threshold gate, if it is one and every pin matters.
fn cell_of(Entry { part, price, .. }: &Entry, unlimited: &Technology) -> Option<Cell> {
    let ([output], Behaviour::Logic) = (&part.outputs[..], &part.behaviour) else { return None };
    let (inputs, threshold) = unlimited.cheapest(&output.function)?.merged().signed();
    let weights: Vec<i64> = inputs.iter().map(|&(_, weight)| weight).collect();
    let cell = Cell {
        name: part.name.clone(),
        pins: part.inputs.clone(),
        output: output.name.clone(),
        weights,
        threshold,
        price: *price,
    };
    (inputs.len() == part.inputs.len()).then_some(cell)
}

pub fn device_of(name: String, entries: Vec<Entry>, source: &mut Source) -> Result<Device> {
    if let Some(entry) = entries.get(bounds::CELLS) {
        return Err(source.at(entry.line, format!("there are more than the limit of {} cells", bounds::CELLS)));
    }
    let unlimited = Technology::new(&Limits::none())?;
    let mut cells = Vec::new();
    let mut left_out = Vec::new();
    for entry in entries
        .iter()
        .filter(|entry| !entry.is_shunned && !entry.part.inputs.is_empty() && !entry.part.outputs.is_empty())
    {
        match cell_of(entry, &unlimited) {
            Some(cell) => cells.push(cell),
            None => left_out.push(entry.part.name.as_str()),
        }
    }
    if !left_out.is_empty() {
        let count = counted(left_out.len(), "cell");
        source.warn(0, format!("synthesis leaves out {count} with no threshold function: {}", brief_list(&left_out)));
    }
    let cheapest = |fits: &dyn Fn(&[i64]) -> bool| {
        cells
            .iter()
            .filter(|cell| fits(&cell.weights))
            .min_by(|first, second| first.price.order(&second.price))
            .cloned()
    };
    // With its other pins tied, any cell with a negative weight is an inverter too.
    let inverter =
        cheapest(&|weights| weights == [-1]).or_else(|| cheapest(&|weights| weights.iter().any(|&weight| weight < 0)));
    let buffer = cheapest(&|weights| weights == [1]);
    cells.retain(|cell| cell.weights.len() > 1);
    let lack = if cells.is_empty() {
        Some("is a threshold function of two inputs or more")
    } else {
        inverter.is_none().then_some("inverts")
    };
    if let Some(lack) = lack {
        let line = entries.first().map_or(0, |entry| entry.line);
        return Err(source.at(line, format!("these cells cannot build every function: none {lack}")));
    }
    let used = || cells.iter().chain(&inverter);
    let with_no = |figure: fn(&Price) -> f64| -> Vec<&str> {
        used().filter(|cell| figure(&cell.price) == 0.0).map(|cell| cell.name.as_str()).collect()
    };
    for (figure, names) in [("area", with_no(|price| price.area)), ("delay", with_no(|price| price.delay))] {
        if !names.is_empty() && names != [FREE_INVERTER] {
            source.warn(0, format!("the {figure} of {} is 0, or is not given", brief_list(&names)));
        }
    }
    let mut names = FxHashSet::default();
    let mut parts: Vec<Part> = Vec::new();
    for Entry { part, line, .. } in entries {
        // A genlib may list one cell several times, for each form of its function.
        if names.insert(part.name.clone()) {
            parts.push(part);
        } else if !parts.contains(&part) {
            source.warn(line, format!("there is already a cell named {}, which mapped files will mean", part.name));
        }
    }
    Device::new(Description { name, cells, inverter, buffer, parts, ..Description::default() })
        .map_err(|cause| source.whole(cause))
}
