//! The main question of every pass: what is the cheapest allowed gate for this function, if any?

use super::Technology;
use super::solvers::SEARCH_BUDGET;
use crate::base::Signal;
use crate::logic::{Truth, npn, word};
use crate::threshold::{CLASSES, Examples, Gate, Graded, NoGate, Regular, least, reduce};

/// A gate on four variables, with its truth table.
pub struct Tabled {
    pub table: u16,
    pub gate: Gate,
}

impl Graded {
    fn onto(self, inputs: &[Signal]) -> Graded {
        let mut gate = self.gate.bind(inputs);
        gate.terms.sort_unstable();
        Graded { gate, ..self }
    }
}

impl Technology {
    /// The allowed gate with the least cost, on the function's variables. Wiring is always allowed.
    pub(crate) fn cheapest(&self, function: &Truth) -> Option<Gate> {
        self.graded(function).map(|found| found.gate)
    }

    fn graded(&self, function: &Truth) -> Option<Graded> {
        let Regular { table, inputs } = Regular::of(function)?;
        let found = match inputs[..] {
            [] => return Some(Graded::least(Gate::wire(Signal::FALSE ^ table.get(0)))),
            [only] => return Some(Graded::least(Gate::wire(only))),
            _ if inputs.len() <= word::VARIABLES => {
                Graded::least(self.of_class(CLASSES.get_index_of(&table.words()[0])?)?.clone())
            }
            _ if inputs.len() > self.max_fanin() => return None,
            _ => self.cache.of_wide(table, |table| self.solve_regular(table))?,
        };
        Some(found.onto(&inputs))
    }

    /// As [`Technology::graded`], but from the solver itself, with no table and no cache.
    pub(crate) fn solved(&self, function: &Truth) -> Option<Graded> {
        let Regular { table, inputs } = Regular::of(function)?;
        if inputs.len() < 2 {
            return self.graded(function);
        }
        Some(self.solve_regular(&table)?.onto(&inputs))
    }

    fn of_class(&self, class: usize) -> Option<&Gate> {
        self.cache.of_class(class, || self.solve_class(class))
    }

    /// Every allowed gate and every wire on four variables.
    pub(crate) fn four_input_gates(&self) -> Vec<Tabled> {
        let gate = |table: u16| self.cheapest(&Truth::from_words(4, [table.into()]));
        let is_gate: Vec<bool> = (0..npn::CLASSES).map(|class| gate(npn::representative(class)).is_some()).collect();
        (0..=u16::MAX)
            .filter(|&table| is_gate[usize::from(npn::classify(table).class)])
            .filter_map(|table| Some(Tabled { table, gate: gate(table)? }))
            .collect()
    }

    /// The allowed AND of this many variables.
    pub(crate) fn and(&self, fanin: usize) -> Option<Gate> {
        let gate = Gate::of(&vec![1; fanin], fanin as i64);
        if self.has_library() { self.refit(&gate) } else { self.with_margin(&gate) }
    }

    /// The cheapest allowed gate that is found for the function of a gate of any width, on the same signals.
    pub fn refit(&self, gate: &Gate) -> Option<Gate> {
        self.refit_graded(gate, SEARCH_BUDGET).map(|found| found.gate)
    }

    /// `budget` bounds the work beyond 16 inputs.
    pub(crate) fn refit_graded(&self, gate: &Gate, budget: usize) -> Option<Graded> {
        let given = gate.merged();
        let gate = reduce::without_solver(&given);
        if gate.fanin() <= Truth::MAX_VARIABLES {
            let found = self.graded(&gate.unbound().truth(gate.fanin()))?;
            return Some(Graded { gate: found.gate.bind(&gate.signal_list()), ..found });
        }
        let found = self.solve_wide(gate, budget);
        let widened = self.with_margin(&found.gate).map(|gate| Graded { gate, ..found });
        // Smaller weights can narrow the gap, so that a margin makes them dearer than they were.
        let is_cheaper = widened.as_ref().is_none_or(|widened| given.total() < widened.gate.total());
        if is_cheaper && self.allows(&given) { Some(Graded { gate: given, is_least: false }) } else { widened }
    }

    /// The cheapest allowed gate with no negative weight that is 1 on `on` and 0 on `off`, for up to six variables.
    ///
    /// Classes are tried by cost, and skipped by the size of their on-set, as Lin et al. do.
    pub(crate) fn cheapest_between(&self, on: u64, off: u64, variables: usize) -> Option<Gate> {
        if on == 0 || off == 0 {
            return Some(Gate::wire(Signal::FALSE ^ (on != 0)));
        }
        let on = word::upward_closure(on);
        let off = word::downward_closure(word::repeat(off, variables));
        let sizes = on.count_ones()..=off.count_zeros();
        let mut fitting = CLASSES.iter().enumerate().filter_map(|(class, (&function, least))| {
            if least.fanin() > variables || !sizes.contains(&function.count_ones()) {
                return None;
            }
            let gate = self.of_class(class)?;
            let members = self.cache.members(class, function, variables);
            let member = members.iter().find(|&&member| on & !member == 0 && off & member == 0)?;
            Some((self.plain_price(gate), *member))
        });
        // A library's cells need not cost in the order of the least weights.
        let (_, function) = if self.has_library() { fitting.min() } else { fitting.next() }?;
        self.cheapest(&Truth::from_words(variables, [function]))
    }

