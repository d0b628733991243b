//! The cells that meet a partial function. Mapping and every move learn of cells from here alone.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::catalog::{CellCatalog, Fit, Maker};
use super::demand::Demand;
use super::weighing::{SmallLookup, linear_meeting, table_meeting};

const REMEMBERED_DEMANDS: usize = 1 << 17;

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
        if let Some(rules) = self.device.lookup_rules() {
            let found = [table_meeting, linear_meeting]
                .map(|find| (width <= self.max_width).then(|| find(demand, width, rules)));
            let offer = |lookup: SmallLookup| Offer { table: lookup.table(), fit: Fit::plain(Maker::Lookup(lookup)) };
            return found.into_iter().flatten().flatten().map(offer).collect();
        }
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
        // Only a table's range depends on what occurs.
        let demand =
            if catalog.device.lookup_rules().is_some() { demand } else { Demand { occurring: u64::MAX, ..demand } };
        let find = || catalog.meeting(group, width, demand).into();
        Rc::clone(self.0.entry(Question { group, width, demand }).or_insert_with(find))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::word;
    use crate::netlist::samples;
    use crate::tech::cells::LOGIC;
    use crate::tech::{Limits, Technology};

    #[test]
    fn a_dont_care_lets_more_cells_meet_a_demand() {
        let technology = Technology::new(&Limits::of_device(samples::library())).unwrap();
        let catalog = technology.cell_catalog().unwrap();
        let names = |demand: Demand| {
            let offers = catalog.meeting(LOGIC, 2, demand);
            let mut names: Vec<String> =
                offers.iter().map(|offer| catalog.shape(&offer.fit).cell.name.clone()).collect();
            names.sort_unstable();
            names.dedup();
            names
        };
        let [a, b] = [word::VARIABLE[0], word::VARIABLE[1]];
        assert_eq!(names(Demand::exactly(a ^ b)), ["XOR2"]);
        assert_eq!(names(Demand::exactly(a ^ b).within(!(a & b))), ["NAND2", "NOR2", "XOR2"]);
    }
}
