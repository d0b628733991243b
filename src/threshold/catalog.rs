//! What passes ask of the limits. The main question is: what is the cheapest allowed gate for this function, if any?

use std::sync::{Mutex, OnceLock, PoisonError};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::regular::{Regular, boundary};
use super::table::CLASSES;
use super::{Cells, Diagram, Examples, Gate, Limits, ilp, least, reduce};
use crate::base::{Result, Signal, bail, bounds};
use crate::logic::{Truth, npn, word};

/// The work allowed for the least weights of one wide function, in vectors looked at.
const SEARCH_BUDGET: usize = 2_000_000;

/// The allowed gates. Inverters are free, so a library cell's De Morgan twin is handed out as well; the twin is
/// turned into the cell when a pass finishes.
pub struct Catalog {
    limits: Limits,
    cells: Option<Cells>,
    /// Entry `i` is for entry `i` of `CLASSES`.
    classes: Vec<OnceLock<Option<Gate>>>,
    /// For each number of variables and each class, its functions under all permutations.
    permuted: [OnceLock<Vec<OnceLock<Vec<u64>>>>; word::VARIABLES + 1],
    wide: Mutex<FxHashMap<Truth, Option<(Gate, bool)>>>,
}

impl Catalog {
    /// Refuses limits that no two-input gate can meet.
    pub fn new(limits: &Limits) -> Result<Catalog> {
        let margin = limits.margin;
        if margin.off < 1 || margin.on.max(margin.off) > bounds::MARGIN {
            bail!(
                "a margin needs `off` of 1 or more, because a sum of T gives 1, and neither side above {}",
                bounds::MARGIN
            );
        }
        if limits.max_sow < 0 || limits.max_weight < 0 {
            bail!("a limit on weights cannot be negative; 0 means no limit");
        }
        let catalog = Catalog {
            limits: limits.clone(),
            cells: limits.library.as_ref().map(|cells| Cells::new(cells, limits)).transpose()?,
            classes: vec![OnceLock::new(); CLASSES.len()],
            permuted: Default::default(),
            wide: Mutex::default(),
        };
        if catalog.cheapest(&Gate::of(&[1, 1], 2).truth(2)).is_none() {
            let hint =
                if limits.library.is_some() { "list a two-input AND or OR that meets them" } else { "loosen one" };
            bail!("no two-input gate meets the limits {limits}; {hint}");
        }
        Ok(catalog)
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// No allowed gate has more inputs than this.
    pub fn max_fanin(&self) -> usize {
        let by_weight = (self.limits.max_sow / self.limits.margin.gap()) as usize;
        let by_cells = self.cells.as_ref().and_then(Cells::max_fanin);
        [self.limits.max_fanin, by_weight, by_cells.unwrap_or(0)]
            .into_iter()
            .filter(|&bound| bound > 0)
            .min()
            .unwrap_or(bounds::FANIN)
    }

    /// The first limit that the gate breaks as it stands, in words.
    pub fn broken_by(&self, gate: &Gate) -> Option<&'static str> {
        let unlisted =
            || self.cells.as_ref().is_some_and(|cells| !cells.lists(gate)).then_some("the library (--library)");
        self.limits.broken_by(gate).next().or_else(unlisted).filter(|_| gate.as_wire().is_none())
    }

