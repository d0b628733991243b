//! Anneals a graph of cells, in sweeps from the inputs to the outputs.

use super::catalog::Catalog;
use super::graph::{Graph, Role};
use super::offers::Offers;
use super::proof::{Claim, Outcome, prove};
use super::state::Search;
use super::timing::Clock;
use super::values::{Knowns, Values};
use super::window::Window;
use crate::base::{Control, NodeId, Random, Result};
use crate::sat::Solver;
use crate::unknowns::Guard;

/// The moves that are tried at a node in one sweep. One on a slow path gets up to `URGENT_TURNS` times as many.
const REBUILDS: usize = 6;
const RESIZES: usize = 2;
const URGENT_TURNS: f64 = 4.0;

/// The share of the area that the same share of the delay is worth. Under a bound it follows the slack, up to a most.
const HASTE: f64 = 5.0;
const FIRST_BOUNDED_HASTE: f64 = 0.3;
const MOST_BOUNDED_HASTE: f64 = 24.0;

/// The softness of the longest path, as a share of the delay.
const FIRST_SOFTNESS: f64 = 0.03;
const LAST_SOFTNESS: f64 = 0.008;

/// The temperature before the last few sweeps, which take only gains.
const LAST_HEAT: f64 = 0.05;

/// A net beyond a limit costs at least this many of the least cells.
const OVERLOAD_PRICE: f64 = 8.0;

/// The proof follows the search by a snapshot after this many sweeps.
const SNAPSHOT_SWEEPS: usize = 16;

pub struct Task<'a> {
    pub catalog: &'a Catalog,
    /// The delay beyond which it counts against a netlist. With `None`, time and limits on load do not count.
    pub max_delay: Option<f64>,
    pub guard: Option<&'a Guard>,
    pub control: &'a Control,
}

#[derive(Clone, Copy)]
pub struct Schedule {
    pub sweeps: usize,
    /// The temperature of the first sweep, in areas of the least cell.
    pub heat: f64,
    /// The share of their area that inverters count for in it.
    pub inverter_share: f64,
    pub seed: u64,
}

/// Lower is better, field by field.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Standing {
    overloads: usize,
    is_late: bool,
    energy: f64,
}

#[derive(Clone)]
pub struct Searched {
    pub graph: Graph,
    pub standing: Standing,
}

/// The best graph that a search from this one comes by.
pub fn search(graph: Graph, task: &Task<'_>, schedule: Schedule) -> Result<Searched> {
    let catalog = task.catalog;

    let mut search = Search::new(graph, task, schedule.seed);
    let mut haste = if task.max_delay == Some(0.0) { HASTE } else { FIRST_BOUNDED_HASTE };
    let mut best: Option<Searched> = None;
    for sweep in 0..=schedule.sweeps {
        let progress = sweep as f64 / schedule.sweeps as f64;
        let order = search.graph.order();
        search.graph.refresh_levels(&order);
        let area = search.graph.area;
        let mut standing = Standing { overloads: 0, is_late: false, energy: area };
        if let Some((clock, max_delay)) = search.clock.as_mut().zip(task.max_delay) {
            clock.refresh(&search.graph, &order, FIRST_SOFTNESS * (LAST_SOFTNESS / FIRST_SOFTNESS).powf(progress));
            let is_late = clock.delay > max_delay;
            let weight = if max_delay > 0.0 { MOST_BOUNDED_HASTE } else { HASTE };
            standing = Standing {
                overloads: clock.overloads,
                is_late,
                energy: if is_late { area.ln() + weight * clock.delay.ln() } else { area },
            };
            if max_delay > 0.0 {
                haste = (haste * (clock.delay / (0.995 * max_delay)).powi(12).clamp(0.75, 1.5)).clamp(0.01, weight);
            }
            search.delay_price = if clock.delay > 0.0 { haste * area.max(catalog.unit) / clock.delay } else { 0.0 };
        }
        // What a hot search ends with is of use even if it is worse than its start.
        let counts = schedule.inverter_share == 1.0 || progress > 0.5;
        if counts && best.as_ref().is_none_or(|best| standing < best.standing) {
            best = Some(Searched { graph: search.graph.clone(), standing });
        }
        if sweep == schedule.sweeps {
            break;
        }
        if task.max_delay.is_none() {
            search.inverter_share = (schedule.inverter_share + progress * 1.2).min(1.0);
        }
        let is_last = progress > 0.94 || sweep + 1 == schedule.sweeps;
        search.temperature =
            catalog.unit * if is_last { 0.005 } else { schedule.heat + (LAST_HEAT - schedule.heat) * progress };
        for node in order {
            task.control.check()?;
            search.visit(node);
        }
        if (sweep + 1) % SNAPSHOT_SWEEPS == 0 {
            search.graph.netlist(catalog)?;
        }
    }
    best.ok_or_else(|| super::export::fault("no sweep was made".into()))
}

