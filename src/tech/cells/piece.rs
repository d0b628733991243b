//! A cell's function as threshold gates, which is how proofs and networks see it.

use smallvec::SmallVec;

use crate::base::Signal;
use crate::logic::{Truth, isop};
use crate::tech::{CellFunction, Lookup};
use crate::threshold::Gate;

/// One function of a cell: a threshold gate, a sum of products, or the steps of a table.
///
/// The gates are on variables that stand for the cell's pins, and then for the gates before.
#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    pub products: Vec<Gate>,
    pub top: Gate,
}

impl Piece {
    pub fn of_gate(top: Gate) -> Piece {
        Piece { products: Vec::new(), top }
    }

    pub fn of(function: &CellFunction) -> Piece {
        match function {
            CellFunction::Gate(gate) => Piece::of_gate(gate.clone()),
            CellFunction::Table(table) => Piece::of_table(table),
            CellFunction::Lookup(lookup) => Piece::of_lookup(lookup),
        }
    }

    /// A gate for each step of the table, and one that adds the steps up and down.
    fn of_lookup(lookup: &Lookup) -> Piece {
        let entries = lookup.entries();
        let steps: Vec<usize> = (1..entries.len()).filter(|&sum| entries[sum] != entries[sum - 1]).collect();
        let products: Vec<Gate> = steps.iter().map(|&sum| lookup.reaching(sum as i64)).collect();
        if let [only] = &products[..] {
            return Piece::of_gate(if entries[0] { only.complement() } else { only.clone() });
        }
        let term = |(place, &sum): (usize, &usize)| {
            (Signal::input(lookup.weights.len() + place), if entries[sum] { 1 } else { -1 })
        };
        let top = Gate::new(steps.iter().enumerate().map(term), 1 - i64::from(entries[0])).without_constants();
        Piece { products, top }
    }

    pub fn of_table(table: &Truth) -> Piece {
        if table.is_constant(true) {
            return Piece::of_gate(Gate::wire(Signal::TRUE));
        }
        let mut products = Vec::new();
        let mut terms = Vec::new();
        for cube in isop(table, usize::MAX).unwrap_or_default().iter() {
            let literals: Vec<Signal> = cube.literals().collect();
            if let [literal] = literals[..] {
                terms.push(literal);
            } else {
                terms.push(Signal::input(table.variables() + products.len()));
                products.push(Gate::and(&literals));
            }
        }
        Piece { products, top: Gate::or(&terms) }
    }

    /// The top gate, once `add` has made the products.
    pub fn onto(&self, pins: &[Signal], mut add: impl FnMut(Gate) -> Signal) -> Gate {
        let mut signals: SmallVec<[Signal; 16]> = pins.into();
        for product in &self.products {
            signals.push(add(product.bind(&signals).without_constants()));
        }
        self.top.bind(&signals).without_constants()
    }

    /// The same function of other variables, of which there are `count`.
    pub fn bound(&self, pins: &[Signal], count: usize) -> Piece {
        let mut products = Vec::new();
        let top = self.onto(pins, |gate| {
            products.push(gate);
            Signal::input(count + products.len() - 1)
        });
        Piece { products, top }
    }

    /// Its values, given those of each literal of its `count` variables.
    pub fn simulate(&self, count: usize, literal: impl Fn(Signal) -> u64) -> u64 {
        self.top.simulate(|own| match own.position().checked_sub(count) {
            Some(product) => self.products[product].simulate(&literal) ^ own.mask(),
            None => literal(own),
        })
    }
}
