//! The cells that meet a partial function. Mapping and every move learn of cells from here alone.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::catalog::{CellCatalog, Fit};
use crate::logic::word;

const REMEMBERED_DEMANDS: usize = 1 << 17;

/// The vectors of some variables on which a function must be 1, and those on which it must be 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Demand {
    pub ones: u64,
    pub zeros: u64,
}

impl Demand {
    pub fn exactly(table: u64) -> Demand {
        Demand { ones: table, zeros: !table }
    }

    pub fn map(self, change: impl Fn(u64) -> u64) -> Demand {
        Demand { ones: change(self.ones), zeros: change(self.zeros) }
    }

    /// The demand on the other variables, if they are enough.
    pub fn without(self, variable: usize) -> Option<Demand> {
        Some(self.map(|table| table | word::flip(table, variable))).filter(|rest| rest.ones & rest.zeros == 0)
    }

    pub fn swapped(self, low: usize, high: usize) -> Demand {
        self.map(|table| word::swap(table, low, high))
    }

    pub fn flipped(self, variable: usize) -> Demand {
        self.map(|table| word::flip(table, variable))
    }

    pub fn within(self, vectors: u64) -> Demand {
        self.map(|table| table & vectors)
    }
}

/// A function that meets a demand, and a way to build it.
#[derive(Clone)]
pub struct Offer {
    pub table: u64,
    pub fit: Fit,
}

#[derive(PartialEq, Eq, Hash)]
struct Question {
    group: usize,
    width: usize,
    demand: Demand,
}

impl CellCatalog {
    pub fn meeting(&self, group: usize, width: usize, demand: Demand) -> Vec<Offer> {
        let functions = &self.groups[group].by_width[width];
        let offers = |table: u64| functions.get(&table).into_iter().flatten().map(move |&fit| Offer { table, fit });
        if demand.ones == !demand.zeros {
            return offers(demand.ones).collect();
        }
        let tables = functions.keys().copied().filter(|&table| demand.ones & !table | demand.zeros & table == 0);
        tables.flat_map(offers).collect()
    }
}

/// The offers for the demands that have come up.
#[derive(Default)]
pub struct Offers(FxHashMap<Question, Rc<[Offer]>>);

impl Offers {
    pub fn meeting(&mut self, group: usize, width: usize, demand: Demand, catalog: &CellCatalog) -> Rc<[Offer]> {
        if self.0.len() > REMEMBERED_DEMANDS {
            self.0.clear();
        }
        let find = || catalog.meeting(group, width, demand).into();
        Rc::clone(self.0.entry(Question { group, width, demand }).or_insert_with(find))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::netlist::samples;
    use crate::tech::cells::LOGIC;
    use crate::tech::{Limits, Technology};

    #[test]
    fn a_dont_care_lets_more_cells_meet_a_demand() {
        let technology = Technology::new(&Limits::of_device(samples::library())).unwrap();
        let catalog = technology.cell_catalog().unwrap();
        let names = |demand: Demand| {
            let offers = catalog.meeting(LOGIC, 2, demand);
            let mut names: Vec<&str> =
                offers.iter().map(|offer| catalog.least(offer.fit.class).cell.name.as_str()).collect();
            names.sort_unstable();
            names.dedup();
            names
        };
        let [a, b] = [word::VARIABLE[0], word::VARIABLE[1]];
        assert_eq!(names(Demand::exactly(a ^ b)), ["XOR2"]);
        assert_eq!(names(Demand::exactly(a ^ b).within(!(a & b))), ["NAND2", "NOR2", "XOR2"]);
    }
}
