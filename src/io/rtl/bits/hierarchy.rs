//! Goes through every instance of every module, from the top one down.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::arithmetic::Word;
use super::cases;
use super::elaborated::{Elaborated, Instance, Named, Pin};
use super::graph::{Graph, Node};
use super::levels::Levels;
use super::memory::{Access, Memory, Write};
use super::operators::Operands;
use super::scope::{Scope, plain};
use super::storing::{Storing, edges};
use crate::base::names::suggest;
use crate::base::{NodeId, Result, Signal, bail, bounds};
use crate::io::Source;
use crate::io::draft::cells;
use crate::io::rtl::model::{self, FLOATING, FLOATS, HARMLESS_CELLS, Modelled, Operator};
use crate::io::rtl::place::Place;
use crate::io::rtl::rtlil::{self, Assignment, Bit, Cell, Digit, Direction, Module, Modules, Process, Value};
use crate::io::rtl::text::WRAPPER;

struct Elaborator<'a, 'b> {
    modules: &'a Modules<'a>,
    source: &'b Source,
    design: Elaborated<'a>,
    storing: Storing,
    /// By the path of its scope and its name.
    memories: IndexMap<String, Memory>,
}

/// What an instance joins to each port of its module.
type Joined<'a> = FxHashMap<&'a str, Vec<Signal>>;

pub fn elaborate<'a>(modules: &'a Modules<'a>, source: &Source) -> Result<Elaborated<'a>> {
    let instance = modules.get(format!("\\{WRAPPER}").as_str()).and_then(|wrapper| wrapper.cells.first());
    let Some(top) = instance.and_then(|cell| modules.get(cell.kind)) else { bail!("Yosys gives no top module") };
    let design = Elaborated { graph: Graph::new(), wires: Vec::new(), registers: Vec::new(), instances: Vec::new() };
    let mut elaborator = Elaborator { modules, source, design, storing: Storing::default(), memories: IndexMap::new() };
    let mut inputs = Joined::default();
    for (name, wire) in &top.wires {
        if wire.direction == Some(Direction::Both) {
            let cause = "is an inout port, which logic cannot be; give it an input, an output and an enable";
            return Err(wire.attributes.place.error(format!("{} {cause}", plain(name))));
        }
        if wire.direction == Some(Direction::Input) {
            inputs.insert(plain(name), elaborator.fresh(wire.width, &Node::Source, &wire.attributes.place)?);
        }
    }
    elaborator.module(top, String::new(), inputs, 0)?;
    let Elaborator { mut design, storing, memories, .. } = elaborator;
    let initial = design.initial_by_attributes();
    let mut levels = Levels::new(usize::MAX);
    design.registers = storing.finish(&mut design.graph, &mut levels, initial)?;
    for memory in memories.values() {
        source.control.check()?;
        memory.finish(&mut design.graph, &mut Levels::new(usize::MAX), &mut design.registers)?;
    }
    Ok(design)
}

impl Elaborated<'_> {
    /// Yosys writes initial values so in its own netlists.
    pub fn initial_by_attributes(&self) -> FxHashMap<NodeId, bool> {
        let bits = self.wires.iter().flat_map(|named| named.bits.iter().zip(&named.wire.attributes.init));
        let known = bits.filter(|(_, digit)| [Digit::Zero, Digit::One].contains(digit));
        let resolved = known.map(|(&bit, &digit)| self.graph.resolved(bit ^ (digit == Digit::One)));
        resolved.map(|bit| (bit.node(), bit.is_complemented())).collect()
    }
}

/// Yosys numbers its cells as it makes them, so this puts most after those that they read.
fn serial_number(cell: &Cell<'_>) -> usize {
    cell.name.rsplit('$').next().and_then(|number| number.parse().ok()).unwrap_or(usize::MAX)
}

