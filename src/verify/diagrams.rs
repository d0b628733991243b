//! Puts a proof by decision diagrams into the ledger, step by step, so that a certificate can show it.
//!
//! Each node of a diagram becomes a signal, and each step of building one becomes clauses, after Bryant and Heule,
//! "Generating Extended Resolution Proofs with a BDD-Based SAT Solver". A gate is tied to its diagram by its bounds.

use rustc_hash::FxHashMap;

use super::bounds::Bounded;
use super::kernel::{Fact, Ledger, Reason};
use super::window::Window;
use crate::base::{Control, NodeId, Signal};
use crate::network::{Branch, Forest, ForestNode};
use crate::threshold::Gate;

/// A selection gives `value` if its selector has `side`, and the operand on that side has `value`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Claim {
    /// The selector, the operand for its 1 and the operand for its 0.
    operands: [ForestNode; 3],
    side: bool,
    value: bool,
}

/// A diagram's node in the ledger.
#[derive(Clone)]
struct Defined {
    signal: Signal,
    facts: Vec<Reason>,
}

/// A gate of the window is its diagram, by these facts.
struct Tied {
    function: ForestNode,
    facts: Vec<Reason>,
}

struct Replay<'a> {
    forest: Forest<'a>,
    /// By level.
    variables: Vec<Signal>,
    defined: FxHashMap<ForestNode, Defined>,
    /// `None` for a claim that is trivial.
    claims: FxHashMap<Claim, Option<Fact>>,
}

/// Merges the window's two signals, whose diagrams are equal in this order of its leaves.
pub fn merge_by_diagrams(
    ledger: &mut Ledger,
    node: NodeId,
    signal: Signal,
    window: &Window,
    order: &[usize],
    control: &Control,
) -> Option<()> {
    let variables: Vec<Signal> = order.iter().map(|&leaf| window.leaves[leaf].signal()).collect();
    let mut replay = Replay {
        forest: Forest::new(usize::MAX, control),
        variables,
        defined: FxHashMap::default(),
        claims: FxHashMap::default(),
    };
    let mut tied = FxHashMap::default();
    tied.insert(NodeId::CONSTANT, Tied { function: 0, facts: Vec::new() });
    for (level, variable) in (0..).zip(&replay.variables) {
        tied.insert(variable.node(), Tied { function: replay.forest.variable(level), facts: Vec::new() });
    }
    for &gate in &window.gates {
        let own = replay.tie(gate, &tied, ledger)?;
        tied.insert(gate, own);
    }
    let [own, other] = [node, signal.node()].map(|node| tied.get(&node));
    let mut reasons = [own?.facts.clone(), other?.facts.clone()].concat();
    if signal.is_complemented() {
        reasons.extend(replay.selection([other?.function, 0, 1], ledger)?);
    }
    ledger.merge(node, signal, |_, _| &reasons)
}

