//! The clauses that say that some gates compute some functions.
//!
//! Each gate chooses a kind, and for each of its slots a signal and a polarity. On each row of the truth table the slots
//! have values, which select a bit of the kind's table. Kinds rise with their inputs, so a clause for a true bit needs only
//! the slots that are 1, and one for a false bit only those that are 0.

use super::kinds::{Kind, Kinds};
use crate::base::{Control, NodeId, Signal};
use crate::logic::ones;
use crate::network::Network;
use crate::sat::ClauseSolver;

/// One of the inputs or of the earlier gates, perhaps complemented.
struct Choice {
    sources: Vec<Signal>,
    is_complemented: Signal,
}

struct Draft<'a> {
    kinds: Vec<(&'a Kind, Signal)>,
    table: Vec<Signal>,
    slots: Vec<Choice>,
    /// For each source, whether a slot has it.
    reads: Vec<Signal>,
}

pub struct Encoding<'a> {
    pub solver: ClauseSolver,
    variables: usize,
    inputs: usize,
    gates: Vec<Draft<'a>>,
    roots: Vec<Choice>,
}

impl<'a> Encoding<'a> {
    pub fn new(
        inputs: usize,
        gates: usize,
        roots: usize,
        max_levels: Option<u32>,
        kinds: &'a Kinds,
        control: &Control,
    ) -> Encoding<'a> {
        let mut encoding =
            Encoding { solver: ClauseSolver::new(control), variables: 0, inputs, gates: Vec::new(), roots: Vec::new() };
        for earlier in 0..gates {
            let draft = encoding.draft(inputs + earlier, kinds);
            encoding.gates.push(draft);
        }
        for _ in 0..roots {
            let root = encoding.choice(gates);
            encoding.solver.add(&root.sources);
            encoding.roots.push(root);
        }
        encoding.order_gates();
        if let Some(max_levels) = max_levels.filter(|&levels| (levels as usize) < gates) {
            encoding.bound_levels(max_levels as usize);
        }
        encoding
    }

    fn fresh(&mut self) -> Signal {
        self.variables += 1;
        NodeId::new(self.variables).signal()
    }

    fn several(&mut self, count: usize) -> Vec<Signal> {
        (0..count).map(|_| self.fresh()).collect()
    }

    fn at_most_one(&mut self, literals: &[Signal]) {
        for (place, &later) in literals.iter().enumerate() {
            for &earlier in &literals[..place] {
                self.solver.add(&[!earlier, !later]);
            }
        }
    }

    fn choice(&mut self, sources: usize) -> Choice {
        let choice = Choice { sources: self.several(sources), is_complemented: self.fresh() };
        self.at_most_one(&choice.sources);
        choice
    }

    fn draft(&mut self, sources: usize, kinds: &'a Kinds) -> Draft<'a> {
        let kinds: Vec<(&Kind, Signal)> =
            kinds.0.iter().filter(|kind| kind.gate.fanin() <= sources).map(|kind| (kind, self.fresh())).collect();
        let width = kinds.iter().map(|(kind, _)| kind.gate.fanin()).max().unwrap_or(0);
        let slots: Vec<Choice> = (0..width).map(|_| self.choice(sources)).collect();
        let table = self.several(1 << width);
        let is_used = self.several(width);
        let is_like_next = self.several(width);
        self.solver.add(&kinds.iter().map(|&(_, chosen)| chosen).collect::<Vec<Signal>>());
        for &(kind, chosen) in &kinds {
            for (vector, &bit) in table.iter().enumerate() {
                self.solver.add(&[!chosen, bit ^ (kind.table >> vector & 1 == 0)]);
            }
            for slot in 0..width {
                self.solver.add(&[!chosen, is_used[slot] ^ (slot >= kind.gate.fanin())]);
                self.solver.add(&[!chosen, is_like_next[slot] ^ (kind.is_like_next.get(slot) != Some(&true))]);
            }
            if kind.is_self_dual {
                self.solver.add(&[!chosen, !slots[0].is_complemented]);
            }
        }
        for (place, slot) in slots.iter().enumerate() {
            self.solver.add(&[&slot.sources[..], &[!is_used[place]]].concat());
            for &setting in slot.sources.iter().chain([&slot.is_complemented]) {
                self.solver.add(&[is_used[place], !setting]);
            }
            for (source, &chosen) in slot.sources.iter().enumerate().filter(|_| place + 1 < width) {
                self.solver.add(&[&[!is_like_next[place], !chosen], &slots[place + 1].sources[source + 1..]].concat());
            }
        }
        let reads = self.several(sources);
        for (source, &is_read) in reads.iter().enumerate() {
            let takers: Vec<Signal> = slots.iter().map(|slot| slot.sources[source]).collect();
            self.at_most_one(&takers);
            self.solver.add(&[&takers[..], &[!is_read]].concat());
            for taker in takers {
                self.solver.add(&[!taker, is_read]);
            }
        }
        Draft { kinds, table, slots, reads }
    }

    /// Every gate is read, and the sets of sources ascend, as numbers with one bit a source. Any network can be put so.
    fn order_gates(&mut self) {
        for gate in 0..self.gates.len() {
            let by_gates = self.gates[gate + 1..].iter().map(|later| later.reads[self.inputs + gate]);
            self.solver.add(&by_gates.chain(self.roots.iter().map(|root| root.sources[gate])).collect::<Vec<Signal>>());
        }
        for gate in 1..self.gates.len() {
            let mut is_tied = !self.gates[gate].reads[self.inputs + gate - 1];
            for source in (0..self.inputs + gate - 1).rev() {
                let [earlier, later] = [gate - 1, gate].map(|own| self.gates[own].reads[source]);
                let stays_tied = self.fresh();
                self.solver.add(&[!is_tied, !earlier, later]);
                self.solver.add(&[!is_tied, !earlier, stays_tied]);
                self.solver.add(&[!is_tied, later, stays_tied]);
                is_tied = stays_tied;
            }
        }
    }

    fn bound_levels(&mut self, max_levels: usize) {
        // For each gate and level, whether it is later than that.
        let is_later: Vec<Vec<Signal>> = (0..self.gates.len()).map(|_| self.several(max_levels + 1)).collect();
        for (gate, own) in is_later.iter().enumerate() {
            self.solver.add(&[own[0]]);
            self.solver.add(&[!own[max_levels]]);
            for (earlier, level) in (0..gate).flat_map(|earlier| (0..max_levels).map(move |level| (earlier, level))) {
                self.solver.add(&[
                    !self.gates[gate].reads[self.inputs + earlier],
                    !is_later[earlier][level],
                    own[level + 1],
                ]);
            }
        }
    }

    /// `value` is the chosen one of `values`, in the chosen polarity.
    fn connect(solver: &mut ClauseSolver, choice: &Choice, values: &[Signal], value: Signal) {
        for (&chosen, &source) in choice.sources.iter().zip(values) {
            for (is_complemented, is_low) in [(false, false), (false, true), (true, false), (true, true)] {
                solver.add(&[
                    !chosen,
                    choice.is_complemented ^ is_complemented,
                    !(source ^ is_low),
                    value ^ (is_low != is_complemented),
                ]);
            }
        }
    }

    pub fn add_row(&mut self, row: usize, wanted: impl Iterator<Item = bool>) {
        let mut values: Vec<Signal> = (0..self.inputs).map(|input| Signal::FALSE ^ (row >> input & 1 == 1)).collect();
        for gate in 0..self.gates.len() {
            let slot_values = self.several(self.gates[gate].slots.len());
            let output = self.fresh();
            let Draft { slots, table, .. } = &self.gates[gate];
            for (slot, &value) in slots.iter().zip(&slot_values) {
                Encoding::connect(&mut self.solver, slot, &values, value);
            }
            for (vector, &bit) in table.iter().enumerate() {
                let some_one_missing = ones(vector as u64).map(|slot| !slot_values[slot]);
                let some_zero_missing = ones((table.len() - 1 - vector) as u64).map(|slot| slot_values[slot]);
                self.solver.add(&some_one_missing.chain([!bit, output]).collect::<Vec<Signal>>());
                self.solver.add(&some_zero_missing.chain([bit, !output]).collect::<Vec<Signal>>());
            }
            values.push(output);
        }
        for (root, value) in self.roots.iter().zip(wanted) {
            Encoding::connect(&mut self.solver, root, &values[self.inputs..], Signal::FALSE ^ value);
        }
    }

    /// That of the last satisfying assignment.
    pub fn network(&self) -> Network {
        let chosen = |choice: &Choice, first: usize| {
            let source = choice.sources.iter().position(|&source| self.solver.value(source))?;
            Some(Signal::input(first + source) ^ self.solver.value(choice.is_complemented))
        };
        let mut network = Network::new(self.inputs);
        for draft in &self.gates {
            let inputs: Vec<Signal> = draft.slots.iter().filter_map(|slot| chosen(slot, 0)).collect();
            let kind = draft.kinds.iter().find(|&&(_, is_chosen)| self.solver.value(is_chosen));
            network.push(kind.map(|(kind, _)| kind.gate.bind(&inputs)).unwrap_or_default(), None);
        }
        network.roots = self.roots.iter().filter_map(|root| chosen(root, self.inputs)).collect();
        network
    }
}
