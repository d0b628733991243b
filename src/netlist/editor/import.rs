//! From a netlist to an editor.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::graph::{Control, Editor, Fanins, HIGH, HeldRegister, Pin, Role, Sink};
use crate::base::{NodeId, Register, RegisterId, Result, Signal, sort};
use crate::netlist::timing::Timetable;
use crate::netlist::{Instance, Netlist};
use crate::tech::cells::{CellCatalog, Holder, Shape, ShapeId};
use crate::tech::{Cell, Device};

pub struct Imported {
    pub editor: Editor,
    /// For each net.
    pub nodes: Vec<NodeId>,
}

#[derive(PartialEq, Eq, Hash)]
struct ShapeKey {
    cell: String,
    output: usize,
    ties: Vec<Option<bool>>,
}

struct Importer<'a> {
    netlist: &'a Netlist,
    editor: Editor,
    nodes: Vec<NodeId>,
    shapes: FxHashMap<ShapeKey, ShapeId>,
}

impl Editor {
    /// With every cell and register as the netlist has it.
    pub fn exactly(netlist: &Netlist) -> Imported {
        let mut importer = Importer::new(netlist, &[], netlist.holds_registers());
        importer.add_cells();
        for instance in netlist.instances.iter().filter(|instance| netlist.cell(instance).outputs.is_empty()) {
            for (pin, driver) in netlist.cell(instance).inputs.iter().zip(importer.drivers(instance)) {
                importer.editor.add(Role::Sink(Sink::Load(pin.capacitance.map(|load| load as f32))), &[driver]);
            }
        }
        importer.finish()
    }

    /// For a search. Generic registers get cells, if the library has those, and clocks lose their buffers.
    pub fn of(netlist: &Netlist, catalog: &CellCatalog) -> Result<Editor> {
        let ports = &netlist.ports;
        let mut importer = Importer::new(netlist, &catalog.shapes, netlist.device.builds_registers());
        importer.editor.inverter = catalog.repeaters(true).first().copied().unwrap_or(importer.editor.inverter);
        let mut holders = Vec::new();
        for id in ports.register_ids().filter(|_| netlist.device.builds_registers() && !netlist.holds_registers()) {
            let register = &ports.registers[id];
            let has_clock = register.clock.as_ref().is_some_and(|name| netlist.terminals.contains_key(name));
            let holder = Holder::of(register, has_clock, catalog)?;
            importer.add_register(id, holder.shape, holder.is_complemented);
            let source = ports.stored(id).node();
            importer.nodes[source] = importer.editor.carrier(importer.nodes[source].signal(), |_| 0);
            holders.push(holder);
        }
        importer.add_cells();
        for (id, holder) in ports.register_ids().zip(holders) {
            importer.join_register(id, holder);
        }
        let Imported { mut editor, nodes } = importer.finish();
        for (&node, image) in nodes.iter().zip(netlist.images()) {
            editor.nodes[node].origin = Some(image);
        }
        editor.shorten_clocks();
        editor.freeze_controls();
        editor.remove_unread();
        editor.close();
        Ok(editor)
    }

    fn shorten_clocks(&mut self) {
        let clocks: Vec<NodeId> =
            self.registers.iter().filter_map(|own| own.controls[Control::Clock as usize]).collect();
        for sink in clocks {
            let driver = self.carrier(self.base(self.nodes[sink].fanins[0]), |_| 0);
            self.repoint(Pin { node: sink, place: 0 }, driver);
        }
    }

    fn freeze_controls(&mut self) {
        let names = self.ports.registers.iter().flat_map(Register::controls);
        let terminals = names.filter_map(|name| Some(self.terminals[self.timetable.terminals.get_index_of(name)?]));
        let sinks = terminals.chain(self.registers.iter().flat_map(|own| own.controls.into_iter().flatten()));
        let mut open: Vec<NodeId> = sinks.map(|sink| self.nodes[sink].fanins[0]).collect();
        while let Some(node) = open.pop() {
            let node = self.base(node).node();
            if !std::mem::replace(&mut self.nodes[node].is_frozen, true) {
                open.extend_from_slice(self.operands(node));
            }
        }
    }
}

