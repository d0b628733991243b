//! Asks a solver for a state in which the source knows a root and the result does not.
//!
//! A signal has two rails: its value, for any values of the unknown sources, and whether it is known. The two networks share
//! their values wherever those are equal, so the solver need not find that out again.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cases::NARROW_WORD;
use super::ternary::Ternary;
use super::twins::{Functions, SPARE_INPUTS};
use crate::aig::{Aig, AigBuilder};
use crate::base::{Control, NodeId, Result, Signal};
use crate::logic::word;
use crate::network::{Network, expand_gate};
use crate::sat::{Answer, ClauseSolver, Solver};
use crate::threshold::Gate;

const LIGHT_CONFLICTS: usize = 50;
const CASES_AT_ONCE: usize = 4;
const CONFLICTS: usize = 20_000;
const BRIEF_CONFLICTS: usize = 100;
/// A brief try leaves a case once so many roots have been too hard.
const BRIEF_FAILURES: usize = 4;

/// One of the two networks.
pub struct Side<'a> {
    network: &'a Network,
    /// For each node, as in [`Functions`].
    values: &'a [Signal],
    /// Whether a root that is asked about depends on it.
    is_needed: Vec<bool>,
    /// For each node that is a parity, its operands.
    parities: FxHashMap<NodeId, Operands>,
}

type Operands = SmallVec<[NodeId; 3]>;

/// The two or three nodes whose parity a gate makes from its fanins.
fn parity_operands(network: &Network, gate: &Gate) -> Option<Operands> {
    let mut operands = Operands::new();
    for fanin in gate.nodes() {
        (fanin.index() > network.inputs).then_some(())?;
        for operand in network.gate(fanin).nodes() {
            if !operands.contains(&operand) {
                (operands.len() < 3).then(|| operands.push(operand))?;
            }
        }
    }
    let variable = |signal: Signal| {
        operands.iter().position(|&own| own == signal.node()).map_or(0, |place| word::VARIABLE[place]) ^ signal.mask()
    };
    let table = gate.simulate(|fanin| network.gate(fanin.node()).simulate(variable) ^ fanin.mask());
    let parity = word::VARIABLE[..operands.len()].iter().fold(0, |parity, own| parity ^ own);
    [parity, !parity].contains(&table).then_some(operands)
}

pub struct Question<'a> {
    graph: &'a AigBuilder,
    source: Side<'a>,
    result: Side<'a>,
    cases: &'a [Vec<usize>],
    roots: &'a [usize],
}

/// What a light solver makes of one case.
struct Sifted {
    doubts: Vec<Doubt>,
    /// The roots that were too hard for it.
    open: Vec<usize>,
}

/// A root that is not proven in one case.
pub struct Doubt {
    pub case: usize,
    pub root: usize,
    /// Values of some sources with which it is lost. `None` if the solver gave up.
    pub cube: Option<Vec<Signal>>,
}

impl<'a> Side<'a> {
    fn new(network: &'a Network, values: &'a [Signal], roots: &[usize]) -> Side<'a> {
        let is_needed = network.cone_of(&roots.iter().map(|&root| network.roots[root]).collect::<Vec<Signal>>());
        let needed = network.iter().filter(|(node, _)| is_needed[node.index()]);
        let parities = needed.filter_map(|(node, gate)| Some((node, parity_operands(network, gate)?))).collect();
        Side { network, values, is_needed, parities }
    }

    /// For each node, whether it is known, given that of each source.
    fn known(&self, of_sources: &[Signal], graph: &mut AigBuilder) -> Vec<Signal> {
        let mut known = vec![Signal::TRUE; self.network.node_count()];
        known[1..=of_sources.len()].copy_from_slice(of_sources);
        for (node, gate) in self.network.iter().filter(|(node, _)| self.is_needed[node.index()]) {
            if gate.nodes().all(|fanin| known[fanin] == Signal::TRUE) {
                continue;
            }
            known[node] = match self.parities.get(&node) {
                // So an adder with an unknown operand needs no solver.
                Some(operands) => graph.all(operands.iter().map(|&operand| known[operand])),
                None => self.is_decided(gate, self.values[node], &known, graph),
            };
        }
        known
    }

    /// Whether the inputs that are known to agree with a gate's value are enough for that.
    fn is_decided(&self, gate: &Gate, value: Signal, known: &[Signal], graph: &mut AigBuilder) -> Signal {
        let all_known = graph.all(gate.nodes().map(|fanin| known[fanin]));
        let mut reasons = vec![all_known];
        for is_one in [false, true] {
            let needs_all = if is_one { gate.is_and() } else { gate.is_or() };
            if needs_all {
                continue;
            }
            let mut rail =
                |input: Signal| graph.and(known[input.node()], input.through(self.values) ^ !is_one) ^ !is_one;
            let on_rails = gate.map(&mut rail).without_constants();
            let is_enough = expand_gate(graph, &on_rails) ^ !is_one;
            reasons.push(graph.and(is_enough, value ^ !is_one));
        }
        graph.any(reasons)
    }

    fn at_root(&self, known: &[Signal], root: usize) -> Signal {
        known[self.network.roots[root].node()]
    }

    /// For each node, its value if all the unknown sources had this one.
    fn completed(&self, unknown: &[usize], value: bool, graph: &mut AigBuilder) -> Vec<Signal> {
        let mut values = self.values.to_vec();
        for &source in unknown {
            values[Signal::input(source).node()] = Signal::FALSE ^ value;
        }
        for (node, gate) in self.network.iter().filter(|(node, _)| self.is_needed[node.index()]) {
            if gate.nodes().any(|fanin| values[fanin] != self.values[fanin.index()]) {
                values[node] = expand_gate(graph, &gate.map(|input| input.through(&values)).without_constants());
            }
        }
        values
    }
}

