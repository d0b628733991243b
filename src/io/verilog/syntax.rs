//! Parsed Verilog.

use indexmap::IndexMap;

use super::lexer::{Kind, Token};
use super::ranges;
use crate::base::Parameter;

const PRIMITIVES: [&str; 8] = ["and", "nand", "or", "nor", "xor", "xnor", "buf", "not"];

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Constant {
    /// Lowest first. Those that are missing from the width are 0.
    pub bits: Vec<bool>,
    pub width: usize,
    /// Some bits were x or z.
    pub has_unknowns: bool,
    pub is_signed: bool,
}

impl Constant {
    pub fn of_integer(number: u32) -> Constant {
        Constant {
            bits: (0..32).map(|bit| number >> bit & 1 == 1).collect(),
            width: 32,
            has_unknowns: false,
            is_signed: true,
        }
    }

    fn is_negative(&self) -> bool {
        self.is_signed && self.bits.len() == self.width && self.bits.last() == Some(&true)
    }

    pub fn number(&self) -> Option<i128> {
        let start = -i128::from(self.is_negative());
        self.bits.iter().rev().try_fold(start, |number, &bit| number.checked_mul(2)?.checked_add(bit.into()))
    }

    /// As after an assignment to so many bits.
    pub fn resized(mut self, width: usize, is_signed: bool) -> Constant {
        self.bits.resize(width, self.is_negative());
        Constant { width, is_signed, ..self }
    }
}

/// Operands are places earlier in the list.
pub enum Part<'a> {
    Net(&'a str, Option<(i64, i64)>),
    Constant(Constant),
    Unary(&'a str, usize),
    Binary(&'a str, usize, usize),
    Choice(usize, usize, usize),
    /// `$signed` or `$unsigned`.
    Cast {
        operand: usize,
        is_signed: bool,
    },
    /// The parts, highest first, and how often they repeat.
    Concatenation(Vec<usize>, usize),
}

/// The last part is the whole.
pub struct Expression<'a> {
    pub parts: Vec<Part<'a>>,
    pub line: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

#[derive(Clone, Copy)]
pub struct Declaration {
    pub direction: Option<Direction>,
    pub range: Option<(i64, i64)>,
    pub is_signed: bool,
    pub line: usize,
}

impl Declaration {
    pub fn width(&self) -> usize {
        ranges::width(self.range)
    }
}

/// A gate primitive, or an instance of a module.
pub struct Cell<'a> {
    pub kind: Token<'a>,
    pub name: Option<&'a str>,
    /// What follows `#`, if that is a single number in brackets.
    pub parameter: Option<&'a str>,
    /// Those that it gives by name to a module which the file does not define.
    pub parameters: Vec<Parameter>,
    /// Which of the module's sets of parameters it has; 0 is the defaults.
    pub variant: usize,
    /// The bounds of an array of instances.
    pub array: Option<(i64, i64)>,
    pub line: usize,
    /// The port's name, unless it is joined by position, and what it is joined to.
    pub pins: Vec<(Option<&'a str>, Option<Expression<'a>>)>,
}

impl Cell<'_> {
    pub fn copies(&self) -> usize {
        ranges::width(self.array)
    }
    pub fn is_primitive(&self) -> bool {
        self.kind.kind == Kind::Word && PRIMITIVES.contains(&self.kind.text)
    }
}

pub struct Module<'a> {
    pub name: &'a str,
    pub variant: usize,
    pub line: usize,
    pub ports: Vec<&'a str>,
    pub declarations: IndexMap<&'a str, Declaration>,
    pub assignments: Vec<(Expression<'a>, Expression<'a>)>,
    pub cells: Vec<Cell<'a>>,
}
