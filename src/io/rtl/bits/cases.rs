//! The logic of a process: its `if` and `case` statements as choices.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::graph::{Arm, Graph, Select, UNKNOWN, is_unknown};
use super::scope::Scope;
use crate::base::{Result, Signal};
use crate::io::rtl::place::Place;
use crate::io::rtl::rtlil::{Bit, Case, Digit, Process, Switch, WireBit};

/// The patterns that are looked at to tell whether a `case` lists every value. Past that it is taken not to.
const COVER_WORK: usize = 20_000_000;

type Assigned = IndexMap<WireBit, Signal, FxBuildHasher>;

/// What the statements around a case have assigned before it.
struct Earlier<'a> {
    own: &'a Assigned,
    outer: Option<&'a Earlier<'a>>,
}

impl Earlier<'_> {
    fn value(&self, target: WireBit) -> Signal {
        let mut layers = std::iter::successors(Some(self), |layer| layer.outer);
        layers.find_map(|layer| layer.own.get(&target).copied()).unwrap_or(UNKNOWN)
    }
}

/// A constant pattern, on the distinct signals of a selector.
#[derive(Clone, Copy, Default)]
struct Cube {
    cares: u128,
    values: u128,
}

impl Cube {
    fn meets(self, other: Cube) -> bool {
        (self.values ^ other.values) & self.cares & other.cares == 0
    }
}

enum Pattern {
    Never,
    Constant(Cube),
    Variable,
}

fn covers_all(cubes: &[Cube], work: &mut usize) -> bool {
    *work += cubes.len();
    let Some(first) = cubes.first().filter(|_| *work < COVER_WORK) else { return false };
    if cubes.iter().any(|cube| cube.cares == 0) {
        return true;
    }
    let variable = 1 << first.cares.trailing_zeros();
    [0, variable].into_iter().all(|values| {
        let within = cubes.iter().filter(|cube| cube.meets(Cube { cares: variable, values }));
        covers_all(&within.map(|cube| Cube { cares: cube.cares & !variable, ..*cube }).collect::<Vec<Cube>>(), work)
    })
}

/// When each case of a switch is the one that counts.
struct Conditions {
    /// For each case before the default.
    arms: Vec<Signal>,
    /// One of them always holds.
    is_complete: bool,
}

struct Lowering<'a> {
    graph: &'a mut Graph,
    scope: &'a Scope<'a>,
}

/// Drives the wires that a process's body assigns.
pub fn lower(graph: &mut Graph, scope: &Scope<'_>, process: &Process<'_>) -> Result<()> {
    let assigned = Lowering { graph, scope }.case(&process.body, None, &process.attributes.place)?;
    assigned.into_iter().try_for_each(|(target, value)| scope.drive(graph, Bit::Wire(target), value))
}

impl Lowering<'_> {
    fn case(&mut self, case: &Case, outer: Option<&Earlier<'_>>, place: &Place) -> Result<Assigned> {
        let mut assigned = Assigned::default();
        for assignment in &case.assignments {
            for (target, value) in assignment.target.iter().zip(self.scope.driven(&assignment.value, place)?) {
                if let Bit::Wire(target) = *target {
                    assigned.insert(target, value);
                }
            }
        }
        for switch in &case.switches {
            let chosen = self.switch(switch, &Earlier { own: &assigned, outer }, switch.attributes.place.or(place))?;
            assigned.extend(chosen);
        }
        Ok(assigned)
    }

    fn switch(&mut self, switch: &Switch, earlier: &Earlier<'_>, place: &Place) -> Result<Assigned> {
        let Conditions { arms, is_complete } = self.conditions(switch);
        let mut cases: Vec<Assigned> = Vec::new();
        for case in switch.cases.iter().take(arms.len() + 1) {
            cases.push(self.case(case, Some(earlier), place)?);
        }
        let mut chosen = Assigned::default();
        for &target in cases.iter().flat_map(Assigned::keys) {
            if chosen.contains_key(&target) {
                continue;
            }
            let before = earlier.value(target);
            let value = |case: usize| cases.get(case).and_then(|case| case.get(&target)).copied().unwrap_or(before);
            let select = Select {
                arms: arms.iter().enumerate().map(|(case, &condition)| Arm { condition, value: value(case) }).collect(),
                otherwise: if is_complete { UNKNOWN } else { value(arms.len()) },
                is_full: switch.attributes.is_full_case,
            };
            chosen.insert(target, self.graph.select(select));
        }
        Ok(chosen)
    }

    fn conditions(&mut self, switch: &Switch) -> Conditions {
        let mut variables = IndexSet::new();
        let mut cubes: Vec<Cube> = Vec::new();
        let mut follows_variable = false;
        let mut is_taken = Signal::FALSE;
        let mut arms = Vec::new();
        for case in switch.cases.iter().take_while(|case| !case.patterns.is_empty()) {
            let earlier_cubes = cubes.len();
            let mut overlaps = follows_variable;
            let mut matches = Vec::new();
            for pattern in &case.patterns {
                match self.classify(&switch.selector, pattern, &mut variables) {
                    Pattern::Never => continue,
                    Pattern::Constant(cube) => {
                        overlaps |= cubes[..earlier_cubes].iter().any(|other| other.meets(cube));
                        cubes.push(cube);
                    }
                    Pattern::Variable => {
                        overlaps = true;
                        follows_variable = true;
                    }
                }
                matches.push(self.matches(&switch.selector, pattern));
            }
            let matches = self.graph.any(matches);
            arms.push(if overlaps { self.graph.and(matches, !is_taken) } else { matches });
            is_taken = self.graph.or(is_taken, matches);
        }
        Conditions { arms, is_complete: covers_all(&cubes, &mut 0) }
    }

    fn compared(&self, selector: &[Bit], pattern: &[Bit]) -> Vec<[Signal; 2]> {
        let pairs = selector.iter().zip(pattern).map(|(&first, &second)| [first, second]);
        let cared = pairs.filter(|pair| !pair.contains(&Bit::Constant(Digit::Any)));
        cared.map(|pair| pair.map(|bit| self.graph.resolved(self.scope.signal(bit)))).collect()
    }

    fn matches(&mut self, selector: &[Bit], pattern: &[Bit]) -> Signal {
        let agreements: Vec<Signal> = self
            .compared(selector, pattern)
            .into_iter()
            .map(|[first, second]| self.graph.same(first, second))
            .collect();
        self.graph.all(agreements)
    }

    fn classify(&self, selector: &[Bit], pattern: &[Bit], variables: &mut IndexSet<Signal>) -> Pattern {
        let mut cube = Cube::default();
        for [first, second] in self.compared(selector, pattern) {
            let [lower, higher] = [first.min(second), first.max(second)];
            if higher.is_constant() && lower != higher || is_unknown(first) != is_unknown(second) {
                return Pattern::Never;
            }
            if lower == higher {
                continue;
            }
            let variable = lower.is_constant().then(|| variables.insert_full(higher.node().signal()).0);
            let Some(cares) = variable.and_then(|variable| 1u128.checked_shl(variable as u32)) else {
                return Pattern::Variable;
            };
            let own =
                Cube { cares, values: if (lower == Signal::TRUE) != higher.is_complemented() { cares } else { 0 } };
            if !cube.meets(own) {
                return Pattern::Never;
            }
            cube = Cube { cares: cube.cares | own.cares, values: cube.values | own.values };
        }
        Pattern::Constant(cube)
    }
}
