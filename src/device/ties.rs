//! Every gate that a cell becomes with some pins tied to constants.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Cell, Chow, Price};

/// The work for all cells together, in vectors looked at.
const BUDGET: usize = 1 << 29;

#[derive(Clone, Debug)]
pub struct Tied {
    /// Its place among the device's cells.
    pub cell: usize,
    /// For each pin of the cell.
    pub ties: Vec<Option<bool>>,
    /// Of the pins that are left, in order.
    pub weights: Vec<i64>,
    pub threshold: i64,
    pub price: Price,
}

/// The cheapest for each function, cheapest first.
#[derive(Debug)]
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
    pub fn of(cells: &[Cell], ignores_signs: bool) -> Result<TiedCells, String> {
        let mut by_price: Vec<usize> = (0..cells.len()).collect();
        by_price.sort_by(|&first, &second| {
            let [first, second] = [&cells[first], &cells[second]];
            first.price.order(&second.price).then(first.weights.len().cmp(&second.weights.len()))
        });
        let mut by_class: IndexMap<Chow, Tied, FxBuildHasher> = IndexMap::default();
        let mut work = 0;
        for cell in by_price {
            let Cell { name, weights, threshold, price, .. } = cells[cell].clone();
            let mut open = vec![Tied { cell, ties: vec![None; weights.len()], weights, threshold, price }];
            while let Some(tied) = open.pop() {
                work += 1 << tied.weights.len();
                if work > BUDGET {
                    return Err(format!("with its pins tied, the cell {name} has too many functions to list"));
                }
                // What a cheaper cell gives, it also gives with more pins tied.
                let class = Chow::of(&tied.weights, tied.threshold).class(ignores_signs);
                if by_class.contains_key(&class) {
                    continue;
                }
                for place in (0..tied.weights.len()).filter(|_| tied.weights.len() > 2) {
                    open.extend([false, true].map(|value| tied.with_tie(place, value)));
                }
                by_class.insert(class, tied);
            }
        }
        let max_pins = cells.iter().map(|cell| cell.weights.len()).max().unwrap_or(0);
        Ok(TiedCells { by_class, ignores_signs, max_pins })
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
