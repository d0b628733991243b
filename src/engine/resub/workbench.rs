//! A region under change. It holds one gate in focus, and keeps its parts in step as that gate is replaced.

use super::bits::Nodes;
use super::floor::{Floor, Siting};
use super::paths::{Hop, Paths};
use super::proof::ChangeProver;
use super::search::Target;
use super::simulation::Simulation;
use super::stock::Stock;
use super::timing::Timing;
use crate::base::{NodeId, Random, Signal};
use crate::engine::partition::Schedule;
use crate::legal::Site;
use crate::network::{Network, Observer};
use crate::sat::Answer;
use crate::technology::Prices;
use crate::threshold::Gate;

/// The gates after the focus through which its don't cares are found.
const WINDOW_GATES: usize = 40;
/// The changes after which the soft longest path is found afresh.
const STALE_CHANGES: usize = 4;

/// A new gate for the node in focus, perhaps over one more new gate, which it reads as [`Stock::spare`].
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

pub struct Focus {
    pub node: NodeId,
    /// Where it must be 0, and where 1.
    pub target: Target,
    /// The nodes that it may read, and those that a helper may.
    divisors: [Nodes; 2],
    observer: Observer,
}

pub struct Workbench<'a> {
    pub stock: Stock<'a>,
    pub simulation: Simulation,
    pub prover: ChangeProver,
    pub focus: Focus,
    pub floor: Option<Floor>,
    /// With these, a shorter longest path is worth area.
    pub paths: Option<Paths>,
    /// The changes since they were updated.
    changes: usize,
    timing: Timing<'a>,
    is_clock_current: bool,
}

