//! Yosys's own one-bit cells, such as `$_DFF_PN0_`, which its BLIF and its JSON share.

use super::{Draft, DraftRegister};
use crate::base::{Init, NodeId, Parameter, ParameterValue, Register, Result, Signal, Trigger};
use crate::io::Source;

/// An instance, by the nets on its pins.
pub struct YosysCell<'a> {
    pub kind: &'a str,
    pub pin: &'a dyn Fn(&str) -> Option<NodeId>,
    pub init: Init,
}

/// The letters after a register's kind: `P` or `N` for each pin's polarity, and `0` or `1` for a reset's value.
struct Letters<'a> {
    cell: &'a YosysCell<'a>,
    rest: std::str::Chars<'a>,
}

impl Letters<'_> {
    fn either(&mut self, no: char, yes: char) -> Option<bool> {
        self.rest.next().filter(|&letter| letter == no || letter == yes).map(|letter| letter == yes)
    }

    fn active(&mut self, pin: &str) -> Option<Signal> {
        Some((self.cell.pin)(pin)?.signal() ^ self.either('P', 'N')?)
    }

    fn value(&mut self) -> Option<Signal> {
        Some(Signal::FALSE ^ self.either('0', '1')?)
    }
}

/// What a register stores, and what forces it.
struct Behaviour {
    next: Signal,
    set: Option<Signal>,
    reset: Option<Signal>,
}

impl Draft {
    /// Adds the cell, and tells whether it is one of Yosys's with all its pins.
    pub fn add_yosys_cell(&mut self, cell: &YosysCell<'_>, source: &Source) -> Result<bool> {
        let Some(kind) = cell.kind.strip_prefix("$_").and_then(|kind| kind.strip_suffix('_')) else { return Ok(false) };
        if let Some((output, value)) = (cell.pin)("Y").zip(self.yosys_gate(kind, cell)) {
            return self.drive(output, value, source).map(|()| true);
        }
        let (family, letters) = kind.split_once('_').unwrap_or((kind, ""));
        let mut letters = Letters { cell, rest: letters.chars() };
        let Some(output) = (cell.pin)("Q") else { return Ok(false) };
        let (trigger, clock) = match family {
            "FF" => (None, None),
            // A latch that never opens.
            "SR" => (Some(Trigger::High), Some(self.carrier(Signal::FALSE, source)?)),
            _ => {
                let is_latch = family.starts_with("DLATCH");
                let Some(clock) = letters.active(if is_latch { "E" } else { "C" }) else { return Ok(false) };
                let trigger = if is_latch { Trigger::High } else { Trigger::Rising };
                (Some(trigger.inverted_if(clock.is_complemented())), Some(clock.node()))
            }
        };
        let Some(Behaviour { next, set, reset }) = self.yosys_behaviour(family, output.signal(), letters) else {
            return Ok(false);
        };
        let input = self.carrier(next, source)?;
        self.add_register(
            DraftRegister { trigger, clock, set, reset, ..DraftRegister::plain(input, output, cell.init) },
            source,
        )
        .map(|()| true)
    }

    fn yosys_gate(&mut self, kind: &str, cell: &YosysCell<'_>) -> Option<Signal> {
        let pin = |name: &str| (cell.pin)(name).map(NodeId::signal);
        Some(match kind {
            "BUF" | "NOT" => pin("A")? ^ (kind == "NOT"),
            "AND" | "NAND" => self.and(pin("A")?, pin("B")?) ^ (kind == "NAND"),
            "OR" | "NOR" => self.or(pin("A")?, pin("B")?) ^ (kind == "NOR"),
            "XOR" | "XNOR" => self.xor(pin("A")?, pin("B")?) ^ (kind == "XNOR"),
            "ANDNOT" => self.and(pin("A")?, !pin("B")?),
            "ORNOT" => self.or(pin("A")?, !pin("B")?),
            "MUX" | "NMUX" => self.mux(pin("S")?, pin("B")?, pin("A")?) ^ (kind == "NMUX"),
            _ => return None,
        })
    }

