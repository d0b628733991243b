//! Every function that one cell of a library gives, with its inputs in any order and phase.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::family::Family;
use super::shape::{Listed, Shape, ShapeId, function_of, lookup_area, remainder, table_on};
use super::weighing::SmallLookup;
use crate::base::Signal;
use crate::logic::{Truth, word};
use crate::tech::{Cell, Device, Lookup, Technology};

/// The group of the combinational cells.
pub const LOGIC: usize = 0;

/// Only cells with up to this many pins are tried with every choice of ties.
const MAX_TIED_PINS: usize = 8;

/// A clock, a set and a reset.
const CONTROL_PINS: usize = 3;

/// Cells with so many pins are also tried with one signal on two of them.
const BRIDGED_PINS: std::ops::RangeInclusive<usize> = 4..=5;

/// What builds a function.
#[derive(Clone, Copy, PartialEq)]
pub enum Maker {
    /// Any size of one of the library's classes.
    Class(usize),
    /// A cell that is made for it.
    Lookup(SmallLookup),
}

/// How a cell gives a function.
#[derive(Clone, Copy)]
pub struct Fit {
    pub maker: Maker,
    /// The literal of the function's variables that each variable of the shape reads.
    pub reads: [Signal; word::VARIABLES],
    /// The cell gives the function's complement.
    pub is_complemented: bool,
}

impl Fit {
    pub fn plain(maker: Maker) -> Fit {
        Fit { maker, reads: std::array::from_fn(Signal::input), is_complemented: false }
    }

    /// The vectors of its variables that must never occur.
    pub fn forbidden(&self) -> u64 {
        if let Maker::Lookup(lookup) = self.maker { lookup.forbidden() } else { 0 }
    }
}

/// What a move must know of a fit before it builds it.
#[derive(Clone, Copy)]
pub struct Outline {
    pub area: f64,
    pub pins: usize,
    /// The variable that is a register's own bit.
    pub stored_variable: Option<usize>,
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

pub struct CellCatalog {
    pub device: Device,
    pub shapes: Vec<Arc<Shape>>,
    /// The shapes of each class, the smallest first.
    pub classes: Vec<Vec<ShapeId>>,
    pub groups: Vec<Group>,
    /// The area of the least cell of two inputs.
    pub unit: f64,
    /// The most variables of any function that it gives.
    pub max_width: usize,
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

impl CellCatalog {
    pub fn new(device: &Device, technology: &Technology) -> CellCatalog {
        let mut catalog = CellCatalog {
            device: device.clone(),
            shapes: Vec::new(),
            classes: Vec::new(),
            groups: vec![Group::default()],
            unit: 1.0,
            max_width: technology.max_fanin().min(word::VARIABLES),
        };
        if device.lookup_rules().is_some() {
            let refresher = Lookup { weights: vec![1], constant: 0, table: Some(vec![false, true]) };
            for cell in [Device::free_inverter(), Arc::new(refresher.cell())] {
                catalog.offer(&cell, &[None]);
            }
            return catalog;
        }
        let is_usable = |cell: &&Arc<Cell>| (cell.is_plain() || Family::of(cell).is_some()) && !cell.inputs.is_empty();
        let mut cells: Vec<&Arc<Cell>> = device.allowed().iter().filter(is_usable).collect();
        cells.retain(|cell| cell.repeats().is_some() || technology.broken_by_cell(cell).is_none());
        let delay = |cell: &Cell| cell.delay(device.typical().slew, device.typical().load);
        cells.sort_by(|first, second| first.area.total_cmp(&second.area).then(delay(first).total_cmp(&delay(second))));
        cells.retain(|cell| cell.inputs.len() <= MAX_TIED_PINS + CONTROL_PINS);
        for cell in &cells {
            catalog.offer(cell, &vec![None; cell.inputs.len()]);
        }
        // Ties on an ordinary cell leave a function that a smaller cell of its library has.
        for cell in cells.iter().filter(|cell| cell.gate().is_some() || cell.storage.is_some()) {
            let function = function_of(cell, 0);
            let can_be_tied = function.support().len() <= MAX_TIED_PINS;
            for ties in if can_be_tied { tyings(&function, cell.inputs.len()) } else { Vec::new() } {
                let group = catalog.group_for(cell);
                if catalog.least_area(group, &remainder(&function, &ties)) > cell.area {
                    catalog.offer(cell, &ties);
                }
            }
        }
        // The device's inverter may be too wide a cell to have been listed.
        if let Some(inverter) = device.inverter().filter(|_| catalog.repeaters(true).is_empty()) {
            catalog.offer(&inverter.cell, &inverter.inverting_ties());
        }
        let pairs = catalog.groups[LOGIC].by_width[2].values().flatten().map(|fit| catalog.outline(fit).area);
        catalog.unit = pairs.filter(|&area| area > 0.0).reduce(f64::min).unwrap_or(1.0);
        catalog.max_width =
            catalog.groups[LOGIC].by_width.iter().rposition(|functions| !functions.is_empty()).unwrap_or(2);
        catalog
    }

