//! A module's instances: of other modules, of primitives and of latches.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operators::{self, Bits};
use super::ranges;
use super::registers::{self, RegisterModule};
use super::scope::{Bus, Scope};
use super::syntax::{Cell, Declaration, Direction, Expression};
use crate::base::names::suggest;
use crate::base::{BlackBox, Init, Join, NodeId, Result, Signal, bounds};
use crate::io::draft::hierarchy::Instance;
use crate::io::draft::{Draft, DraftRegister, cells};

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
    pub fn of_cell(draft: &Draft, index: usize) -> Interface<'_> {
        let port = |net: NodeId, direction: Direction| {
            let declaration =
                Declaration { direction: Some(direction), range: None, is_signed: false, line: draft.line };
            (draft.name_of(net), Bus { declaration, nets: vec![net] })
        };
        let inputs = draft.inputs.iter().map(|&net| port(net, Direction::Input));
        let ports = inputs.chain(draft.outputs.iter().map(|&net| port(net, Direction::Output))).collect();
        Interface { index, ports, is_cell: true }
    }
}

impl<'a> Scope<'a, '_> {
    /// Nets that carry an expression's value: those that it names, where it is just that.
    fn carriers(&mut self, expression: &Expression<'a>, width: usize) -> Result<Vec<NodeId>> {
        // Icarus and Yosys compute a port's expression at its own width, and then pad it.
        let mut bits = self.value(expression, 0)?;
        if bits.len() != width {
            operators::resize(&mut bits, width, self.is_signed(expression)?);
        }
        bits.into_iter().map(|bit| self.draft.carrier(bit, self.source)).collect()
    }

    pub fn cell(&mut self, cell: &Cell<'a>, interfaces: &Interfaces<'_>) -> Result<Vec<Instance>> {
        self.draft.line = cell.line;
        let kind = cell.kind.text;
        let copies = cell.copies();
        if copies > bounds::FANIN {
            return self.fault(format!("an array has more than the limit of {} instances", bounds::FANIN));
        }
        self.spend((copies - 1) * 16 * cell.pins.len())?;
        if cell.is_primitive() {
            return self.primitive(cell).map(|()| Vec::new());
        }
        if let Some(module) = registers::trigger_of(kind) {
            return self.register(cell, module).map(|()| Vec::new());
        }
        let interface = interfaces.get(&(kind, cell.variant));
        if let Some(ports) =
            cells::box_directions(kind, self.source).filter(|_| interface.is_none_or(|interface| interface.is_cell))
        {
            return self.black_box(cell, &ports).map(|()| Vec::new());
        }
        // Placed netlists have taps and fillers that no library lists.
        if interface.is_none() && cell.pins.iter().all(|(_, joined)| joined.is_none()) {
            return Ok(Vec::new());
        }
        let Some(interface) = interface else {
            return self.fault(cells::unknown(self.source, format!("the file has no module {kind}")));
        };
        if let Some(parameter) = cell.parameters.first() {
            return self.fault(format!("{kind} has no parameter {}", parameter.name));
        }
        if interface.is_cell && cell.pins.iter().any(|(name, joined)| name.is_none() && joined.is_some()) {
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
            Instance {
                model: interface.index,
                name,
                line: cell.line,
                joins,
                parameters: Vec::new(),
                init: Init::Unknown,
                is_kept: cell.kind.is_kept,
            }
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
        surplus.into_iter().try_for_each(|net| self.draft.drive(net, padding, self.source)).map(|()| nets)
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
                "or" | "nor" => self.draft.any(own),
                "xor" | "xnor" => self.draft.parity(own),
                _ => self.draft.all(own),
            };
            let inverts = ["nand", "nor", "xnor", "not"].contains(&kind);
            outputs.iter().try_for_each(|nets| self.draft.drive(nets[copy], signal ^ inverts, self.source))?;
        }
        Ok(())
    }

    /// Each port is as wide as what it is joined to.
    fn black_box(&mut self, cell: &Cell<'a>, ports: &[Join]) -> Result<()> {
        let module = cell.kind.text;
        let supplies = cells::library_cell(module, self.source).map(|cell| cell.supplies.clone()).unwrap_or_default();
        let mut joins = Vec::new();
        for (name, expression) in cell.pins.iter().filter_map(|(name, joined)| Some((name, joined.as_ref()?))) {
            let Some(name) = name.filter(|_| cell.array.is_none()) else {
                return self.fault(format!("join the ports of one {module} at a time, and by name"));
            };
            if supplies.iter().any(|supply| supply == name) {
                continue;
            }
            let Some(port) = ports.iter().find(|port| port.port == name) else {
                return self.fault(format!(
                    "{module} has no port {name}{}",
                    suggest(name, ports.iter().map(|port| port.port.as_str()))
                ));
            };
            let width = self.value(expression, 0)?.len();
            let nets = if port.is_output { self.target(expression)? } else { self.carriers(expression, width)? };
            joins.push(Join { port: name.into(), is_output: port.is_output, nets });
        }
        let own = BlackBox {
            name: cell.name.unwrap_or(module).into(),
            module: module.into(),
            parameters: cell.parameters.clone(),
            joins,
            is_kept: cell.kind.is_kept,
        };
        self.draft.add_box(own, self.source)
    }

    fn register(&mut self, cell: &Cell<'a>, module: RegisterModule) -> Result<()> {
        let init = cell
            .parameter
            .filter(|_| cell.array.is_none())
            .and_then(|number| Init::ALL.get(number.parse::<usize>().ok()?));
        let pins: Vec<&Expression<'a>> =
            cell.pins.iter().filter_map(|(name, joined)| joined.as_ref().filter(|_| name.is_none())).collect();
        let wanted = if module.is_asynchronous { 5 } else { 3 };
        let Some(&init) = init.filter(|_| pins.len() == wanted && cell.pins.len() == wanted) else {
            let forcing = if module.is_asynchronous { ", SET, RESET" } else { "" };
            return self.fault(format!(
                "a register is written `{} #(INITIAL) NAME (CLOCK, INPUT, OUTPUT{forcing})`",
                cell.kind.text
            ));
        };
        let clock = self.carriers(pins[0], 1)?[0];
        let input = self.carriers(pins[1], 1)?[0];
        let mut register =
            DraftRegister { trigger: module.trigger, ..DraftRegister::plain(input, self.one_net(pins[2])?, init) };
        register.is_kept = cell.kind.is_kept;
        register.clock = Some(clock).filter(|_| module.trigger.is_some());
        if module.is_asynchronous {
            register.set = Some(self.value(pins[3], 1)?[0]);
            register.reset = Some(self.value(pins[4], 1)?[0]);
        }
        self.draft.add_register(register, self.source)
    }
}
