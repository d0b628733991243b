//! Writes a proof in the format of VeriPB, version 3.
//!
//! It repeats the entries of the ledgers: `red` defines a gate, `pol` adds up constraints, and `rup` propagates. The
//! networks at the two ends are those of the miter, and each one between them gets variables of its own.

use std::fmt::Write;

use super::Miter;
use super::kernel::{Entry, Equality, Fact, Link, Reason, gate_constraints};
use crate::base::{Control, NodeId, Result, Signal};
use crate::threshold::Gate;
use crate::trail::{Excerpt, Sketch};

/// A constraint's number. The miter's come first, from 1.
type Id = usize;

/// Two constraints on a node, for when it is 0 and when it is 1. One that says nothing is not there.
type Sides = [Option<Id>; 2];

/// A node as the checker knows it.
#[derive(Clone, Copy, Default)]
struct Node {
    /// Node N of the miter is `xN`.
    variable: Signal,
    gate: Sides,
    /// The signal that replaces it, and the constraints that say so.
    merge: Option<(Signal, Sides)>,
}

fn side(sides: Sides, signal: Signal) -> Option<Id> {
    sides[usize::from(!signal.is_complemented())]
}

fn literal(nodes: &[Node], signal: Signal) -> Signal {
    nodes[signal.node().index()].variable ^ signal.is_complemented()
}

/// The proof that the miter has no solution. `equality` must be of its two designs, and have its entries.
pub fn write(miter: &Miter, equality: &Equality, control: &Control) -> Result<String> {
    let network = &miter.network;
    let mut writer = Writer { text: String::new(), last_id: 0, variables: network.node_count(), control };
    let mut nodes: Vec<Node> =
        Signal::identity(network.inputs + 1).into_iter().map(|variable| Node { variable, ..Node::default() }).collect();
    for (node, gate) in network.iter() {
        let gate = gate_constraints(node, gate).map(|constraint| constraint.map(|_| writer.next_id()));
        nodes.push(Node { variable: node.signal(), gate, merge: None });
    }
    let some_difference = writer.next_id();
    writer.text = format!("pseudo-Boolean proof version 3.0\nf {some_difference};\n");

    let second = [&nodes[..=network.inputs], &nodes[miter.second_gates.clone()]].concat();
    control.begin("writing the certificate", 0);
    let equal_roots = writer.chain(equality, &nodes[..miter.second_gates.start], &second)?;
    let mut hints = vec![some_difference];
    for (differences, equal) in miter.differences.iter().zip(equal_roots) {
        for &difference in differences {
            let own: Vec<Id> =
                side(nodes[difference].gate, difference.signal()).into_iter().chain(equal.clone()).collect();
            hints.push(writer.propagate(&Gate::or(&[!difference.signal()]), &own));
        }
    }
    hints.extend(side(nodes[network.roots[0].node()].gate, network.roots[0]));
    let contradiction = writer.propagate(&Gate::or(&[]), &hints);
    writer.put(format_args!("output NONE;\nconclusion UNSAT : {contradiction};\nend pseudo-Boolean proof;\n"));
    Ok(writer.text)
}

struct Writer<'a> {
    text: String,
    last_id: Id,
    variables: usize,
    control: &'a Control,
}