    /// A cheap allowed gate with no negative weight that meets the examples, on up to 64 variables.
    pub(crate) fn cheapest_meeting(&self, examples: &Examples, variables: usize) -> Option<Gate> {
        self.refit(&self.solve_examples(examples, variables)?).filter(|gate| examples.are_met_by(gate))
    }

    /// An allowed gate that meets the examples, without the search for the least weights. `None` if the gate that was
    /// found is not allowed.
    pub(crate) fn quick_fit(&self, examples: &Examples, variables: usize) -> Result<Option<Gate>, NoGate> {
        let gate = least::weights(variables, examples, 0)?.gate.without_constants();
        let is_looked_up = gate.fanin() <= word::VARIABLES || self.has_library();
        Ok(if is_looked_up { self.refit(&gate) } else { self.with_margin(&gate) })
    }
}

#[cfg(test)]
mod tests {
    use rayon::prelude::*;

    use super::*;
    use crate::base::Random;
    use crate::tech::Limits;
    use crate::tech::catalog::cache::permutations;
    use crate::threshold::{Margin, boundary, ilp};

    fn unlimited() -> Technology {
        Technology::new(&Limits::none()).unwrap()
    }

    fn is_gate(technology: &Technology, variables: usize, table: u64) -> bool {
        let function = Truth::from_words(variables, [table]);
        technology.cheapest(&function).inspect(|gate| assert_eq!(gate.truth(variables), function)).is_some()
    }

    #[test]
    fn threshold_functions_of_up_to_four_variables_are_counted_right() {
        let technology = unlimited();
        let count = |variables: usize| {
            (0..1u64 << (1 << variables)).filter(|&table| is_gate(&technology, variables, table)).count()
        };
        assert_eq!([0, 1, 2, 3, 4].map(count), [2, 4, 14, 104, 1882]);
    }

    /// Both cofactors of a threshold function are threshold functions, so these pairs include every one.
    #[test]
    #[ignore = "slow without optimisation; CI runs it in release mode"]
    fn threshold_functions_of_five_variables_are_counted_right() {
        let technology = unlimited();
        let halves: Vec<u64> = (0..1 << 16).filter(|&table| is_gate(&technology, 4, table)).collect();
        let count = |high: &u64| halves.iter().filter(|&low| is_gate(&technology, 5, high << 16 | low)).count();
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
            assert_eq!(
                ilp::weights(gate.fanin(), &boundary(&table, true), true, ilp::Bounds::default()).as_ref(),
                Some(gate)
            );
        }
        let (technology, mut random) = (unlimited(), Random::new(5));
        for fanin in (0..120).map(|round| 7 + round % 4) {
            let weights: Vec<i64> = (0..fanin).map(|_| 20 + random.below(200) as i64).collect();
            let table = Gate::of(&weights, weights.iter().sum::<i64>() / 2).truth(fanin);
            let found = least::weights(fanin, &boundary(&table, false), usize::MAX).ok().unwrap();
            assert!(found.is_least);
            assert_eq!(found.gate.total(), technology.cheapest(&table).unwrap().total());
        }
    }

    #[test]
    fn a_margin_scales_the_weights_and_survives_de_morgan() {
        let technology = Technology::new(&Limits { margin: Margin::new(1, 2), ..Limits::default() }).unwrap();
        let gate = technology.cheapest(&Gate::of(&[2, 1, 1], 3).truth(3)).unwrap();
        assert_eq!(gate.to_string(), "⟨6,3,3;8⟩");
        assert_eq!(technology.complement(&gate).to_string(), "⟨6,3,3;5⟩");
        assert!(technology.allows(&technology.complement(&gate)) && !technology.allows(&Gate::of(&[6, 3, 3], 9)));
    }

    #[test]
    fn impossible_limits_are_refused() {
        let base = Limits::default;
        for limits in [
            Limits { max_fanin: 1, ..base() },
            Limits { max_sow: 5, margin: Margin::new(1, 2), ..base() },
            Limits { margin: Margin::new(1, 0), ..base() },
            Limits { library: Some(vec![Gate::of(&[1, 1, 1], 2)]), ..base() },
        ] {
            assert!(Technology::new(&limits).is_err(), "{limits:?}");
        }
    }
}
