//! Every function that one cell of a library gives, with its inputs in any order and phase.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::family::Family;
use super::shape::{Remainder, Shape, ShapeId, function_of};
use crate::base::Signal;
use crate::logic::{Truth, word};
use crate::tech::{Cell, Device, GateCell, Technology};

/// Only cells with up to this many pins are tried with every choice of ties.
const MAX_TIED_PINS: usize = 8;

/// Cells with so many pins are also tried with one signal on two of them.
const BRIDGED_PINS: std::ops::RangeInclusive<usize> = 4..=5;

/// How a class of shapes gives a function.
#[derive(Clone, Copy)]
pub struct Fit {
    pub class: usize,
    /// The literal of the function's variables that each variable of the shape reads.
    pub reads: [Signal; word::VARIABLES],
    /// The cell gives the function's complement.
    pub is_complemented: bool,
}

/// The functions of one number of variables.
pub type Functions = IndexMap<u64, Vec<Fit>, FxBuildHasher>;

/// The cells that can take each other's place: the combinational ones, or one family of registers.
#[derive(Default)]
pub struct Group {
    pub family: Option<Family>,
    pub by_width: [Functions; word::VARIABLES + 1],
    /// For each function as its cells have it.
    classes: FxHashMap<u64, usize>,
}

pub struct Catalog {
    pub device: Device,
    pub shapes: Vec<Shape>,
    /// The shapes of each class, the smallest first.
    pub classes: Vec<Vec<ShapeId>>,
    /// The combinational one comes first.
    pub groups: Vec<Group>,
    /// The area of the least cell of two inputs.
    pub unit: f64,
}

/// Every way to tie one or more of the pins that a function depends on.
fn tyings(function: &Truth, pins: usize) -> Vec<Vec<Option<bool>>> {
    let mut tyings = vec![vec![None; pins]];
    for pin in function.support().into_iter().filter(|&pin| pin < pins) {
        for place in 0..tyings.len() {
            for value in [false, true] {
                let mut tying = tyings[place].clone();
                tying[pin] = Some(value);
                tyings.push(tying);
            }
        }
    }
    tyings.split_off(1)
}

impl Catalog {
    pub fn new(device: &Device, technology: &Technology) -> Catalog {
        let mut catalog = Catalog {
            device: device.clone(),
            shapes: Vec::new(),
            classes: Vec::new(),
            groups: vec![Group::default()],
            unit: 1.0,
        };
        let is_usable = |cell: &&Arc<Cell>| (cell.is_plain() || Family::of(cell).is_some()) && !cell.inputs.is_empty();
        let mut cells: Vec<&Arc<Cell>> = device.allowed().iter().filter(is_usable).collect();
        cells.retain(|cell| cell.repeats().is_some() || technology.broken_by_cell(cell).is_none());
        let delay = |cell: &Cell| cell.delay(device.typical().slew, device.typical().load);
        cells.sort_by(|first, second| first.area.total_cmp(&second.area).then(delay(first).total_cmp(&delay(second))));
        cells.retain(|cell| cell.inputs.len() <= MAX_TIED_PINS + 3);
        for cell in &cells {
            let ties = vec![None; cell.inputs.len()];
            catalog.offer(cell, &ties, Remainder::of(&function_of(cell), &ties));
        }
        // Ties on an ordinary cell leave a function that a smaller cell of its library has.
        for cell in cells.iter().filter(|cell| cell.gate().is_some() || cell.storage.is_some()) {
            let function = function_of(cell);
            let can_be_tied = function.support().len() <= MAX_TIED_PINS;
            for ties in if can_be_tied { tyings(&function, cell.inputs.len()) } else { Vec::new() } {
                let remainder = Remainder::of(&function, &ties);
                let group = catalog.group_for(cell);
                if catalog.least_area(group, &remainder) > cell.area {
                    catalog.offer(cell, &ties, remainder);
                }
            }
        }
        let pairs = catalog.groups[0].by_width[2].values().flatten().map(|fit| catalog.least(fit.class).area);
        catalog.unit = pairs.filter(|&area| area > 0.0).reduce(f64::min).unwrap_or(1.0);
        catalog
    }

    fn group_for(&mut self, cell: &Cell) -> usize {
        let family = Family::of(cell);
        self.groups.iter().position(|group| group.family == family).unwrap_or_else(|| {
            self.groups.push(Group { family, ..Group::default() });
            self.groups.len() - 1
        })
    }

    fn least_area(&self, group: usize, remainder: &Remainder) -> f64 {
        let class = remainder.table.and_then(|table| self.plain_class(group, table, remainder.pins.len()));
        class.map_or(f64::INFINITY, |class| self.least(class).cell.area)
    }

    /// The smallest class that gives a function with no inverter.
    fn plain_class(&self, group: usize, table: u64, width: usize) -> Option<usize> {
        self.plain_fit(group, table, width).map(|fit| fit.class)
    }

    pub fn plain_fit(&self, group: usize, table: u64, width: usize) -> Option<&Fit> {
        let is_plain = |fit: &&Fit| !fit.is_complemented && !fit.reads.iter().any(|read| read.is_complemented());
        let fits = self.groups[group].by_width[width].get(&table)?.iter().filter(is_plain);
        let fits = fits.filter(|fit| self.least(fit.class).stored_variable().is_none());
        fits.min_by(|first, second| self.least(first.class).area.total_cmp(&self.least(second.class).area))
    }

