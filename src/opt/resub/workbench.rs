//! A region under change: it finds where a gate's value matters, proves a replacement, and puts it in.

use smallvec::SmallVec;

use super::bits::{Column, Nodes};
use super::patterns::{Patterns, Simulator, diagram};
use super::search::Target;
use crate::base::{Marks, NodeId, Random, Signal};
use crate::map::Objective;
use crate::network::{Editor, FlipMiter, Network, Observer};
use crate::opt::partition::Schedule;
use crate::sat::{Answer, Solver};
use crate::threshold::{Catalog, Diagram, Gate};

const CONFLICTS: usize = 100;
/// The gates after the focus through which its don't cares are found.
const WINDOW_GATES: usize = 40;

/// A new gate for the node in focus, perhaps over one more new gate, which it reads as [`Workbench::spare`].
pub struct Change {
    pub helper: Option<Gate>,
    pub gate: Gate,
}

pub enum Proof {
    Holds,
    /// A counterexample has joined the patterns, and the target is up to date.
    Refuted,
    TooHard,
}

pub struct Workbench<'a> {
    pub editor: Editor,
    pub patterns: Patterns,
    pub solver: Solver,
    pub area: i64,
    pub focus: NodeId,
    /// Where the node in focus must be 0, and where 1.
    pub target: Target,
    /// The nodes that it may read.
    divisors: Nodes,
    pub catalog: &'a Catalog,
    pub objective: Objective,
    schedule: Option<&'a Schedule>,
    deadlines: Vec<u32>,
    diagrams: Vec<Option<Diagram>>,
    /// Inputs, and live gates that are not wiring.
    usable: Nodes,
    unused: Vec<NodeId>,
    order: Vec<NodeId>,
    is_sorted: bool,
    seen: Marks,
    observer: Observer,
    /// The values of the observer's nodes when the focus is flipped.
    flipped: Vec<Column>,
    simulator: Simulator,
    trials: Vec<Gate>,
    open: Vec<NodeId>,
}

