//! The gates that a list allows, with their weights as listed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Error, Result};
use crate::logic::Truth;
use crate::tech::Limits;
use crate::threshold::Gate;

pub struct Listed {
    /// The cheapest cell or De Morgan twin of one, for each regular function.
    by_function: FxHashMap<Truth, Gate>,
    listed: FxHashSet<Gate>,
    /// For each cell and twin, the cost of the cheaper cell that builds it.
    least_costs: FxHashMap<Gate, i64>,
}

/// The gate on variables, heaviest first.
fn shape(gate: &Gate) -> Gate {
    let mut sorted = gate.clone();
    sorted.terms.sort_by_key(|term| -term.weight);
    sorted.unbound()
}

impl Listed {
    /// A library line as a gate, or why it cannot be a cell.
    pub fn gate(weights: &[i64], threshold: i64) -> Result<Gate, String> {
        if weights.len() > Truth::MAX_VARIABLES {
            return Err(format!("a cell has at most {} inputs", Truth::MAX_VARIABLES));
        }
        if weights.iter().chain([&threshold]).any(|number| number.unsigned_abs() > 1 << 40) {
            return Err("a cell's weights and threshold are at most 2^40".into());
        }
        let cell = Gate::of(weights, threshold);
        let function = cell.truth(weights.len());
        match (0..weights.len()).find(|&input| !function.depends_on(input)) {
            Some(input) => Err(format!("input {} of this cell never changes its output", input + 1)),
            None => Ok(shape(&cell)),
        }
    }

    /// Only the cells that meet the other limits.
    pub fn new(lines: &[Gate], limits: &Limits) -> Result<Listed> {
        let checked = |gate: &Gate| Listed::gate(&gate.weights().collect::<Vec<i64>>(), gate.threshold);
        let gates = lines.iter().map(|gate| checked(gate).map_err(Error::Refused));
        let mut listed: Vec<Gate> = gates.collect::<Result<_>>()?;
        listed.retain(|cell| limits.broken_by(cell).next().is_none());
        let mut least_costs: FxHashMap<Gate, i64> = FxHashMap::default();
        let twin = |cell: &Gate| limits.margin.complement(cell).unbound();
        listed.sort_by_key(Gate::total);
        for cell in &listed {
            least_costs.entry(cell.clone()).or_insert(cell.total());
            least_costs.entry(twin(cell)).or_insert(cell.total());
        }
        let mut offers: Vec<Gate> = listed.iter().cloned().chain(listed.iter().map(twin)).collect();
        offers.sort_by_key(|offer| least_costs[offer]);
        let mut by_function = FxHashMap::default();
        for gate in offers {
            by_function.entry(gate.truth(gate.fanin())).or_insert(gate);
        }
        Ok(Listed { by_function, listed: listed.into_iter().collect(), least_costs })
    }

    pub fn least_cost(&self, gate: &Gate) -> Option<i64> {
        self.least_costs.get(&shape(gate)).copied()
    }

    pub fn computing(&self, regular: &Truth) -> Option<Gate> {
        self.by_function.get(regular).cloned()
    }

    pub fn lists(&self, gate: &Gate) -> bool {
        self.listed.contains(&shape(gate))
    }

    pub fn max_fanin(&self) -> usize {
        self.listed.iter().map(Gate::fanin).max().unwrap_or(0)
    }
}
