//! Reads a Liberty file, and those that it includes.

use std::path::Path;

use super::groups::{self, Group};
use super::liberty_cell::CellReader;
use super::liberty_pins::{Defaults, PinReader};
use super::library::Library;
use super::tables::{self, Numbers};
use crate::base::Result;
use crate::io::Source;
use crate::tech::{Cell, Edges, Measuring, Waveform};

const MAX_INCLUDES: usize = 1000;
const MAX_INCLUDE_DEPTH: usize = 16;

/// One `library` group.
struct Reader<'a> {
    library: &'a mut Library,
    numbers: Numbers,
    defaults: Defaults,
    wire_load: Option<String>,
    waveforms: Edges<Option<Waveform>>,
}

pub fn read(library: &mut Library, path: &Path, source: &mut Source) -> Result<()> {
    let text = source.take_text()?;
    let file = groups::parse(&text, source)?;
    if file.member("library").is_none() {
        return Err(source.whole("there is no library group in this file"));
    }
    for group in file.all("library") {
        if library.description.cells.is_empty() {
            library.description.name = group.value().into();
            library.description.units = tables::units(group, source)?;
            library.description.measuring = tables::measuring(group, source)?;
        }
        let numbers = Numbers::new(group, &library.description, source)?;
        let Measuring { thresholds, derating } = library.description.measuring;
        let mut reader = Reader {
            library,
            numbers,
            defaults: Defaults::default(),
            wire_load: None,
            waveforms: thresholds.map(|thresholds| Waveform::new(thresholds, derating)),
        };
        reader.members(group, path, 0, source)?;
    }
    Ok(())
}

impl Reader<'_> {
    fn members(&mut self, group: &Group<'_>, path: &Path, depth: usize, source: &mut Source) -> Result<()> {
        self.defaults.update(group, &self.numbers, source)?;
        self.wire_load = group.attribute("default_wire_load").map(str::to_owned).or(self.wire_load.take());
        for template in group.all("lu_table_template") {
            self.numbers.add_template(template, source)?;
        }
        let is_first = self.library.description.wire_load == Default::default();
        if let Some(model) =
            group.all("wire_load").find(|model| is_first && Some(model.value()) == self.wire_load.as_deref())
        {
            let conditions = group
                .all("operating_conditions")
                .find(|own| Some(own.value()) == group.attribute("default_operating_conditions"));
            let tree = conditions.and_then(|conditions| conditions.attribute("tree_type"));
            self.library.description.wire_load = self.numbers.wire_load(model, tree, source)?;
        }
        for member in &group.members {
            if member.kind == "cell" {
                let pins = PinReader { numbers: &self.numbers, defaults: &self.defaults, source };
                let cell = CellReader { library: self.library, pins, source }.cell(member)?;
                self.library.add(self.on_wires(cell), member.line, source)?;
            } else if member.kind == "include_file" {
                self.include(member, path, depth, source)?;
            }
        }
        Ok(())
    }

    /// The cell with the slews that it gives the library's wires.
    fn on_wires(&self, mut cell: Cell) -> Cell {
        let has_resistance = self.library.description.wire_load.resistance > 0.0;
        for arc in cell.outputs.iter_mut().flat_map(|output| &mut output.arcs).filter(|_| has_resistance) {
            for (edge, waveform) in self.waveforms.iter().enumerate() {
                if let Some(waveform) = waveform {
                    waveform.apply(arc, edge);
                }
            }
        }
        cell
    }

    /// The name is taken from the folder of the file that has it.
    fn include(&mut self, directive: &Group<'_>, outer: &Path, depth: usize, source: &mut Source) -> Result<()> {
        let files = &mut self.library.description.files;
        if depth == MAX_INCLUDE_DEPTH || files.len() > MAX_INCLUDES {
            return Err(source.at(
                directive.line,
                format!(
                    "files include each other past the limit of {MAX_INCLUDE_DEPTH} deep, or {MAX_INCLUDES} in all"
                ),
            ));
        }
        let path = outer.with_file_name("").join(directive.value());
        let mut inner = Source::open(&path, &source.control).map_err(|error| source.at(directive.line, error))?;
        files.push(std::path::absolute(&path).unwrap_or(path.clone()));
        let text = inner.take_text()?;
        let file = groups::parse(&text, &inner)?;
        self.members(file.member("library").unwrap_or(&file), &path, depth + 1, &mut inner)?;
        source.adopt_warnings(inner);
        Ok(())
    }
}