    /// A limit that `new` breaks and `old` kept.
    pub fn newly_broken(&self, new: &Gate, old: &Gate) -> Option<&'static str> {
        if self.allows(new) {
            None
        } else if self.allows(old) {
            self.broken_by(new)
        } else {
            self.limits.broken_by(new).find(|&limit| self.limits.broken_by(old).all(|own| own != limit))
        }
    }

    /// Whether the gate is allowed only as the twin of a library cell.
    pub fn is_twin(&self, gate: &Gate) -> bool {
        self.cells.is_some() && self.broken_by(gate).is_some() && self.allows(gate)
    }

    /// The gate's cost once a twin is turned into its cell.
    pub fn cost(&self, gate: &Gate) -> i64 {
        if self.is_twin(gate) { self.complement(gate).cost() } else { gate.cost() }
    }

    /// Whether the gate, or its twin, is within the limits.
    pub fn allows(&self, gate: &Gate) -> bool {
        self.broken_by(gate).is_none() || (self.cells.is_some() && self.broken_by(&self.complement(gate)).is_none())
    }

    /// The gate's De Morgan twin.
    pub fn complement(&self, gate: &Gate) -> Gate {
        self.limits.margin.complement(gate)
    }

    /// The allowed gate with the least cost, on the function's variables. Wiring is always allowed.
    pub fn cheapest(&self, function: &Truth) -> Option<Gate> {
        self.graded(function).map(|(gate, _)| gate)
    }

    /// As [`Catalog::cheapest`], and whether the cost is proven least.
    pub(super) fn graded(&self, function: &Truth) -> Option<(Gate, bool)> {
        let Regular { table, inputs } = Regular::of(function)?;
        let (gate, is_least) = match inputs.len() {
            0 | 1 => return Some((Gate::wire(inputs.first().copied().unwrap_or(Signal::FALSE ^ table.get(0))), true)),
            2..=word::VARIABLES => (self.class(CLASSES.get_index_of(&table.words()[0])?)?.clone(), true),
            fanin if fanin > self.max_fanin() => return None,
            _ => {
                let lock = || self.wide.lock().unwrap_or_else(PoisonError::into_inner);
                let known = lock().get(&table).cloned();
                known.unwrap_or_else(|| {
                    let solved = self.solve(&table);
                    lock().insert(table, solved.clone());
                    solved
                })?
            }
        };
        let mut gate = gate.bind(&inputs);
        gate.terms.sort_unstable();
        Some((gate, is_least))
    }

    fn class(&self, index: usize) -> Option<&Gate> {
        let fit = || {
            let (&function, least) = CLASSES.get_index(index)?;
            match &self.cells {
                _ if least.fanin() == 1 => Some(least.clone()),
                Some(cells) => cells.computing(&Truth::from_words(least.fanin(), [function])),
                None => self.limits.margin.widen(least).filter(|gate| self.allows(gate)),
            }
        };
        self.classes[index].get_or_init(fit).as_ref()
    }

    fn solve(&self, table: &Truth) -> Option<(Gate, bool)> {
        if let Some(cells) = &self.cells {
            return cells.computing(table).map(|cell| (cell, true));
        }
        let inputs = table.variables();
        let (gate, is_least) = if inputs <= ilp::MAX_INPUTS {
            (ilp::weights(inputs, &boundary(table, true), true, &self.limits)?, true)
        } else {
            let found = least::weights(inputs, &boundary(table, false), SEARCH_BUDGET).ok()?;
            (self.limits.margin.widen(&found.gate)?, found.is_least && self.limits.margin.gap() == 1)
        };
        (self.allows(&gate) && gate.truth(inputs) == *table).then_some((gate, is_least))
    }

    /// Every allowed gate and every wire on four variables, with its table.
    pub fn four_input_gates(&self) -> Vec<(u16, Gate)> {
        let gate = |table: u16| self.cheapest(&Truth::from_words(4, [table.into()]));
        let is_gate: Vec<bool> = (0..npn::CLASSES).map(|class| gate(npn::representative(class)).is_some()).collect();
        (0..=u16::MAX)
            .filter(|&table| is_gate[usize::from(npn::classify(table).class)])
            .filter_map(|table| Some((table, gate(table)?)))
            .collect()
    }

    /// The allowed AND of this many variables.
    pub fn and(&self, fanin: usize) -> Option<Gate> {
        let gate = Gate::of(&vec![1; fanin], fanin as i64);
        if self.cells.is_some() {
            self.refit(&gate)
        } else {
            self.limits.margin.widen(&gate).filter(|gate| self.allows(gate))
        }
    }

    /// The cheapest allowed gate that computes the same function as a gate of any width.
    pub fn refit(&self, gate: &Gate) -> Option<Gate> {
        self.refit_graded(gate, SEARCH_BUDGET).map(|(gate, _)| gate)
    }

    /// As [`Catalog::refit`], and whether the cost is proven least. `budget` bounds the work beyond 16 inputs.
    pub fn refit_graded(&self, gate: &Gate, budget: usize) -> Option<(Gate, bool)> {
        let given = gate.merged();
        let gate = reduce::safely(&given);
        let inputs: Vec<Signal> = gate.signals().collect();
        if gate.fanin() <= Truth::MAX_VARIABLES {
            let (cheapest, is_least) = self.graded(&gate.unbound().truth(gate.fanin()))?;
            return Some((cheapest.bind(&inputs), is_least));
        }
        let mut best = (gate.clone(), gate.max_weight() == 1);
        // A linear program takes some ten pivots an input, and each pivot walks the diagram.
        let worth_solving = !best.1 && gate.fanin() <= self.max_fanin().min(64);
        if let Some(diagram) = worth_solving.then(|| Diagram::of(&gate, budget / (10 * gate.fanin()))).flatten()
            && let Ok(found) = least::weights(gate.fanin(), &diagram, budget)
            && let solved = found.gate.bind(&inputs).without_constants()
            && solved.cost() <= gate.cost()
            && gate.equals(&solved) == Some(true)
        {
            best = (solved, found.is_least && self.limits.margin.gap() == 1);
        }
        // Smaller weights can narrow the gap, so that a margin makes them dearer than they were.
        let widened = self.limits.margin.widen(&best.0).filter(|gate| self.allows(gate)).map(|gate| (gate, best.1));
        let is_cheaper = widened.as_ref().is_none_or(|(gate, _)| given.cost() < gate.cost());
        (is_cheaper && self.allows(&given)).then_some((given, false)).or(widened)
    }

    /// The cheapest allowed gate with no negative weight that is 1 on `on` and 0 on `off`, for up to six variables.
    ///
    /// Classes are tried by cost, and skipped by the size of their on-set, as Lin et al. do.
    pub fn cheapest_between(&self, on: u64, off: u64, variables: usize) -> Option<Gate> {
        if on == 0 || off == 0 {
            return Some(Gate::wire(Signal::FALSE ^ (on != 0)));
        }
        let (on, off) = (word::upward_closure(on), word::downward_closure(word::repeat(off, variables)));
        let permuted = self.permuted[variables].get_or_init(|| vec![OnceLock::new(); CLASSES.len()]);
        let sizes = on.count_ones()..=off.count_zeros();
        let mut fitting = CLASSES.iter().enumerate().filter_map(|(index, (&function, least))| {
            let gate =
                (least.fanin() <= variables && sizes.contains(&function.count_ones())).then(|| self.class(index))??;
            let members = permuted[index].get_or_init(|| permutations(function, variables));
            members
                .iter()
                .find(|&&member| on & !member == 0 && off & member == 0)
                .map(|&member| (self.cost(gate), member))
        });
        // A library's cells need not cost in the order of the least weights.
        let (_, function) = if self.cells.is_some() { fitting.min() } else { fitting.next() }?;
        self.cheapest(&Truth::from_words(variables, [function]))
    }

    /// A cheap allowed gate with no negative weight that meets the examples, on up to 64 variables, by the ILP where
    /// that is quick.
    pub fn cheapest_meeting(&self, examples: &Examples, variables: usize) -> Option<Gate> {
        let gate = if variables <= ilp::MAX_INPUTS {
            ilp::weights(variables, examples, false, &self.limits)?
        } else {
            least::weights(variables, examples, SEARCH_BUDGET).ok()?.gate
        };
        self.refit(&gate).filter(|gate| examples.are_met_by(gate))
    }

    /// Rounds a solved linear program to an allowed gate, without the search for the least weights.
    pub fn rounded(&self, examples: &Examples, variables: usize) -> Result<Option<Gate>, super::simplex::Refutation> {
        let gate = least::weights(variables, examples, 0)?.gate.without_constants();
        let fitted = if gate.fanin() <= word::VARIABLES || self.cells.is_some() {
            self.refit(&gate)
        } else {
            self.limits.margin.widen(&gate)
        };
        Ok(fitted.filter(|gate| self.allows(gate)))
    }
}