impl<'a> Importer<'a> {
    fn new(netlist: &'a Netlist, listed: &[Arc<Shape>], holds_registers: bool) -> Importer<'a> {
        let Netlist { ports, device, .. } = netlist;
        let mut editor = Editor::empty(ports, device, Timetable::new(netlist, holds_registers), netlist.logic.clone());
        editor.shapes = listed.into();
        let low = editor.add(Role::Constant, &[]);
        editor.add(Role::Constant, &[low]);
        let mut nodes = vec![low];
        nodes.extend((0..ports.source_count()).map(|place| editor.add(Role::Source(place), &[])));
        let key = |shape: &Arc<Shape>| ShapeKey {
            cell: shape.cell.name.clone(),
            output: shape.output,
            ties: shape.ties.clone(),
        };
        let mut importer = Importer { netlist, editor, nodes, shapes: listed.iter().map(key).zip(0..).collect() };
        importer.editor.inverter = match device.inverter() {
            Some(inverter) => importer.shape(&inverter.cell, 0, inverter.inverting_ties()),
            None => importer.shape(&Device::free_inverter(), 0, vec![None]),
        };
        importer
    }

    fn shape(&mut self, cell: &Arc<Cell>, output: usize, ties: Vec<Option<bool>>) -> ShapeId {
        let Editor { shapes, device, .. } = &mut self.editor;
        *self.shapes.entry(ShapeKey { cell: cell.name.clone(), output, ties }).or_insert_with_key(|key| {
            shapes.push(Arc::new(Shape::new(cell, output, &key.ties, device.typical())));
            shapes.len() - 1
        })
    }

    /// A complemented signal is a free inversion.
    fn node(&mut self, signal: Signal) -> NodeId {
        let node = self.nodes[signal.node()];
        if signal.is_complemented() { self.editor.carrier(!self.editor.base(node), |_| 0) } else { node }
    }

    fn drivers(&mut self, instance: &Instance) -> Fanins {
        instance.inputs.iter().map(|&input| self.node(input)).collect()
    }

    fn add_register(&mut self, id: RegisterId, shape: ShapeId, is_complemented: bool) {
        let editor = &mut self.editor;
        let bit = self.nodes[editor.ports.stored(id).node()];
        let data = editor.add(Role::Register { shape, id }, &[]);
        let outputs = [false, true].map(|inverts| editor.add(Role::Stored { id, inverts }, &[bit]));
        editor.registers.push(HeldRegister { is_complemented, bit, data, outputs, controls: [None; 3] });
    }

    fn add_control(&mut self, id: RegisterId, control: Control, driver: NodeId) {
        let sink = self.editor.add(Role::Sink(Sink::Control { id, control }), &[driver]);
        self.editor.registers[id].controls[control as usize] = Some(sink);
    }

    fn add_cells(&mut self) {
        let netlist = self.netlist;
        let held = || netlist.instances.iter().map_while(|instance| Some((instance, instance.holds?)));
        let mut by_id: Vec<_> = held().collect();
        by_id.sort_by_key(|(_, holds)| holds.register);
        for &(instance, holds) in &by_id {
            let shape = self.shape(netlist.cell(instance), 0, vec![None; instance.inputs.len()]);
            self.add_register(holds.register, shape, holds.is_complemented);
        }
        for (instance, holds) in held() {
            let cell = netlist.cell(instance);
            let outputs = self.editor.registers[holds.register].outputs;
            let shows_complement = |output: usize| cell.truth(output).get(0) != holds.is_complemented;
            self.nodes.extend((0..cell.outputs.len()).map(|output| outputs[usize::from(shows_complement(output))]));
        }
        for instance in &netlist.instances[by_id.len()..] {
            self.add_logic(instance);
        }
        for (instance, holds) in by_id {
            self.join_pins(instance, holds.register);
        }
    }

    /// An output that its ties make constant ties the pins that read it.
    fn add_logic(&mut self, instance: &Instance) {
        let cell = self.netlist.cell(instance);
        let drivers = self.drivers(instance);
        let mut outputs = Fanins::new();
        for output in 0..cell.outputs.len() {
            let shape = self.shape(cell, output, ties_of(&drivers));
            let own = &self.editor.shapes[shape];
            let constant =
                [(0, NodeId::CONSTANT), (u64::MAX, HIGH)].into_iter().find(|(table, _)| own.table == Some(*table));
            let fanins: Fanins = own.pins.iter().map(|&pin| drivers[pin]).chain(outputs.iter().copied()).collect();
            outputs.push(self.editor.add(Role::Cell(shape), &fanins));
            self.nodes.push(constant.map_or(outputs[output], |(_, node)| node));
        }
    }

    /// Of a register that is a cell already.
    fn join_pins(&mut self, instance: &Instance, id: RegisterId) {
        let cell = self.netlist.cell(instance);
        let drivers = self.drivers(instance);
        let mut ties = ties_of(&drivers);
        cell.storage.iter().flat_map(|storage| storage.control_pins()).for_each(|pin| ties[pin] = None);
        let shape = self.shape(cell, 0, ties);
        let own = Arc::clone(&self.editor.shapes[shape]);
        let HeldRegister { bit, data, .. } = self.editor.registers[id];
        let fanins: Fanins = own.pins.iter().map(|&pin| drivers.get(pin).copied().unwrap_or(bit)).collect();
        self.editor.set(data, Role::Register { shape, id }, &fanins);
        for control in Control::ALL {
            let is_signal = |&pin: &usize| control != Control::Clock || instance.inputs[pin] != Signal::FALSE;
            if let Some(pin) = control.pin(&own).filter(is_signal) {
                self.add_control(id, control, drivers[pin]);
            }
        }
    }

    /// The node with a terminal's signal, or with its complement.
    fn named(&mut self, name: &str, inverts: bool) -> Option<NodeId> {
        Some(self.node(self.netlist.terminals.get(name)?.signal ^ inverts))
    }

    /// Of a register that was generic.
    fn join_register(&mut self, id: RegisterId, holder: Holder) {
        let register = &self.netlist.ports.registers[id];
        let shape = Arc::clone(&self.editor.shapes[holder.shape]);
        let Some(storage) = &shape.cell.storage else { return };
        let inverts_data = shape.table.is_some_and(|table| table & 1 == 1) != holder.is_complemented;
        let input = self.named(&register.input, inverts_data).unwrap_or(NodeId::CONSTANT);
        self.editor.set(self.editor.registers[id].data, Role::Register { shape: holder.shape, id }, &[input]);
        if let Some(clock) = register.clock.as_deref().and_then(|name| self.named(name, holder.inverts_clock)) {
            self.add_control(id, Control::Clock, clock);
        }
        let pins = [(Control::Set, storage.set), (Control::Reset, storage.reset)];
        for ((control, pin), wanted) in pins.into_iter().zip(holder.forcing(register)) {
            let Some(pin) = pin else { continue };
            let driver = wanted.and_then(|wanted| self.named(&wanted.name, wanted.is_inverted != pin.is_active_low));
            self.add_control(id, control, driver.unwrap_or(if pin.is_active_low { HIGH } else { NodeId::CONSTANT }));
        }
    }

    fn finish(mut self) -> Imported {
        let timetable = Arc::clone(&self.editor.timetable);
        for (place, name) in timetable.terminals.keys().enumerate() {
            let driver = self.named(name, false).unwrap_or(NodeId::CONSTANT);
            let sink = self.editor.add(Role::Sink(Sink::Terminal(place)), &[driver]);
            self.editor.terminals.push(sink);
        }
        let Importer { mut editor, nodes, .. } = self;
        editor.close();
        for (place, start) in timetable.sources.iter().enumerate().filter(|(_, start)| !start.through.is_empty()) {
            let sinks: Fanins = start.through.iter().map(|through| editor.terminals[through.terminal]).collect();
            editor.set(NodeId::new(HIGH.index() + 1 + place), Role::Source(place), &sinks);
        }
        // A loop through macros is cut at each of its macros' outputs.
        let fanins = |editor: &Editor, node: usize| editor.nodes[node].fanins.clone().into_iter().map(NodeId::index);
        while editor.changed().next().is_some()
            && let Err(cycle) = sort(editor.nodes.len(), 0..editor.nodes.len(), |node| fanins(&editor, node))
        {
            for node in cycle.into_iter().map(NodeId::new) {
                if let role @ Role::Source(_) = editor.nodes[node].role {
                    editor.set(node, role, &[]);
                }
            }
        }
        editor.close();
        Imported { editor, nodes }
    }
}

fn ties_of(drivers: &[NodeId]) -> Vec<Option<bool>> {
    drivers.iter().map(|&node| (node <= HIGH).then_some(node == HIGH)).collect()
}
