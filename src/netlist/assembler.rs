//! Puts a netlist together, cell by cell.

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Holding, Instance, Kind, Netlist, NetlistFigures, Terminal};
use crate::base::{NodeId, Ports, Signal};
use crate::network::{Name, Network};
use crate::tech::cells::Piece;
use crate::tech::{Cell, Device, Stage};
use crate::threshold::Gate;
use crate::trail::Twins;

pub struct Assembler {
    pub(super) netlist: Netlist,
    kinds: FxHashMap<KindKey, u32>,
    /// The tie cells' nets, for 0 and for 1.
    ties: [Option<Signal>; 2],
    /// The stages that were given. Any other cell is one past its latest pin, and any other source at 0.
    stages: Vec<Option<Stage>>,
    pub(super) formula_cells: FxHashMap<Gate, Arc<Cell>>,
}

#[derive(PartialEq, Eq, Hash)]
struct KindKey {
    /// The cell's address, since two cells can have one name.
    cell: usize,
    written: Option<Gate>,
}

/// A netlist, and for each net its signal in the netlist's logic.
pub struct Assembled {
    pub netlist: Netlist,
    pub images: Vec<Signal>,
}

impl Assembled {
    /// The netlist of a network, given the net of each of that one's nodes.
    pub fn after(self, network: &Network, nets: &[Option<Signal>]) -> Netlist {
        let Assembled { mut netlist, images } = self;
        let twins: Twins = nets.iter().map(|net| net.map(|net| net.through(&images))).collect();
        netlist.logic.trail = network.trail_to(&netlist.logic, twins);
        netlist
    }
}

impl Assembler {
    pub fn new(ports: &Arc<Ports>, device: &Device) -> Assembler {
        let netlist = Netlist {
            device: device.clone(),
            ports: Arc::clone(ports),
            kinds: Vec::new(),
            instances: Vec::new(),
            names: vec![None; 1 + ports.source_count()],
            stages: Vec::new(),
            cycle: 0,
            terminals: IndexMap::new(),
            is_listed: device.is_library(),
            logic: Network::default(),
            figures: NetlistFigures::default(),
            spelled: OnceLock::new(),
        };
        Assembler {
            netlist,
            kinds: FxHashMap::default(),
            ties: [None; 2],
            stages: Vec::new(),
            formula_cells: FxHashMap::default(),
        }
    }

    pub fn reserve(&mut self, cells: usize) {
        self.netlist.instances.reserve_exact(cells);
        self.netlist.names.reserve_exact(cells);
    }

    /// Adds an instance, and returns the net of its first output.
    pub fn add(&mut self, cell: &Arc<Cell>, inputs: &[Signal]) -> NodeId {
        self.add_written(cell, inputs, None)
    }

    /// `written` is on the cell's pins. It stands for the cell, as that is tied here, with other weights.
    pub(super) fn add_written(&mut self, cell: &Arc<Cell>, inputs: &[Signal], written: Option<Gate>) -> NodeId {
        let inputs = inputs.iter().map(|&input| self.tied(input)).collect();
        self.push(cell, inputs, written)
    }

    pub(super) fn push(&mut self, cell: &Arc<Cell>, inputs: SmallVec<[Signal; 4]>, written: Option<Gate>) -> NodeId {
        let Netlist { kinds, instances, names, .. } = &mut self.netlist;
        let key = KindKey { cell: Arc::as_ptr(cell).addr(), written };
        let kind = *self.kinds.entry(key).or_insert_with_key(|key| {
            let outputs = match &key.written {
                Some(gate) => vec![Piece::of_gate(gate.clone())],
                None => cell.outputs.iter().map(|output| Piece::of(&output.function)).collect(),
            };
            let next = cell.storage.as_ref().map(|storage| Piece::of_table(&storage.next));
            kinds.push(Kind { cell: Arc::clone(cell), outputs, next });
            kinds.len() as u32 - 1
        });
        let first_output = NodeId::new(names.len());
        names.resize(names.len() + cell.outputs.len(), None);
        instances.push(Instance { name: None, kind, inputs, first_output, holds: None });
        first_output
    }