fn permutations(function: u64, variables: usize) -> Vec<u64> {
    let mut found: IndexSet<u64, FxBuildHasher> = IndexSet::from_iter([function]);
    let mut next = 0;
    while let Some(&member) = found.get_index(next) {
        found.extend((1..variables).map(|high| word::swap(member, high - 1, high)));
        next += 1;
    }
    found.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;
    use crate::base::Random;
    use crate::threshold::Margin;

    fn unlimited() -> Catalog {
        Catalog::new(&Limits::none()).unwrap()
    }

    fn is_gate(catalog: &Catalog, variables: usize, table: u64) -> bool {
        let function = Truth::from_words(variables, [table]);
        catalog.cheapest(&function).inspect(|gate| assert_eq!(gate.truth(variables), function)).is_some()
    }

    #[test]
    fn threshold_functions_of_up_to_four_variables_are_counted_right() {
        let catalog = unlimited();
        let count = |variables: usize| {
            (0..1u64 << (1 << variables)).filter(|&table| is_gate(&catalog, variables, table)).count()
        };
        assert_eq!([0, 1, 2, 3, 4].map(count), [2, 4, 14, 104, 1882]);
    }

    /// Both cofactors of a threshold function are threshold functions, so these pairs include every one.
    #[test]
    #[ignore = "slow without optimisation; CI runs it in release mode"]
    fn threshold_functions_of_five_variables_are_counted_right() {
        let catalog = unlimited();
        let halves: Vec<u64> = (0..1 << 16).filter(|&table| is_gate(&catalog, 4, table)).collect();
        let count = |high: &u64| halves.iter().filter(|&low| is_gate(&catalog, 5, high << 16 | low)).count();
        assert_eq!(halves.par_iter().map(count).sum::<usize>(), 94_572);
    }

    #[test]
    fn the_table_has_every_class_and_every_function_of_six_variables() {
        let classes = |fanin: usize| CLASSES.values().filter(|gate| gate.fanin() == fanin).count();
        assert_eq!([1, 2, 3, 4, 5, 6].map(classes), [1, 2, 5, 17, 92, 994]);
        let functions: usize =
            CLASSES.iter().map(|(&function, gate)| permutations(function, 6).len() << gate.fanin()).sum();
        assert_eq!(functions + 2, 15_028_134);
    }

    #[test]
    fn the_table_the_ilp_and_the_bounded_search_agree_on_the_least_cost() {
        for (&function, gate) in CLASSES.iter() {
            let table = Truth::from_words(gate.fanin(), [function]);
            assert_eq!(ilp::weights(gate.fanin(), &boundary(&table, true), true, &Limits::none()).as_ref(), Some(gate));
        }
        let (catalog, mut random) = (unlimited(), Random::new(5));
        for fanin in (0..120).map(|round| 7 + round % 4) {
            let weights: Vec<i64> = (0..fanin).map(|_| 20 + random.below(200) as i64).collect();
            let table = Gate::of(&weights, weights.iter().sum::<i64>() / 2).truth(fanin);
            let found = least::weights(fanin, &boundary(&table, false), usize::MAX).ok().unwrap();
            assert!(found.is_least);
            assert_eq!(found.gate.cost(), catalog.cheapest(&table).unwrap().cost());
        }
    }

    #[test]
    fn a_margin_scales_the_weights_and_survives_de_morgan() {
        let catalog = Catalog::new(&Limits { margin: Margin::new(1, 2), ..Limits::default() }).unwrap();
        let gate = catalog.cheapest(&Gate::of(&[2, 1, 1], 3).truth(3)).unwrap();
        assert_eq!(gate.to_string(), "⟨6,3,3;8⟩");
        assert_eq!(catalog.complement(&gate).to_string(), "⟨6,3,3;5⟩");
        assert!(catalog.allows(&catalog.complement(&gate)) && !catalog.allows(&Gate::of(&[6, 3, 3], 9)));
    }

    #[test]
    fn impossible_limits_are_refused() {
        let base = Limits::default;
        for limits in [
            Limits { max_fanin: 1, ..base() },
            Limits { max_sow: 5, margin: Margin::new(1, 2), ..base() },
            Limits { margin: Margin::new(1, 0), ..base() },
            Limits { library: Some(vec![(vec![1, 1, 1], 2)]), ..base() },
        ] {
            assert!(Catalog::new(&limits).is_err(), "{limits}");
        }
    }
}
