//! A module's instances: of other modules, of primitives and of latches.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::Expression;
use super::operators::{self, Bits};
use super::parser::{Cell, Declaration, Direction};
use super::scope::{Bus, Scope};
use super::{CONVERT, GLOBAL_CLOCK, LATCH_MODULES, ranges};
use crate::base::names::suggest;
use crate::base::{Init, NodeId, Result, Signal, Trigger, bounds};
use crate::io::hierarchy::Instance;
use crate::io::netlist::{NetLatch, Netlist};
use crate::io::parts;

/// What the instances of a module see of it.
pub struct Interface<'a> {
    pub index: usize,
    pub ports: indexmap::IndexMap<&'a str, Bus>,
    /// A library's cell, whose pins have no known order.
    pub is_cell: bool,
}

/// By a module's name and variant.
pub type Interfaces<'a> = FxHashMap<(&'a str, usize), Interface<'a>>;

impl Interface<'_> {
    pub fn of_cell(netlist: &Netlist, index: usize) -> Interface<'_> {
        let port = |net: NodeId, direction: Direction| {
            let declaration =
                Declaration { direction: Some(direction), range: None, is_signed: false, line: netlist.line };
            (netlist.name_of(net), Bus { declaration, nets: vec![net] })
        };
        let inputs = netlist.inputs.iter().map(|&net| port(net, Direction::Input));
        let ports = inputs.chain(netlist.outputs.iter().map(|&net| port(net, Direction::Output))).collect();
        Interface { index, ports, is_cell: true }
    }
}