impl<'a> Workbench<'a> {
    /// The network must have no more nodes than [`Nodes`] holds.
    pub fn new(
        network: &Network,
        schedule: Option<&'a Schedule>,
        objective: Objective,
        catalog: &'a Catalog,
        random: &mut Random,
    ) -> Workbench<'a> {
        let mut bench = Workbench {
            editor: Editor::new(network),
            patterns: Patterns::new(network.inputs, random),
            area: network.gates.iter().map(|gate| objective.area(gate)).sum(),
            target: [Column::EMPTY; 2],
            divisors: Nodes::EMPTY,
            catalog,
            objective,
            schedule,
            deadlines: vec![u32::MAX; Nodes::CAPACITY],
            diagrams: vec![None; Nodes::CAPACITY],
            usable: Nodes::EMPTY,
            unused: Vec::new(),
            order: Vec::new(),
            is_sorted: false,
            seen: Marks::default(),
            focus: NodeId::CONSTANT,
            observer: Observer::default(),
            flipped: Vec::new(),
            simulator: Simulator::default(),
            solver: Solver::default(),
            trials: Vec::new(),
            open: Vec::new(),
        };
        (1..network.node_count()).for_each(|node| bench.usable.set(node, true));
        for (node, gate) in network.iter() {
            bench.diagrams[node] = diagram(gate);
            bench.patterns.set(
                node,
                bench.simulator.run(gate, bench.diagrams[node].as_ref(), |signal| bench.patterns.of(signal)),
            );
        }
        bench.unused = (network.node_count()..Nodes::CAPACITY).map(|_| bench.editor.add_spare()).collect();
        schedule
            .iter()
            .flat_map(|schedule| schedule.arrivals.iter().enumerate())
            .for_each(|(input, &level)| bench.editor.set_arrival(input, level));
        bench.sort();
        bench
    }

    /// The live gates, each after its inputs. This also brings levels and deadlines up to date.
    pub fn sort(&mut self) -> &[NodeId] {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.editor.sort(&mut self.order, &mut self.seen);
            self.order.iter().for_each(|&node| self.editor.update_level(node));
            if let Some(schedule) = self.schedule {
                self.deadlines.fill(u32::MAX);
                for (root, &deadline) in self.editor.roots().iter().zip(&schedule.deadlines) {
                    self.deadlines[root.node()] = self.deadlines[root.node()].min(deadline);
                }
                for &node in self.order.iter().rev() {
                    let gate = self.editor.gate(node);
                    let deadline = self.deadlines[node].saturating_sub((gate.fanin() > 1).into());
                    gate.nodes().for_each(|fanin| self.deadlines[fanin] = self.deadlines[fanin].min(deadline));
                }
            }
        }
        &self.order
    }

    pub fn is_usable(&self, node: NodeId) -> bool {
        self.usable.get(node.index())
    }

    /// The node that a helper would become.
    pub fn spare(&self) -> Option<NodeId> {
        self.unused.last().copied()
    }

    /// The divisors that are early enough to be this many gates before the focus's output.
    pub fn in_time(&self, gates: u32) -> Nodes {
        let mut timely = self.divisors;
        if self.schedule.is_some() {
            let deadline = self.deadlines[self.focus].max(self.editor.level(self.focus));
            self.divisors
                .iter()
                .filter(|&node| self.editor.level(NodeId::new(node)) + gates > deadline)
                .for_each(|node| timely.toggle(node));
        }
        timely
    }

    pub fn focus_on(&mut self, node: NodeId) {
        if self.schedule.is_some() {
            self.sort();
        }
        self.editor.update_level(node);
        self.focus = node;
        let mut after = Nodes::EMPTY;
        self.open.push(node);
        after.toggle(node.index());
        while let Some(node) = self.open.pop() {
            for &reader in self.editor.readers(node) {
                if !after.get(reader.index()) {
                    after.toggle(reader.index());
                    self.open.push(reader);
                }
            }
        }
        self.divisors = self.usable & !after;
        self.observer.load(&self.editor, node, WINDOW_GATES);
        self.trials.clear();
        self.observe();
    }

    fn observe(&mut self) {
        let own = self.patterns.of(self.focus.signal());
        let mut care = Column::EMPTY;
        self.flipped.clear();
        for &(node, is_exit) in self.observer.nodes() {
            let input = |signal: Signal| {
                self.observer
                    .place(signal.node())
                    .map_or_else(|| self.patterns.of(signal), |place| self.flipped[place].masked(signal.mask()))
            };
            let column = if node == self.focus {
                !own
            } else {
                self.simulator.run(self.editor.gate(node), self.diagrams[node].as_ref(), input)
            };
            self.flipped.push(column);
            if is_exit {
                care = care | column ^ self.patterns.of(node.signal());
            }
        }
        self.target = [care & !own, care & own];
    }

    pub fn simulate(&mut self, gate: &Gate) -> Column {
        self.simulator.run(gate, diagram(gate).as_ref(), |signal| self.patterns.of(signal))
    }

    /// Gives the spare node a helper's values, so that a gate over it can be fitted.
    pub fn try_helper(&mut self, helper: &Gate) {
        if let Some(spare) = self.spare() {
            let column = self.simulate(helper);
            self.patterns.set(spare, column);
        }
    }

    /// The gates that die if the focus reads only `kept`.
    pub fn freed(&mut self, kept: impl Iterator<Item = NodeId>) -> SmallVec<[NodeId; 8]> {
        self.seen.clear();
        kept.for_each(|node| self.seen.set(node, usize::from(u16::MAX)));
        let (mut freed, mut next): (SmallVec<[NodeId; 8]>, usize) = (SmallVec::new(), 0);
        let mut dying = Some(self.focus);
        while let Some(node) = dying {
            for fanin in self
                .editor
                .gate(node)
                .nodes()
                .filter(|&fanin| self.editor.is_gate(fanin) && !self.editor.is_root(fanin))
            {
                let left = self.seen.get(fanin).unwrap_or(self.editor.readers(fanin).len()) - 1;
                self.seen.set(fanin, left);
                freed.extend((left == 0).then_some(fanin));
            }
            (dying, next) = (freed.get(next).copied(), next + 1);
        }
        freed
    }

    pub fn prove(&mut self, change: &Change, random: &mut Random) -> Proof {
        if self.patterns.is_exhaustive {
            return Proof::Holds;
        }
        if self.trials.is_empty() {
            self.solver.reset();
        }
        let helper = FlipMiter { editor: &self.editor, observer: &self.observer, trials: &[], floor: 0 }
            .trial(self.trials.len());
        let spare = self.spare();
        self.trials.extend(change.helper.clone());
        self.trials.push(
            change
                .gate
                .map(|signal| if Some(signal.node()) == spare { helper ^ signal.is_complemented() } else { signal }),
        );
        let miter = FlipMiter { editor: &self.editor, observer: &self.observer, trials: &self.trials, floor: 0 };
        let (old, new) = (self.focus.signal(), miter.trial(self.trials.len() - 1));
        for assumptions in [[old, !new, miter.observed()], [!old, new, miter.observed()]] {
            match self.solver.solve(&miter, &assumptions, CONFLICTS) {
                Answer::Unsatisfiable => {}
                Answer::Unknown => return Proof::TooHard,
                Answer::Satisfiable => {
                    self.sort();
                    self.patterns.insert(self.solver.cube(), &self.editor, &self.order, random);
                    self.observe();
                    return Proof::Refuted;
                }
            }
        }
        Proof::Holds
    }

    /// The change must be proven.
    pub fn commit(&mut self, change: Change) {
        if let (Some(helper), Some(spare)) = (change.helper, self.spare()) {
            self.try_helper(&helper);
            self.unused.pop();
            self.set(spare, helper);
        }
        let changed = self.simulate(&change.gate) ^ self.patterns.of(self.focus.signal());
        for (&(node, _), &flipped) in self.observer.nodes().iter().zip(&self.flipped).filter(|_| !changed.is_empty()) {
            self.patterns.set(node, self.patterns.of(node.signal()) & !changed | flipped & changed);
        }
        let mut wires = Vec::from_iter(change.gate.as_wire().map(|_| self.focus));
        self.set(self.focus, change.gate);
        while let Some(wire) = wires.pop() {
            self.bypass(wire, &mut wires);
        }
    }

    fn set(&mut self, node: NodeId, gate: Gate) {
        self.diagrams[node] = diagram(&gate);
        self.usable.set(node.index(), gate.fanin() > 1);
        self.area += self.objective.area(&gate) - self.objective.area(self.editor.gate(node));
        for (dead, gate) in self.editor.set(node, gate) {
            self.area -= self.objective.area(&gate);
            self.usable.set(dead.index(), false);
            self.unused.push(dead);
        }
        self.is_sorted = false;
    }

    /// Lets a wire's readers read its source, where the limits allow the gate that this gives.
    fn bypass(&mut self, wire: NodeId, wires: &mut Vec<NodeId>) {
        for reader in self.editor.readers(wire).to_vec() {
            let Some(source) =
                self.editor.gate(wire).as_wire().filter(|_| self.editor.is_live(wire) && self.editor.is_live(reader))
            else {
                continue;
            };
            let gate = self
                .editor
                .gate(reader)
                .map(|signal| if signal.node() == wire { source ^ signal.is_complemented() } else { signal });
            if let Some(gate) =
                if source.is_constant() || gate.repeats_a_node() { self.catalog.refit(&gate) } else { Some(gate) }
            {
                wires.extend(gate.as_wire().map(|_| reader));
                self.set(reader, gate);
            }
        }
    }
}
