//! Decides whether a move stays: by its price, then by its proof, and then by the rules that it must keep.

use super::noise::is_quiet;
use super::proof::{Claim, Outcome, prove};
use super::state::CellSearch;
use super::values::keeps_knowns;
use crate::base::{Cooling, NodeId};
use crate::netlist::editor::{Fanins, Role};

/// For the proof of a move, and for one that is made while the search has spent more on proofs than it has earned.
const CONFLICTS: usize = 60;
const FEW_CONFLICTS: usize = 2;
/// A long proof that ends undecided teaches nothing, so it is charged this many times its work on top.
const WASTE_FINE: usize = 6;

/// A net beyond a limit costs at least this many of the least cells.
const OVERLOAD_PRICE: f64 = 8.0;
/// Where all cells cost the same, the logarithm of a cell's readers counts for this share of a cell.
const READERS: f64 = 0.2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ruling {
    /// The editor is as it was.
    TooDear,
    /// So it is here, but this focus is not worth another try, or its window has been shown wrong.
    Unsound,
    Kept,
}

/// What a move that the temperature allows will leave.
struct Affordable {
    /// The weight of all paths, if time counts.
    paths: f64,
}

impl CellSearch<'_> {
    pub fn area(&self) -> f64 {
        self.editor.area - (1.0 - self.inverter_share) * self.editor.repeater_area
    }

    /// Takes back what a move that came to nothing has begun.
    pub fn abandon(&mut self) -> Ruling {
        self.editor.undo();
        self.editor.close();
        Ruling::TooDear
    }

    /// Keeps the editor's open changes or undoes them. A move with no claim keeps every function.
    pub fn judge(&mut self, old_area: f64, claim: Option<&Claim>) -> Ruling {
        self.editor.settle();
        let ruling = match self.price(old_area) {
            None => Ruling::TooDear,
            Some(_) if claim.is_some_and(|claim| !self.is_proven(claim)) => Ruling::Unsound,
            Some(affordable) => self.make(affordable),
        };
        self.editor.close();
        ruling
    }

    /// Whether every register's cell has the output pins that are read.
    fn has_its_pins(&self) -> bool {
        self.editor.changed().all(|node| {
            let Role::Register { id, .. } = self.editor.nodes[node].role else { return true };
            let is_served =
                |&output: &NodeId| self.editor.nodes[output].readers.is_empty() || self.editor.is_readable(output);
            self.editor.registers[id].outputs.iter().all(is_served)
        })
    }

    fn reloaded(&self) -> Fanins {
        let mut nodes: Fanins = self.editor.reloaded().collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// What the readers of some cells count for. The fewer a cell has, the nearer it is to being free.
    fn sharing(&self, nodes: &[NodeId]) -> f64 {
        let cells = nodes.iter().filter(|&&node| self.editor.is_logic(node));
        cells.map(|&node| READERS * (self.editor.nodes[node].readers.len().max(1) as f64).ln()).sum()
    }

    /// It leaves the changes undone.
    fn price(&mut self, old_area: f64) -> Option<Affordable> {
        let unit = self.catalog.unit;
        let allowance = unit * f64::from(Cooling::allowance(self.temperature, self.random.unit()));
        let rules = self.catalog.device.lookup_rules();
        let is_legal = self.has_its_pins() && rules.is_none_or(|rules| is_quiet(&self.editor, rules));
        let reloaded = if rules.is_some() { self.reloaded() } else { Fanins::new() };
        let spare_area = is_legal.then(|| allowance + old_area - self.area() - self.sharing(&reloaded));
        if let Some(calculator) = &mut self.calculator {
            calculator.touch(&self.editor);
        }
        self.editor.undo();
        let spare_area = spare_area? + self.sharing(&reloaded);
        let Some(calculator) = &mut self.calculator else {
            return (spare_area >= 0.0).then_some(Affordable { paths: 0.0 });
        };
        let price_of_weight = self.delay_price * calculator.softness;
        if calculator.is_hopeless(&self.editor, -spare_area / price_of_weight) {
            return None;
        }
        self.editor.redo();
        let new = calculator.weigh(&self.editor);
        self.editor.undo();
        let old = calculator.weigh(&self.editor);
        let paths = calculator.total_after(old, new);
        let of_delay = if self.delay_price > 0.0 { price_of_weight * (paths / calculator.total).ln() } else { 0.0 };
        let of_overload = OVERLOAD_PRICE * unit * (new.excess - old.excess);
        (of_delay + of_overload <= spare_area).then_some(Affordable { paths })
    }

    fn is_proven(&mut self, claim: &Claim) -> bool {
        let conflicts = if self.prover.work() < self.earned_work { CONFLICTS } else { FEW_CONFLICTS };
        let work = self.prover.work();
        match prove(claim, &self.editor, &self.window.observer, &mut self.prover, conflicts) {
            Outcome::Proven => return true,
            Outcome::Refuted(vector) => self.values.note(vector),
            Outcome::Undecided if conflicts == FEW_CONFLICTS => {}
            Outcome::Undecided => {
                self.earned_work = self.earned_work.saturating_sub(WASTE_FINE * (self.prover.work() - work));
            }
        }
        false
    }

    fn make(&mut self, Affordable { paths }: Affordable) -> Ruling {
        self.editor.redo();
        self.editor.raise_levels();
        let is_shallow = self.depth.as_mut().is_none_or(|depth| depth.follow(&self.editor));
        if !(is_shallow && self.knowns.as_mut().is_none_or(|knowns| keeps_knowns(knowns, &self.editor))) {
            self.editor.undo();
            self.editor.raise_levels();
            self.depth.iter_mut().for_each(|depth| _ = depth.follow(&self.editor));
            return Ruling::Unsound;
        }
        self.values.follow(&self.editor);
        if let Some(calculator) = &mut self.calculator {
            calculator.keep(&self.editor, paths);
        }
        Ruling::Kept
    }
}
