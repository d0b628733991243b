//! One instance of a module: the signals that its wires stand for.

use super::graph::{Graph, Node, UNKNOWN};
use crate::base::{Result, Signal};
use crate::io::rtl::model::FLOATS;
use crate::io::rtl::place::Place;
use crate::io::rtl::rtlil::{Bit, Digit, Module, WireBit};

pub struct Scope<'a> {
    pub module: &'a Module<'a>,
    /// The names of the instances around it, each with a dot after it.
    pub path: String,
    /// For each wire.
    pub wires: Vec<Vec<Signal>>,
}

/// Without the backslash that marks it as the author's.
pub fn plain(name: &str) -> &str {
    name.strip_prefix('\\').unwrap_or(name)
}

pub fn constant(digit: Digit) -> Signal {
    match digit {
        Digit::Zero => Signal::FALSE,
        Digit::One => Signal::TRUE,
        Digit::Unknown | Digit::Floating | Digit::Any => UNKNOWN,
    }
}

impl Scope<'_> {
    /// A z is taken as x.
    pub fn signal(&self, bit: Bit) -> Signal {
        match bit {
            Bit::Constant(digit) => constant(digit),
            Bit::Wire(WireBit { wire, place }) => self.wires[wire][place],
        }
    }

    pub fn signals(&self, bits: &[Bit]) -> Vec<Signal> {
        bits.iter().map(|&bit| self.signal(bit)).collect()
    }

    /// Of bits that are data, where a z would let a net float.
    pub fn driven(&self, bits: &[Bit], place: &Place) -> Result<Vec<Signal>> {
        if bits.contains(&Bit::Constant(Digit::Floating)) {
            return Err(place.error(FLOATS));
        }
        Ok(self.signals(bits))
    }

    pub fn name(&self, bit: Bit) -> String {
        let Bit::Wire(WireBit { wire, place }) = bit else { return "a constant".into() };
        let own = self.module.wires.get_index(wire).map(|(name, wire)| wire.bit_name(plain(name), place));
        format!("{}{}", self.path, own.unwrap_or_default())
    }

    /// Where a bit's wire is declared.
    pub fn place(&self, bit: Bit) -> &Place {
        let outer = &self.module.attributes.place;
        if let Bit::Wire(own) = bit { self.module.wires[own.wire].attributes.place.or(outer) } else { outer }
    }

    pub fn drive(&self, graph: &mut Graph, target: Bit, driver: Signal) -> Result<()> {
        let node = self.signal(target).node();
        if !matches!(graph.nodes[node], Node::Undriven) {
            return Err(self.place(target).error(format!("{} has two drivers", self.name(target))));
        }
        graph.join(node, driver);
        Ok(())
    }

    pub fn drive_all(&self, graph: &mut Graph, targets: &[Bit], drivers: &[Signal]) -> Result<()> {
        targets.iter().zip(drivers).try_for_each(|(&target, &driver)| self.drive(graph, target, driver))
    }
}