    fn offer(&mut self, cell: &Arc<Cell>, ties: &[Option<bool>], remainder: Remainder) {
        let Some(table) = remainder.table.filter(|_| !remainder.pins.is_empty()) else { return };
        let group = self.group_for(cell);
        let mut shape = Shape::new(cell, ties, remainder, self.device.typical());
        let is_alike = |&class: &usize| self.least(class).stored_variable() == shape.stored_variable();
        shape.class = self.groups[group].classes.get(&table).copied().filter(is_alike).unwrap_or(self.classes.len());
        if shape.class == self.classes.len() {
            self.classes.push(Vec::new());
            self.groups[group].classes.insert(table, shape.class);
            let fit = Fit { class: shape.class, reads: std::array::from_fn(Signal::input), is_complemented: false };
            self.groups[group].add_orbit(fit, table, shape.pins.len());
            if group == 0 && BRIDGED_PINS.contains(&shape.pins.len()) {
                self.groups[0].add_bridged(fit, table, shape.pins.len());
            }
        }
        let place = self.classes[shape.class].partition_point(|&other| self.shapes[other].area <= shape.area);
        self.classes[shape.class].insert(place, self.shapes.len());
        self.shapes.push(shape);
    }

    /// The shape of a combinational cell as some netlist has tied it. It is in a class of its own if it was not listed.
    pub fn shape_of(&mut self, cell: &Arc<Cell>, ties: &[Option<bool>]) -> ShapeId {
        let is_same = |shape: &Shape| shape.cell.name == cell.name && shape.ties == ties;
        self.shapes.iter().position(is_same).unwrap_or_else(|| {
            let remainder = match ties.iter().filter(|tie| tie.is_none()).count() > word::VARIABLES {
                true => Remainder { pins: (0..ties.len()).filter(|&pin| ties[pin].is_none()).collect(), table: None },
                false => Remainder::of(&cell.truth(0), ties),
            };
            self.shapes
                .push(Shape { class: self.classes.len(), ..Shape::new(cell, ties, remainder, self.device.typical()) });
            self.classes.push(vec![self.shapes.len() - 1]);
            self.shapes.len() - 1
        })
    }

    /// Lists the device's inverter if it is too wide a cell to have been listed.
    pub fn ensure_inverter(&mut self, inverter: &GateCell) {
        if !self.repeaters(true).is_empty() {
            return;
        }
        let function = inverter.cell.truth(0);
        let ties = inverter.inverting_ties();
        self.offer(&inverter.cell, &ties, Remainder::of(&function, &ties));
    }

    pub fn least(&self, class: usize) -> &Shape {
        &self.shapes[self.classes[class][0]]
    }

    /// The sizes of the buffer or of the inverter.
    pub fn repeaters(&self, inverts: bool) -> &[ShapeId] {
        let table = if inverts { !word::VARIABLE[0] } else { word::VARIABLE[0] };
        self.plain_class(0, table, 1).map_or(&[], |class| &self.classes[class])
    }

    /// Whether its functions are enough for any circuit.
    pub fn is_complete(&self) -> bool {
        !self.repeaters(true).is_empty()
            && self.groups[0].by_width[2].contains_key(&(word::VARIABLE[0] & word::VARIABLE[1]))
    }
}

impl Group {
    /// Lists what a class gives when one variable is the complement of another. So AOI22 is a multiplexer, and a small one
    /// where many share the inverter.
    fn add_bridged(&mut self, fit: Fit, table: u64, width: usize) {
        let last = width - 1;
        for (kept, dropped) in (0..width).flat_map(|dropped| (0..dropped).map(move |kept| (kept, dropped))) {
            let side = |value: bool| word::cofactor(word::cofactor(table, kept, value), dropped, !value);
            let bridged =
                word::swap(side(true) & word::VARIABLE[kept] | side(false) & !word::VARIABLE[kept], dropped, last);
            let is_listed =
                self.by_width[last].get(&bridged).is_some_and(|fits| fits.iter().any(|own| own.class == fit.class));
            if is_listed || word::is_unate(bridged) || !(0..last).all(|variable| word::depends_on(bridged, variable)) {
                continue;
            }
            let read = |read: Signal| match read.position() {
                own if own == dropped => !Signal::input(kept),
                own if own == last => Signal::input(dropped),
                _ => read,
            };
            let fit =
                Fit { reads: fit.reads.map(|own| read(Signal::input(own.position())) ^ own.is_complemented()), ..fit };
            self.add_orbit(fit, bridged, last);
            if last == 3 {
                self.add_bridged(fit, bridged, last);
            }
        }
    }

    /// Lists a class under every function that it gives, once for each choice of phases.
    fn add_orbit(&mut self, fit: Fit, table: u64, width: usize) {
        let mut seen = FxHashSet::default();
        let mut open = vec![(table, fit)];
        while let Some((table, fit)) = open.pop() {
            let phases = fit.reads.iter().fold(0u32, |literals, read| literals | 1 << read.code());
            // A register's last variable may be its own bit, which no other can stand for.
            let last = self.family.is_some().then_some(fit.reads[width - 1].position());
            if !seen.insert((table, phases, fit.is_complemented, last)) {
                continue;
            }
            self.by_width[width].entry(table).or_default().push(fit);
            if self.family.is_none() {
                open.push((!table, Fit { is_complemented: !fit.is_complemented, ..fit }));
            }
            open.push((
                word::flip(table, 0),
                Fit { reads: fit.reads.map(|read| read ^ (read.position() == 0)), ..fit },
            ));
            for other in 1..width {
                let exchange = |read: Signal| match read.position() {
                    0 => Signal::input(other) ^ read.is_complemented(),
                    own if own == other => Signal::input(0) ^ read.is_complemented(),
                    _ => read,
                };
                open.push((word::swap(table, 0, other), Fit { reads: fit.reads.map(exchange), ..fit }));
            }
        }
    }
}
