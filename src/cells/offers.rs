//! The cells that meet a demand.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::catalog::{Catalog, Fit};
use super::window::Demand;

const REMEMBERED_DEMANDS: usize = 1 << 17;

/// A function that meets a demand, and a way to build it.
#[derive(Clone, Copy)]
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

/// The offers for the demands that have come up.
#[derive(Default)]
pub struct Offers(FxHashMap<Question, Rc<[Offer]>>);

impl Offers {
    pub fn meeting(&mut self, group: usize, width: usize, demand: Demand, catalog: &Catalog) -> Rc<[Offer]> {
        if self.0.len() > REMEMBERED_DEMANDS {
            self.0.clear();
        }
        let find = || {
            let functions = catalog.groups[group].by_width[width]
                .iter()
                .filter(|&(table, _)| demand.ones & !table | demand.zeros & table == 0);
            functions.flat_map(|(&table, fits)| fits.iter().map(move |&fit| Offer { table, fit })).collect()
        };
        Rc::clone(self.0.entry(Question { group, width, demand }).or_insert_with(find))
    }
}
