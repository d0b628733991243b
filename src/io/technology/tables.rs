//! Liberty's numbers: its units, its tables and their templates, and its wire loads.

use rustc_hash::FxHashMap;

use super::groups::Group;
use crate::base::{Error, Result};
use crate::io::{Source, excerpt};
use crate::tech::{Description, Measuring, Table, Thresholds, Units, WireLoad};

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
    /// The same for a slew, which that file may measure between other thresholds.
    pub slew: f64,
    /// The same for a resistance, so that one times a capacitance is a time.
    pub resistance: f64,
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

/// The size of a unit, where each of `names` is a thousand times the one before and the first is 1.
fn unit(library: &Group<'_>, kind: &str, names: [&str; 3], source: &Source) -> Result<Option<f64>> {
    let Some(attribute) = library.member(kind) else { return Ok(None) };
    let text = attribute.values.concat().replace(' ', "").to_lowercase();
    let size = |(name, size): (&str, f64)| Some(text.strip_suffix(name)?.parse::<f64>().ok()? * size);
    let found = names.into_iter().zip([1.0, 1e3, 1e6]).find_map(size).filter(|size| (1e-6..=LARGEST).contains(size));
    found.map(Some).ok_or_else(|| source.at(attribute.line, format!("{kind} is a number of {}", names.join(", "))))
}

pub fn units(library: &Group<'_>, source: &Source) -> Result<Units> {
    Ok(Units {
        picoseconds: unit(library, "time_unit", ["ps", "ns", "us"], source)?.unwrap_or(Units::default().picoseconds),
        femtofarads: unit(library, "capacitive_load_unit", ["ff", "pf", "nf"], source)?
            .unwrap_or(Units::default().femtofarads),
    })
}

/// The unit of resistance.
fn kilohms(library: &Group<'_>, source: &Source) -> Result<f64> {
    Ok(unit(library, "pulling_resistance_unit", ["ohm", "kohm", "mohm"], source)?.unwrap_or(1.0) / 1e3)
}

pub fn measuring(library: &Group<'_>, source: &Source) -> Result<Measuring> {
    let share =
        |kind: &str, usual: f64| Ok::<f64, Error>(number(library, kind, source)?.map_or(usual, |own| own / 100.0));
    let usual = Measuring::default();
    let of_edge = |word: &str| -> Result<Thresholds> {
        Ok(Thresholds {
            start: share(&format!("slew_lower_threshold_pct_{word}"), usual.thresholds[0].start)?,
            middle: share(&format!("output_threshold_pct_{word}"), usual.thresholds[0].middle)?,
            end: share(&format!("slew_upper_threshold_pct_{word}"), usual.thresholds[0].end)?,
        })
    };
    let derating = number(library, "slew_derate_from_library", source)?.unwrap_or(usual.derating);
    Ok(Measuring { thresholds: [of_edge("rise")?, of_edge("fall")?], derating })
}

impl Numbers {
    /// For a `library` group, whose cells join those of `first`.
    pub fn new(library: &Group<'_>, first: &Description, source: &Source) -> Result<Numbers> {
        let own = units(library, source)?;
        let time = own.picoseconds / first.units.picoseconds;
        let widening = first.measuring.listed_share() / measuring(library, source)?.listed_share();
        Ok(Numbers {
            resistance: kilohms(library, source)? * first.units.femtofarads / first.units.picoseconds,
            time,
            slew: if widening.is_normal() && widening > 0.0 { time * widening } else { time },
            capacitance: own.femtofarads / first.units.femtofarads,
            templates: FxHashMap::default(),
        })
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
            ("input_net_transition", self.slew),
            ("input_transition_time", self.slew),
            ("constrained_pin_transition", self.slew),
        ]);
        let (loads, load_stride) =
            along(&[("total_output_net_capacitance", self.capacitance), ("related_pin_transition", self.slew)]);
        let places = (0..slews.len())
            .flat_map(|row| (0..loads.len()).map(move |column| row * slew_stride + column * load_stride));
        let scale = if table.kind.ends_with("_transition") { self.slew } else { self.time };
        let values = places.map(|place| values[place] * scale).collect();
        Ok(Some(Table { slews, loads, values }))
    }

    /// `tree` is the operating conditions' `tree_type`.
    pub fn wire_load(&self, model: &Group<'_>, tree: Option<&str>, source: &Source) -> Result<WireLoad> {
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
        let resistance =
            number(model, "resistance", source)?.filter(|_| per_length > 0.0 && tree != Some("best_case_tree"));
        Ok(WireLoad {
            by_readers: (1..=last[0] as usize).map(|readers| of(readers as f64).max(0.0)).collect(),
            slope,
            resistance: resistance.map_or(0.0, |resistance| resistance.max(0.0) * self.resistance / per_length),
            is_one_wire: tree == Some("worst_case_tree"),
        })
    }
}
