//! A gate as an expression that is known whenever its known inputs decide it.
//!
//! A plain sum is x as soon as one input is, so no reset would get through it. ANDs and ORs of the inputs in positive form
//! have no such fault, and a simulator is quick with them. A gate whose formula would be long compares two sums: the least
//! and the greatest that its unknown inputs allow.

use crate::base::Signal;
use crate::logic::{Formula, Truth, factor, isop};
use crate::threshold::Gate;

const MAX_FORMULA_INPUTS: usize = 12;
const MAX_PRODUCTS: usize = 80;

/// `operand` spells a signal.
pub fn value(gate: &Gate, operand: &impl Fn(Signal) -> String) -> String {
    if let Some(signal) = gate.as_wire() {
        return operand(signal);
    }
    let operands: Vec<String> = gate.signals().map(operand).collect();
    if gate.is_and() || gate.is_or() {
        return operands.join(if gate.is_and() { " & " } else { " | " });
    }
    let cover =
        (gate.fanin() <= MAX_FORMULA_INPUTS).then(|| isop(&gate.unbound().truth(gate.fanin()), MAX_PRODUCTS)).flatten();
    if let Some(cover) = cover {
        let formula = factor(&cover, gate.fanin());
        return spelled(&formula, formula.output, &operands, None);
    }
    // Sized constants make the sum as wide as it needs to be.
    let bits = gate.sow().ilog2() + 1;
    let reaches = |test: &str| {
        let products: Vec<String> = gate
            .weights()
            .zip(&operands)
            .map(|(weight, operand)| format!("{bits}'d{weight} * ({operand} {test})"))
            .collect();
        format!("{} >= {bits}'d{}", products.join(" + "), gate.threshold)
    };
    format!("({}) ? 1'b1\n    : ({}) ? 1'bx : 1'b0", reaches("=== 1'b1"), reaches("!== 1'b0"))
}

/// The sum of products of any function, as its library has it.
pub fn of_table(table: &Truth, operands: &[String]) -> String {
    let literal =
        |signal: Signal| format!("{}{}", if signal.is_complemented() { "!" } else { "" }, operands[signal.position()]);
    let cover = isop(table, usize::MAX).unwrap_or_default();
    let products: Vec<String> =
        cover.iter().map(|cube| cube.literals().map(literal).collect::<Vec<String>>().join(" & ")).collect();
    if table.support().is_empty() { format!("1'b{}", u8::from(table.get(0))) } else { products.join(" | ") }
}

/// The weights and the threshold, for a comment.
pub fn weights(gate: &Gate, operand: &impl Fn(Signal) -> String) -> String {
    let products: Vec<String> =
        gate.inputs().map(|(signal, weight)| format!("{weight} * {}", operand(signal).trim_end())).collect();
    format!("{} >= {}", products.join(" + "), gate.threshold)
}

/// `outer` is the operator around it.
fn spelled(formula: &Formula, signal: Signal, operands: &[String], outer: Option<char>) -> String {
    let Some(step) = signal.position().checked_sub(formula.inputs) else { return operands[signal.position()].clone() };
    let operator = if signal.is_complemented() { '|' } else { '&' };
    let [first, second] =
        formula.steps[step].map(|fanin| spelled(formula, fanin ^ signal.is_complemented(), operands, Some(operator)));
    if outer.is_none_or(|outer| outer == operator) {
        format!("{first} {operator} {second}")
    } else {
        format!("({first} {operator} {second})")
    }
}