/// CaDiCaL, with the nodes that it has been told of.
struct Hard {
    solver: ClauseSolver,
    is_encoded: Vec<bool>,
}

impl Hard {
    fn solve(&mut self, graph: &Aig, assumptions: &[Signal], conflicts: usize) -> Answer {
        self.is_encoded.resize(graph.node_count(), false);
        let mut open: Vec<NodeId> = assumptions.iter().map(|assumed| assumed.node()).collect();
        while let Some(node) = open.pop() {
            if std::mem::replace(&mut self.is_encoded[node], true) || !graph.is_and(node) {
                continue;
            }
            let [first, second] = graph.fanins(node);
            self.solver.add(&[!node.signal(), first]);
            self.solver.add(&[!node.signal(), second]);
            self.solver.add(&[node.signal(), !first, !second]);
            open.extend([first.node(), second.node()]);
        }
        self.solver.solve_assuming(assumptions, conflicts)
    }
}

impl<'a> Question<'a> {
    /// `values` are those of the result's nodes.
    pub fn new(
        source: &'a Network,
        result: &'a Network,
        functions: &'a Functions,
        values: &'a [Signal],
        cases: &'a [Vec<usize>],
        roots: &'a [usize],
    ) -> Question<'a> {
        Question {
            graph: &functions.graph,
            source: Side::new(source, &functions.source, roots),
            result: Side::new(result, values, roots),
            cases,
            roots,
        }
    }

    pub fn doubts(&self, is_brief: bool, control: &Control) -> Result<Vec<Doubt>> {
        let is_narrow = |case: usize| self.cases[case].len() <= NARROW_WORD;
        let mut doubts: Vec<Vec<Doubt>> = Vec::new();
        let mut open: Vec<Vec<usize>> = Vec::new();
        let mut is_hard = vec![false; self.source.network.roots.len()];
        for first in (0..self.cases.len()).step_by(CASES_AT_ONCE) {
            let cases = (first..self.cases.len().min(first + CASES_AT_ONCE)).into_par_iter().with_max_len(1);
            // A root that is hard for one narrow word is asked about for all together anyway.
            let sift = |case: usize| self.sift(case, |root| is_narrow(case) && is_hard[root], control);
            let sifted: Vec<Sifted> = cases.map(sift).collect::<Result<_>>()?;
            for (case, own) in (first..).zip(sifted) {
                own.open.iter().for_each(|&root| is_hard[root] |= is_narrow(case));
                doubts.push(own.doubts);
                open.push(own.open);
            }
        }
        let hard = (0..self.cases.len()).filter(|&case| !open[case].is_empty());
        // Many flags reach the same logic by the same way, and one solver need not learn that for each.
        let (narrow, wide): (Vec<usize>, Vec<usize>) = hard.partition(|&case| is_narrow(case));
        let families: Vec<&[usize]> = narrow.chunks(1 << SPARE_INPUTS).chain(wide.chunks(1)).collect();
        let settle = |family: &[usize]| self.settle(family, &open, is_brief, control);
        let settled: Vec<Vec<Doubt>> = families.into_par_iter().with_max_len(1).map(settle).collect::<Result<_>>()?;
        Ok(doubts.into_iter().chain(settled).flatten().collect())
    }

    /// For each source, whether it is known. `chosen` has the signal that chooses each of these cases.
    fn known_sources(&self, cases: &[usize], chosen: &[Signal], graph: &mut AigBuilder) -> Vec<Signal> {
        let mut known = vec![Signal::TRUE; self.source.network.inputs];
        for (&case, &is_chosen) in cases.iter().zip(chosen) {
            for &source in &self.cases[case] {
                known[source] = graph.and(known[source], !is_chosen);
            }
        }
        known
    }

    fn sift(&self, case: usize, is_hard: impl Fn(usize) -> bool, control: &Control) -> Result<Sifted> {
        let mut builder = self.graph.clone();
        let of_sources = self.known_sources(&[case], &[Signal::TRUE], &mut builder);
        let of_result = self.result.known(&of_sources, &mut builder);
        let of_source = self.source.known(&of_sources, &mut builder);
        let is_unknown = |root: usize| !self.result.at_root(&of_result, root);
        let mut light = Solver::default();
        let mut doubts = Vec::new();
        let mut hard = Vec::new();
        let mut open = Vec::new();
        for &root in self.roots {
            let [known, unknown] = [self.source.at_root(&of_source, root), is_unknown(root)];
            if known == Signal::FALSE || unknown == Signal::FALSE || known == !unknown {
                continue;
            }
            if is_hard(root) {
                open.push(root);
                continue;
            }
            control.check()?;
            light.reset();
            match light.solve(builder.graph(), &[known, unknown], LIGHT_CONFLICTS) {
                Answer::Unsatisfiable => {}
                Answer::Satisfiable => doubts.push(Doubt { case, root, cube: Some(light.cube().collect()) }),
                Answer::Unknown => hard.push(root),
            }
        }
        let steady = self.steady_roots(&hard, &self.cases[case], &mut builder);
        for (root, steady) in hard.into_iter().zip(steady) {
            control.check()?;
            light.reset();
            if light.solve(builder.graph(), &[is_unknown(root), steady], LIGHT_CONFLICTS) != Answer::Unsatisfiable {
                open.push(root);
            }
        }
        Ok(Sifted { doubts, open })
    }

    /// Asks about the open roots of several cases at once. The spare inputs give the number of the one that is meant.
    pub fn settle(
        &self,
        family: &[usize],
        open: &[Vec<usize>],
        is_brief: bool,
        control: &Control,
    ) -> Result<Vec<Doubt>> {
        let mut builder = self.graph.clone();
        let inputs = builder.inputs();
        let (sources, spare) = inputs.split_at(self.source.network.inputs);
        let digits = &spare[..family.len().next_power_of_two().ilog2() as usize];
        let mut chosen = Vec::new();
        let mut cases_of_root: BTreeMap<usize, Vec<Signal>> = BTreeMap::new();
        for (number, &case) in family.iter().enumerate() {
            let is_chosen =
                builder.all(digits.iter().enumerate().map(|(place, &digit)| digit ^ (number >> place & 1 == 0)));
            chosen.push(is_chosen);
            open[case].iter().for_each(|&root| cases_of_root.entry(root).or_default().push(is_chosen));
        }
        let of_sources = self.known_sources(family, &chosen, &mut builder);
        let of_result = self.result.known(&of_sources, &mut builder);
        let of_source = self.source.known(&of_sources, &mut builder);
        let mut hard = Hard { solver: ClauseSolver::new(control), is_encoded: Vec::new() };
        let conflicts = if is_brief { BRIEF_CONFLICTS } else { CONFLICTS };
        let mut doubts = Vec::new();
        let mut failures = 0;
        for (root, cases) in cases_of_root {
            control.check()?;
            let is_asked = builder.any(cases);
            let loss = [is_asked, self.source.at_root(&of_source, root), !self.result.at_root(&of_result, root)];
            match hard.solve(builder.graph(), &loss, conflicts) {
                Answer::Unsatisfiable => {}
                Answer::Satisfiable => {
                    let number =
                        digits.iter().rfold(0, |number, &digit| 2 * number + usize::from(hard.solver.value(digit)));
                    let cube = sources.iter().map(|&source| source ^ !hard.solver.value(source)).collect();
                    doubts.push(Doubt { case: family[number], root, cube: Some(cube) });
                }
                Answer::Unknown => {
                    doubts.push(Doubt { case: family[0], root, cube: None });
                    failures += 1;
                }
            }
            if is_brief && failures == BRIEF_FAILURES {
                break;
            }
        }
        control.check().map(|()| doubts)
    }

    /// For each root of the result, that it is the same whether the unknown sources are all 0 or all 1. Where it is not, the
    /// source has the same function and so cannot know it either. That spares comparing the known logic of the two.
    fn steady_roots(&self, roots: &[usize], unknown: &[usize], graph: &mut AigBuilder) -> Vec<Signal> {
        if roots.is_empty() {
            return Vec::new();
        }
        let side = Side::new(self.result.network, self.result.values, roots);
        let [low, high] = [false, true].map(|value| side.completed(unknown, value, graph));
        let steady = |&root: &usize| {
            let [low, high] = [&low, &high].map(|values| side.network.roots[root].through(values));
            let both = [graph.and(low, high), graph.and(!low, !high)];
            graph.any(both)
        };
        roots.iter().map(steady).collect()
    }
}

/// The state with these sources unknown, these values, and others by chance.
pub fn state(inputs: usize, unknown: &[usize], cube: &[Signal], mut chance: impl FnMut() -> u64) -> Vec<Ternary> {
    let mut sources: Vec<Ternary> = (0..inputs).map(|_| Ternary::of(chance(), u64::MAX)).collect();
    for literal in cube {
        sources[literal.position()] = Ternary::ZERO.inverted_if(!literal.is_complemented());
    }
    for &source in unknown {
        sources[source] = Ternary::default();
    }
    sources
}
