//! Yosys's cells on words, as its manual defines them.

use super::arithmetic::{Word, complement};
use super::graph::{Graph, UNKNOWN};
use super::shifts::Shift;
use crate::base::Signal;
use crate::io::rtl::model::{Bitwise, Operator};
use crate::logic::balanced;

pub struct Operands {
    pub left: Word,
    pub right: Word,
    /// Of a choice.
    pub condition: Signal,
    /// Of the result.
    pub width: usize,
}

impl Operands {
    /// About the most nodes that the operator makes.
    pub fn size(&self, operator: Operator) -> usize {
        let [left, right] = [&self.left, &self.right].map(|word| word.clone().trimmed().bits.len());
        let rows = match operator {
            Operator::Multiply | Operator::Divide | Operator::Remainder => left.min(right),
            Operator::Power => self.width.saturating_mul(right),
            _ => 1,
        };
        rows.saturating_mul(10 * self.width.max(left))
    }
}

impl Graph {
    fn bitwise(&mut self, kind: Bitwise, first: Signal, second: Signal) -> Signal {
        match kind {
            Bitwise::And => self.and(first, second),
            Bitwise::Or => self.or(first, second),
            Bitwise::Xor => self.xor(first, second),
            Bitwise::Xnor => !self.xor(first, second),
        }
    }

    fn reduce(&mut self, kind: Bitwise, bits: Vec<Signal>) -> Signal {
        match kind {
            Bitwise::And => self.all(bits),
            Bitwise::Or => self.any(bits),
            Bitwise::Xor => balanced(bits, Signal::FALSE, |first, second| self.xor(first, second)),
            Bitwise::Xnor => !self.reduce(Bitwise::Xor, bits),
        }
    }

    pub fn operate(&mut self, operator: Operator, operands: Operands) -> Vec<Signal> {
        let Operands { left, right, condition, width } = operands;
        let shift = |bits, fill: Signal, is_left: bool| Shift { bits, fill, amount: &right, is_left, width };
        let extended = left.resized(width.max(left.bits.len()));
        let pairs = |width: usize| left.resized(width).into_iter().zip(right.resized(width));
        let mut bits = match operator {
            Operator::Pass => extended,
            Operator::Not => complement(&extended),
            Operator::Negate => self.negated_if(&extended, Signal::TRUE),
            Operator::Bitwise(kind) => pairs(width).map(|(first, second)| self.bitwise(kind, first, second)).collect(),
            Operator::Reduce(kind) => vec![self.reduce(kind, left.bits)],
            Operator::LogicalNot => vec![!self.any(left.bits)],
            Operator::Logical(kind) => {
                let [first, second] = [left.bits, right.bits].map(|bits| self.any(bits));
                vec![self.bitwise(kind, first, second)]
            }
            Operator::Add => self.sum(&left.resized(width), &right.resized(width), Signal::FALSE),
            Operator::Subtract => self.sum(&left.resized(width), &complement(&right.resized(width)), Signal::TRUE),
            Operator::Multiply => self.product(&left, &right, width),
            Operator::Divide => self.divide(&left, &right).quotient.resized(width),
            Operator::Remainder => self.divide(&left, &right).remainder.resized(width),
            Operator::Power => self.power(&left, &right, width),
            Operator::Less { is_swapped: false, is_inverted } => vec![self.is_less(&left, &right) ^ is_inverted],
            Operator::Less { is_swapped: true, is_inverted } => vec![self.is_less(&right, &left) ^ is_inverted],
            Operator::Equal { is_exact, is_inverted } => {
                let agrees =
                    |(first, second)| if is_exact { self.same(first, second) } else { !self.xor(first, second) };
                let agreements: Vec<Signal> = pairs(left.bits.len().max(right.bits.len())).map(agrees).collect();
                vec![self.all(agreements) ^ is_inverted]
            }
            Operator::ShiftLeft => self.shifted(shift(&extended, Signal::FALSE, true)),
            Operator::ShiftRight { keeps_sign: true } => self.shifted(shift(&extended, left.sign(), false)),
            Operator::ShiftRight { .. } | Operator::Shift => self.shifted(shift(&extended, Signal::FALSE, false)),
            Operator::PartSelect => self.shifted(shift(&left.bits, UNKNOWN, false)),
            Operator::Choose => pairs(width).map(|(low, high)| self.mux(condition, high, low)).collect(),
        };
        bits.resize(width, Signal::FALSE);
        bits
    }
}
