//! Proofs about weighted sums, by adding up inequalities where search would have to count.

use smallvec::{SmallVec, smallvec};

use super::bounds::Bounded;
use super::kernel::{Fact, Method, Multiple, Reason};
use super::prover::{Comparison, Prover};
use crate::aig::{Aig, AigBuilder};
use crate::base::{NodeId, Result, Signal};
use crate::network::{Adder, Expansion};
use crate::threshold::{Diagram, Gate};

/// The terms in all the lemmas of one diagram.
const MAX_DIAGRAM_TERMS: usize = 4_000_000;
/// Ample for an adder, or for comparing 63 digits with a constant.
const CONFLICTS: usize = 10_000;

/// A gate's AND nodes, and where they are in the ledger.
struct Ands {
    aig: Aig,
    images: Vec<Signal>,
}

impl Ands {
    fn image(&self, signal: Signal) -> Signal {
        signal.through(&self.images)
    }

    fn facts_of(&self, node: NodeId) -> impl Iterator<Item = Reason> + use<> {
        let outputs = self.aig.is_and(node).then(|| [self.images[node], !self.images[node]]);
        outputs.into_iter().flatten().map(|output| Reason::Fact(Fact::Gate(output)))
    }
}

impl Prover<'_> {
    /// Merges gates on the same inputs whose weights are in proportion, but for inputs that decide alone.
    pub fn merge_by_weights(&mut self, node: NodeId, signal: Signal) -> Option<()> {
        let network = self.ledger.network();
        let own = network.gate(node);
        let lightest = (0..own.fanin()).min_by_key(|&place| own.terms[place].weight)?;
        let own_weight = own.terms[lightest].weight;
        let other_weight = network.gate(signal.node()).terms.get(lightest)?.weight;
        let divisor = num_integer::gcd(own_weight, other_weight);
        let merged = self.ledger.merge(node, signal, |premise, conclusion| {
            let facts = [Fact::Gate(premise), Fact::Gate(!conclusion)];
            let sum = smallvec![facts[0].times(other_weight / divisor), facts[1].times(own_weight / divisor)];
            let mut reasons: SmallVec<[Reason; 3]> = smallvec![Reason::Sum(sum)];
            if own_weight != other_weight || own_weight > 1 {
                reasons.extend(facts.map(Reason::Fact));
            }
            reasons
        });
        self.ledger.forget_lemmas();
        merged
    }

    /// Replaces a node by the AND nodes that the optimiser would make of `written`, which must add up to its gate.
    pub fn expand(&mut self, node: NodeId, written: &Gate) -> Result<()> {
        let mut builder = AigBuilder::new(written.fanin());
        let (top, expansion) = Expansion::build(&mut builder, &written.unbound());
        let mut ands = Ands { aig: builder.graph().clone(), images: vec![Signal::FALSE] };
        ands.images.extend(written.signals());
        for and in ands.aig.ands() {
            let fanins = ands.aig.fanins(and).map(|fanin| ands.image(fanin));
            ands.images.push(self.ledger.define(&Gate::and(&fanins)));
        }
        let top = ands.image(top);
        let merged = match expansion {
            Expansion::Plain => self.merge_with_tree(node, top, &ands),
            Expansion::Diagram { diagram, .. } if diagram.branches.len() * written.fanin() > MAX_DIAGRAM_TERMS => {
                self.ledger.merge_on_trust(node, top, Method::Diagrams).or(Some(()))
            }
            Expansion::Diagram { diagram, signals } => {
                self.merge_with_diagram(node, written, &diagram, &signals, &ands)
            }
            Expansion::Adders { adders, digits } => {
                let merged = self.merge_with_adders(node, top, written.threshold, &adders, &digits, &ands);
                self.setting.control.check()?;
                merged
            }
        };
        debug_assert!(merged.is_some(), "a gate equals its expansion");
        self.ledger.forget_lemmas();
        Ok(())
    }

    /// Values run down a tree of ANDs, or up it.
    fn merge_with_tree(&mut self, node: NodeId, top: Signal, ands: &Ands) -> Option<()> {
        let mut reasons: Vec<Reason> = ands.aig.ands().rev().flat_map(|and| ands.facts_of(and)).collect();
        reasons.extend([node.signal(), !node.signal()].map(|output| Reason::Fact(Fact::Gate(output))));
        reasons.extend(ands.aig.ands().flat_map(|and| ands.facts_of(and)));
        self.ledger.merge(node, top, |_, _| &reasons)
    }

    fn merge_with_diagram(
        &mut self,
        node: NodeId,
        gate: &Gate,
        diagram: &Diagram,
        signals: &[Signal],
        ands: &Ands,
    ) -> Option<()> {
        let images: Vec<Signal> = signals.iter().map(|&signal| ands.image(signal)).collect();
        let bounded = Bounded { gate, order: &gate.heaviest_first(), diagram, signals: &images };
        let facts = |branch: usize| {
            let own = signals[2 + branch].node();
            let fanins = ands.aig.is_and(own).then(|| ands.aig.fanins(own)).into_iter().flatten();
            Some(ands.facts_of(own).chain(fanins.flat_map(|fanin| ands.facts_of(fanin.node()))).collect())
        };
        let mut lemma = |value: bool| bounded.lemma(value, &mut self.ledger, |branch, _| facts(branch));
        let at_root = [lemma(false)?, lemma(true)?];
        self.ledger.merge(node, ands.image(signals[diagram.root as usize]), |premise, _| {
            let opposite = if premise.is_complemented() { at_root[1] } else { at_root[0] };
            [Fact::Gate(premise).plus(opposite)]
        })
    }

    /// An adder's bits add up to its sum and twice its carry. All these equations, each times its column's weight, turn
    /// the gate into one on the digits.
    fn merge_with_adders(
        &mut self,
        node: NodeId,
        top: Signal,
        threshold: i64,
        adders: &[Adder],
        digits: &[Signal],
        ands: &Ands,
    ) -> Option<()> {
        let mut no_gain: Vec<Multiple> = Vec::new();
        let mut no_loss: Vec<Multiple> = Vec::new();
        for adder in adders {
            let bits = adder.bits.map(|bit| ands.image(bit));
            let results = [(ands.image(adder.sum), -1), (ands.image(adder.carry), -2)];
            let difference = || bits.into_iter().map(|bit| (bit, 1)).chain(results);
            let opposite = difference().map(|(signal, weight)| (signal, -weight));
            no_gain.push(self.prove_over(&bits, &Gate::new(difference(), 0))?.times(1 << adder.column));
            no_loss.push(self.prove_over(&bits, &Gate::new(opposite, 0))?.times(1 << adder.column));
        }
        let digits: Vec<Signal> = digits.iter().map(|&digit| ands.image(digit)).collect();
        let weighted = digits.iter().enumerate().map(|(column, &digit)| (digit, 1 << column));
        let on_digits =
            self.ledger.define(&Gate::new(weighted.filter(|&(digit, _)| digit != Signal::FALSE), threshold));
        self.ledger.merge(node, on_digits, |premise, conclusion| {
            let equations = if premise.is_complemented() { &no_gain } else { &no_loss };
            let gates = [Fact::Gate(premise).times(1), Fact::Gate(!conclusion).times(1)];
            [Reason::Sum(equations.iter().copied().chain(gates).collect())]
        })?;
        self.merge_over(&digits, on_digits.node(), top)
    }

    /// Derives a constraint that holds whatever the values of `cut`, by showing that it is a constant gate.
    fn prove_over(&mut self, cut: &[Signal], constraint: &Gate) -> Option<Fact> {
        let holds = self.ledger.define(constraint);
        self.merge_over(cut, holds.node(), Signal::TRUE)?;
        let reasons = [
            Reason::Fact(Fact::Merge(!holds)),
            Fact::Negation.plus(Fact::Gate(holds)),
            Reason::Fact(Fact::Gate(holds)),
        ];
        self.ledger.derive(constraint, &reasons)
    }

    fn merge_over(&mut self, cut: &[Signal], node: NodeId, signal: Signal) -> Option<()> {
        for leaf in cut.iter() {
            self.cut.set(leaf.node(), 0);
        }
        let comparison = self.merge_by_search(node, signal, CONFLICTS);
        self.cut.clear();
        matches!(comparison, Ok(Comparison::Merged)).then_some(())
    }
}
