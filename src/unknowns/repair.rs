//! Gives a result the source's gates back, at the first places where it loses a value that a root needs.

use rustc_hash::FxHashMap;

use super::ternary::{Ternary, simulate};
use super::twins::Functions;
use crate::base::{NodeId, Signal};
use crate::network::Network;
use crate::threshold::Gate;

/// A result, with some of the source's gates. It has all of its old gates too, whether anything reads them or not.
pub struct Repaired {
    pub network: Network,
    /// For each old node: its copy, and what its readers now read.
    pub copies: Vec<Signal>,
    pub images: Vec<Signal>,
    /// As in [`Functions`].
    pub functions: Vec<Signal>,
}

pub struct Damage<'a> {
    pub source: &'a Network,
    pub result: &'a Network,
    pub functions: &'a Functions,
    /// For each node of the result, whether another signal can take its place.
    pub is_replaceable: &'a [bool],
    /// Words of states in which roots are lost.
    pub witnesses: &'a [Vec<Ternary>],
    /// For each root, whether it gets all of the source's logic.
    pub is_given_up: &'a [bool],
}

struct Repair<'a> {
    damage: &'a Damage<'a>,
    network: Network,
    functions: Vec<Signal>,
    /// For each word, the value of each node: of the source, and of the new network.
    wanted: Vec<Vec<Ternary>>,
    values: Vec<Vec<Ternary>>,
    /// For each function, the signals that have it so far.
    built: FxHashMap<NodeId, Vec<Signal>>,
    /// For each node of the source, a signal that is known no less.
    restored: Vec<Option<Signal>>,
}

impl Damage<'_> {
    /// For each word and node, the states in which it is unknown on the way to a root that is lost.
    fn blame(&self, wanted: &[Vec<Ternary>]) -> Vec<Vec<u64>> {
        let of_word = |(sources, wanted): (&Vec<Ternary>, &Vec<Ternary>)| {
            let values = simulate(self.result, sources);
            let mut blame = vec![0; values.len()];
            for (root, of_source) in self.result.roots.iter().zip(&self.source.roots) {
                blame[root.node()] |= wanted[of_source.node()].known() & !values[root.node()].known();
            }
            for (node, gate) in self.result.iter().rev() {
                for fanin in gate.nodes() {
                    blame[fanin] |= blame[node] & !values[fanin].known();
                }
            }
            blame
        };
        self.witnesses.iter().zip(wanted).map(of_word).collect()
    }

    pub fn repaired(&self) -> Repaired {
        let Damage { source, result, functions, witnesses, .. } = *self;
        let wanted: Vec<Vec<Ternary>> = witnesses.iter().map(|sources| simulate(source, sources)).collect();
        let blame = self.blame(&wanted);
        let mut twins: FxHashMap<NodeId, Vec<Signal>> = FxHashMap::default();
        for (node, function) in Signal::identity(source.node_count()).into_iter().zip(&functions.source) {
            twins.entry(function.node()).or_default().push(node ^ function.is_complemented());
        }
        let mut images = Signal::identity(source.inputs + 1);
        let mut restored: Vec<Option<Signal>> = images.iter().copied().map(Some).collect();
        restored.resize(source.node_count(), None);
        let mut repair = Repair {
            damage: self,
            network: Network::new(source.inputs),
            functions: functions.source[..images.len()].to_vec(),
            values: wanted.iter().map(|values| values[..images.len()].to_vec()).collect(),
            wanted,
            built: FxHashMap::default(),
            restored,
        };
        let mut copies = images.clone();
        for (node, gate) in result.iter() {
            let function = functions.result[node];
            let copy = repair.add(gate.map(|signal| signal.through(&images)), function);
            repair.network.names[copy.node().index() - source.inputs - 1] = result.names[result.place(node)].clone();
            let mut better =
                twins.get(&function.node()).into_iter().flatten().filter(|_| self.is_replaceable[node.index()]);
            let better = better.find(|twin| repair.knows_less(copy, **twin, |word| blame[word][node]));
            images.push(better.map_or(copy, |&twin| repair.restore(twin ^ function.is_complemented())));
            copies.push(copy);
            repair.built.entry(function.node()).or_default().push(images[node] ^ function.is_complemented());
        }
        let roots = repair.roots(&images);
        Repaired { network: Network { roots, ..repair.network }, copies, images, functions: repair.functions }
    }
}

impl Repair<'_> {
    fn add(&mut self, gate: Gate, function: Signal) -> Signal {
        for values in &mut self.values {
            values.push(Ternary::of_gate(&gate, |signal| values[signal.node()]));
        }
        self.functions.push(function);
        self.network.push(gate, None)
    }

    /// Whether a new signal is unknown where one of the source is known, in some of the given states.
    fn knows_less(&self, new: Signal, of_source: Signal, states: impl Fn(usize) -> u64) -> bool {
        let lost = |word: usize| self.wanted[word][of_source.node()].known() & !self.values[word][new.node()].known();
        (0..self.values.len()).any(|word| lost(word) & states(word) != 0)
    }

    /// The source's gates, down to signals that are there already and are known no less.
    fn restore(&mut self, signal: Signal) -> Signal {
        let source = self.damage.source;
        let mut open = vec![signal.node()];
        while let Some(&node) = open.last() {
            let function = self.damage.functions.source[node];
            let mut built = self.built.get(&function.node()).into_iter().flatten();
            let found = built.find(|&&own| !self.knows_less(own, node.signal(), |_| u64::MAX));
            self.restored[node] = self.restored[node].or(found.map(|&own| own ^ function.is_complemented()));
            if self.restored[node].is_some() {
                open.pop();
            } else if let Some(fanin) = source.gate(node).nodes().find(|&fanin| self.restored[fanin].is_none()) {
                open.push(fanin);
            } else {
                let gate = source.gate(node).map(|own| own.through_some(&self.restored).unwrap_or(own));
                self.restored[node] = Some(self.add(gate, function));
            }
        }
        signal.through_some(&self.restored).unwrap_or(signal)
    }

    fn roots(&mut self, images: &[Signal]) -> Vec<Signal> {
        let Damage { source, result, functions, is_given_up, .. } = *self.damage;
        let given_up = source.roots.iter().zip(is_given_up).filter(|(_, is_given_up)| **is_given_up);
        let is_copied = source.cone_of(&given_up.map(|(&root, _)| root).collect::<Vec<Signal>>());
        let mut whole = source.identity();
        for (node, gate) in source.iter().filter(|&(node, _)| is_copied[node]) {
            whole[node] = self.add(gate.map(|signal| signal.through(&whole)), functions.source[node]);
        }
        let root = |(place, &of_source): (usize, &Signal)| match result.roots[place].through(images) {
            _ if is_given_up[place] => of_source.through(&whole),
            own if self.knows_less(own, of_source, |_| u64::MAX) => self.restore(of_source),
            own => own,
        };
        source.roots.iter().enumerate().map(root).collect()
    }
}
