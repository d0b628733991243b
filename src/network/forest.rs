//! Ordered decision diagrams of a network's signals, after Bryant, "Graph-Based Algorithms for Boolean Function
//! Manipulation". The recursion is as deep as there are inputs.

use rustc_hash::FxHashMap;

use super::Network;
use crate::base::{Control, NodeId, Signal};
use crate::threshold::{Diagram, Gate};

/// What it takes to find one node of a gate's own diagram from the weights.
const STEPS_PER_GATE_NODE: usize = 4;

impl Network {
    /// The inputs' positions as a search from the roots meets them, which follows the heaviest and then the latest input
    /// first. That keeps the bits of one column of a sum together.
    pub fn inputs_by_search(&self, roots: &[Signal]) -> Vec<usize> {
        let levels = self.levels();
        let mut seen = vec![false; self.node_count()];
        let mut order = Vec::new();
        let mut open: Vec<NodeId> = roots.iter().rev().map(|root| root.node()).collect();
        while let Some(node) = open.pop() {
            if node == NodeId::CONSTANT || std::mem::replace(&mut seen[node], true) {
                continue;
            }
            if self.is_gate(node) {
                let mut terms = self.gate(node).terms.clone();
                terms.reverse();
                terms.sort_by_key(|term| (term.weight, levels[term.signal.node()]));
                open.extend(terms.iter().map(|term| term.signal.node()));
            } else {
                order.push(node.signal().position());
            }
        }
        order
    }
}

/// A node of the forest. 0 and 1 are the constants.
pub type Node = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Branch {
    /// The place of its input in the order.
    pub level: u32,
    pub low: Node,
    pub high: Node,
}

/// A gate's own diagram, and what each of its nodes is in the forest.
pub struct Unfolded {
    /// The gate's inputs, from the diagram's root down.
    pub order: Vec<usize>,
    pub diagram: Diagram,
    pub results: Vec<Node>,
}

impl Unfolded {
    pub fn root(&self) -> Node {
        self.results[self.diagram.root as usize]
    }
}

/// Diagrams that share their nodes, so that equal functions are one node. Its methods give `None` past the budget.
pub struct Forest<'a> {
    branches: Vec<Branch>,
    known: FxHashMap<Branch, Node>,
    selections: FxHashMap<[Node; 3], Node>,
    steps_left: usize,
    control: &'a Control,
}

impl<'a> Forest<'a> {
    pub fn new(steps_left: usize, control: &'a Control) -> Forest<'a> {
        let branches = [0, 1].map(|value| Branch { level: u32::MAX, low: value, high: value }).to_vec();
        Forest { branches, known: FxHashMap::default(), selections: FxHashMap::default(), steps_left, control }
    }

    pub fn steps_left(&self) -> usize {
        self.steps_left
    }

    pub fn branch(&self, node: Node) -> Branch {
        self.branches[node as usize]
    }

    /// `order` has the position of the input at each level.
    pub fn of_roots(&mut self, network: &Network, order: &[usize]) -> Option<Vec<Node>> {
        let mut functions: Vec<Node> = vec![0; network.inputs + 1];
        for (level, &input) in (0..).zip(order) {
            functions[input + 1] = self.variable(level);
        }
        for gate in &network.gates {
            functions.push(self.unfold(gate, |node| functions[node])?.root());
        }
        let of_root = |root: &Signal| {
            self.select(functions[root.node()], Node::from(!root.is_complemented()), Node::from(root.is_complemented()))
        };
        network.roots.iter().map(of_root).collect()
    }

    pub fn variable(&mut self, level: u32) -> Node {
        self.intern(Branch { level, low: 0, high: 1 })
    }

    /// `function` gives the diagram of each node that the gate reads.
    pub fn unfold(&mut self, gate: &Gate, function: impl Fn(NodeId) -> Node) -> Option<Unfolded> {
        // Plain inputs go last and in the forest's order, where each of the gate's nodes takes one step.
        let mut order = gate.heaviest_first();
        order.sort_by_key(|&place| {
            let branch = self.branches[function(gate.terms[place].signal.node()) as usize];
            (branch.low == 0 && branch.high == 1).then_some(branch.level)
        });
        let diagram = Diagram::in_order(gate, &order, Diagram::LARGE.min(self.steps_left / STEPS_PER_GATE_NODE))?;
        self.steps_left -= STEPS_PER_GATE_NODE * diagram.branches.len();
        let results = diagram.fold_all([Some(0), Some(1)], |place, &low, &high| {
            let input = gate.terms[place].signal;
            let [high, low] = if input.is_complemented() { [low?, high?] } else { [high?, low?] };
            self.select(function(input.node()), high, low)
        });
        Some(Unfolded { order, diagram, results: results.into_iter().collect::<Option<_>>()? })
    }

    /// `high` where `selector` is 1, and `low` elsewhere.
    pub fn select(&mut self, selector: Node, high: Node, low: Node) -> Option<Node> {
        match [selector, high, low] {
            [0, ..] => return Some(low),
            [1, ..] => return Some(high),
            [_, 1, 0] => return Some(selector),
            _ if high == low => return Some(low),
            _ => {}
        }
        let operands = [selector, high, low];
        if let Some(&known) = self.selections.get(&operands) {
            return Some(known);
        }
        self.steps_left = self.steps_left.checked_sub(1).filter(|_| !self.control.is_cancelled())?;
        let branches = operands.map(|operand| self.branches[operand as usize]);
        let level = branches.iter().map(|branch| branch.level).min()?;
        let mut lows = operands;
        let mut highs = operands;
        for (place, branch) in branches.iter().enumerate().filter(|(_, branch)| branch.level == level) {
            lows[place] = branch.low;
            highs[place] = branch.high;
        }
        let low = self.select(lows[0], lows[1], lows[2])?;
        let high = self.select(highs[0], highs[1], highs[2])?;
        let result = if low == high { low } else { self.intern(Branch { level, low, high }) };
        self.selections.insert(operands, result);
        Some(result)
    }

    fn intern(&mut self, branch: Branch) -> Node {
        *self.known.entry(branch).or_insert_with(|| {
            self.branches.push(branch);
            self.branches.len() as Node - 1
        })
    }
}
