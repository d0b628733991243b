//! The author's names for each signal.

use rustc_hash::FxHashMap;

use crate::base::{NodeId, Signal};
use crate::io::rtl::bits::{Elaborated, Named};
use crate::io::rtl::place::Place;

#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub wire: &'a Named<'a>,
    bit: usize,
    pub signal: Signal,
}

impl<'a> Name<'a> {
    pub fn text(self) -> String {
        self.wire.wire.bit_name(&self.wire.name, self.bit)
    }

    pub fn place(self) -> &'a Place {
        &self.wire.wire.attributes.place
    }
}

pub struct Names<'a>(FxHashMap<NodeId, Vec<Name<'a>>>);

impl<'a> Names<'a> {
    pub fn new(design: &'a Elaborated<'a>) -> Names<'a> {
        let mut names: FxHashMap<NodeId, Vec<Name<'a>>> = FxHashMap::default();
        for wire in &design.wires {
            for (bit, &signal) in wire.bits.iter().enumerate() {
                let signal = design.graph.resolved(signal);
                names.entry(signal.node()).or_default().push(Name { wire, bit, signal });
            }
        }
        for own in names.values_mut() {
            own.sort_by_key(|name| (!name.wire.is_port, name.wire.name.len(), &name.wire.name));
        }
        Names(names)
    }

    /// Those of a node and of its complement, the best first.
    pub fn of_node(&self, node: NodeId) -> &[Name<'a>] {
        self.0.get(&node).map_or(&[], Vec::as_slice)
    }

    /// Those of a signal that is past all wires.
    pub fn of(&self, signal: Signal) -> impl Iterator<Item = Name<'a>> {
        self.of_node(signal.node()).iter().copied().filter(move |name| name.signal == signal)
    }
}