impl<'a> Search<'a> {
    fn new(graph: Graph, task: &Task<'a>, seed: u64) -> Search<'a> {
        let catalog = task.catalog;
        let mut random = Random::new(seed);
        let mut search = Search {
            values: Values::new(&graph, catalog, &mut random),
            window: Window::default(),
            offers: Offers::default(),
            clock: task.max_delay.map(|_| Clock::new(catalog)),
            inverter_share: 1.0,
            knowns: None,
            solver: Solver::default(),
            temperature: 0.0,

            delay_price: 0.0,
            catalog,
            graph,
            random,
        };
        if search.clock.is_some() && catalog.device.typical().load > 0.0 {
            search.buffer_heavy_nets();
            search.values = Values::new(&search.graph, catalog, &mut search.random);
        }
        search.knowns = task
            .guard
            .filter(|guard| !guard.states().is_empty())
            .map(|guard| Knowns::new(&search.graph, catalog, guard));
        search
    }

    fn area(&self) -> f64 {
        self.graph.area - (1.0 - self.inverter_share) * self.graph.repeater_area
    }

    fn visit(&mut self, node: NodeId) {
        if self.graph.nodes[node].role == Role::Unused {
            return;
        }
        let mut turns = 1.0;
        if let Some(clock) = &mut self.clock {
            clock.time(&self.graph, &[node]);
            let worth = clock.share(&self.graph, node) * self.delay_price * clock.softness / self.catalog.unit;
            turns = if clock.is_strained(node) { URGENT_TURNS } else { (1.0 + 8.0 * worth).min(URGENT_TURNS) };
        }
        let can_rebuild = |graph: &Graph| {
            let own = &graph.nodes[node];
            !own.is_frozen
                && own.repeats.is_none()
                && graph.shape(node, self.catalog).is_some_and(|shape| shape.table.is_some())
        };
        if can_rebuild(&self.graph) {
            self.values.learn(&self.graph, self.catalog);
            self.window.open(node, &self.graph, &self.values, self.catalog, &mut self.random);
            for _ in 0..(REBUILDS as f64 * turns) as usize {
                let area = self.area();
                let claim = self.rebuild(node);
                // A change that stays may have taken divisors or readers away.
                if self.judge(area, claim.is_some(), claim.as_ref()) {
                    break;
                }
            }
        }
        for _ in 0..(RESIZES as f64 * turns) as usize {
            if matches!(self.graph.nodes[node].role, Role::Unused | Role::Constant) {
                break;
            }
            let area = self.area();
            let is_move = self.resize(node).is_some();
            self.judge(area, is_move, None);
        }
    }

    /// Keeps the graph's open changes or undoes them. Returns whether the window is out of date.
    fn judge(&mut self, old_area: f64, is_move: bool, claim: Option<&Claim>) -> bool {
        let is_stale = if is_move {
            self.graph.settle(self.catalog);
            self.decide(old_area, claim)
        } else {
            self.graph.undo(self.catalog);
            false
        };
        self.graph.close();
        is_stale
    }

    /// Whether every register's cell has the output pins that are read.
    fn has_its_pins(&self) -> bool {
        self.graph.changed().all(|node| {
            let Role::Register { place, .. } = self.graph.nodes[node].role else { return true };
            self.graph.registers[place].outputs.iter().all(|&output| {
                self.graph.nodes[output].readers.is_empty() || self.graph.is_readable(output, self.catalog)
            })
        })
    }

    fn decide(&mut self, old_area: f64, claim: Option<&Claim>) -> bool {
        let catalog = self.catalog;
        let allowance = -self.temperature * (1.0 - self.random.unit()).ln();
        let mut rise = if self.has_its_pins() { self.area() - old_area } else { f64::INFINITY };
        let mut total = 0.0;
        if let Some(clock) = &mut self.clock {
            clock.touch(&self.graph);
        }
        self.graph.undo(catalog);
        if let Some(clock) = self.clock.as_mut().filter(|_| rise.is_finite()) {
            let scale = self.delay_price * clock.softness;
            if clock.is_hopeless(&self.graph, (rise - allowance) / scale) {
                return false;
            }
            self.graph.redo(catalog);
            let new = clock.weigh(&self.graph);
            self.graph.undo(catalog);
            let old = clock.weigh(&self.graph);
            total = clock.total_after(old, new);
            rise += OVERLOAD_PRICE * catalog.unit * (new.excess - old.excess);
            if self.delay_price > 0.0 {
                rise += scale * (total / clock.total).ln();
            }
        }
        if rise.is_nan() || rise > allowance {
            return false;
        }
        match claim.map(|claim| prove(claim, &self.graph, &self.window, catalog, &mut self.solver)) {
            None | Some(Outcome::Proven) => {}
            Some(Outcome::Undecided) => return true,
            Some(Outcome::Refuted(vector)) => {
                self.values.note(vector);
                return true;
            }
        }
        self.graph.redo(catalog);
        self.graph.raise_levels();
        if self.knowns.as_mut().is_some_and(|knowns| !knowns.follow(&self.graph, catalog)) {
            self.graph.undo(catalog);
            self.graph.raise_levels();
            return true;
        }
        self.values.follow(&self.graph, catalog);
        if let Some(clock) = &mut self.clock {
            clock.keep(&self.graph, total);
        }
        true
    }
}
