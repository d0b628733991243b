//! Lin et al.'s test for a don't care: assume the vector and the values that are needed to observe the gate, and see
//! whether implication meets a conflict.

use crate::base::{Marks, NodeId, Signal};
use crate::logic::ones;
use crate::network::Editor;
use crate::sat::{Reach, Term};
use crate::threshold::Gate;

/// Gates looked at for one vector, and in the search for dominators, so that the work stays local.
const MAX_VISITS: usize = 2000;
const MAX_CONE: usize = 200;

/// The values of up to this many inputs of a dominator are all tried. Of more, each is looked at alone.
const MAX_SIDE_INPUTS: usize = 10;

/// The literals that hold on every vector of a gate's other inputs on which those that `may_change` can change it.
fn needed_to_pass(gate: &Gate, may_change: impl Fn(NodeId) -> bool) -> Vec<Signal> {
    let sides: Vec<&Term> = gate.terms.iter().filter(|term| !may_change(term.signal.node())).collect();
    let total: i64 = sides.iter().map(|term| term.weight).sum();
    let open = gate.threshold - (gate.sow() - total)..gate.threshold;
    let sum = |vector: &u64| ones(*vector).map(|place| sides[place].weight).sum::<i64>();
    let passing: Option<Vec<u64>> = (sides.len() <= MAX_SIDE_INPUTS)
        .then(|| (0..1 << sides.len()).filter(|vector| open.contains(&sum(vector))).collect());
    let is_possible = |place: usize, value: bool| match &passing {
        Some(vectors) => vectors.iter().any(|vector| (vector >> place & 1 == 1) == value),
        None if value => sides[place].weight < open.end,
        None => total - sides[place].weight >= open.start,
    };
    let needed = |place: usize| {
        [false, true].into_iter().filter(move |&value| !is_possible(place, value)).map(move |value| (place, value))
    };
    (0..sides.len()).flat_map(needed).map(|(place, impossible)| sides[place].signal ^ impossible).collect()
}

#[derive(Default)]
pub struct Implier {
    values: Marks,
    trail: Vec<NodeId>,
    cone: Marks,
    /// The gates' places in an order, inputs first.
    ranks: Vec<usize>,
}

impl Implier {
    /// The order stays true while gates only lose inputs.
    pub fn new(editor: &Editor) -> Implier {
        let mut ranks = vec![0; editor.node_count()];
        for (node, rank) in editor.order().into_iter().zip(1..) {
            ranks[node] = rank;
        }
        Implier { ranks, ..Implier::default() }
    }

    /// Signals that must be true for a change of `target` to reach a root. Every path passes each dominator, whose
    /// inputs from elsewhere must leave its output open.
    pub fn needed_to_observe(&mut self, editor: &Editor, target: NodeId) -> Vec<Signal> {
        let mut needed = Vec::new();
        let mut frontier = std::collections::BTreeSet::from([(0, target)]);
        self.cone.clear();
        self.cone.insert(target);
        for _ in 0..MAX_CONE {
            let Some((_, node)) = frontier.pop_first() else { break };
            if frontier.is_empty() && node != target {
                needed.extend(needed_to_pass(editor.gate(node), |fanin| self.cone.contains(fanin)));
            }
            if editor.is_root(node) || frontier.len() + editor.readers(node).len() > MAX_CONE {
                break;
            }
            frontier.extend(
                editor
                    .readers(node)
                    .iter()
                    .filter(|&&reader| self.cone.insert(reader))
                    .map(|&reader| (self.ranks[reader], reader)),
            );
        }
        needed
    }

    /// Whether the signals cannot all be true, as far as implication shows.
    pub fn conflicts(&mut self, editor: &Editor, assumed: impl IntoIterator<Item = Signal>) -> bool {
        self.values.clear();
        self.trail.clear();
        if !assumed.into_iter().all(|signal| self.assume(signal)) {
            return true;
        }
        let mut next = 0;
        let mut visits = 0;
        while let Some(&node) = self.trail.get(next).filter(|_| visits < MAX_VISITS) {
            next += 1;
            let readers = &editor.readers(node)[..editor.readers(node).len().min(MAX_VISITS)];
            visits += 1 + readers.len();
            if !editor.is_gate(node).then_some(&node).into_iter().chain(readers).all(|&gate| self.imply(editor, gate)) {
                return true;
            }
        }
        false
    }

    fn value(&self, signal: Signal) -> Option<bool> {
        self.values.get(signal.node()).map(|code| code == signal.code())
    }

    /// False on a conflict.
    fn assume(&mut self, signal: Signal) -> bool {
        self.value(signal).unwrap_or_else(|| {
            self.values.set(signal.node(), signal.code());
            self.trail.push(signal.node());
            true
        })
    }

    fn imply(&mut self, editor: &Editor, node: NodeId) -> bool {
        let gate = editor.gate(node);
        let reach = Reach::of(&gate.terms, gate.threshold, |signal| self.value(signal) == Some(true));
        if let Some(output) = reach.output() {
            return self.assume(node.signal() ^ !output);
        }
        if let Some(output) = self.value(node.signal()) {
            for term in gate.terms.iter().filter(|term| term.weight > reach.slack(output)) {
                if self.value(term.signal).is_none() {
                    self.assume(term.signal ^ !output);
                }
            }
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_side_input_is_needed_even_if_it_decides_nothing_alone() {
        let target = Signal::input(0).node();
        let needed = needed_to_pass(&Gate::of(&[1, 2, 3], 4), |fanin| fanin == target);
        assert_eq!(needed, [!Signal::input(1), Signal::input(2)]);
    }
}
