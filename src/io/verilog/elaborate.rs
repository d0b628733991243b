//! Turns parsed Verilog modules into netlists.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{Constant, Expression, Part};
use super::operators::{self, Bits};
use super::parser::{Cell, Declaration, Direction, Module};
use super::sizing::{self, Shape};
use super::{CONVERT, GLOBAL_CLOCK, LATCH_MODULES, ranges};
use crate::base::names::suggest;
use crate::base::{Error, Init, NodeId, Result, Signal, Trigger, bounds};
use crate::io::hierarchy::{Instance, Model};
use crate::io::netlist::{NetLatch, Netlist};
use crate::io::{Source, parts};

/// A declared name and its nets, lowest bit first.
#[derive(Clone)]
struct Bus {
    declaration: Declaration,
    nets: Vec<NodeId>,
}

/// What the instances of a module see of it.
struct Interface<'a> {
    index: usize,
    ports: indexmap::IndexMap<&'a str, Bus>,
    /// A library's cell, whose pins have no known order.
    is_cell: bool,
}

/// By a module's name and variant.
type Interfaces<'a> = FxHashMap<(&'a str, usize), Interface<'a>>;

impl Interface<'_> {
    fn of_cell(netlist: &Netlist, index: usize) -> Interface<'_> {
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

/// The models of the library's cells that the modules use and do not define.
fn library_cells(modules: &[Module<'_>], source: &Source) -> Result<Vec<Netlist>> {
    let mut seen: FxHashSet<&str> = modules.iter().map(|module| module.name).collect();
    let new = modules.iter().flat_map(|module| &module.cells).filter(|cell| seen.insert(cell.kind.text));
    let used = new.filter(|cell| !cell.is_primitive());
    used.filter_map(|cell| parts::model(cell.kind.text, cell.line, source).transpose()).collect()
}

struct Scope<'a, 'b> {
    netlist: Netlist,
    buses: FxHashMap<&'a str, Bus>,
    source: &'b mut Source,
    /// Bits computed so far, since constants fold away without making nodes.
    work: usize,
}

pub fn models(modules: &[Module<'_>], source: &mut Source) -> Result<Vec<Model>> {
    let cells = library_cells(modules, source)?;
    let of_cells =
        (modules.len()..).zip(&cells).map(|(index, cell)| ((cell.name.as_str(), 0), Interface::of_cell(cell, index)));
    let mut interfaces: Interfaces<'_> = of_cells.collect();
    let mut declared = Vec::new();
    let mut work = 0;
    for (index, module) in modules.iter().enumerate() {
        let mut scope = Scope { netlist: Netlist::new(module.name), buses: FxHashMap::default(), source, work };
        let ports = scope.declare(module)?;
        work = scope.work;
        declared.push((scope.netlist, scope.buses));
        if interfaces.insert((module.name, module.variant), Interface { index, ports, is_cell: false }).is_some() {
            return Err(source.at(module.line, format!("there is already a module named {}", module.name)));
        }
    }
    let mut models = Vec::new();
    for (module, (netlist, buses)) in modules.iter().zip(declared) {
        let mut scope = Scope { netlist, buses, source, work };
        for (target, value) in &module.assignments {
            let nets = scope.target(target)?;
            let bits = scope.value(value, nets.len())?;
            nets.into_iter().zip(bits).try_for_each(|(net, bit)| scope.netlist.drive(net, bit, scope.source))?;
        }
        let mut instances = Vec::new();
        for cell in &module.cells {
            instances.extend(scope.cell(cell, &interfaces)?);
        }
        work = scope.work;
        models.push(Model { netlist: scope.netlist, instances });
    }
    drop(interfaces);
    models.extend(cells.into_iter().map(|netlist| Model { netlist, instances: Vec::new() }));
    Ok(models)
}

/// The value of an expression that may name no net. `work` counts the bits computed.
pub fn fold(expression: &Expression<'_>, width: usize, work: &mut usize, source: &Source) -> Result<Constant> {
    if let Some(Part::Net(name, _)) = expression.parts.iter().find(|part| matches!(part, Part::Net(..))) {
        return Err(
            source.at(expression.line, format!("a constant is needed here, and {name} is no parameter; {CONVERT}"))
        );
    }
    let mut scope =
        Scope { netlist: Netlist::new(""), buses: FxHashMap::default(), source: &mut Source::typed(), work: *work };
    let placed = |error: Error| source.at(expression.line, error.to_string());
    let is_signed = scope.is_signed(expression).map_err(placed)?;
    let bits = scope.value(expression, width).map_err(placed)?;
    *work = scope.work;
    let has_unknowns =
        expression.parts.iter().any(|part| matches!(part, Part::Constant(Constant { has_unknowns: true, .. })));
    let value = operators::constant(&bits, is_signed).filter(|value| value.width > 0);
    value
        .map(|value| Constant { has_unknowns, ..value })
        .ok_or_else(|| source.at(expression.line, "this constant has no bits"))
}

impl<'a> Scope<'a, '_> {
    fn fault<T>(&self, cause: impl Into<String>) -> Result<T> {
        Err(self.source.at(self.netlist.line, cause))
    }

    fn spend(&mut self, bits: usize) -> Result<()> {
        self.work = self.work.saturating_add(bits);
        if self.work > 2 * bounds::NODES {
            return self.fault(format!("the circuit has more than the limit of {} nodes", bounds::NODES));
        }
        self.netlist.check_size(self.source)
    }

    fn declare(&mut self, module: &Module<'a>) -> Result<indexmap::IndexMap<&'a str, Bus>> {
        self.netlist.line = module.line;
        self.spend(2 * module.declarations.values().map(Declaration::width).sum::<usize>())?;
        let listed: FxHashSet<&str> = module.ports.iter().copied().collect();
        for (&name, &declaration) in &module.declarations {
            self.netlist.line = declaration.line;
            if declaration.direction.is_some() && !listed.contains(name) {
                return self.fault(format!("{name} has a direction but is not among the module's ports"));
            }
            let bit_name = |bit: i64| ranges::member_name(name, declaration.range, bit);
            let nets =
                (0..declaration.width() as i64).map(|bit| self.netlist.fresh(Some(bit_name(bit).into()))).collect();
            self.buses.insert(name, Bus { declaration, nets });
        }
        let has_latches = module.cells.iter().any(|cell| LATCH_MODULES.iter().any(|latch| latch.0 == cell.kind.text));
        let mut ports = indexmap::IndexMap::new();
        for &name in &module.ports {
            self.netlist.line = module.line;
            let Some(bus) = self.buses.get(name).filter(|bus| bus.declaration.direction.is_some()).cloned() else {
                return self.fault(format!("the port {name} is declared neither input nor output"));
            };
            if ports.insert(name, bus.clone()).is_some() {
                return self.fault(format!("the port {name} is listed twice"));
            }
            self.netlist.line = bus.declaration.line;
            match bus.declaration.direction {
                Some(Direction::Input) if has_latches && name == GLOBAL_CLOCK => {}
                Some(Direction::Input) => {
                    bus.nets.iter().try_for_each(|&net| self.netlist.add_input(net, self.source))?
                }
                _ => self.netlist.outputs.extend(&bus.nets),
            }
        }
        Ok(ports)
    }

    /// A name that was never declared is one wire.
    fn nets(&mut self, name: &'a str, selected: Option<(i64, i64)>) -> Result<&[NodeId]> {
        let declaration = Declaration { direction: None, range: None, is_signed: false, line: self.netlist.line };
        let bus = self
            .buses
            .entry(name)
            .or_insert_with(|| Bus { declaration, nets: vec![self.netlist.fresh(Some(name.into()))] });
        let Some((high, low)) = selected else { return Ok(&bus.nets) };
        let (left, right) = bus.declaration.range.unwrap_or((0, 0));
        let place = |index: i64| usize::try_from(if left >= right { index - right } else { right - index }).ok();
        let nets = place(low)
            .zip(place(high))
            .filter(|(low, high)| low <= high)
            .and_then(|(low, high)| bus.nets.get(low..=high));
        nets.ok_or_else(|| {
            self.source.at(declaration.line, format!("[{high}:{low}] is not within {name}[{left}:{right}]"))
        })
    }

    /// The nets that an expression names, for driving them.
    fn target(&mut self, expression: &Expression<'a>) -> Result<Vec<NodeId>> {
        self.netlist.line = expression.line;
        let mut nets = Vec::new();
        for part in expression.parts.iter().rev() {
            match *part {
                Part::Net(name, selected) => nets.extend(self.nets(name, selected)?),
                Part::Concatenation(_, 1) => {}
                _ => return self.fault("only nets, their bits and concatenations of them can be driven"),
            }
            self.spend(nets.len().saturating_sub(bounds::FANIN))?;
        }
        Ok(nets)
    }

    fn shapes(&mut self, parts: &[Part<'a>], width: usize) -> Result<Vec<Shape>> {
        let mut shapes = Vec::new();
        for part in parts {
            let mut of_net = Shape::unsigned(0);
            if let Part::Net(name, selected) = *part {
                of_net.width = self.nets(name, selected)?.len();
                of_net.is_signed = selected.is_none() && self.buses[name].declaration.is_signed;
            }
            let own = Shape::of(part, &shapes, of_net);
            if own.width > bounds::FANIN {
                return self.fault(format!("a value is wider than the limit of {} bits", bounds::FANIN));
            }
            shapes.push(own);
        }
        sizing::spread(parts, &mut shapes, width);
        self.spend(shapes.iter().map(|shape| shape.width).sum()).map(|()| shapes)
    }

    fn is_signed(&mut self, expression: &Expression<'a>) -> Result<bool> {
        Ok(self.shapes(&expression.parts, 0)?.last().is_some_and(|whole| whole.is_signed))
    }

    /// An expression's bits, of which there are at least `width`.
    fn value(&mut self, expression: &Expression<'a>, width: usize) -> Result<Bits> {
        self.netlist.line = expression.line;
        let mut values: Vec<Bits> = Vec::new();
        let shapes = self.shapes(&expression.parts, width)?;
        for (part, &Shape { width, is_signed }) in expression.parts.iter().zip(&shapes) {
            let mut take = |place: usize| std::mem::take(&mut values[place]);
            let mut bits = match *part {
                Part::Net(name, selected) => self.nets(name, selected)?.iter().map(|net| net.signal()).collect(),
                Part::Constant(ref constant) => {
                    if constant.has_unknowns {
                        self.source.warn(expression.line, "x and z bits are taken as 0");
                    }
                    (0..constant.width).map(|bit| Signal::FALSE ^ (constant.bits.get(bit) == Some(&true))).collect()
                }
                Part::Unary(operator, operand) => operators::unary(&mut self.netlist, operator, take(operand)),
                Part::Cast { operand, .. } => take(operand),
                Part::Binary(operator, left, right) if operators::ONLY_FOR_CONSTANTS.contains(&operator) => {
                    let [left, right] =
                        [left, right].map(|place| operators::constant(&take(place), shapes[place].is_signed));
                    match left.zip(right).and_then(|(left, right)| operators::on_constants(operator, &left, &right)) {
                        Some(bits) => bits,
                        None => {
                            return self.fault(format!(
                                "{operator} is read only between constants that give a number; {CONVERT}"
                            ));
                        }
                    }
                }
                Part::Binary(operator, left, right) => {
                    let apply = if shapes[left].is_signed { operators::signed } else { operators::binary };
                    let left = take(left);
                    let right = take(right);
                    self.spend(4 * left.len() * operators::rows(operator, &right).saturating_sub(1))?;
                    apply(&mut self.netlist, operator, left, right)
                }
                Part::Choice(condition, high, low) => {
                    let select = self.netlist.any(take(condition));
                    operators::choose(&mut self.netlist, select, &take(high), &take(low))
                }
                Part::Concatenation(ref items, count) => {
                    items.iter().rev().flat_map(|&item| take(item)).collect::<Bits>().repeat(count.min(width))
                }
            };
            operators::resize(&mut bits, width, is_signed);
            values.push(bits);
        }
        Ok(values.pop().unwrap_or_default())
    }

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

    fn cell(&mut self, cell: &Cell<'a>, interfaces: &Interfaces<'_>) -> Result<Vec<Instance>> {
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
