//! Liberty's numbers: its units, its tables and their templates, and its wire loads.

use rustc_hash::FxHashMap;

use super::groups::Group;
use crate::base::Result;
use crate::io::{Source, excerpt};
use crate::tech::{Table, Units, WireLoad};

/// No number is larger, so that sums along a path stay finite.
const LARGEST: f64 = 1e12;
/// A wire load is listed up to this many readers, and goes on by its slope.
const MAX_LISTED_READERS: f64 = 10_000.0;

/// What a file has said so far about its numbers.
#[derive(Clone)]
pub struct Numbers {
    /// What its times and capacitances are multiplied by, to be in the units of the library's first file.
    pub time: f64,
    pub capacitance: f64,
    templates: FxHashMap<String, Vec<Axis>>,
}

#[derive(Clone)]
struct Axis {
    variable: String,
    points: Vec<f64>,
}

pub fn list(attribute: &Group<'_>, source: &Source) -> Result<Vec<f64>> {
    let mut numbers = Vec::new();
    for text in &attribute.values {
        push_numbers(text, &mut numbers).map_err(|cause| source.at(attribute.line, cause))?;
    }
    Ok(numbers)
}

fn push_numbers(text: &str, numbers: &mut Vec<f64>) -> Result<(), String> {
    for word in text.split([',', ' ', '\\', '\n', '\t']).filter(|word| !word.is_empty()) {
        let number = word.parse::<f64>().ok().filter(|number| number.abs() <= LARGEST);
        numbers.push(number.ok_or_else(|| format!("{} is not a number up to {LARGEST:e}", excerpt(word)))?);
    }
    Ok(())
}

/// The value of a group's attribute, if it has that.
pub fn number(group: &Group<'_>, kind: &str, source: &Source) -> Result<Option<f64>> {
    let Some(attribute) = group.member(kind) else { return Ok(None) };
    let first = list(attribute, source)?.first().copied();
    first.map(Some).ok_or_else(|| source.at(attribute.line, format!("{kind} needs a number")))
}

pub fn units(library: &Group<'_>, source: &Source) -> Result<Units> {
    let mut units = Units::default();
    let known = [
        ("time_unit", &mut units.picoseconds, ["ps", "ns", "us"]),
        ("capacitive_load_unit", &mut units.femtofarads, ["ff", "pf", "nf"]),
    ];
    for (kind, unit, names) in known {
        let Some(attribute) = library.member(kind) else { continue };
        let text = attribute.values.concat().replace(' ', "").to_lowercase();
        let size = |(name, size): (&str, f64)| Some(text.strip_suffix(name)?.parse::<f64>().ok()? * size);
        let found =
            names.into_iter().zip([1.0, 1e3, 1e6]).find_map(size).filter(|size| (1e-6..=LARGEST).contains(size));
        *unit =
            found.ok_or_else(|| source.at(attribute.line, format!("{kind} is a number of {}", names.join(", "))))?;
    }
    Ok(units)
}

impl Numbers {
    pub fn new(own: Units, wanted: Units) -> Numbers {
        Numbers {
            time: own.picoseconds / wanted.picoseconds,
            capacitance: own.femtofarads / wanted.femtofarads,
            templates: FxHashMap::default(),
        }
    }

    pub fn add_template(&mut self, template: &Group<'_>, source: &Source) -> Result<()> {
        let mut axes = Vec::new();
        while let Some(variable) = template.attribute(&format!("variable_{}", axes.len() + 1)) {
            let index = template.member(&format!("index_{}", axes.len() + 1));
            axes.push(Axis {
                variable: variable.into(),
                points: index.map(|index| list(index, source)).transpose()?.unwrap_or_default(),
            });
        }
        self.templates.insert(template.value().into(), axes);
        Ok(())
    }

