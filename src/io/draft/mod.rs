//! Named nets in any order, as the Boolean formats give them, and their conversion to a design.

mod boundary;
pub mod cells;
mod design;
pub mod hierarchy;
mod logic;
mod mapped;
pub mod yosys;

use std::rc::Rc;
use std::sync::Arc;

pub use design::{loop_through, take_as_zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Source;
use crate::base::{BlackBox, Init, Literal, NodeId, Result, Signal, Trigger, bounds};
use crate::netlist::Staged;
use crate::tech::Cell;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Driver {
    Nothing,
    Input,
    Register,
    BlackBox,
    And([Signal; 2]),
}

#[derive(Clone)]
pub struct Net {
    pub name: Option<Rc<str>>,
    /// Where it is driven, or else first named.
    pub line: usize,
    pub driver: Driver,
    /// The file does more than mention it, so it is no slip of the pen.
    pub is_declared: bool,
    /// It is the output of a `buffer` or an `inverter`, as majority netlists have them.
    pub is_repeater: bool,
}

#[derive(Clone)]
pub struct DraftRegister {
    pub input: NodeId,
    pub output: NodeId,
    pub trigger: Option<Trigger>,
    pub clock: Option<NodeId>,
    pub set: Option<Signal>,
    pub reset: Option<Signal>,
    pub init: Init,
    pub aliases: Vec<Literal>,
    /// The instance whose only register it is.
    pub instance: Option<String>,
    pub is_kept: bool,
}

impl DraftRegister {
    /// One with no clock, set or reset of its own.
    pub fn plain(input: NodeId, output: NodeId, init: Init) -> DraftRegister {
        DraftRegister {
            input,
            output,
            trigger: None,
            clock: None,
            set: None,
            reset: None,
            init,
            aliases: Vec::new(),
            instance: None,
            is_kept: false,
        }
    }

    pub fn nets_read(&self) -> impl Iterator<Item = NodeId> + use<> {
        self.forcing().chain(self.clock).chain([self.input])
    }

    /// The nets of its set and its reset.
    fn forcing(&self) -> impl Iterator<Item = NodeId> + use<> {
        self.set.into_iter().chain(self.reset).map(Signal::node)
    }
}

/// An instance of a library's cell. Its logic is among the nets too.
#[derive(Clone)]
pub struct CellUse {
    pub cell: Arc<Cell>,
    pub instance: String,
    /// For each input pin, and for each output pin.
    pub inputs: Vec<NodeId>,
    pub outputs: Vec<NodeId>,
    /// The net of the register that it stores, complemented if it stores the complement.
    pub holds: Option<Signal>,
}

/// Net 0 is the constant, so edges between nets are ordinary signals.
#[derive(Clone)]
pub struct Draft {
    pub name: String,
    pub nets: Vec<Net>,
    by_name: FxHashMap<Rc<str>, NodeId>,
    pub inputs: Vec<NodeId>,
    pub outputs: Vec<NodeId>,
    pub registers: Vec<DraftRegister>,
    pub boxes: Vec<BlackBox<NodeId>>,
    pub cells: Vec<CellUse>,
    /// For each output, where it may be anything. Empty if the file does not say.
    pub dont_cares: Vec<Signal>,
    /// Some cell's logic is the file's own, and need not be the library's.
    pub redefines_cells: bool,
    pub stages: Vec<Staged>,
    /// The name of the clock of the registers that have none of their own.
    pub global_clock: Option<&'static str>,
    /// Nets that are declared as clocks, and not as inputs.
    pub clocks: Vec<NodeId>,
    /// The line being read.
    pub line: usize,
}

impl Draft {
    pub fn new(name: &str) -> Draft {
        let nets = vec![Net { name: None, line: 0, driver: Driver::Input, is_declared: true, is_repeater: false }];
        Draft {
            name: name.into(),
            dont_cares: Vec::new(),
            nets,
            by_name: FxHashMap::default(),
            inputs: vec![],
            outputs: vec![],
            registers: vec![],
            boxes: vec![],
            cells: vec![],
            redefines_cells: false,
            stages: vec![],
            global_clock: None,
            clocks: vec![],
            line: 0,
        }
    }

    pub fn fresh(&mut self, name: Option<Rc<str>>) -> NodeId {
        self.nets.push(Net { name, line: self.line, driver: Driver::Nothing, is_declared: true, is_repeater: false });
        NodeId::new(self.nets.len() - 1)
    }

    pub fn find(&self, name: &str) -> Option<NodeId> {
        self.by_name.get(name).copied()
    }

    /// The net of this name. A new one is only mentioned.
    pub fn net(&mut self, name: &str) -> NodeId {
        self.find(name).unwrap_or_else(|| {
            let name: Rc<str> = name.into();
            let net = self.fresh(Some(Rc::clone(&name)));
            self.nets[net].is_declared = false;
            self.by_name.insert(name, net);
            net
        })
    }

    pub fn name_of(&self, net: NodeId) -> &str {
        self.nets[net].name.as_deref().unwrap_or("a signal")
    }

    pub fn check_size(&self, source: &Source) -> Result<()> {
        if self.nets.len() > bounds::NODES {
            return Err(source.at(self.line, format!("the circuit has more than the limit of {} nodes", bounds::NODES)));
        }
        if self.inputs.len().max(self.outputs.len()) + self.registers.len() > bounds::PORTS {
            return Err(source.at(self.line, format!("the circuit has more than the limit of {} ports", bounds::PORTS)));
        }
        source.control.check()
    }

    pub fn set_driver(&mut self, net: NodeId, driver: Driver, source: &Source) -> Result<()> {
        let name = self.name_of(net);
        let earlier = self.nets[net].line;
        match self.nets[net].driver {
            Driver::Nothing => (self.nets[net].driver, self.nets[net].line) = (driver, self.line),
            Driver::Input => return Err(source.at(self.line, format!("{name} is already an input (line {earlier})"))),
            _ => return Err(source.at(self.line, format!("{name} already has a driver (line {earlier})"))),
        }
        self.check_size(source)
    }

    pub fn drive(&mut self, net: NodeId, signal: Signal, source: &Source) -> Result<()> {
        self.set_driver(net, Driver::And([signal, Signal::TRUE]), source)
    }

    /// Drives the nets that go by the names of constants, where nothing else does.
    pub fn supply(&mut self, constants: &[(&str, Signal)]) {
        for &(name, value) in constants {
            if let Some(net) = self.find(name).filter(|&net| self.nets[net].driver == Driver::Nothing) {
                self.nets[net].driver = Driver::And([value, Signal::TRUE]);
            }
        }
    }

    pub fn add_input(&mut self, net: NodeId, source: &Source) -> Result<()> {
        self.inputs.push(net);
        self.nets[net].is_declared = true;
        self.set_driver(net, Driver::Input, source)
    }

    pub fn add_output(&mut self, net: NodeId) {
        self.outputs.push(net);
        self.nets[net].is_declared = true;
    }

    pub fn add_box(&mut self, own: BlackBox<NodeId>, source: &Source) -> Result<()> {
        own.nets(true).try_for_each(|&net| self.set_driver(net, Driver::BlackBox, source))?;
        self.boxes.push(own);
        Ok(())
    }

    /// A net that carries the signal: the one that it is, if that has a name.
    pub fn carrier(&mut self, signal: Signal, source: &Source) -> Result<NodeId> {
        if !signal.is_complemented() && self.nets[signal.node()].name.is_some() {
            return Ok(signal.node());
        }
        let net = self.fresh(None);
        self.drive(net, signal, source).map(|()| net)
    }

    /// The signal that a net merely passes on.
    fn passed_on(&self, net: NodeId) -> Option<Signal> {
        if let Driver::And([signal, Signal::TRUE]) = self.nets[net].driver { Some(signal) } else { None }
    }

    pub fn fanins(&self, net: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        let fanins = if let Driver::And(fanins) = self.nets[net].driver { Some(fanins) } else { None };
        fanins.into_iter().flatten().map(Signal::node)
    }

    /// A declared clock that is read as data is an input like any other.
    pub fn add_clocks_that_are_read(&mut self, source: &Source) -> Result<()> {
        if self.clocks.is_empty() {
            return Ok(());
        }
        let mut read: FxHashSet<NodeId> =
            self.outputs.iter().copied().chain(self.registers.iter().map(|latch| latch.input)).collect();
        for net in &self.nets {
            if let Driver::And(fanins) = net.driver {
                read.extend(fanins.map(Signal::node));
            }
        }
        for clock in std::mem::take(&mut self.clocks) {
            if read.contains(&clock) && self.nets[clock].driver == Driver::Nothing {
                self.add_input(clock, source)?;
            }
        }
        Ok(())
    }

    pub fn add_register(&mut self, register: DraftRegister, source: &Source) -> Result<()> {
        self.set_driver(register.output, Driver::Register, source)?;
        self.registers.push(register);
        Ok(())
    }
}
