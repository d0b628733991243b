//! Verilog's operators, bit by bit. Values have their lowest bit first.

use super::sizing::{Sizing, sizing};
use super::syntax::Constant;
use crate::base::Signal;
use crate::io::draft::Draft;

pub type Bits = Vec<Signal>;

fn complement(bits: &[Signal]) -> Bits {
    bits.iter().map(|&bit| !bit).collect()
}

/// The sum, and the carry out of it.
fn add(draft: &mut Draft, left: &[Signal], right: &[Signal], mut carry: Signal) -> (Bits, Signal) {
    let mut sum = Vec::new();
    for (&first, &second) in left.iter().zip(right) {
        let half = draft.xor(first, second);
        sum.push(draft.xor(half, carry));
        let early = draft.and(first, second);
        let late = draft.and(half, carry);
        carry = draft.or(early, late);
    }
    (sum, carry)
}

fn shifted(bits: &[Signal], places: usize, left: bool) -> Bits {
    let from = |bit: usize| if left { bit.checked_sub(places) } else { bit.checked_add(places) };
    (0..bits.len()).map(|bit| from(bit).and_then(|from| bits.get(from).copied()).unwrap_or(Signal::FALSE)).collect()
}

pub fn choose(draft: &mut Draft, select: Signal, high: &[Signal], low: &[Signal]) -> Bits {
    high.iter().zip(low).map(|(&high, &low)| draft.mux(select, high, low)).collect()
}

pub fn unary(draft: &mut Draft, operator: &str, bits: Bits) -> Bits {
    match operator {
        "+" => bits,
        "~" => complement(&bits),
        "-" => add(draft, &complement(&bits), &vec![Signal::FALSE; bits.len()], Signal::TRUE).0,
        "&" | "~&" => vec![draft.all(bits) ^ (operator != "&")],
        "|" | "~|" | "!" => vec![draft.any(bits) ^ (operator != "|")],
        _ => vec![draft.parity(bits) ^ (operator != "^")],
    }
}

/// The number of rows of adders or multiplexers, each as wide as the left operand, that `binary` makes.
pub fn rows(operator: &str, right: &[Signal]) -> usize {
    let is_rowwise = operator == "*" || sizing(operator, false) == Sizing::Shift;
    if is_rowwise { right.iter().filter(|&&bit| bit != Signal::FALSE).count() } else { 1 }
}

/// As [`binary`], on operands in two's complement.
pub fn signed(draft: &mut Draft, operator: &str, mut left: Bits, mut right: Bits) -> Bits {
    if operator == ">>>" {
        let sign = left.last().copied().unwrap_or(Signal::FALSE);
        let magnitude = left.iter().map(|&bit| draft.xor(bit, sign)).collect();
        return binary(draft, operator, magnitude, right).iter().map(|&bit| draft.xor(bit, sign)).collect();
    }
    if sizing(operator, false) == Sizing::Comparison {
        for sign in left.last_mut().into_iter().chain(right.last_mut()) {
            *sign = !*sign;
        }
    }
    binary(draft, operator, left, right)
}

pub fn binary(draft: &mut Draft, operator: &str, left: Bits, right: Bits) -> Bits {
    let pairs = left.iter().copied().zip(right.iter().copied());
    let set_bits = right.iter().copied().enumerate().filter(|&(_, bit)| bit != Signal::FALSE);
    match operator {
        "&" => pairs.map(|(first, second)| draft.and(first, second)).collect(),
        "|" => pairs.map(|(first, second)| draft.or(first, second)).collect(),
        "^" | "~^" | "^~" => pairs.map(|(first, second)| draft.xor(first, second) ^ (operator != "^")).collect(),
        "&&" | "||" => {
            let operands = [draft.any(left), draft.any(right)];
            vec![if operator == "&&" { draft.all(operands) } else { draft.any(operands) }]
        }
        "+" => add(draft, &left, &right, Signal::FALSE).0,
        "-" => add(draft, &left, &complement(&right), Signal::TRUE).0,
        ">=" | "<" => vec![add(draft, &left, &complement(&right), Signal::TRUE).1 ^ (operator == "<")],
        ">" | "<=" => vec![add(draft, &left, &complement(&right), Signal::FALSE).1 ^ (operator == "<=")],
        "*" => set_bits.fold(vec![Signal::FALSE; left.len()], |total, (place, bit)| {
            let row: Bits = shifted(&left, place, true).into_iter().map(|own| draft.and(own, bit)).collect();
            add(draft, &total, &row, Signal::FALSE).0
        }),
        "<<" | "<<<" | ">>" | ">>>" => set_bits.fold(left.clone(), |value, (place, bit)| {
            choose(draft, bit, &shifted(&value, 1 << place.min(32), operator.starts_with('<')), &value)
        }),
        _ => {
            let differences: Bits = pairs.map(|(first, second)| draft.xor(first, second)).collect();
            vec![draft.any(differences) ^ operator.starts_with('=')]
        }
    }
}

pub const ONLY_FOR_CONSTANTS: [&str; 3] = ["/", "%", "**"];

/// The value of bits that are all constant.
pub fn constant(bits: &[Signal], is_signed: bool) -> Option<Constant> {
    let values: Option<Vec<bool>> = bits.iter().map(|&bit| bit.is_constant().then_some(bit == Signal::TRUE)).collect();
    Some(Constant { bits: values?, width: bits.len(), has_unknowns: false, is_signed })
}

/// One of [`ONLY_FOR_CONSTANTS`], where it is defined and fits 128 bits.
pub fn on_constants(operator: &str, left: &Constant, right: &Constant) -> Option<Bits> {
    let result = match operator {
        "/" => left.number()?.checked_div(right.number()?),
        "%" => left.number()?.checked_rem(right.number()?),
        _ => left.number()?.checked_pow(right.number()?.try_into().ok()?),
    }?;
    Some((0..left.width).map(|bit| Signal::FALSE ^ (result >> bit.min(127) & 1 == 1)).collect())
}

/// Cuts bits or pads them, with their sign if they have one.
pub fn resize(bits: &mut Bits, width: usize, is_signed: bool) {
    let padding = bits.last().copied().filter(|_| is_signed).unwrap_or(Signal::FALSE);
    bits.resize(width, padding);
}