impl Replay<'_> {
    fn tie(&mut self, node: NodeId, tied: &FxHashMap<NodeId, Tied>, ledger: &mut Ledger) -> Option<Tied> {
        let gate = ledger.network().gate(node).clone();
        let unfolded = self.forest.unfold(&gate, |fanin| tied[&fanin].function)?;
        let signals: Vec<Signal> = unfolded.results.iter().map(|&result| self.define(result, ledger).signal).collect();
        let bounded = Bounded { gate: &gate, order: &unfolded.order, diagram: &unfolded.diagram, signals: &signals };
        let mut facts = Vec::new();
        for value in [false, true] {
            let bound = bounded.lemma(value, ledger, |number, ledger| {
                let branch = &unfolded.diagram.branches[number];
                let input = gate.terms[branch.place as usize].signal;
                let mut operands = [
                    tied[&input.node()].function,
                    unfolded.results[branch.high as usize],
                    unfolded.results[branch.low as usize],
                ];
                if input.is_complemented() {
                    operands.swap(1, 2);
                }
                Some([self.selection(operands, ledger)?, tied[&input.node()].facts.clone()].concat())
            });
            // Only a constant gate has no bound.
            let output = Fact::Gate(node.signal() ^ value);
            let reason = bound.map_or(Reason::Fact(output), |bound| output.plus(bound));
            let clause = Gate::or(&[signals[unfolded.diagram.root as usize] ^ value, node.signal() ^ !value]);
            facts.push(Reason::Fact(ledger.derive(&clause, &[reason])?));
        }
        Some(Tied { function: unfolded.root(), facts })
    }

    /// The recursion is as deep as there are variables.
    fn define(&mut self, node: ForestNode, ledger: &mut Ledger) -> Defined {
        if let Some(defined) = self.defined.get(&node) {
            return defined.clone();
        }
        let Branch { level, low, high } = self.forest.branch(node);
        let plain = |signal: Signal| Defined { signal, facts: Vec::new() };
        let Some(&variable) = self.variables.get(level as usize) else { return plain(Signal::FALSE ^ (node == 1)) };
        if low.max(high) == 1 {
            return plain(variable ^ (low == 1));
        }
        let [low, high] = [low, high].map(|next| self.define(next, ledger).signal);
        let by_high = ledger.define(&Gate::and(&[variable, high]));
        let signal = ledger.define(&Gate::new([(by_high, 2), (!variable, 1), (low, 1)], 2));
        let facts = [signal, !signal, by_high, !by_high].map(|output| Reason::Fact(Fact::Gate(output)));
        self.defined.entry(node).or_insert(Defined { signal, facts: facts.into() }).clone()
    }

    /// All that relates a selection to its operands.
    fn selection(&mut self, operands: [ForestNode; 3], ledger: &mut Ledger) -> Option<Vec<Reason>> {
        let mut reasons = Vec::new();
        for side in [false, true] {
            for value in [false, true] {
                reasons.extend(self.prove(Claim { operands, side, value }, ledger)?.map(Reason::Fact));
            }
        }
        Some(reasons)
    }

    /// By cases on the first variable. The outer `None` is a failure.
    fn prove(&mut self, claim: Claim, ledger: &mut Ledger) -> Option<Option<Fact>> {
        let Claim { operands: [selector, high, low], side, value } = claim;
        let operand = if side { high } else { low };
        let result = self.forest.select(selector, high, low)?;
        let is_trivial = selector == ForestNode::from(!side)
            || operand == ForestNode::from(!value)
            || result == ForestNode::from(value)
            || result == operand
            || result == selector && side == value;
        if is_trivial {
            return Some(None);
        }
        if let Some(&known) = self.claims.get(&claim) {
            return Some(known);
        }
        let branches = claim.operands.map(|own| self.forest.branch(own));
        let level = branches.iter().map(|branch| branch.level).min()?;
        let defined = [selector, operand, result].map(|own| self.define(own, ledger));
        let clause = [defined[0].signal ^ side, defined[1].signal ^ value, defined[2].signal ^ !value];
        let at_level = [selector, operand, result].map(|own| self.forest.branch(own).level == level);
        let facts =
            defined.iter().zip(at_level).filter(|&(_, is_at_level)| is_at_level).flat_map(|(own, _)| own.facts.clone());
        let mut reasons: Vec<Reason> = facts.collect();
        let mut lemma = None;
        for case in [true, false] {
            let mut operands = claim.operands;
            for (own, branch) in operands.iter_mut().zip(&branches).filter(|(_, branch)| branch.level == level) {
                *own = if case { branch.high } else { branch.low };
            }
            let below = self.prove(Claim { operands, ..claim }, ledger)?;
            let literals: Vec<Signal> =
                clause.into_iter().chain(case.then_some(!self.variables[level as usize])).collect();
            let all: Vec<Reason> = reasons.iter().cloned().chain(below.map(Reason::Fact)).collect();
            let derived = ledger.derive(&Gate::or(&literals), &all)?;
            reasons.push(Reason::Fact(derived));
            lemma = Some(derived);
        }
        self.claims.insert(claim, lemma);
        Some(lemma)
    }
}