impl<'a> Elaborator<'a, '_> {
    fn make_room(&self, nodes: usize, place: &Place) -> Result<()> {
        if self.design.graph.nodes.len().saturating_add(nodes) > bounds::NODES {
            return Err(place.error(format!("the circuit has more than the limit of {} nodes", bounds::NODES)));
        }
        self.source.control.check()
    }

    fn fresh(&mut self, width: usize, node: &Node, place: &Place) -> Result<Vec<Signal>> {
        self.make_room(width, place)?;
        Ok((0..width).map(|_| self.design.graph.add(node.clone())).collect())
    }

    fn module(&mut self, module: &'a Module<'a>, path: String, joined: Joined<'_>, depth: usize) -> Result<()> {
        let place = &module.attributes.place;
        if depth > bounds::HIERARCHY_DEPTH {
            return Err(place.error(format!("the hierarchy is deeper than the limit of {}", bounds::HIERARCHY_DEPTH)));
        }
        let scope = self.scope(module, path, joined)?;
        for Assignment { target, value } in &module.connections {
            let place = target.first().map_or(place, |&bit| scope.place(bit));
            scope.drive_all(&mut self.design.graph, target, &scope.driven(value, place)?)?;
        }
        let mut cells: Vec<&Cell<'_>> = module.cells.iter().collect();
        cells.sort_by_key(|cell| (serial_number(cell), cell.name));
        // A write to a part shifts right by a negated amount.
        let negations = module.cells.iter().filter(|cell| cell.kind == "$neg" && cell.number("A_SIGNED") == 1);
        let negations: Vec<&Cell<'_>> = negations.collect();
        for cell in cells {
            let place = cell.attributes.place.or(place);
            match model::modelled(cell.kind) {
                Some(Modelled::Operator(operator)) => self.operator(operator, cell, &scope, &negations, place)?,
                Some(kind) => self.memory_port(kind, cell, &scope, place)?,
                None if HARMLESS_CELLS.contains(&cell.kind) => {}
                None => self.instance(cell, &scope, place, depth)?,
            }
        }
        let mut processes: Vec<&Process<'_>> = module.processes.iter().collect();
        processes.sort_by_key(|process| process.attributes.place.line);
        processes.into_iter().try_for_each(|process| self.process(process, &scope))
    }

    fn scope(&mut self, module: &'a Module<'a>, path: String, mut joined: Joined<'_>) -> Result<Scope<'a>> {
        let mut wires = Vec::new();
        for (name, wire) in &module.wires {
            if name.contains(FLOATING) {
                return Err(wire.attributes.place.or(&module.attributes.place).error(FLOATS));
            }
            let mut bits = joined.remove(plain(name)).unwrap_or_default();
            bits.truncate(wire.width);
            bits.extend(self.fresh(wire.width - bits.len(), &Node::Undriven, &wire.attributes.place)?);
            if let Some(name) = name.strip_prefix('\\') {
                self.source.check_decoded(wire.attributes.place.line.unwrap_or(0), name)?;
                let is_port = path.is_empty() && wire.direction.is_some();
                self.design.wires.push(Named { name: format!("{path}{name}"), wire, bits: bits.clone(), is_port });
            }
            wires.push(bits);
        }
        for (name, declared) in &module.memories {
            let place = &declared.attributes.place;
            self.make_room(declared.size.saturating_mul(declared.width).saturating_mul(4), place)?;
            let memory = Memory {
                name: format!("{path}{}", plain(name)),
                place: place.clone(),
                offset: declared.offset,
                words: (0..declared.size)
                    .map(|_| self.fresh(declared.width, &Node::Pending, place))
                    .collect::<Result<_>>()?,
                is_kept: declared.attributes.is_kept,
                writes: Vec::new(),
                contents: Vec::new(),
            };
            self.memories.insert(memory.name.clone(), memory);
        }
        Ok(Scope { module, path, wires })
    }

    fn operator(
        &mut self,
        mut operator: Operator,
        cell: &Cell<'_>,
        scope: &Scope<'_>,
        negations: &[&Cell<'_>],
        place: &Place,
    ) -> Result<()> {
        let graph = &self.design.graph;
        let is_exact = matches!(operator, Operator::Equal { is_exact: true, .. });
        let word = |bits: &[Bit], is_signed: bool| -> Result<Word> {
            let bits = if is_exact { scope.signals(bits) } else { scope.driven(bits, place)? };
            Ok(Word { bits: bits.into_iter().map(|bit| graph.resolved(bit)).collect(), is_signed })
        };
        let [is_left_signed, is_right_signed] = ["A_SIGNED", "B_SIGNED"].map(|name| cell.number(name) == 1);
        let mut operands = Operands {
            left: word(cell.pin("A"), is_left_signed)?,
            right: word(cell.pin("B"), is_right_signed)?,
            condition: scope.driven(cell.pin("S"), place)?.first().copied().unwrap_or(Signal::FALSE),
            width: cell.pin("Y").len(),
        };
        if operator == Operator::Shift
            && let Some(negation) = negations.iter().find(|own| is_right_signed && own.pin("Y") == cell.pin("B"))
        {
            operator = Operator::ShiftLeft;
            operands.right = word(negation.pin("A"), true)?;
        }
        self.make_room(operands.size(operator), place)?;
        let bits = self.design.graph.operate(operator, operands);
        scope.drive_all(&mut self.design.graph, cell.pin("Y"), &bits)
    }

    fn memory_port(&mut self, kind: Modelled, cell: &Cell<'_>, scope: &Scope<'_>, place: &Place) -> Result<()> {
        let name = match cell.parameters.get("MEMID") {
            Some(Value::Text(name)) if cell.number("CLK_ENABLE") == 0 => rtlil::text(name),
            _ => String::new(),
        };
        let Some(known) = self.memories.get_index_of(&format!("{}{}", scope.path, plain(&name))) else {
            return Err(
                place.error(format!("this becomes Yosys's cell {} in a form that tlsyn does not model", cell.kind))
            );
        };
        let address = scope.signals(cell.pin("ADDR"));
        if kind == Modelled::MemoryContents {
            let [data, enable] = ["DATA", "EN"].map(|pin| scope.signals(cell.pin(pin)));
            self.memories[known].contents.push(Access { address, data, enable, place: place.clone() });
            return Ok(());
        }
        self.make_room(self.memories[known].words.len() * cell.pin("DATA").len(), place)?;
        let data = self.memories[known].read(&mut self.design.graph, &address);
        scope.drive_all(&mut self.design.graph, cell.pin("DATA"), &data)
    }

    fn process(&mut self, process: &Process<'_>, scope: &Scope<'_>) -> Result<()> {
        let place = &process.attributes.place;
        self.make_room(0, place)?;
        cases::lower(&mut self.design.graph, scope, process)?;
        for write in process.rules.iter().flat_map(|rule| &rule.writes) {
            let name = format!("{}{}", scope.path, plain(write.memory));
            let (&[clock], Some(memory)) = (&edges(process, scope)[..], self.memories.get_mut(&name)) else {
                return Err(place.error(format!("{name} is written by a process that has not exactly one edge")));
            };
            let [address, enable] = [&write.address, &write.enable].map(|bits| scope.signals(bits));
            let access = Access { address, data: scope.driven(&write.data, place)?, enable, place: place.clone() };
            memory.writes.push(Write { access, clock });
            let nodes = 2 * memory.writes.len() * memory.words.len() * write.data.len();
            let declared = memory.place.clone();
            self.make_room(nodes, &declared)?;
        }
        self.storing.add(&mut self.design.graph, scope, process)
    }

    fn instance(&mut self, cell: &'a Cell<'a>, scope: &Scope<'_>, place: &Place, depth: usize) -> Result<()> {
        let name = format!("{}{}", scope.path, plain(cell.name));
        let module = self.modules.get(cell.kind);
        let is_kept_cell = cell.attributes.is_kept && cells::library_cell(plain(cell.kind), self.source).is_some();
        let ports = self.ports(cell, module.filter(|_| !is_kept_cell), place)?;
        let mut pins = Vec::new();
        for (&port, bits) in cell.connections.iter().filter(|(_, bits)| !bits.is_empty()) {
            let Some(&direction) = ports.get(port) else {
                let advice = suggest(port, ports.keys().map(String::as_str));
                return Err(place.error(format!("{} has no port {port}{advice}", module_name(cell.kind))));
            };
            pins.extend(direction.map(|direction| Pin { port, direction, bits: scope.signals(bits) }));
        }
        if let Some(module) = module.filter(|module| !module.attributes.is_black_box && !is_kept_cell) {
            let joined = pins.into_iter().map(|pin| (pin.port, pin.bits)).collect();
            return self.module(module, format!("{name}."), joined, depth + 1);
        }
        pins.sort_by_key(|pin| ports.get_index_of(pin.port));
        for pin in pins.iter_mut().filter(|pin| pin.direction != Direction::Input) {
            if pin.direction == Direction::Both {
                return Err(
                    place.error(format!("the port {} of {name} is inout, which logic cannot be joined to", pin.port))
                );
            }
            pin.bits = self.fresh(pin.bits.len(), &Node::Source, place)?;
            scope.drive_all(&mut self.design.graph, cell.pin(pin.port), &pin.bits)?;
        }
        self.design.instances.push(Instance { name, module: module_name(cell.kind), cell, place: place.clone(), pins });
        Ok(())
    }

    /// The ports of what a cell is an instance of. A supply has no direction.
    fn ports(
        &self,
        cell: &Cell<'_>,
        module: Option<&Module<'_>>,
        place: &Place,
    ) -> Result<IndexMap<String, Option<Direction>>> {
        let has_body = module.is_some_and(|module| !module.attributes.is_black_box);
        let directed = |is_output: bool| Some(if is_output { Direction::Output } else { Direction::Input });
        let library = cells::library_cell(plain(cell.kind), self.source).filter(|_| !has_body);
        let supplies = library.iter().flat_map(|own| &own.supplies).map(|name| (name.clone(), None));
        if let Some(own) = &library {
            let inputs = own.inputs.iter().map(|pin| (pin.name.clone(), directed(false)));
            return Ok(inputs
                .chain(own.outputs.iter().map(|pin| (pin.name.clone(), directed(true))))
                .chain(supplies)
                .collect());
        }
        if let Some(module) = module {
            let mut ports: Vec<_> = module.wires.iter().filter(|(_, wire)| wire.direction.is_some()).collect();
            ports.sort_by_key(|(_, wire)| wire.position);
            return Ok(ports.into_iter().map(|(name, wire)| (plain(name).to_owned(), wire.direction)).collect());
        }
        if let Some(joins) = cells::box_directions(plain(cell.kind), self.source) {
            return Ok(joins.into_iter().map(|join| (join.port, directed(join.is_output))).collect());
        }
        if cell.kind.starts_with("$_") {
            return Ok(cell.connections.keys().map(|&pin| (pin.into(), directed(["Y", "Q"].contains(&pin)))).collect());
        }
        Err(place.error(match cell.kind {
            "$tribuf" => FLOATS.into(),
            kind if kind.starts_with('$') => {
                format!("this becomes Yosys's cell {kind}, which tlsyn does not model").into()
            }
            kind => cells::unknown(self.source, format!("the files have no module {}", plain(kind))),
        }))
    }
}

/// Without what Yosys adds to the name of a module with parameters.
fn module_name(kind: &str) -> &str {
    if kind.starts_with("$paramod") { kind.split('\\').nth(1).unwrap_or(kind) } else { plain(kind) }
}
