//! A whole design as logic on bits, with its names.

use super::graph::Graph;
use crate::base::{NodeId, Signal, Trigger};
use crate::io::rtl::place::Place;
use crate::io::rtl::rtlil::{Cell, Direction, Wire};

pub struct Elaborated<'a> {
    pub graph: Graph,
    /// The top module's come first.
    pub wires: Vec<Named<'a>>,
    pub registers: Vec<Stored>,
    pub instances: Vec<Instance<'a>>,
}

/// One of the author's wires, in one instance of its module.
pub struct Named<'a> {
    /// With the names of the instances around it.
    pub name: String,
    pub wire: &'a Wire,
    pub bits: Vec<Signal>,
    /// It is a port of the design.
    pub is_port: bool,
}

pub struct Stored {
    pub name: String,
    pub node: NodeId,
    pub data: Signal,
    pub trigger: Trigger,
    pub clock: Signal,
    pub set: Signal,
    pub reset: Signal,
    pub init: Option<bool>,
    pub is_kept: bool,
}

/// A black box, a library's cell, or one of Yosys's cells on single bits.
pub struct Instance<'a> {
    pub name: String,
    pub module: &'a str,
    pub cell: &'a Cell<'a>,
    pub place: Place,
    pub pins: Vec<Pin<'a>>,
}

pub struct Pin<'a> {
    pub port: &'a str,
    pub direction: Direction,
    pub bits: Vec<Signal>,
}
