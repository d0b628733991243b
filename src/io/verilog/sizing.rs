//! The width and sign at which each part of a Verilog expression is computed.

use super::syntax::Part;

/// How an operator's width follows from its operands', by the rules of IEEE 1364.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sizing {
    /// The operands and the result take the width of the surroundings.
    Shared,
    /// The left operand and the result do.
    Shift,
    /// The result is one bit, and the operands take the wider of their widths.
    Comparison,
    /// The result is one bit, and each operand has its own width.
    Logical,
}

pub fn sizing(operator: &str, is_unary: bool) -> Sizing {
    match operator {
        "~" | "+" | "-" => Sizing::Shared,
        _ if is_unary => Sizing::Logical,
        "&&" | "||" => Sizing::Logical,
        "<<" | ">>" | "<<<" | ">>>" | "**" => Sizing::Shift,
        "&" | "|" | "^" | "~^" | "^~" | "*" | "/" | "%" => Sizing::Shared,
        _ => Sizing::Comparison,
    }
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub width: usize,
    pub is_signed: bool,
}

impl Shape {
    pub fn unsigned(width: usize) -> Shape {
        Shape { width, is_signed: false }
    }

    fn with(self, other: Shape) -> Shape {
        Shape { width: self.width.max(other.width), is_signed: self.is_signed && other.is_signed }
    }

    /// A part's own shape, given those of the parts before it. `of_net` is for a part that names a net.
    pub fn of(part: &Part<'_>, earlier: &[Shape], of_net: Shape) -> Shape {
        match *part {
            Part::Net(..) => of_net,
            Part::Cast { operand, is_signed } => Shape { is_signed, ..earlier[operand] },
            Part::Constant(ref constant) => Shape { width: constant.width, is_signed: constant.is_signed },
            Part::Unary(operator, operand) if sizing(operator, true) == Sizing::Shared => earlier[operand],
            Part::Binary(operator, left, right) if sizing(operator, false) == Sizing::Shared => {
                earlier[left].with(earlier[right])
            }
            Part::Binary(operator, left, _) if sizing(operator, false) == Sizing::Shift => earlier[left],
            Part::Unary(..) | Part::Binary(..) => Shape::unsigned(1),
            Part::Choice(_, high, low) => earlier[high].with(earlier[low]),
            Part::Concatenation(ref items, count) => {
                Shape::unsigned(items.iter().map(|&item| earlier[item].width).sum::<usize>().saturating_mul(count))
            }
        }
    }
}

/// Turns the parts' own shapes into those that they take within a whole of at least `width` bits.
pub fn spread(parts: &[Part<'_>], shapes: &mut [Shape], width: usize) {
    if let Some(whole) = shapes.last_mut() {
        whole.width = whole.width.max(width);
    }
    for (place, part) in parts.iter().enumerate().rev() {
        let around = shapes[place];
        match *part {
            Part::Unary(operator, operand) if sizing(operator, true) == Sizing::Shared => shapes[operand] = around,
            Part::Binary(operator, left, right) => match sizing(operator, false) {
                Sizing::Shared => [shapes[left], shapes[right]] = [around; 2],
                Sizing::Shift => shapes[left] = around,
                Sizing::Comparison => [shapes[left], shapes[right]] = [shapes[left].with(shapes[right]); 2],
                Sizing::Logical => {}
            },
            Part::Choice(_, high, low) => [shapes[high], shapes[low]] = [around; 2],
            _ => {}
        }
    }
}
