//! Makes a device of the cells of genlib and Liberty files.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::names::brief_list;
use crate::base::{Result, bounds};
use crate::io::Source;
use crate::logic::Truth;
use crate::tech::{Cell, CellFunction, Description, Limits, Technology};

/// A library that is being read, from one file or several.
pub struct Library {
    pub description: Description,
    /// Each cell's place, by its name.
    places: FxHashMap<String, usize>,
    unlimited: Technology,
    /// Where the first cell is.
    pub first_line: usize,
}

impl Library {
    pub fn new() -> Result<Library> {
        Ok(Library {
            description: Description::default(),
            places: FxHashMap::default(),
            unlimited: Technology::new(&Limits::none())?,
            first_line: 0,
        })
    }

    /// A threshold gate, if the table is one and every pin matters.
    pub fn function(&self, table: Truth) -> CellFunction {
        let gate = self.unlimited.cheapest(&table).map(|gate| gate.merged());
        gate.filter(|gate| gate.fanin() == table.variables() && gate.fanin() > 0)
            .map_or(CellFunction::Table(table), CellFunction::Gate)
    }

    pub fn add(&mut self, cell: Cell, line: usize, source: &mut Source) -> Result<()> {
        let cells = &mut self.description.cells;
        if cells.len() == bounds::CELLS {
            return Err(source.at(line, format!("there are more than the limit of {} cells", bounds::CELLS)));
        }
        if cells.is_empty() {
            self.first_line = line;
        }
        let place = *self.places.entry(cell.name.clone()).or_insert(cells.len());
        // A genlib may list one cell several times, for each form of its function.
        match cells.get(place) {
            None => cells.push(Arc::new(cell)),
            Some(first) if first.area == cell.area && first.inputs.len() == cell.inputs.len() => {}
            Some(_) => {
                source.warn(line, format!("there is already a cell named {}, and this one is left out", cell.name))
            }
        }
        Ok(())
    }

    /// Of the cells that synthesis could have chosen.
    pub fn warn_of_flaws(&self, source: &mut Source) {
        let flawed = || self.description.cells.iter().filter(|cell| cell.flaw.is_some() && !cell.is_shunned);
        if let Some(flaw) = flawed().find_map(|cell| cell.flaw.as_ref()) {
            let names: Vec<&str> = flawed().map(|cell| cell.name.as_str()).collect();
            source.warn(0, format!("synthesis leaves out {}; {}", brief_list(&names), flaw.error()));
        }
    }

    /// A search makes too much of a cell that costs nothing.
    pub fn warn_of_free_cells(&self, source: &mut Source) {
        let is_logic = |cell: &&Arc<Cell>| cell.is_plain() && !cell.is_shunned && cell.inputs.len() > 1;
        let logic = || self.description.cells.iter().filter(is_logic);
        let no_area: Vec<&str> = logic().filter(|cell| cell.area == 0.0).map(|cell| cell.name.as_str()).collect();
        let is_instant = |cell: &&Arc<Cell>| {
            cell.outputs[0].arcs.iter().flat_map(|arc| &arc.delays).flatten().all(|table| table.values == [0.0])
        };
        let no_delay: Vec<&str> = logic().filter(is_instant).map(|cell| cell.name.as_str()).collect();
        for (figure, names) in [("area", no_area), ("delay", no_delay)] {
            if !names.is_empty() {
                source.warn(0, format!("the {figure} of {} is 0, or is not given", brief_list(&names)));
            }
        }
    }
}