impl<'a> Workbench<'a> {
    pub fn new(
        network: &Network,
        schedule: Option<&'a Schedule>,
        floor: Option<Floor>,
        prices: Prices<'a>,
        random: &mut Random,
    ) -> Workbench<'a> {
        let mut stock = Stock::new(network, prices);
        let timing = Timing::new(&mut stock.editor, schedule);
        let target = Target { off: super::bits::Column::EMPTY, on: super::bits::Column::EMPTY };
        let focus =
            Focus { node: NodeId::CONSTANT, target, divisors: [Nodes::EMPTY; 2], observer: Observer::default() };
        Workbench {
            stock,
            simulation: Simulation::new(network, random),
            prover: ChangeProver::default(),
            focus,
            floor,
            timing,
            is_clock_current: false,
            paths: None,
            changes: usize::MAX,
        }
    }

    /// The live gates, each after its inputs.
    pub fn gates_in_order(&mut self) -> &[NodeId] {
        self.timing.update(&mut self.stock.editor)
    }

    /// The divisors that are early enough to be this many gates before the focus's output.
    pub fn in_time(&self, gates: u32) -> Nodes {
        self.timing.early_enough(self.focus.divisors[gates as usize - 1], self.focus.node, gates, &self.stock.editor)
    }

    pub fn focus_on(&mut self, node: NodeId) {
        debug_assert!(self.stock.is_usable(node), "only a live gate is moved");
        if self.timing.has_deadlines() {
            self.timing.update(&mut self.stock.editor);
        }
        self.stock.editor.update_level(node);
        self.focus.node = node;
        self.focus.divisors = [self.stock.independent_of(node); 2];
        self.update_clock();
        self.update_paths(node);
        if let Some(floor) = &self.floor {
            self.focus.divisors =
                floor.early_enough(self.focus.divisors[0], node, self.stock.prices.technology.unit().delay);
        }
        self.focus.observer.load(&self.stock.editor, node, WINDOW_GATES);
        self.focus.target = self.simulation.observe(&self.stock.editor, &self.focus.observer);
        self.prover.forget();
    }

    /// Whether the best network is the one whose gates have the least area.
    pub fn counts_only_gates(&self) -> bool {
        self.floor.is_none() && self.paths.is_none()
    }

    fn hop(&self, node: NodeId) -> Hop {
        match &self.floor {
            Some(floor) => Hop::of_way(&floor.layout.site(node).way, self.stock.prices.technology.unit().delay),
            None => Hop::of_gate(self.stock.editor.gate(node)),
        }
    }

    /// All of them once enough has changed, and otherwise only the node's own arrival.
    fn update_paths(&mut self, node: NodeId) {
        let Some(mut paths) = self.paths.take() else { return };
        if self.changes >= STALE_CHANGES {
            self.changes = 0;
            let order = self.gates_in_order().to_vec();
            paths.update(&order.into_iter().map(|node| (node, self.hop(node))).collect::<Vec<_>>());
        }
        paths.note(node, &self.hop(node));
        self.paths = Some(paths);
    }

    fn update_clock(&mut self) {
        if let Some(Floor { layout, clock: Some(clock), .. }) = &mut self.floor
            && !std::mem::replace(&mut self.is_clock_current, true)
        {
            clock.update(layout, self.timing.update(&mut self.stock.editor));
        }
    }

    /// Tries another way and other stages for a gate, if there is a floor.
    pub fn stir(&mut self, node: NodeId, temperature: f32, random: &mut Random) {
        self.update_clock();
        if let Some(floor) = self.floor.as_mut().filter(|_| self.stock.is_usable(node)) {
            let technology = self.stock.prices.technology;
            let temperature = f64::from(temperature) * technology.unit().area;
            if floor.stir(node, self.stock.editor.gate(node), temperature, random, self.paths.as_ref(), technology) {
                self.is_clock_current = false;
                self.update_paths(node);
            }
        }
    }

    /// Gives the spare node a helper's values, so that a gate over it can be fitted.
    pub fn try_helper(&mut self, helper: &Gate) {
        if let Some(spare) = self.stock.spare() {
            let column = self.simulation.of_gate(helper);
            self.simulation.patterns.set(spare, column);
        }
    }

    pub fn prove(&mut self, change: &Change, random: &mut Random) -> Proof {
        if self.simulation.patterns.is_exhaustive {
            return Proof::Holds;
        }
        match self.prover.find_difference(change, self.stock.spare(), &self.stock.editor, &self.focus.observer) {
            Answer::Unsatisfiable => Proof::Holds,
            Answer::Unknown => Proof::TooHard,
            Answer::Satisfiable => {
                let order = self.timing.update(&mut self.stock.editor);
                self.simulation.patterns.insert(self.prover.counterexample(), &self.stock.editor, order, random);
                self.focus.target = self.simulation.observe(&self.stock.editor, &self.focus.observer);
                Proof::Refuted
            }
        }
    }

    /// The change must be proven.
    pub fn commit(&mut self, change: Change, siting: Option<Siting>) {
        let focus = self.focus.node;
        let (helper_site, site) = siting.map(|siting| (siting.helper, siting.focus)).unzip();
        if let Some(helper) = change.helper {
            self.try_helper(&helper);
            if let Some(spare) = self.stock.take_spare() {
                self.set(spare, helper, helper_site.flatten());
            }
        }
        let changed = self.simulation.of_gate(&change.gate) ^ self.simulation.patterns.of(focus.signal());
        self.simulation.flip(changed, &self.focus.observer);
        let mut wires = Vec::new();
        if change.gate.as_wire().is_some() {
            wires.push(focus);
        }
        self.set(focus, change.gate, site);
        while let Some(wire) = wires.pop() {
            self.bypass(wire, &mut wires);
        }
    }

    fn set(&mut self, node: NodeId, gate: Gate, site: Option<Site>) {
        let old = self.stock.editor.gate(node);
        debug_assert!(self.stock.prices.technology.newly_broken(&gate, old).is_none(), "a move breaks no limit");
        self.simulation.note_gate(node, &gate);
        if let Some(floor) = &mut self.floor {
            let site = site.unwrap_or_else(|| floor.site_in_place(node, &gate, self.stock.prices.technology));
            floor.layout.set(node, site);
        }
        for &dead in self.stock.set(node, gate) {
            if let Some(floor) = &mut self.floor {
                floor.layout.set(dead, Site::default());
            }
        }
        self.is_clock_current = false;
        self.timing.invalidate();
        self.changes = self.changes.saturating_add(1);
        if let Some(mut paths) = self.paths.take() {
            paths.note(node, &self.hop(node));
            self.paths = Some(paths);
        }
    }

    /// Lets a wire's readers read its source, where the limits allow the gate that this gives.
    fn bypass(&mut self, wire: NodeId, wires: &mut Vec<NodeId>) {
        for reader in self.stock.editor.readers(wire).to_vec() {
            let editor = &self.stock.editor;
            if !editor.is_live(wire) || !editor.is_live(reader) {
                continue;
            }
            let Some(source) = editor.gate(wire).as_wire() else { continue };
            let past_wire =
                |signal: Signal| if signal.node() == wire { source ^ signal.is_complemented() } else { signal };
            let mut gate = editor.gate(reader).map(past_wire);
            if source.is_constant() || gate.repeats_a_node() {
                let Some(fitted) = self.stock.prices.technology.refit(&gate) else { continue };
                gate = fitted;
            }
            if gate.as_wire().is_some() {
                wires.push(reader);
            }
            self.set(reader, gate, None);
        }
    }
}
