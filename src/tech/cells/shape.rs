//! One output of a cell as a netlist uses it: with some pins tied, and one function of the others.

use std::sync::Arc;

use smallvec::SmallVec;

use super::family::{output_giving, output_showing};
use super::piece::Piece;
use crate::base::Signal;
use crate::logic::{Truth, isop, word};
use crate::tech::{Cell, Conditions, Lookup, TimingArc};

/// What a tied pin counts for, as a share of the cell's area, since it needs a tie cell.
const TIE_SHARE: f64 = 0.02;
/// A cell's weakness is the delay that so many typical loads add to one.
const HEAVY_LOADS: f64 = 4.0;

/// What a search adds to a bootstrapping for each input, since fewer leave more room for later moves. And what it charges for
/// the noise of a linear signal.
const LOOKUP_INPUT: f64 = 0.03;
const LINEAR_SIGNAL: f64 = 0.1;

pub fn lookup_area(is_linear: bool, inputs: usize) -> f64 {
    LOOKUP_INPUT * inputs as f64 + if is_linear { LINEAR_SIGNAL } else { 1.0 }
}

/// A catalogue's shapes have the same ids in every editor.
pub type ShapeId = usize;

/// Where a catalogue has a shape.
#[derive(Clone, Copy)]
pub struct Listed {
    pub group: usize,
    /// Shapes of one class have one function, and are each other's sizes.
    pub class: usize,
}

/// An arc that acts, and the fanin that it comes from.
#[derive(Clone, Copy)]
pub struct LiveArc {
    pub arc: usize,
    pub place: usize,
}

/// A node with this shape reads its variables and then, if it is not its cell's first output, the outputs before it.
pub struct Shape {
    pub cell: Arc<Cell>,
    /// Of a register, this is 0 and the function is its next state.
    pub output: usize,
    /// For each input pin.
    pub ties: Vec<Option<bool>>,
    /// The pin of each variable. One past the last pin is the bit that a register stores.
    pub pins: Vec<usize>,
    /// `None` if the variables are too many.
    pub table: Option<u64>,
    pub piece: Piece,
    /// The products whose sum it is, if it has a table.
    pub cubes: Vec<SmallVec<[Signal; 6]>>,
    pub arcs: Vec<LiveArc>,
    /// Whether it inverts, if it is a buffer or an inverter.
    pub repeats: Option<bool>,
    /// The output pin that shows a register's bit, and the one that shows its complement.
    pub bit_outputs: [Option<usize>; 2],
    /// Whether each of those may be used for that.
    pub are_exact: [bool; 2],
    /// The first output has all of it.
    pub area: f64,
    pub weakness: f64,
    /// Some vectors of its variables must never occur, whether its value is seen or not.
    pub is_restricted: bool,
    pub listed: Option<Listed>,
}

/// A register's next state, or else an output.
pub fn function_of(cell: &Cell, output: usize) -> Truth {
    cell.storage.as_ref().map_or_else(|| cell.truth(output), |storage| storage.next.clone())
}

/// What is left of a function when some pins are tied.
pub fn remainder(function: &Truth, ties: &[Option<bool>]) -> Truth {
    let tied = ties.iter().enumerate().filter_map(|(pin, tie)| Some((pin, (*tie)?)));
    tied.fold(function.clone(), |rest, (pin, value)| rest.cofactor(pin, value))
}

/// A function on some of its variables, if they fit in a word.
pub fn table_on(function: &Truth, pins: &[usize]) -> Option<u64> {
    (pins.len() <= word::VARIABLES).then(|| word::repeat(function.select(pins).words()[0], pins.len()))
}