    /// The table's own indices, over those of its template.
    fn axes(&self, table: &Group<'_>, source: &Source) -> Result<Vec<Axis>> {
        let mut axes = self.templates.get(table.value()).cloned().unwrap_or_default();
        let usual = [("index_1", "input_net_transition"), ("index_2", "total_output_net_capacitance"), ("index_3", "")];
        for (place, (kind, variable)) in usual.into_iter().enumerate() {
            let Some(index) = table.member(kind).filter(|_| place <= axes.len()) else { continue };
            if place == axes.len() {
                axes.push(Axis { variable: variable.into(), points: Vec::new() });
            }
            axes[place].points = list(index, source)?;
        }
        if axes.iter().any(|axis| axis.points.is_empty() || !axis.points.is_sorted_by(|low, high| low < high)) {
            return Err(source.at(table.line, format!("an index of {} is empty, or does not ascend", table.kind)));
        }
        Ok(axes)
    }

    /// Of any variable but the slew and the load, the first point is taken.
    pub fn table(&self, table: &Group<'_>, source: &Source) -> Result<Option<Table>> {
        let Some(rows) = table.member("values") else { return Ok(None) };
        let axes = self.axes(table, source)?;
        let values = list(rows, source)?;
        let wanted = axes.iter().fold(1usize, |count, axis| count.saturating_mul(axis.points.len()));
        let row_length = |row: &&str| row.split([',', ' ', '\\', '\n', '\t']).filter(|word| !word.is_empty()).count();
        let is_ragged = axes.len() > 1
            && rows.values.len() > 1
            && rows.values.len() < values.len()
            && rows.values.iter().any(|row| row_length(row) != axes[axes.len() - 1].points.len());
        if values.len() != wanted || is_ragged {
            let sizes: Vec<String> = axes.iter().map(|axis| axis.points.len().to_string()).collect();
            let shape = if sizes.is_empty() { "1".into() } else { sizes.join(" by ") };
            return Err(source.at(
                rows.line,
                format!("the rows of {} do not fit its index, which asks for {shape} values", table.kind),
            ));
        }
        let along = |variables: &[(&str, f64)]| {
            let found = axes
                .iter()
                .enumerate()
                .find_map(|(place, axis)| Some((place, variables.iter().find(|own| own.0 == axis.variable)?.1)));
            let Some((place, scale)) = found else { return (vec![0.0], 0) };
            let stride: usize = axes[place + 1..].iter().map(|axis| axis.points.len()).product();
            (axes[place].points.iter().map(|point| point * scale).collect(), stride)
        };
        let (slews, slew_stride) = along(&[
            ("input_net_transition", self.time),
            ("input_transition_time", self.time),
            ("constrained_pin_transition", self.time),
        ]);
        let (loads, load_stride) =
            along(&[("total_output_net_capacitance", self.capacitance), ("related_pin_transition", self.time)]);
        let places = (0..slews.len())
            .flat_map(|row| (0..loads.len()).map(move |column| row * slew_stride + column * load_stride));
        let values = places.map(|place| values[place] * self.time).collect();
        Ok(Some(Table { slews, loads, values }))
    }

    pub fn wire_load(&self, model: &Group<'_>, source: &Source) -> Result<WireLoad> {
        let per_length = number(model, "capacitance", source)?.unwrap_or(0.0) * self.capacitance;
        let slope = number(model, "slope", source)?.unwrap_or(0.0) * per_length;
        let mut points: Vec<Vec<f64>> =
            model.all("fanout_length").map(|point| list(point, source)).collect::<Result<_>>()?;
        points.retain(|point| point.len() > 1 && (1.0..=MAX_LISTED_READERS).contains(&point[0]));
        points.sort_by(|first, second| first[0].total_cmp(&second[0]));
        points.dedup_by_key(|point| point[0]);
        let Some(last) = points.last() else { return Ok(WireLoad::default()) };
        let loads: Vec<f64> = points.iter().map(|point| point[0]).collect();
        let listed =
            Table { slews: vec![0.0], loads, values: points.iter().map(|point| point[1] * per_length).collect() };
        let of = |readers: f64| {
            if readers < listed.loads[0] {
                listed.values[0] - slope * (listed.loads[0] - readers)
            } else {
                listed.at(0.0, readers)
            }
        };
        Ok(WireLoad { by_readers: (1..=last[0] as usize).map(|readers| of(readers as f64).max(0.0)).collect(), slope })
    }
}
