//! Gives an editor the source's logic wherever a simulator would know less of it.

use crate::base::{NodeId, RegisterId, Result, Signal};
use crate::logic::{balanced, word};
use crate::netlist::editor::{Editor, Fanins, HIGH, Pin, Role};
use crate::netlist::fault;
use crate::tech::cells::{CellCatalog, Demand, Fit, LOGIC, ShapeId};
use crate::unknowns::{Guard, Repaired, Strictness};

struct Repair<'a> {
    editor: &'a mut Editor,
    catalog: &'a CellCatalog,
    repaired: Repaired,
    /// For each node of the repaired logic, its signal in the editor.
    signals: Vec<Option<Signal>>,
}

/// Tells whether anything was lost. The source's gates must be ANDs and ORs.
pub fn repair(editor: &mut Editor, guard: &Guard, strictness: Strictness, catalog: &CellCatalog) -> Result<bool> {
    let logic = editor.netlist()?.logic;
    let cells: Vec<NodeId> = editor.order().into_iter().filter(|&node| editor.is_logic(node)).collect();
    let mut is_replaceable = vec![false; logic.node_count()];
    for origin in cells.iter().filter_map(|&node| editor.nodes[node].origin) {
        is_replaceable[origin.node()] = true;
    }
    let Some(repaired) = guard.repaired(&logic, &is_replaceable, strictness)? else { return Ok(false) };
    let mut signals = vec![None; repaired.network.node_count()];
    signals[0] = Some(Signal::FALSE);
    for (node, own) in editor.nodes.iter().enumerate() {
        if let Role::Source(place) = own.role {
            signals[Signal::input(place).node()] = Some(NodeId::new(node).signal());
        }
    }
    let mut repair = Repair { editor, catalog, repaired, signals };
    for node in cells {
        repair.cell(node)?;
    }
    repair.roots(&logic.roots)?;
    editor.settle();
    editor.close();
    Ok(true)
}

impl Repair<'_> {
    fn carrier(&mut self, signal: Signal) -> NodeId {
        self.editor.carrier(signal, |_| 0)
    }

    fn cell(&mut self, node: NodeId) -> Result<()> {
        let Some(origin) = self.editor.nodes[node].origin else { return Ok(()) };
        let copy = origin.through(&self.repaired.copies);
        self.signals[copy.node()].get_or_insert(node.signal() ^ copy.is_complemented());
        let image = origin.through(&self.repaired.images);
        if image != copy {
            let readers = self.editor.pins_on(node);
            let built = self.build(image)?;
            let carrier = self.carrier(built);
            self.editor.nodes[carrier].origin = Some(origin);
            for pin in readers {
                self.editor.repoint(pin, carrier);
            }
        }
        Ok(())
    }

    /// Those that got new logic of their own. A register then has none within its cell.
    fn roots(&mut self, old_roots: &[Signal]) -> Result<()> {
        let ports = self.editor.ports.clone();
        let data = ports.outputs.len()..ports.outputs.len() + self.editor.registers.len();
        for (place, name) in ports.roots().enumerate() {
            let root = self.repaired.network.roots[place];
            if root == old_roots[place].through(&self.repaired.images) {
                continue;
            }
            let built = self.build(root)?;
            if data.contains(&place) {
                self.store(RegisterId::new(place - data.start), built)?;
            }
            if let Some(terminal) = self.editor.timetable.terminals.get_index_of(name) {
                let sink = self.editor.terminals[terminal];
                let driver = self.carrier(built);
                self.editor.repoint(Pin { node: sink, place: 0 }, driver);
            }
        }
        Ok(())
    }

    /// The least cell of a register's family that only stores its one input, or the complement.
    fn plain_register(&self, data: NodeId) -> Option<ShapeId> {
        let group = self.editor.shape(data)?.listed?.group;
        let offers = self.catalog.meeting(group, 1, Demand::exactly(word::VARIABLE[0]));
        let shapes = offers.iter().map(|offer| self.catalog.sizes_of(&offer.fit)[0]);
        let area = |shape: &ShapeId| self.catalog.shapes[*shape].area;
        let plain = shapes.filter(|&shape| self.catalog.shapes[shape].stored_variable().is_none());
        plain.min_by(|first, second| area(first).total_cmp(&area(second)))
    }

    /// Gives a register a plain cell, and moves the readers of an output which that lacks.
    fn store(&mut self, id: RegisterId, next: Signal) -> Result<()> {
        let register = self.editor.registers[id].clone();
        let shape = self.plain_register(register.data).ok_or_else(|| fault("a register has no plain cell".into()))?;
        let inverts = self.catalog.shapes[shape].table.is_some_and(|table| table & 1 == 1) != register.is_complemented;
        let input = self.carrier(next ^ inverts);
        self.editor.set(register.data, Role::Register { shape, id }, &[input]);
        for output in register.outputs {
            for pin in if self.editor.is_readable(output) { Vec::new() } else { self.editor.pins_on(output) } {
                let signal = self.editor.base(output);
                let other = self.carrier(!signal);
                let inverter = self.editor.add(Role::Cell(self.editor.inverter), &[other]);
                self.editor.repoint(pin, inverter);
            }
        }
        Ok(())
    }

    fn build(&mut self, signal: Signal) -> Result<Signal> {
        let mut open = vec![signal.node()];
        while let Some(&node) = open.last() {
            if self.signals[node].is_some() {
                open.pop();
                continue;
            }
            let gate = self.repaired.network.gate(node).clone();
            if let Some(fanin) = gate.nodes().find(|&fanin| self.signals[fanin].is_none()) {
                open.push(fanin);
                continue;
            }
            if !gate.is_and() && !gate.is_or() {
                return Err(fault("a gate that is put back is no AND and no OR".into()));
            }
            let inverts = !gate.is_and();
            let inputs: Vec<Signal> =
                gate.signals().filter_map(|own| Some(own.through_some(&self.signals)? ^ inverts)).collect();
            self.signals[node] =
                Some(balanced(inputs, Signal::TRUE, |first, second| self.and(first, second)) ^ inverts);
        }
        Ok(signal.through_some(&self.signals).unwrap_or(signal))
    }

    /// By the cell that is smallest with the inverters that it lacks.
    fn and(&mut self, first: Signal, second: Signal) -> Signal {
        let Repair { editor, catalog, .. } = self;
        let operand = |read: Signal| [first, second][read.position()] ^ read.is_complemented();
        let inverter = catalog.inverter().area;
        let reads = |fit: &Fit| {
            fit.reads[..catalog.outline(fit).pins].iter().map(|&read| operand(read)).collect::<Vec<Signal>>()
        };
        let price = |fit: &Fit| {
            let lacking = reads(fit).into_iter().filter(|&read| editor.carriers(read, None).is_empty());
            catalog.outline(fit).area + inverter * lacking.count() as f64
        };
        let offers = catalog.meeting(LOGIC, 2, Demand::exactly(word::VARIABLE[0] & word::VARIABLE[1]));
        let fits = offers.into_iter().map(|offer| offer.fit);
        let Some(fit) = fits.min_by(|one, other| price(one).total_cmp(&price(other))) else { return HIGH.signal() };
        let fanins: Fanins = reads(&fit).into_iter().map(|read| editor.carrier(read, |_| 0)).collect();
        editor.add(Role::Cell(catalog.sizes_of(&fit)[0]), &fanins).signal() ^ fit.is_complemented
    }
}