impl Shape {
    /// Every pin that is not tied is a variable, unless it controls a register.
    pub fn new(cell: &Arc<Cell>, output: usize, ties: &[Option<bool>], typical: Conditions) -> Shape {
        let is_control =
            |pin: usize| cell.storage.as_ref().is_some_and(|storage| storage.control_pins().any(|own| own == pin));
        let mut pins: Vec<usize> = (0..ties.len()).filter(|&pin| ties[pin].is_none() && !is_control(pin)).collect();
        let has_weights = cell.gate().is_some() || cell.lookup().is_some();
        let has_truth = !has_weights || pins.len() <= word::VARIABLES;
        let whole = has_truth.then(|| function_of(cell, output));
        let rest = whole.as_ref().map(|whole| remainder(whole, ties));
        if cell.storage.is_some() && rest.as_ref().is_some_and(|rest| rest.depends_on(ties.len())) {
            pins.push(ties.len());
        }
        let table = rest.as_ref().and_then(|rest| table_on(rest, &pins));
        let variable = |pin: usize| match pins.iter().position(|&own| own == pin) {
            Some(place) => Signal::input(place),
            None => Signal::FALSE ^ (ties.get(pin) == Some(&Some(true))),
        };
        let piece = match (has_weights, table, &rest) {
            (false, Some(table), _) => Piece::of_table(&Truth::from_words(pins.len(), [table])),
            (false, None, Some(rest)) => Piece::of_table(&rest.select(&pins)),
            _ => Piece::of(&cell.outputs[output].function)
                .bound(&(0..ties.len()).map(variable).collect::<Vec<Signal>>(), pins.len()),
        };
        // A simulator works out the whole cell, and knows less of a tied multiplexer than of the gate that it then is.
        let cover = whole.filter(|_| table.is_some()).and_then(|whole| isop(&whole, usize::MAX)).unwrap_or_default();
        let on_variables = |literal: Signal| variable(literal.position()) ^ literal.is_complemented();
        let products = cover.iter().map(|cube| {
            let literals = cube.literals().map(on_variables);
            literals.filter(|&literal| literal != Signal::TRUE).collect::<SmallVec<[Signal; 6]>>()
        });
        let place_of = |arc: &TimingArc| match arc.pin.checked_sub(ties.len()) {
            Some(earlier) => Some(pins.len() + earlier),
            None if rest.as_ref().is_some_and(|rest| !rest.depends_on(arc.pin)) => None,
            None if arc.when.as_ref().is_some_and(|when| remainder(when, ties).is_constant(false)) => None,
            None => pins.iter().position(|&pin| pin == arc.pin),
        };
        let arcs = cell.outputs[output].arcs.iter().enumerate().filter(|_| cell.storage.is_none());
        let passes_on = |table: &u64| cell.is_plain() && pins.len() == 1 && word::depends_on(*table, 0);
        let tied_share = TIE_SHARE * ties.iter().flatten().count() as f64;
        Shape {
            cubes: products.filter(|product| !product.contains(&Signal::FALSE)).collect(),
            arcs: arcs.filter_map(|(arc, own)| Some(LiveArc { arc, place: place_of(own)? })).collect(),
            repeats: table.filter(passes_on).map(|table| table & 1 == 1),
            area: match cell.lookup() {
                Some(lookup) => lookup_area(lookup.table.is_none(), ties.len()),
                None if output == 0 => cell.area * (1.0 + tied_share),
                None => 0.0,
            },
            is_restricted: cell.lookup().is_some_and(Lookup::is_restricted),
            weakness: cell.delay(typical.slew, HEAVY_LOADS * typical.load) - cell.delay(typical.slew, typical.load),
            bit_outputs: [false, true].map(|inverts| output_showing(cell, inverts)),
            are_exact: [false, true].map(|inverts| output_giving(cell, inverts).is_some()),
            cell: Arc::clone(cell),
            output,
            ties: ties.into(),
            pins,
            table,
            piece,
            listed: None,
        }
    }

    /// Its values, given those of each literal of its variables.
    #[inline]
    pub fn evaluate(&self, literal: impl Fn(Signal) -> u64) -> u64 {
        if self.table.is_none() {
            return self.piece.simulate(self.pins.len(), literal);
        }
        let product = |cube: &SmallVec<[Signal; 6]>| cube.iter().fold(u64::MAX, |product, &own| product & literal(own));
        self.cubes.iter().fold(0, |sum, cube| sum | product(cube))
    }

    /// The variable that is a register's own bit.
    pub fn stored_variable(&self) -> Option<usize> {
        self.pins.iter().position(|&pin| pin == self.ties.len())
    }

    /// Whether its cell is logic with several outputs.
    pub fn is_joint(&self) -> bool {
        self.cell.outputs.len() > 1 && self.cell.storage.is_none()
    }
}