impl Writer<'_> {
    fn put(&mut self, text: std::fmt::Arguments<'_>) {
        self.text.write_fmt(text).expect("a string takes any text");
    }

    fn next_id(&mut self) -> Id {
        self.last_id += 1;
        self.last_id
    }

    fn put_constraint(&mut self, rule: &str, constraint: &Gate) {
        let constraint = constraint.merged();
        self.text.push_str(rule);
        for (signal, weight) in constraint.inputs() {
            let sign = if signal.is_complemented() { "~" } else { "" };
            self.put(format_args!(" {weight} {sign}x{}", signal.node().index()));
        }
        self.put(format_args!(" >= {}", constraint.threshold));
    }

    fn propagate(&mut self, constraint: &Gate, hints: &[Id]) -> Id {
        self.put_constraint("rup", constraint);
        self.text.push_str(" : ~");
        for hint in hints {
            self.put(format_args!(" {hint}"));
        }
        self.text.push_str(";\n");
        self.next_id()
    }

    /// Says that two literals are equal: when the first is 0, and when it is 1.
    fn equate(&mut self, first: Signal, second: Signal, hints: &[Id]) -> Sides {
        [[first, !second], [!first, second]].map(|clause| Some(self.propagate(&Gate::or(&clause), hints)))
    }

    /// A new variable for a gate on `nodes`.
    fn define(&mut self, gate: &Gate, nodes: &[Node]) -> Node {
        let variable = NodeId::new(self.variables);
        self.variables += 1;
        let mut node = Node { variable: variable.signal(), ..Node::default() };
        let constraints = gate_constraints(variable, &gate.map(|signal| literal(nodes, signal)));
        for (value, constraint) in constraints.iter().enumerate() {
            if let Some(constraint) = constraint {
                self.put_constraint("red", constraint);
                self.put(format_args!(" : x{} -> {};\n", variable.index(), 1 - value));
                node.gate[value] = Some(self.next_id());
            }
        }
        node
    }

    /// Proves two networks on the same inputs equal. For each root, returns constraints that propagate either way.
    fn chain(&mut self, equality: &Equality, first: &[Node], last: &[Node]) -> Result<Vec<Vec<Id>>> {
        let mut equal_roots = vec![Vec::new(); equality.first().roots.len()];
        let mut from = first.to_vec();
        for (place, link) in equality.links().iter().enumerate() {
            let next: &Sketch = if link.is_reversed { &link.new } else { &link.old };
            let mut to = last.to_vec();
            if place + 1 < equality.links().len() {
                to.truncate(next.inputs + 1);
                for gate in next.gates() {
                    to.push(self.define(&gate, &to));
                }
            }
            let equal = if link.is_reversed { self.link(link, &to, &from)? } else { self.link(link, &from, &to)? };
            for (hints, sides) in equal_roots.iter_mut().zip(equal) {
                hints.extend(sides.into_iter().flatten());
            }
            from = to;
        }
        Ok(equal_roots)
    }

    /// Repeats a ledger's entries, and deletes all but its conclusions.
    fn link(&mut self, link: &Link, new: &[Node], old: &[Node]) -> Result<Vec<Sides>> {
        let first_id = self.last_id + 1;
        let inputs = link.new.inputs;
        let mut nodes = [new, &old[inputs + 1..]].concat();
        let mut lemmas: Vec<Id> = Vec::new();
        for entry in &link.entries {
            self.control.check()?;
            let last_two = |lemmas: &[Id]| [Some(lemmas[lemmas.len() - 2]), Some(lemmas[lemmas.len() - 1])];
            match entry {
                Entry::Defined(gate) => nodes.push(self.define(gate, &nodes)),
                Entry::Derived { constraint, reasons } => {
                    lemmas.push(self.derive(constraint, reasons, &nodes, &lemmas))
                }
                Entry::Restated(node) => nodes[*node].gate = last_two(&lemmas),
                Entry::Merged(node, signal) => nodes[*node].merge = Some((*signal, last_two(&lemmas))),
                Entry::Adopted { excerpt, proof } => self.adopt(excerpt, proof, &mut nodes)?,
            }
        }
        let end_id = self.last_id + 1;
        let mut conclusions = Vec::new();
        for (&new_root, &old_root) in link.new.roots.iter().zip(&link.old.roots) {
            let shift = if old_root.node().index() > inputs { link.new.gate_count() } else { 0 };
            let mut hints = Vec::new();
            for mut node in [new_root.node().index(), old_root.node().index() + shift] {
                while let Some((replacement, sides)) = nodes[node].merge {
                    hints.extend(sides.into_iter().flatten());
                    node = replacement.node().index();
                }
            }
            conclusions.push(self.equate(literal(new, new_root), literal(old, old_root), &hints));
        }
        if first_id < end_id {
            self.put(format_args!("del range {first_id} {end_id};\n"));
        }
        Ok(conclusions)
    }

    fn adopt(&mut self, excerpt: &Excerpt, proof: &Equality, nodes: &mut [Node]) -> Result<()> {
        let result = proof.first();
        let inputs: Vec<NodeId> = [NodeId::CONSTANT].into_iter().chain(excerpt.inputs.iter().copied()).collect();
        let result_gates = (nodes.len() - result.gate_count()..nodes.len()).map(NodeId::new);
        let of_result: Vec<NodeId> = inputs.iter().copied().chain(result_gates).collect();
        let of_excerpt = [inputs, excerpt.gates.clone()].concat();
        let [first, last] = [&of_result, &of_excerpt]
            .map(|own| own.iter().map(|node| Node { merge: None, ..nodes[node.index()] }).collect::<Vec<Node>>());
        let equal_roots = self.chain(proof, &first, &last)?;
        for ((root, result_root), hints) in excerpt.roots.iter().zip(&result.roots).zip(equal_roots) {
            let replacement = of_result[result_root.node()].signal() ^ result_root.is_complemented();
            let sides = self.equate(literal(nodes, root.signal()), literal(nodes, replacement), &hints);
            nodes[root.index()].merge = Some((replacement, sides));
        }
        Ok(())
    }

    fn derive(&mut self, constraint: &Gate, reasons: &[Reason], nodes: &[Node], lemmas: &[Id]) -> Id {
        let constraint = constraint.map(|signal| literal(nodes, signal));
        let adds_negation = |reason: &Reason| match reason {
            Reason::Sum(multiples) => multiples.iter().any(|multiple| matches!(multiple.fact, Fact::Negation)),
            Reason::Fact(_) => false,
        };
        // Only within a proof by contradiction is the negation a constraint that can be added to others.
        let negation = reasons.iter().any(adds_negation).then(|| {
            self.put_constraint("pbc", &constraint);
            self.text.push_str(" : subproof\n");
            self.next_id()
        });
        let id_of = |fact: Fact| match fact {
            Fact::Gate(output) => side(nodes.get(output.node().index())?.gate, output),
            Fact::Merge(signal) => side(nodes.get(signal.node().index())?.merge?.1, signal),
            Fact::Lemma(lemma) => lemmas.get(lemma).copied(),
            Fact::Negation => negation,
        };
        let mut hints: Vec<Id> = negation.into_iter().collect();
        for reason in reasons {
            match reason {
                Reason::Fact(fact) => hints.extend(id_of(*fact)),
                Reason::Sum(multiples) => {
                    let addends =
                        multiples.iter().filter_map(|multiple| Some((multiple.factor, id_of(multiple.fact)?)));
                    hints.extend(self.add_up(addends));
                }
            }
        }
        if negation.is_none() {
            return self.propagate(&constraint, &hints);
        }
        self.propagate(&Gate::or(&[]), &hints);
        self.text.push_str("qed : -1;\n");
        self.next_id()
    }

    fn add_up(&mut self, addends: impl Iterator<Item = (i64, Id)>) -> Option<Id> {
        let mut count = 0;
        for (factor, id) in addends.filter(|&(factor, _)| factor > 0) {
            self.put(format_args!("{} {id}", if count == 0 { "pol" } else { "" }));
            if factor > 1 {
                self.put(format_args!(" {factor} *"));
            }
            if count > 0 {
                self.text.push_str(" +");
            }
            count += 1;
        }
        (count > 0).then(|| {
            self.text.push_str(";\n");
            self.next_id()
        })
    }
}
