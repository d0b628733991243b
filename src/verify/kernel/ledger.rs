//! What is known of two networks on the same inputs. Whatever a ledger holds is true on every input vector.

use std::collections::BTreeSet;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::rows::{Assignment, Effect, Row, Total};
use super::{Entry, Equality, Link, Method};
use crate::base::{NodeId, Signal};
use crate::network::Network;
use crate::threshold::Gate;
use crate::trail::{Excerpt, Sketch};

/// A constraint that a ledger knows.
#[derive(Clone, Copy, Debug)]
pub enum Fact {
    /// What this signal, when true, says of its gate's inputs.
    Gate(Signal),
    /// This signal implies its replacement.
    Merge(Signal),
    /// The lemma with this number.
    Lemma(usize),
    /// The negation of what is being derived.
    Negation,
}

#[derive(Clone, Copy, Debug)]
pub struct Multiple {
    pub factor: i64,
    pub fact: Fact,
}

#[derive(Clone, Debug)]
pub enum Reason {
    Fact(Fact),
    Sum(SmallVec<[Multiple; 2]>),
}

impl Fact {
    pub fn times(self, factor: i64) -> Multiple {
        Multiple { factor, fact: self }
    }

    pub fn plus(self, other: Fact) -> Reason {
        Reason::Sum(smallvec![self.times(1), other.times(1)])
    }
}

/// After the inputs come the new network's gates, then the old one's, then those defined on the way.
pub struct Ledger {
    new: Arc<Sketch>,
    old: Arc<Sketch>,
    /// Each gate is normalised.
    network: Network,
    /// A root of the new network, and the same root of the old one.
    pairs: Vec<[Signal; 2]>,
    /// The signal that each node has been proven equal to, or else its own.
    replacements: Vec<Signal>,
    /// Those after the first `forgotten`.
    lemmas: Vec<Gate>,
    forgotten: usize,
    methods: BTreeSet<Method>,
    entries: Option<Vec<Entry>>,
    assignment: Assignment,
    total: Total,
}

impl Ledger {
    /// `None` if the networks' ports differ in number. With `keeps_entries` the proof can be written out afterwards.
    pub fn new(new: &Arc<Sketch>, old: &Arc<Sketch>, keeps_entries: bool) -> Option<Ledger> {
        if new.inputs != old.inputs || new.roots.len() != old.roots.len() {
            return None;
        }
        let mut ledger = Ledger {
            new: Arc::clone(new),
            old: Arc::clone(old),
            network: Network::new(new.inputs),
            pairs: Vec::new(),
            replacements: Signal::identity(new.inputs + 1),
            lemmas: Vec::new(),
            forgotten: 0,
            methods: BTreeSet::new(),
            entries: None,
            assignment: Assignment::default(),
            total: Total::default(),
        };
        ledger.network.gates.reserve(new.gate_count() + old.gate_count());
        for gate in new.gates() {
            ledger.define(&gate);
        }
        for gate in old.gates() {
            ledger.define(&gate.map(|signal| ledger.of_old(signal)));
        }
        ledger.pairs = new.roots.iter().zip(&old.roots).map(|(&new, &old)| [new, ledger.of_old(old)]).collect();
        ledger.entries = keeps_entries.then(Vec::new);
        Some(ledger)
    }

    /// Where a signal of the old network is here. Those of the new network keep their numbers.
    pub fn of_old(&self, signal: Signal) -> Signal {
        let shift = if self.network.is_gate(signal.node()) { 2 * self.new.gate_count() } else { 0 };
        Signal::from_code(signal.code() + shift)
    }

    pub fn new_network(&self) -> &Sketch {
        &self.new
    }

    pub fn old_network(&self) -> &Sketch {
        &self.old
    }

    /// Every gate as it now stands. Once one has been restated they need not be in order.
    pub fn network(&self) -> &Network {
        &self.network
    }

