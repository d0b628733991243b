//! Builds both roots as ordered decision diagrams, after Bryant, "Graph-Based Algorithms for Boolean Function
//! Manipulation".
//!
//! SAT cannot count, but the diagram of a sum only has to remember the sum so far. It stays small for counters,
//! comparators and symmetric functions, whatever their structure.

use rustc_hash::FxHashMap;

use super::Finding;
use crate::base::{Control, NodeId, Result, Signal};
use crate::network::Network;
use crate::threshold::{Diagram, Gate};

/// The recursion is as deep as there are inputs.
const MAX_INPUTS: usize = 2000;
/// What it takes to find one node of a gate's own diagram from the weights.
const STEPS_PER_GATE_NODE: usize = 4;

/// `budget` counts the steps of building, for each of two orders of the inputs.
pub fn by_diagrams(network: &Network, budget: usize, control: &Control) -> Result<Finding> {
    if network.inputs > MAX_INPUTS {
        return Ok(Finding::Unknown);
    }
    let [first, second] = [network.roots[0], network.roots[1]];
    let mut orders = vec![input_order(network, [first, second]), input_order(network, [second, first])];
    orders.dedup();
    // One order is often far better, so neither gets the whole budget before the other has had a try.
    for steps_left in [budget / 16, budget] {
        for order in &orders {
            let finding = Forest::new(steps_left, control).compare(network, order);
            control.check()?;
            if let Some(finding) = finding {
                return Ok(finding);
            }
        }
    }
    Ok(Finding::Unknown)
}

/// The inputs' positions as a search from the roots meets them, which follows the heaviest and then the latest input
/// first. That keeps the bits of one column of a sum together.
fn input_order(network: &Network, roots: [Signal; 2]) -> Vec<usize> {
    let levels = network.levels();
    let mut seen = vec![false; network.node_count()];
    let mut order = Vec::new();
    let mut open = vec![roots[1].node(), roots[0].node()];
    while let Some(node) = open.pop() {
        if node == NodeId::CONSTANT || std::mem::replace(&mut seen[node], true) {
            continue;
        }
        if network.is_gate(node) {
            let mut terms = network.gate(node).terms.clone();
            terms.reverse();
            terms.sort_by_key(|term| (term.weight, levels[term.signal.node()]));
            open.extend(terms.iter().map(|term| term.signal.node()));
        } else {
            order.push(node.signal().position());
        }
    }
    order
}

/// A node of the forest. 0 and 1 are the constants.
type Function = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Decision {
    /// The place of its input in the order.
    level: u32,
    low: Function,
    high: Function,
}

/// Diagrams that share their nodes, so that equal functions are one node. Its methods give `None` past the budget.
struct Forest<'a> {
    decisions: Vec<Decision>,
    known: FxHashMap<Decision, Function>,
    selections: FxHashMap<[Function; 3], Function>,
    steps_left: usize,
    control: &'a Control,
}

impl<'a> Forest<'a> {
    fn new(steps_left: usize, control: &'a Control) -> Forest<'a> {
        let decisions = [0, 1].map(|value| Decision { level: u32::MAX, low: value, high: value }).to_vec();
        Forest { decisions, known: FxHashMap::default(), selections: FxHashMap::default(), steps_left, control }
    }

    fn compare(&mut self, network: &Network, order: &[usize]) -> Option<Finding> {
        let mut functions: Vec<Function> = vec![0; network.inputs + 1];
        for (level, &input) in (0..).zip(order) {
            functions[input + 1] = self.intern(Decision { level, low: 0, high: 1 });
        }
        for gate in &network.gates {
            functions.push(self.of_gate(gate, &functions)?);
        }
        let [first, second] = [network.roots[0], network.roots[1]];
        let second_complement = self.select(functions[second.node()], 0, 1)?;
        let mut difference = if first.is_complemented() == second.is_complemented() {
            self.select(functions[first.node()], second_complement, functions[second.node()])?
        } else {
            self.select(functions[first.node()], functions[second.node()], second_complement)?
        };
        if difference == 0 {
            return Some(Finding::Equal);
        }
        let mut vector = vec![false; network.inputs];
        while difference != 1 {
            let Decision { level, low, high } = self.decisions[difference as usize];
            vector[order[level as usize]] = low == 0;
            difference = if low == 0 { high } else { low };
        }
        Some(Finding::Different(vector))
    }

    fn of_gate(&mut self, gate: &Gate, functions: &[Function]) -> Option<Function> {
        // Plain inputs go last and in the forest's order, where each of the gate's nodes takes one step.
        let mut order = gate.heaviest_first();
        order.sort_by_key(|&place| {
            let decision = self.decisions[functions[gate.terms[place].signal.node()] as usize];
            (decision.low == 0 && decision.high == 1).then_some(decision.level)
        });
        let diagram = Diagram::in_order(gate, &order, Diagram::LARGE.min(self.steps_left / STEPS_PER_GATE_NODE))?;
        self.steps_left -= STEPS_PER_GATE_NODE * diagram.branches.len();
        diagram.fold([Some(0), Some(1)], |place, &low, &high| {
            let input = gate.terms[place].signal;
            let [high, low] = if input.is_complemented() { [low?, high?] } else { [high?, low?] };
            self.select(functions[input.node()], high, low)
        })
    }

    /// `high` where `selector` is 1, and `low` elsewhere.
    fn select(&mut self, selector: Function, high: Function, low: Function) -> Option<Function> {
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
        let decisions = operands.map(|operand| self.decisions[operand as usize]);
        let level = decisions.iter().map(|decision| decision.level).min()?;
        let mut lows = operands;
        let mut highs = operands;
        for (place, decision) in decisions.iter().enumerate().filter(|(_, decision)| decision.level == level) {
            lows[place] = decision.low;
            highs[place] = decision.high;
        }
        let low = self.select(lows[0], lows[1], lows[2])?;
        let high = self.select(highs[0], highs[1], highs[2])?;
        let result = if low == high { low } else { self.intern(Decision { level, low, high }) };
        self.selections.insert(operands, result);
        Some(result)
    }

    fn intern(&mut self, decision: Decision) -> Function {
        *self.known.entry(decision).or_insert_with(|| {
            self.decisions.push(decision);
            self.decisions.len() as Function - 1
        })
    }
}