impl<'a> Scope<'a, '_> {
    /// Nets that carry an expression's value: those that it names, where it is just that.
    fn carriers(&mut self, expression: &Expression<'a>, width: usize) -> Result<Vec<NodeId>> {
        let mut nets = Vec::new();
        // Icarus and Yosys compute a port's expression at its own width, and then pad it.
        let mut bits = self.value(expression, 0)?;
        if bits.len() != width {
            operators::resize(&mut bits, width, self.is_signed(expression)?);
        }
        for bit in bits {
            let is_named = !bit.is_complemented() && self.netlist.nets[bit.node()].name.is_some();
            nets.push(if is_named { bit.node() } else { self.netlist.fresh(None) });
            if !is_named {
                self.netlist.drive(nets[nets.len() - 1], bit, self.source)?;
            }
        }
        Ok(nets)
    }

    pub fn cell(&mut self, cell: &Cell<'a>, interfaces: &Interfaces<'_>) -> Result<Vec<Instance>> {
        self.netlist.line = cell.line;
        let kind = cell.kind.text;
        let copies = cell.copies();
        if copies > bounds::FANIN {
            return self.fault(format!("an array has more than the limit of {} instances", bounds::FANIN));
        }
        self.spend((copies - 1) * 16 * cell.pins.len())?;
        if cell.is_primitive() {
            return self.primitive(cell).map(|()| Vec::new());
        }
        if let Some(&(_, trigger, _)) = LATCH_MODULES.iter().find(|latch| latch.0 == kind) {
            return self.latch(cell, trigger).map(|()| Vec::new());
        }
        let Some(interface) = interfaces.get(&(kind, cell.variant)) else {
            return self
                .fault(format!("the file has no module {kind}; add it or, {}", parts::advice(self.source, CONVERT)));
        };
        if interface.is_cell && cell.pins.iter().any(|(name, _)| name.is_none()) {
            return self.fault(format!("a library does not say in which order {kind} has its pins; join them by name"));
        }
        let mut joins = vec![Vec::new(); copies];
        let mut joined = FxHashSet::default();
        for (position, (name, expression)) in cell.pins.iter().enumerate() {
            let Some(expression) = expression else { continue };
            let Some((name, port)) =
                name.map_or(interface.ports.get_index(position), |name| interface.ports.get_key_value(name))
            else {
                let unknown =
                    name.map(|name| format!("no port {name}{}", suggest(name, interface.ports.keys().copied())));
                return self.fault(format!(
                    "{kind} has {}",
                    unknown.unwrap_or(format!("only {} ports", interface.ports.len()))
                ));
            };
            if !joined.insert(name) {
                return self.fault(format!("the port {name} is joined twice"));
            }
            self.spend((copies - 1) * port.nets.len())?;
            let nets = self.joined(cell, port, expression)?;
            for (copy, joins) in joins.iter_mut().enumerate() {
                let own = if nets.len() > port.nets.len() { &nets[copy * port.nets.len()..] } else { &nets };
                joins.extend(port.nets.iter().copied().zip(own.iter().copied()));
            }
        }
        let instance = |(copy, joins): (i64, Vec<(NodeId, NodeId)>)| {
            let name = ranges::member_name(cell.name.unwrap_or(kind), cell.array, copy);
            Instance { model: interface.index, name, line: cell.line, joins }
        };
        Ok((0..).zip(joins).map(instance).collect())
    }

    /// The nets on a port. They outnumber its own only where an array shares them out.
    fn joined(&mut self, cell: &Cell<'a>, port: &Bus, expression: &Expression<'a>) -> Result<Vec<NodeId>> {
        let is_input = port.declaration.direction == Some(Direction::Input);
        let mut width = port.nets.len();
        if cell.copies() > 1 {
            let given = self.value(expression, 0)?.len();
            self.check_share(given, width, cell)?;
            width = given;
        }
        if is_input {
            return self.carriers(expression, width);
        }
        let mut nets = self.target(expression)?;
        let surplus = nets.split_off(width.min(nets.len()));
        let sign = nets.last().filter(|_| port.declaration.is_signed);
        let padding = sign.map_or(Signal::FALSE, |net| net.signal());
        surplus.into_iter().try_for_each(|net| self.netlist.drive(net, padding, self.source)).map(|()| nets)
    }

    fn check_share(&self, given: usize, width: usize, cell: &Cell<'a>) -> Result<()> {
        let all = width * cell.copies();
        if given == width || given == all {
            return Ok(());
        }
        self.fault(format!("this port takes {width} bits for all of the array or {all} to share out, not {given}"))
    }

    fn one_net(&mut self, expression: &Expression<'a>) -> Result<NodeId> {
        if let [net] = self.target(expression)?[..] { Ok(net) } else { self.fault("a gate drives a single bit") }
    }

    fn primitive(&mut self, cell: &Cell<'a>) -> Result<()> {
        let kind = cell.kind.text;
        let terminals: Option<Vec<&Expression<'a>>> =
            cell.pins.iter().map(|(name, expression)| expression.as_ref().filter(|_| name.is_none())).collect();
        let Some(terminals) = terminals.filter(|terminals| terminals.len() > 1) else {
            return self.fault(format!("{kind} takes an output and then its inputs, by position"));
        };
        let (outputs, inputs) =
            terminals.split_at(if kind == "buf" || kind == "not" { terminals.len() - 1 } else { 1 });
        let inputs = inputs.iter().map(|input| self.value(input, 1)).collect::<Result<Vec<Bits>>>()?;
        let outputs = outputs.iter().map(|output| self.target(output)).collect::<Result<Vec<Vec<NodeId>>>>()?;
        if outputs.iter().any(|nets| nets.len() != cell.copies()) {
            return self.fault("a gate drives a single bit");
        }
        if cell.copies() > 1 {
            inputs.iter().try_for_each(|bits| self.check_share(bits.len(), 1, cell))?;
        }
        for copy in 0..cell.copies() {
            let own = inputs.iter().map(|bits| bits[copy % bits.len()]);
            let signal = match kind {
                "or" | "nor" => self.netlist.any(own),
                "xor" | "xnor" => self.netlist.parity(own),
                _ => self.netlist.all(own),
            };
            let inverts = ["nand", "nor", "xnor", "not"].contains(&kind);
            outputs.iter().try_for_each(|nets| self.netlist.drive(nets[copy], signal ^ inverts, self.source))?;
        }
        Ok(())
    }

    fn latch(&mut self, cell: &Cell<'a>, trigger: Option<Trigger>) -> Result<()> {
        let init = cell
            .parameter
            .filter(|_| cell.array.is_none())
            .and_then(|number| Init::ALL.get(number.parse::<usize>().ok()?));
        let ([(None, Some(clock)), (None, Some(input)), (None, Some(output))], Some(&init)) = (&cell.pins[..], init)
        else {
            return self
                .fault(format!("a latch is written `{} #(INITIAL) NAME (CLOCK, INPUT, OUTPUT)`", cell.kind.text));
        };
        let clock = self.carriers(clock, 1)?[0];
        let input = self.carriers(input, 1)?[0];
        let output = self.one_net(output)?;
        let clock = Some(clock).filter(|&clock| trigger.is_some() && self.netlist.name_of(clock) != GLOBAL_CLOCK);
        self.netlist.add_latch(NetLatch { input, output, trigger, clock, init }, self.source)
    }
}
