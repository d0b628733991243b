//! A cell as the search uses it: with some pins tied, and one function of the others.

use std::sync::Arc;

use smallvec::SmallVec;

use super::family::output_giving;
use crate::base::Signal;
use crate::logic::{Truth, isop, word};
use crate::netlist::Piece;
use crate::tech::{Cell, Conditions};
use crate::threshold::Gate;

/// What a tied pin counts for, as a share of the cell's area, since it needs a tie cell.
const TIE_SHARE: f64 = 0.02;

pub type ShapeId = usize;

pub struct Shape {
    pub cell: Arc<Cell>,
    /// For each input pin.
    pub ties: Vec<Option<bool>>,
    /// The pin of each variable. One past the last pin is the bit that a register stores.
    pub pins: Vec<usize>,
    /// `None` for a threshold cell with too many variables.
    pub table: Option<u64>,
    pub piece: Piece,
    /// The products whose sum it is, if it has a table.
    pub cubes: Vec<SmallVec<[Signal; 6]>>,
    /// Whether it inverts, if it is a buffer or an inverter.
    pub repeats: Option<bool>,
    /// The output pin that gives a register's bit, and the one that gives its complement.
    pub bit_outputs: [Option<usize>; 2],
    pub area: f64,
    /// The delay that a typical load adds.
    pub weakness: f64,
    /// Shapes of one class have one function, and are each other's sizes.
    pub class: usize,
}

/// What the search fits: a register's next state, or else the output.
pub fn function_of(cell: &Cell) -> Truth {
    cell.storage.as_ref().map_or_else(|| cell.truth(0), |storage| storage.next.clone())
}

/// What is left of a function when some pins are tied.
pub struct Remainder {
    pub pins: Vec<usize>,
    pub table: Option<u64>,
}

impl Remainder {
    /// On the variables that it still depends on.
    pub fn of(function: &Truth, ties: &[Option<bool>]) -> Remainder {
        let mut rest = function.clone();
        for (pin, value) in ties.iter().enumerate() {
            if let Some(value) = *value {
                rest = rest.cofactor(pin, value);
            }
        }
        let pins = rest.support();
        let table = (pins.len() <= word::VARIABLES).then(|| word::repeat(rest.select(&pins).words()[0], pins.len()));
        Remainder { pins, table }
    }
}

impl Shape {
    /// A pin that is not tied and makes no difference is tied low, unless it controls a register.
    pub fn new(
        cell: &Arc<Cell>,
        ties: &[Option<bool>],
        Remainder { pins, table }: Remainder,
        typical: Conditions,
    ) -> Shape {
        let is_control =
            |pin: usize| cell.storage.as_ref().is_some_and(|storage| storage.control_pins().any(|own| own == pin));
        let tie = |pin: usize| (!pins.contains(&pin) && !is_control(pin)).then(|| ties[pin].unwrap_or(false));
        let ties: Vec<Option<bool>> = (0..ties.len()).map(tie).collect();
        let truth = table.map(|table| Truth::from_words(pins.len(), [table]));
        let variable = |pin: usize| {
            pins.iter()
                .position(|&own| own == pin)
                .map_or(Signal::FALSE ^ (ties.get(pin) == Some(&Some(true))), Signal::input)
        };
        let piece = match (cell.gate(), &truth) {
            (Some(gate), _) => {
                Piece::of_gate(gate.bind(&(0..ties.len()).map(variable).collect::<Vec<Signal>>()).without_constants())
            }
            (None, Some(truth)) => Piece::of_table(truth),
            (None, None) => Piece::of_gate(Gate::wire(Signal::FALSE)),
        };
        // A simulator works out the whole cell, and knows less of a tied multiplexer than of the gate that it then is.
        let cover = table.and_then(|_| isop(&function_of(cell), usize::MAX)).unwrap_or_default();
        let on_variables = |literal: Signal| variable(literal.position()) ^ literal.is_complemented();
        let products = cover.iter().map(|cube| {
            cube.literals()
                .map(on_variables)
                .filter(|&literal| literal != Signal::TRUE)
                .collect::<SmallVec<[Signal; 6]>>()
        });
        Shape {
            cubes: products.filter(|product| !product.contains(&Signal::FALSE)).collect(),
            repeats: table.filter(|_| pins.len() == 1 && cell.storage.is_none()).map(|table| table & 1 == 1),
            area: cell.area * (1.0 + TIE_SHARE * ties.iter().flatten().count() as f64),
            weakness: cell.delay(typical.slew, 4.0 * typical.load) - cell.delay(typical.slew, typical.load),
            bit_outputs: [false, true].map(|inverts| cell.storage.as_ref().and_then(|_| output_giving(cell, inverts))),
            cell: Arc::clone(cell),
            ties,
            pins,
            table,
            piece,
            class: 0,
        }
    }

    /// Its values, given those of each literal of its variables.
    #[inline]
    pub fn evaluate(&self, literal: impl Fn(Signal) -> u64) -> u64 {
        if self.table.is_none() {
            return self.piece.top.simulate(literal);
        }
        let product = |cube: &SmallVec<[Signal; 6]>| cube.iter().fold(u64::MAX, |product, &own| product & literal(own));
        self.cubes.iter().fold(0, |sum, cube| sum | product(cube))
    }

    /// The variable that is a register's own bit.
    pub fn stored_variable(&self) -> Option<usize> {
        self.pins.iter().position(|&pin| pin == self.ties.len())
    }
}
