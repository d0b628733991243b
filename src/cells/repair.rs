//! Gives a graph the source's logic wherever a simulator would know less of it.

use super::catalog::{Catalog, Fit};
use super::export::fault;
use super::graph::{Fanins, Graph, HIGH, Pin, Role};
use crate::base::{NodeId, Result, Signal};
use crate::logic::{balanced, word};
use crate::unknowns::{Guard, Repaired, Strictness};

struct Repair<'a> {
    graph: &'a mut Graph,
    catalog: &'a Catalog,
    repaired: Repaired,
    /// For each node of the repaired logic, its signal in the graph.
    signals: Vec<Option<Signal>>,
}

impl Graph {
    /// Tells whether anything was lost. The source's gates must be ANDs and ORs.
    pub fn repair(&mut self, guard: &Guard, strictness: Strictness, catalog: &Catalog) -> Result<bool> {
        let logic = self.netlist(catalog)?.logic;
        let cells: Vec<NodeId> = self.order().into_iter().filter(|&node| self.is_logic(node)).collect();
        let mut is_replaceable = vec![false; logic.node_count()];
        for origin in cells.iter().filter_map(|&node| self.nodes[node].origin) {
            is_replaceable[origin.node()] = true;
        }
        let Some(repaired) = guard.repaired(&logic, &is_replaceable, strictness)? else { return Ok(false) };
        let mut signals = vec![None; repaired.network.node_count()];
        signals[0] = Some(Signal::FALSE);
        for (node, own) in self.nodes.iter().enumerate() {
            if let Role::Source(place) = own.role {
                signals[Signal::input(place).node()] = Some(NodeId::new(node).signal());
            }
        }
        let mut repair = Repair { graph: self, catalog, repaired, signals };
        for node in cells {
            repair.cell(node)?;
        }
        repair.roots(&logic.roots)?;
        self.settle(catalog);
        self.close();
        Ok(true)
    }
}

impl Repair<'_> {
    fn carrier(&mut self, signal: Signal) -> NodeId {
        self.graph.carrier(signal, |_| 0, self.catalog)
    }

    fn cell(&mut self, node: NodeId) -> Result<()> {
        let Some(origin) = self.graph.nodes[node].origin else { return Ok(()) };
        let copy = origin.through(&self.repaired.copies);
        self.signals[copy.node()].get_or_insert(node.signal() ^ copy.is_complemented());
        let image = origin.through(&self.repaired.images);
        if image != copy {
            let readers = self.graph.nodes[node].readers.clone();
            let built = self.build(image)?;
            let carrier = self.carrier(built);
            self.graph.nodes[carrier].origin = Some(origin);
            for pin in readers {
                self.graph.repoint(pin, carrier, self.catalog);
            }
        }
        Ok(())
    }

    /// Those that got new logic of their own. A register then has none within its cell.
    fn roots(&mut self, old_roots: &[Signal]) -> Result<()> {
        let ports = self.graph.ports.clone();
        let data = ports.outputs.len()..ports.outputs.len() + self.graph.registers.len();
        for (place, name) in ports.roots().enumerate() {
            let root = self.repaired.network.roots[place];
            if root == old_roots[place].through(&self.repaired.images) {
                continue;
            }
            let built = self.build(root)?;
            if data.contains(&place) {
                let register = self.graph.registers[place - data.start].clone();
                let shape = register.holder.shape;
                let inverts = self.catalog.shapes[shape].table.is_some_and(|table| table & 1 == 1)
                    != register.holder.is_complemented;
                let input = self.carrier(built ^ inverts);
                self.graph.set(
                    register.data,
                    Role::Register { shape, place: place - data.start },
                    &[input],
                    self.catalog,
                );
                self.keep_outputs(place - data.start);
            }
            if let Some(&(_, sink)) = self.graph.terminals.iter().find(|(own, _)| own == name) {
                let driver = self.carrier(built);
                self.graph.repoint(Pin { node: sink, place: 0 }, driver, self.catalog);
            }
        }
        Ok(())
    }

    /// Moves the readers of an output that a register's new cell lacks.
    fn keep_outputs(&mut self, register: usize) {
        for output in self.graph.registers[register].outputs {
            let readers = self.graph.nodes[output].readers.clone();
            for pin in
                readers.into_iter().filter(|_| !self.graph.is_readable(output, self.catalog)).collect::<Vec<Pin>>()
            {
                let signal = self.graph.base(output);
                let other = self.carrier(!signal);
                let inverter = self.graph.add(Role::Cell(self.catalog.repeaters(true)[0]), &[other], self.catalog);
                self.graph.repoint(pin, inverter, self.catalog);
            }
        }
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
        let Repair { graph, catalog, .. } = self;
        let operand = |read: Signal| [first, second][read.position()] ^ read.is_complemented();
        let inverter = catalog.shapes[catalog.repeaters(true)[0]].area;
        let reads = |fit: &Fit| {
            fit.reads[..catalog.least(fit.class).pins.len()].iter().map(|&read| operand(read)).collect::<Vec<Signal>>()
        };
        let price = |fit: &Fit| {
            let lacking = reads(fit).into_iter().filter(|&read| graph.carriers(read, None, catalog).is_empty());
            catalog.least(fit.class).area + inverter * lacking.count() as f64
        };
        let fits = catalog.groups[0].by_width[2].get(&(word::VARIABLE[0] & word::VARIABLE[1])).into_iter().flatten();
        let Some(&fit) = fits.min_by(|one, other| price(one).total_cmp(&price(other))) else { return HIGH.signal() };
        let fanins: Fanins = reads(&fit).into_iter().map(|read| graph.carrier(read, |_| 0, catalog)).collect();
        graph.add(Role::Cell(catalog.classes[fit.class][0]), &fanins, catalog).signal() ^ fit.is_complemented
    }
}