    fn yosys_behaviour(&mut self, family: &str, stored: Signal, mut letters: Letters<'_>) -> Option<Behaviour> {
        let pin = letters.cell.pin;
        let data = if family == "SR" { stored } else { pin("D")?.signal() };
        let mut behaviour = Behaviour { next: data, set: None, reset: None };
        let has_enable = family.ends_with('E');
        let mut at_clock = None;
        match family {
            "DFFSR" | "DFFSRE" | "DLATCHSR" | "SR" => {
                behaviour.set = Some(letters.active("S")?);
                behaviour.reset = Some(letters.active("R")?);
            }
            "ALDFF" | "ALDFFE" => {
                let load = letters.active("L")?;
                behaviour.set = Some(self.and(load, pin("AD")?.signal()));
                behaviour.reset = Some(self.and(load, !pin("AD")?.signal()));
            }
            "SDFF" | "SDFFE" | "SDFFCE" => at_clock = Some([letters.active("R")?, letters.value()?]),
            "DFF" | "DFFE" | "DLATCH" if letters.rest.as_str().len() > 1 => {
                let acts = Some(letters.active("R")?);
                *if letters.value()? == Signal::TRUE { &mut behaviour.set } else { &mut behaviour.reset } = acts;
            }
            "DFF" | "DFFE" | "DLATCH" | "FF" => {}
            _ => return None,
        }
        let enable = if has_enable { letters.active("E")? } else { Signal::TRUE };
        let [acts, value] = at_clock.unwrap_or([Signal::FALSE; 2]);
        behaviour.next = if family == "SDFFCE" {
            let taken = self.mux(acts, value, data);
            self.mux(enable, taken, stored)
        } else {
            let taken = self.mux(enable, data, stored);
            self.mux(acts, value, taken)
        };
        Some(behaviour)
    }
}

/// The cell for a register that has a set or a reset.
pub fn kind_of(register: &Register) -> String {
    let trigger = register.trigger.unwrap_or(Trigger::Rising);
    let polarity = |is_inverted: bool| if is_inverted { 'N' } else { 'P' };
    let family = if trigger.is_edge() { "DFF" } else { "DLATCH" };
    let clock = polarity(trigger.is_inverted());
    match [&register.set, &register.reset].map(|control| control.as_ref().map(|literal| polarity(literal.is_inverted)))
    {
        [Some(set), Some(reset)] => format!("$_{family}SR_{clock}{set}{reset}_"),
        [Some(set), None] => format!("$_{family}_{clock}{set}1_"),
        [None, Some(reset)] => format!("$_{family}_{clock}{reset}0_"),
        [None, None] => format!("$_{family}_{clock}_"),
    }
}

/// A `.param` of BLIF: binary digits, or else text. It has no sign, and 32 digits are an integer.
pub fn parameter(name: &str, value: &str) -> Parameter {
    let is_binary = !value.is_empty() && value.bytes().all(|digit| b"01xz".contains(&digit));
    let value = match value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        _ if is_binary => ParameterValue::Number { digits: value.into(), is_signed: value.len() == 32 }.to_string(),
        Some(inner) if !inner.replace("\\\\", "").replace("\\\"", "").contains(['"', '\\']) => value.into(),
        _ => format!("\"{}\"", value.trim_matches('"').replace('\\', "\\\\").replace('"', "\\\"")),
    };
    Parameter { name: name.into(), value }
}

/// The nearest that a `.param` can say.
pub fn parameter_value(Parameter { value, .. }: &Parameter) -> String {
    match ParameterValue::parse(value) {
        Some(ParameterValue::Number { digits, .. }) => digits,
        Some(ParameterValue::Real(number)) => format!("\"{number:?}\""),
        _ => value.clone(),
    }
}

/// An attribute of this name and a parameter's has the type that the `.param` before it lacks.
pub const EXACT_PARAMETER: &str = "tlsyn_exact_";
