//! Every gate that a cell becomes with some pins tied to constants.

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Chow, GateCell, Price};

/// The work for all cells together, in vectors looked at. Past it, cells have fewer of their pins tied.
const BUDGET: usize = 1 << 27;

#[derive(Clone, Debug, PartialEq)]
pub struct Tied {
    /// Its place among the device's threshold cells.
    pub cell: usize,
    /// For each pin of the cell.
    pub ties: Vec<Option<bool>>,
    /// Of the pins that are left, in order.
    pub weights: Vec<i64>,
    pub threshold: i64,
    pub price: Price,
}

/// The cheapest for each function, cheapest first.
#[derive(Debug, PartialEq)]
pub struct TiedCells {
    by_class: IndexMap<Chow, Tied, FxBuildHasher>,
    ignores_signs: bool,
    max_pins: usize,
}

impl Tied {
    fn with_tie(&self, place: usize, value: bool) -> Tied {
        let mut tied = self.clone();
        tied.threshold -= tied.weights.remove(place) * i64::from(value);
        if let Some(tie) = tied.ties.iter_mut().filter(|tie| tie.is_none()).nth(place) {
            *tie = Some(value);
        }
        tied
    }
}

impl TiedCells {
    pub fn of(cells: &[GateCell], ignores_signs: bool) -> TiedCells {
        let mut by_price: Vec<usize> = (0..cells.len()).collect();
        by_price.sort_by(|&first, &second| {
            let [first, second] = [&cells[first], &cells[second]];
            first.price.order(&second.price).then(first.weights.len().cmp(&second.weights.len()))
        });
        let mut by_class: IndexMap<Chow, Tied, FxBuildHasher> = IndexMap::default();
        let mut work = 0;
        for cell in by_price {
            let GateCell { weights, threshold, price, .. } = cells[cell].clone();
            // Fewer ties come first, since those are the forms that are worth the cell's price.
            let mut open = VecDeque::from([Tied { cell, ties: vec![None; weights.len()], weights, threshold, price }]);
            let allowance = work + (BUDGET - work.min(BUDGET)) / 2;
            while let Some(tied) = open.pop_front() {
                // What a cheaper cell gives, it also gives with more pins tied.
                let class = Chow::of(&tied.weights, tied.threshold).class(ignores_signs);
                if by_class.contains_key(&class) {
                    continue;
                }
                if tied.weights.len() > 2 && work < allowance {
                    work += tied.weights.len() << tied.weights.len();
                    for place in 0..tied.weights.len() {
                        open.extend([false, true].map(|value| tied.with_tie(place, value)));
                    }
                }
                by_class.insert(class, tied);
            }
        }
        let max_pins = cells.iter().map(|cell| cell.weights.len()).max().unwrap_or(0);
        TiedCells { by_class, ignores_signs, max_pins }
    }

    /// The one with the function of these signed weights.
    pub fn computing(&self, weights: &[i64], threshold: i64) -> Option<&Tied> {
        if weights.len() > self.max_pins {
            return None;
        }
        self.by_class.get(&Chow::of(weights, threshold).class(self.ignores_signs))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Tied> {
        self.by_class.values()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tech::Cell;

    fn tied(weights: &[i64], threshold: i64) -> TiedCells {
        let price = Price { area: 6.0, delay: 1.0 };
        let cell = Cell::of_weights("X", weights, threshold, price).into();
        TiedCells::of(&[GateCell { cell, weights: weights.into(), threshold, price }], false)
    }

    #[test]
    fn a_majority_is_also_an_and_and_an_or() {
        let cells = tied(&[1, 1, 1], 2);
        let tie =
            |threshold| cells.computing(&[1, 1], threshold).unwrap().ties.iter().flatten().copied().collect::<Vec<_>>();
        assert_eq!([tie(2), tie(1)], [[false], [true]]);
        assert!(cells.computing(&[1, -1], 1).is_none());
    }

    #[test]
    fn a_cell_of_sixteen_different_weights_is_taken() {
        let weights: Vec<i64> = (1..=16).collect();
        let cells = tied(&weights, 68);
        assert!(cells.computing(&weights, 68).is_some());
        assert!(cells.computing(&weights[1..], 67).is_some());
    }
}
