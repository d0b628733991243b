//! Finds the multiplexers that write one signal to several words, of which no two are written together.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::aig::Aig;
use crate::base::{Control, NodeId, Random, Result, Signal};
use crate::sat::{Answer, Solver};

/// No code saves a gate on fewer words, and none serves more.
const MIN_WORDS: usize = 3;
const MAX_WORDS: usize = 70;
const SIMULATED_WORDS: usize = 4;
const CONFLICTS: usize = 100;
/// For each node of the graph: the pairs of words that may be looked at, and the solver's assignments.
const PAIRS_A_NODE: usize = 200;
const WORK_A_NODE: usize = 200;

/// When a word takes the data, and when it keeps its old value.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Enable {
    pub select: Signal,
    pub hold: Signal,
}

/// `output` is the data under the select, OR `old` under the hold.
#[derive(Clone, Copy)]
pub struct Write {
    pub output: Signal,
    pub old: Signal,
    pub enable: Enable,
}

/// One bit of several words. While one of them is written, each other is held and not written.
pub struct Column {
    pub data: Signal,
    pub writes: Vec<Write>,
}

impl Enable {
    pub fn always_holds(self) -> bool {
        self.hold == !self.select
    }
}

/// No node is in two columns, and no select depends on a node of any.
pub fn columns(aig: &Aig, control: &Control) -> Result<Vec<Column>> {
    let mut by_data = writes_by_data(aig);
    by_data.retain(|_, writes| writes.len() >= MIN_WORDS);
    by_data.sort_by(|_, first, _, second| second.len().cmp(&first.len()));
    let mut judge = Judge::new(aig);
    let mut is_taken = vec![false; aig.node_count()];
    let mut columns = Vec::new();
    for (data, mut writes) in by_data {
        control.check()?;
        writes.retain(|write| !is_taken[write.output.node()]);
        // In one order, the bits of the same words fall into the same columns.
        writes.sort_by_key(|write| write.enable);
        writes.dedup_by_key(|write| write.enable);
        for writes in judge.exclusive_sets(writes).into_iter().filter(|writes| writes.len() >= MIN_WORDS) {
            for write in &writes {
                is_taken[write.output.node()] = true;
            }
            columns.push(Column { data, writes });
        }
    }
    let is_after = dependents(aig, is_taken);
    for column in &mut columns {
        column.writes.retain(|write| !is_after[write.enable.select.node()]);
    }
    Ok(columns)
}

/// The marked nodes, and all that depend on them.
pub fn dependents(aig: &Aig, mut is_marked: Vec<bool>) -> Vec<bool> {
    for node in aig.ands() {
        is_marked[node] |= aig.fanins(node).iter().any(|fanin| is_marked[fanin.node()]);
    }
    is_marked
}

/// Every way to read an OR of two ANDs of its own as a write.
fn writes_by_data(aig: &Aig) -> IndexMap<Signal, Vec<Write>> {
    let references = aig.references();
    let mut by_data: IndexMap<Signal, Vec<Write>> = IndexMap::new();
    let is_term = |signal: &Signal| signal.is_complemented() && aig.is_and(signal.node());
    for node in aig.ands().filter(|&node| aig.fanins(node).iter().all(is_term)) {
        let [first, second] = aig.fanins(node).map(Signal::node);
        for [written, kept] in [[first, second], [second, first]] {
            if references[written] > 1 {
                continue;
            }
            let [one, other] = aig.fanins(written);
            for [select, data] in [[one, other], [other, one]] {
                let [hold, old] = hold_first(aig.fanins(kept), select, &references);
                let enable = Enable { select, hold };
                // A multiplexer is the same on the complements of its data.
                let flip = enable.always_holds() && data.is_complemented();
                let write = Write { output: !node.signal() ^ flip, old: old ^ flip, enable };
                by_data.entry(data ^ flip).or_default().push(write);
            }
        }
    }
    by_data
}

/// The hold is the select's complement, or else the signal that more nodes read.
fn hold_first([first, second]: [Signal; 2], select: Signal, references: &[u32]) -> [Signal; 2] {
    let merit = |signal: Signal| if signal == !select { u32::MAX } else { references[signal.node()] };
    if merit(first) >= merit(second) { [first, second] } else { [second, first] }
}

/// Tells which words are never written together, within a bound on its work.
struct Judge<'a> {
    aig: &'a Aig,
    values: Vec<Vec<u64>>,
    solver: Solver,
    known: FxHashMap<[Signal; 2], bool>,
    pairs_left: usize,
}

impl<'a> Judge<'a> {
    fn new(aig: &'a Aig) -> Judge<'a> {
        let mut random = Random::new(1);
        let values = (0..SIMULATED_WORDS).map(|style| aig.simulate(|_| random.skewed_word(style))).collect();
        let pairs_left = PAIRS_A_NODE * aig.node_count();
        Judge { aig, values, solver: Solver::default(), known: FxHashMap::default(), pairs_left }
    }

    /// Each write joins the first set that can take it.
    fn exclusive_sets(&mut self, writes: Vec<Write>) -> Vec<Vec<Write>> {
        let mut sets: Vec<Vec<Write>> = Vec::new();
        for write in writes {
            if self.pairs_left == 0 {
                break;
            }
            let mut takes = |set: &Vec<Write>| {
                set.len() < MAX_WORDS && set.iter().all(|other| self.are_apart(write.enable, other.enable))
            };
            match sets.iter().position(&mut takes) {
                Some(place) => sets[place].push(write),
                None => sets.push(vec![write]),
            }
        }
        sets
    }

    fn are_apart(&mut self, first: Enable, second: Enable) -> bool {
        self.pairs_left = self.pairs_left.saturating_sub(1);
        let pairs = [[first.select, second.select], [first.select, !second.hold], [second.select, !first.hold]];
        !pairs.iter().any(|&pair| self.were_seen_together(pair)) && pairs.into_iter().all(|pair| self.never_meet(pair))
    }

    fn were_seen_together(&self, [first, second]: [Signal; 2]) -> bool {
        self.values
            .iter()
            .any(|values| (values[first.node()] ^ first.mask()) & (values[second.node()] ^ second.mask()) != 0)
    }

    fn never_meet(&mut self, mut pair: [Signal; 2]) -> bool {
        pair.sort_unstable();
        *self.known.entry(pair).or_insert_with(|| {
            self.solver.reset();
            self.solver.work() < WORK_A_NODE * self.aig.node_count()
                && self.solver.solve(self.aig, &pair, CONFLICTS) == Answer::Unsatisfiable
        })
    }
}

impl Column {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.writes.iter().map(|write| write.output.node())
    }
}