    #[inline]
    pub fn is_replaced(&self, node: NodeId) -> bool {
        self.replacements[node].node() != node
    }

    /// The signal that stands for this one.
    #[inline]
    pub fn resolve(&self, mut signal: Signal) -> Signal {
        while self.is_replaced(signal.node()) {
            signal = signal.through(&self.replacements);
        }
        signal
    }

    /// The signals that stand for a root of each network, unless they are one.
    pub fn open_pair(&self, root: usize) -> Option<[Signal; 2]> {
        Some(self.pairs[root].map(|signal| self.resolve(signal))).filter(|[new, old]| new != old)
    }

    pub fn open_roots(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.pairs.len()).filter(|&root| self.open_pair(root).is_some())
    }

    fn enter(&mut self, entry: impl FnOnce() -> Entry) {
        if let Some(entries) = &mut self.entries {
            entries.push(entry());
        }
    }

    /// Adds a gate on nodes that are here.
    pub fn define(&mut self, gate: &Gate) -> Signal {
        assert!(gate.nodes().all(|node| node.index() < self.network.node_count()), "a gate reads earlier nodes");
        let gate = gate.normalised();
        self.enter(|| Entry::Defined(gate.clone()));
        let output = self.network.push(gate, None);
        self.replacements.push(output);
        output
    }

    fn row<'a>(&'a self, fact: Fact, goal: &'a Gate) -> Option<Row<'a>> {
        match fact {
            Fact::Gate(output) => {
                let place = output.node().index().checked_sub(self.network.inputs + 1)?;
                Some(Row::of_output(output, self.network.gates.get(place)?))
            }
            Fact::Merge(signal) => {
                self.is_replaced(signal.node()).then(|| Row::implication(signal, signal.through(&self.replacements)))
            }
            Fact::Lemma(lemma) => self.lemmas.get(lemma.checked_sub(self.forgotten)?).map(Row::of),
            Fact::Negation => Some(Row::negation_of(goal)),
        }
    }

    /// Succeeds if the goal's negation and the reasons propagate to a conflict.
    fn refute(&self, goal: &Gate, reasons: &[Reason], assignment: &mut Assignment, total: &mut Total) -> Option<()> {
        assignment.reset(self.network.node_count());
        loop {
            let mut progressed = false;
            for reason in [&Reason::Fact(Fact::Negation)].into_iter().chain(reasons) {
                let effect = match reason {
                    Reason::Fact(fact) => assignment.propagate(&self.row(*fact, goal)?),
                    Reason::Sum(multiples) => {
                        total.clear();
                        for multiple in multiples {
                            total.add(multiple.factor, &self.row(multiple.fact, goal)?)?;
                        }
                        assignment.propagate(&Row::of(&total.normalise()?))
                    }
                };
                match effect {
                    Effect::Conflict => return Some(()),
                    Effect::Propagation => progressed = true,
                    Effect::Nothing => {}
                }
            }
            if !progressed {
                return None;
            }
        }
    }

    /// Makes the constraint a lemma, if it follows from the reasons.
    pub fn derive(&mut self, constraint: &Gate, reasons: &[Reason]) -> Option<Fact> {
        let constraint = constraint.merged();
        let mut assignment = std::mem::take(&mut self.assignment);
        let mut total = std::mem::take(&mut self.total);
        let refuted = self.refute(&constraint, reasons, &mut assignment, &mut total);
        self.assignment = assignment;
        self.total = total;
        refuted?;
        self.enter(|| Entry::Derived { constraint: constraint.clone(), reasons: reasons.to_vec() });
        self.lemmas.push(constraint);
        Some(Fact::Lemma(self.forgotten + self.lemmas.len() - 1))
    }

    /// Frees the memory of the lemmas so far. What they led to stays known.
    pub fn forget_lemmas(&mut self) {
        self.forgotten += self.lemmas.len();
        self.lemmas.clear();
    }

    /// Replaces a node by a signal. `reasons` is asked, for the node's 0 and then its 1, why the signal follows: it gets
    /// the node's true literal and the literal that should then be true.
    pub fn merge<R: AsRef<[Reason]>>(
        &mut self,
        node: NodeId,
        signal: Signal,
        reasons: impl Fn(Signal, Signal) -> R,
    ) -> Option<()> {
        self.may_replace(node, signal)?;
        for is_low in [true, false] {
            let premise = node.signal() ^ is_low;
            let conclusion = signal ^ is_low;
            self.derive(&Gate::or(&[!premise, conclusion]), reasons(premise, conclusion).as_ref())?;
        }
        self.enter(|| Entry::Merged(node, signal));
        self.replacements[node] = signal;
        Some(())
    }

    /// Replaces a node by a signal on the word of a method. A ledger that keeps its entries takes nobody's word.
    pub fn merge_on_trust(&mut self, node: NodeId, signal: Signal, method: Method) -> Option<()> {
        self.may_replace(node, signal).filter(|()| self.entries.is_none())?;
        self.methods.insert(method);
        self.replacements[node] = signal;
        Some(())
    }

    /// Replacements must never go round in a circle.
    fn may_replace(&self, node: NodeId, signal: Signal) -> Option<()> {
        (!self.is_replaced(node) && self.resolve(signal).node() != node).then_some(())
    }

    /// Puts a gate onto the signals that stand for its inputs.
    pub fn restate(&mut self, node: NodeId) {
        let old = self.network.gate(node);
        if !old.nodes().any(|fanin| self.is_replaced(fanin)) {
            return;
        }
        let new = old.map(|signal| self.resolve(signal)).normalised();
        if self.entries.is_some() {
            for output in [!node.signal(), node.signal()] {
                let reasons = [self.substitution(output)];
                if self.derive(&Row::of_output(output, &new).to_constraint(), &reasons).is_none() {
                    return;
                }
            }
            self.enter(|| Entry::Restated(node));
        }
        let place = self.network.place(node);
        self.network.gates[place] = new;
    }

    /// The sum in which each replaced input of a gate cancels.
    fn substitution(&self, output: Signal) -> Reason {
        let mut multiples = smallvec![Fact::Negation.times(1), Fact::Gate(output).times(1)];
        for (input, weight) in self.network.gate(output.node()).inputs() {
            let mut signal = input ^ output.is_complemented();
            while self.is_replaced(signal.node()) {
                multiples.push(Fact::Merge(signal).times(weight));
                signal = signal.through(&self.replacements);
            }
        }
        Reason::Sum(multiples)
    }

    /// Replaces the roots of parts of the old network by those of networks that are proven equal to them. This must come
    /// before anything else. `None` if a proof is of another network, or a part reads a gate of no earlier part.
    pub fn adopt(&mut self, parts: Vec<(Excerpt, Equality)>) -> Option<()> {
        let old = Network::of_sketch(&self.old);
        let mut is_done: Vec<bool> = (0..old.node_count()).map(|node| (1..=old.inputs).contains(&node)).collect();
        for (excerpt, proof) in parts {
            let reads_earlier = excerpt.inputs.iter().all(|input| is_done.get(input.index()) == Some(&true));
            if !reads_earlier || old.excerpt(&excerpt)?.sketch() != *proof.last {
                return None;
            }
            if excerpt.gates.iter().any(|&gate| is_done[gate]) || excerpt.roots.iter().any(|&root| is_done[root]) {
                return None;
            }
            for &gate in excerpt.gates.iter() {
                is_done[gate] = true;
            }
            let here = |nodes: &[NodeId]| nodes.iter().map(|node| self.of_old(node.signal()).node()).collect();
            let excerpt =
                Excerpt { inputs: here(&excerpt.inputs), gates: here(&excerpt.gates), roots: here(&excerpt.roots) };
            let inputs: Vec<Signal> = excerpt.inputs.iter().map(|input| input.signal()).collect();
            let result = Network::of_sketch(&proof.first);
            let images = result.copy_onto(&inputs, |gate, _| self.define(&gate));
            for (&root, signal) in excerpt.roots.iter().zip(result.roots_through(&images)) {
                self.may_replace(root, signal)?;
                self.replacements[root] = signal;
            }
            self.methods.extend(&proof.methods);
            self.enter(|| Entry::Adopted { excerpt, proof });
        }
        Some(())
    }

    /// The equality of the new network and the old, or else a root that is still open.
    pub fn conclude(self) -> Result<Equality, usize> {
        if let Some(root) = self.open_roots().next() {
            return Err(root);
        }
        let link =
            |entries| Link { new: Arc::clone(&self.new), old: Arc::clone(&self.old), is_reversed: false, entries };
        let links = self.entries.map(link).into_iter().collect();
        Ok(Equality { first: self.new, last: self.old, links, methods: self.methods })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    const INPUTS: usize = 4;

    fn random_gate(random: &mut Random, nodes: usize) -> Gate {
        let fanin = 1 + random.below(3);
        let inputs: Vec<_> =
            (0..fanin).map(|_| (Signal::from_code(random.below(2 * nodes)), 1 + random.below(3) as i64)).collect();
        Gate::new(inputs, 1 + random.below(3) as i64)
    }

    fn random_fact(random: &mut Random, ledger: &Ledger) -> Fact {
        let signal = Signal::from_code(random.below(2 * ledger.network.node_count()));
        let lemma = random.below(ledger.lemmas.len() + 1);
        let merge = if ledger.is_replaced(signal.node()) { Fact::Merge(signal) } else { Fact::Negation };
        let gate = if ledger.network.is_gate(signal.node()) { Fact::Gate(signal) } else { Fact::Negation };
        random.pick(&[gate, gate, gate, gate, gate, merge, Fact::Lemma(lemma), Fact::Negation])
    }

    #[test]
    fn whatever_is_offered_only_true_things_are_accepted() {
        let mut random = Random::new(11);
        let (mut lemmas, mut merges, mut refusals) = (0, 0, 0);
        for round in 0..400 {
            let empty = Arc::new(Sketch::new(INPUTS, Vec::new()));
            let mut ledger = Ledger::new(&empty, &empty, round % 2 == 0).unwrap();
            for nodes in INPUTS + 1..INPUTS + 6 {
                ledger.define(&random_gate(&mut random, nodes));
            }
            let values = ledger.network.simulate(|input| crate::logic::word::VARIABLE[input]);
            let value = |signal: Signal| values[signal.node()] ^ signal.mask();
            let nodes = values.len();
            for _ in 0..200 {
                let mut reason = |_| match random.below(3) {
                    0 => Reason::Sum(
                        (0..2).map(|_| random_fact(&mut random, &ledger).times(random.below(9) as i64 / 3)).collect(),
                    ),
                    _ => Reason::Fact(random_fact(&mut random, &ledger)),
                };
                let reasons: Vec<_> = (0..6).map(&mut reason).collect();
                let goal = random_gate(&mut random, nodes);
                if ledger.derive(&goal, &reasons).is_some() {
                    assert_eq!(goal.simulate(value), u64::MAX, "{goal:?} from {reasons:?}");
                    lemmas += usize::from(goal.normalised().as_wire() != Some(Signal::TRUE));
                } else {
                    refusals += 1;
                }
                let node = NodeId::new(INPUTS + 1 + random.below(5));
                let signal = Signal::from_code(random.below(2 * node.index()));
                merges += usize::from(ledger.merge(node, signal, |_, _| &reasons).is_some());
                assert_eq!(value(ledger.resolve(node.signal())), values[node]);
                ledger.restate(node);
                assert_eq!(ledger.network.gate(node).simulate(value), values[node]);
            }
        }
        assert!(lemmas > 500 && merges > 100 && refusals > 10_000, "{lemmas} {merges} {refusals}");
    }
}