    /// Adds a register's cell, before any other. [`Assembler::connect`] gives it its inputs.
    pub fn add_register(&mut self, cell: &Arc<Cell>, holds: Holding) -> NodeId {
        debug_assert!(self.netlist.instances.last().is_none_or(|last| last.holds.is_some()), "registers come first");
        let place = self.netlist.instances.len();
        let output = self.push(cell, SmallVec::new(), None);
        self.netlist.instances[place].holds = Some(holds);
        output
    }

    /// Registers are numbered in the order in which they were added. A clock that is no signal is the constant.
    pub fn connect(&mut self, register: usize, inputs: &[Signal]) {
        self.netlist.instances[register].inputs = inputs.into();
    }

    /// The signal or, for a constant, the technology's tie cell if it has one.
    pub fn tied(&mut self, signal: Signal) -> Signal {
        let value = signal == Signal::TRUE;
        let Some(cell) = signal.is_constant().then(|| self.netlist.device.tie(value).cloned()).flatten() else {
            return signal;
        };
        if self.ties[usize::from(value)].is_none() {
            let first = self.push(&cell, SmallVec::new(), None);
            for output in 0..cell.outputs.len() {
                self.ties[usize::from(cell.truth(output).get(0))]
                    .get_or_insert(NodeId::new(first.index() + output).signal());
            }
        }
        self.ties[usize::from(value)].unwrap_or(signal)
    }

    pub fn name(&mut self, net: NodeId, name: Name) {
        self.netlist.names[net] = name;
    }

    pub fn name_last_instance(&mut self, name: &str) {
        if let Some(last) = self.netlist.instances.last_mut() {
            last.name = Some(name.into());
        }
    }

    pub fn set_stage(&mut self, net: NodeId, stage: Stage) {
        if self.netlist.device.is_balanced() {
            self.stages.resize(self.netlist.net_count(), None);
            self.stages[net] = Some(stage);
        }
    }

    /// It has a meaning only for the registers of a balanced technology.
    pub fn set_cycle(&mut self, cycle: Stage) {
        if self.netlist.device.is_balanced() && !self.netlist.ports.registers.is_empty() {
            self.netlist.cycle = cycle;
        }
    }

    /// `net_of` gives the net for each name that [`Netlist::terminals_of`] lists. The error is the first rule that is broken.
    pub fn finish(self, mut net_of: impl FnMut(&str) -> Option<Signal>) -> Result<Assembled, String> {
        let mut terminals = Netlist::terminals_of(&self.netlist.ports, self.netlist.holds_registers());
        let mut undriven = Vec::new();
        for (name, terminal) in &mut terminals {
            match net_of(name) {
                Some(signal) => terminal.signal = signal,
                None if !terminal.is_only_control => return Err(format!("no cell drives {name}")),
                None => undriven.push(name.clone()),
            }
        }
        // Those are clocks that come from outside the design.
        terminals.retain(|name, _| !undriven.contains(name));
        let Assembler { mut netlist, stages, .. } = self;
        netlist.terminals = terminals;
        netlist.set_stages(stages);
        let images = netlist.derive_logic()?;
        netlist.check_rules()?;
        netlist.figures = netlist.measure();
        Ok(Assembled { netlist, images })
    }
}

impl Netlist {
    /// The names that a netlist's nets must drive, with no signals yet.
    pub fn terminals_of(ports: &Ports, holds_registers: bool) -> IndexMap<String, Terminal> {
        let mut terminals: IndexMap<String, Terminal> = IndexMap::new();
        for name in &ports.outputs {
            terminals.entry(name.clone()).or_default().outputs += 1;
        }
        let generic = ports.registers.iter().filter(|_| !holds_registers);
        for name in ports.outputs.iter().chain(generic.clone().map(|register| &register.input)) {
            terminals.entry(name.clone()).or_default().roots += 1;
        }
        for name in generic.flat_map(|register| register.controls()) {
            terminals.entry(name.into()).or_insert(Terminal { is_only_control: true, ..Terminal::default() });
        }
        for name in ports.box_nets(false) {
            terminals.entry(name.into()).or_default().is_only_control = false;
        }
        for name in &ports.derived {
            if let Some(terminal) = terminals.get_mut(name) {
                terminal.roots += 1;
            }
        }
        terminals
    }
}
