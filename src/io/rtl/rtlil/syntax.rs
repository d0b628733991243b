//! Modules with their wires, cells, memories and processes. A name starts with `\` if it is the author's, and else with `$`.

use indexmap::IndexMap;

use crate::io::rtl::place::Place;

pub type Modules<'a> = IndexMap<&'a str, Module<'a>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Digit {
    Zero,
    One,
    Unknown,
    Floating,
    /// The `?` of a `casez`.
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct WireBit {
    /// Its place among the module's.
    pub wire: usize,
    pub place: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bit {
    Constant(Digit),
    Wire(WireBit),
}

#[derive(Clone, Default)]
pub struct Attributes {
    pub place: Place,
    pub is_kept: bool,
    pub is_black_box: bool,
    pub is_full_case: bool,
    pub initial_line: Option<usize>,
    /// The lowest first, like all bits here.
    pub init: Vec<Digit>,
}

#[derive(Default)]
pub struct Module<'a> {
    pub attributes: Attributes,
    pub wires: IndexMap<&'a str, Wire>,
    pub memories: IndexMap<&'a str, Memory>,
    pub cells: Vec<Cell<'a>>,
    pub processes: Vec<Process<'a>>,
    pub connections: Vec<Assignment>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    Both,
}

#[derive(Default)]
pub struct Wire {
    pub attributes: Attributes,
    pub width: usize,
    pub offset: i64,
    /// Its numbers rise from the highest bit to the lowest.
    pub counts_up: bool,
    pub direction: Option<Direction>,
    /// Its place among the ports.
    pub position: usize,
}

impl Wire {
    /// The name of the bit at a place, as the source has it.
    pub fn bit_name(&self, name: &str, place: usize) -> String {
        let steps = if self.counts_up { self.width - 1 - place } else { place };
        if self.width == 1 && self.offset == 0 {
            name.into()
        } else {
            format!("{name}[{}]", self.offset + steps as i64)
        }
    }
}

#[derive(Default)]
pub struct Memory {
    pub attributes: Attributes,
    pub width: usize,
    pub size: usize,
    pub offset: i64,
}

/// A parameter's.
pub enum Value<'a> {
    Number {
        digits: Vec<Digit>,
        is_signed: bool,
    },
    /// With its quotes and escapes.
    Text(&'a str),
    /// Its decimals.
    Real(&'a str),
}

#[derive(Default)]
pub struct Cell<'a> {
    pub attributes: Attributes,
    pub kind: &'a str,
    pub name: &'a str,
    pub parameters: IndexMap<&'a str, Value<'a>>,
    pub connections: IndexMap<&'a str, Vec<Bit>>,
}

impl Cell<'_> {
    /// A parameter of one of Yosys's own cells. 0 if it is absent.
    pub fn number(&self, name: &str) -> usize {
        let Some(Value::Number { digits, .. }) = self.parameters.get(name) else { return 0 };
        digits.iter().take(32).rev().fold(0, |number, &digit| 2 * number + usize::from(digit == Digit::One))
    }

    pub fn pin(&self, name: &str) -> &[Bit] {
        self.connections.get(name).map_or(&[], Vec::as_slice)
    }
}

pub struct Assignment {
    pub target: Vec<Bit>,
    pub value: Vec<Bit>,
}

/// Its assignments come first, and then its switches.
#[derive(Default)]
pub struct Case {
    /// With none, it is the default.
    pub patterns: Vec<Vec<Bit>>,
    pub assignments: Vec<Assignment>,
    pub switches: Vec<Switch>,
}

pub struct Switch {
    pub attributes: Attributes,
    pub selector: Vec<Bit>,
    /// The first that matches counts.
    pub cases: Vec<Case>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    Edge { signal: Bit, is_falling: bool },
    Always,
    PowerUp,
}

pub struct MemoryWrite<'a> {
    pub memory: &'a str,
    pub address: Vec<Bit>,
    pub data: Vec<Bit>,
    /// For each bit.
    pub enable: Vec<Bit>,
}

/// What a process stores at an event.
pub struct Rule<'a> {
    pub event: Event,
    pub updates: Vec<Assignment>,
    pub writes: Vec<MemoryWrite<'a>>,
}

pub struct Process<'a> {
    pub attributes: Attributes,
    /// The logic, which gives wires of its own their values.
    pub body: Case,
    pub rules: Vec<Rule<'a>>,
}