    fn group_for(&mut self, cell: &Cell) -> usize {
        let family = Family::of(cell);
        self.groups.iter().position(|group| group.family == family).unwrap_or_else(|| {
            self.groups.push(Group { family, ..Group::default() });
            self.groups.len() - 1
        })
    }

    fn least_area(&self, group: usize, function: &Truth) -> f64 {
        let pins = function.support();
        let fit = table_on(function, &pins).and_then(|table| self.plain_fit(group, table, pins.len()));
        fit.map_or(f64::INFINITY, |fit| self.shape(fit).cell.area)
    }

    /// The smallest listed cell that gives a function with no inverter.
    pub fn plain_fit(&self, group: usize, table: u64, width: usize) -> Option<&Fit> {
        let is_plain = |fit: &&Fit| !fit.is_complemented && !fit.reads.iter().any(|read| read.is_complemented());
        let fits = self.groups[group].by_width[width].get(&table)?.iter().filter(is_plain);
        let fits = fits.filter(|fit| self.outline(fit).stored_variable.is_none());
        fits.min_by(|first, second| self.outline(first).area.total_cmp(&self.outline(second).area))
    }

    /// A pin that then makes no difference is tied low.
    fn offer(&mut self, cell: &Arc<Cell>, ties: &[Option<bool>]) {
        let rest = remainder(&function_of(cell, 0), ties);
        let pins = rest.support();
        let Some(table) = table_on(&rest, &pins).filter(|_| !pins.is_empty()) else { return };
        let controls = || cell.storage.iter().flat_map(|storage| storage.control_pins());
        let is_free = |pin: usize| pins.contains(&pin) || controls().any(|own| own == pin);
        let ties: Vec<Option<bool>> =
            (0..ties.len()).map(|pin| (!is_free(pin)).then(|| ties[pin].unwrap_or(false))).collect();
        let group = self.group_for(cell);
        let shape = Shape::new(cell, 0, &ties, self.device.typical());
        let is_alike = |&class: &usize| self.least(class).stored_variable() == shape.stored_variable();
        let class = self.groups[group].classes.get(&table).copied().filter(is_alike).unwrap_or(self.classes.len());
        if class == self.classes.len() {
            self.classes.push(Vec::new());
            self.groups[group].classes.insert(table, class);
            let fit = Fit::plain(Maker::Class(class));
            self.groups[group].add_orbit(fit, table, pins.len());
            if group == LOGIC && BRIDGED_PINS.contains(&pins.len()) {
                self.groups[LOGIC].add_bridged(fit, table, pins.len());
            }
        }
        let place = self.classes[class].partition_point(|&other| self.shapes[other].area <= shape.area);
        self.classes[class].insert(place, self.shapes.len());
        self.shapes.push(Arc::new(Shape { listed: Some(Listed { group, class }), ..shape }));
    }

    /// The shapes that can take this one's place, the smallest first.
    pub fn sizes(&self, shape: &Shape) -> &[ShapeId] {
        shape.listed.map_or(&[], |listed| &self.classes[listed.class])
    }

    pub fn inverter(&self) -> &Shape {
        &self.shapes[self.repeaters(true)[0]]
    }

    /// The listed shapes that a fit can have, the smallest first.
    pub fn sizes_of(&self, fit: &Fit) -> &[ShapeId] {
        if let Maker::Class(class) = fit.maker { &self.classes[class] } else { &[] }
    }

    /// The smallest.
    pub fn shape(&self, fit: &Fit) -> Arc<Shape> {
        match fit.maker {
            Maker::Class(class) => Arc::clone(&self.shapes[self.classes[class][0]]),
            Maker::Lookup(lookup) => {
                let cell = Arc::new(lookup.lookup().cell());
                Arc::new(Shape::new(&cell, 0, &vec![None; lookup.width()], self.device.typical()))
            }
        }
    }

    #[inline]
    pub fn outline(&self, fit: &Fit) -> Outline {
        match fit.maker {
            Maker::Class(class) => {
                let shape = self.least(class);
                Outline { area: shape.area, pins: shape.pins.len(), stored_variable: shape.stored_variable() }
            }
            Maker::Lookup(lookup) => Outline {
                area: lookup_area(lookup.is_linear, lookup.width()),
                pins: lookup.width(),
                stored_variable: None,
            },
        }
    }

    fn least(&self, class: usize) -> &Shape {
        &self.shapes[self.classes[class][0]]
    }

    /// The sizes of the buffer or of the inverter.
    pub fn repeaters(&self, inverts: bool) -> &[ShapeId] {
        let table = if inverts { !word::VARIABLE[0] } else { word::VARIABLE[0] };
        self.plain_fit(LOGIC, table, 1).map_or(&[], |fit| self.sizes_of(fit))
    }

    /// Whether its functions are enough for any circuit.
    pub fn is_complete(&self) -> bool {
        let has_and = self.groups[LOGIC].by_width[2].contains_key(&(word::VARIABLE[0] & word::VARIABLE[1]));
        !self.repeaters(true).is_empty() && (has_and || self.device.lookup_rules().is_some())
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
                self.by_width[last].get(&bridged).is_some_and(|fits| fits.iter().any(|own| own.maker == fit.maker));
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
