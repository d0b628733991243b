//! The sweeps of one search, and the price that it puts on delay.

use super::depth::Depth;
use super::judge::Ruling;
use super::noise::quieten;
use super::state::CellSearch;
use super::values::{Values, knowns};
use super::window::Window;
use crate::base::{Control, Cooling, NodeId, Random, Result};
use crate::netlist::editor::{Editor, Role};
use crate::netlist::timing::Calculator;
use crate::network::ChangeProver;
use crate::tech::cells::{CellCatalog, Offers, Shape};
use crate::unknowns::Guard;

/// The moves that are tried at a node in one sweep. One on a slow path gets more, by the least cells that its share of the
/// delay is worth, up to so many times.
const REBUILDS: usize = 6;
const RESIZES: usize = 2;
const TURNS_A_CELL: f64 = 8.0;
const URGENT_TURNS: f64 = 4.0;

/// Haste is the share of the area that the same share of the delay is worth. This is it where the least delay is sought.
const HASTE: f64 = 5.0;
/// Under a bound it starts at one value, and then follows the slack within a range.
const FIRST_BOUNDED_HASTE: f64 = 0.3;
const BOUNDED_HASTES: [f64; 2] = [0.01, 24.0];
/// After each sweep it is multiplied by this power of the delay over its aim, within a range.
const STEERING_POWER: i32 = 12;
const STEERING: [f64; 2] = [0.75, 1.5];
/// The aim, as a share of the bound.
const AIM: f64 = 0.995;

/// The softness of the longest path, as a share of the delay.
const FIRST_SOFTNESS: f64 = 0.03;
const LAST_SOFTNESS: f64 = 0.008;

/// The temperature that a search cools to, and that of its last share of sweeps, which take only gains.
const LAST_TEMPERATURE: f32 = 0.05;
const FROZEN: f32 = 0.005;
const FROZEN_SHARE: f64 = 0.06;

/// Inverters get their whole price back this many times as fast as the search goes.
const INVERTER_RECOVERY: f64 = 1.2;

/// The proof follows the search by a snapshot after this many sweeps.
const SNAPSHOT_SWEEPS: usize = 16;
/// The same for a netlist of more tables than this. Deep in a cipher, only what is close to a snapshot is proven quickly.
const MANY_TABLES: usize = 10_000;
const SNAPSHOT_SWEEPS_OF_MANY: usize = 4;

/// Each visit earns this much work for proofs. A sweep that takes more counts as several.
const PROOF_WORK: usize = 600;

/// The visits for which a sweep may spend on proofs in advance.
const ADVANCE_VISITS: usize = 100;

/// Once no net is overloaded, so many more sweeps take back what was not needed for that.
const RECOVERY_SWEEPS: usize = 12;

const REMEMBERED_LOOKUPS: usize = 20_000;

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub catalog: &'a CellCatalog,
    /// The delay beyond which it counts against a netlist. With `None`, time and limits on load do not count.
    pub max_delay: Option<f64>,
    pub max_levels: Option<u32>,
    pub guard: Option<&'a Guard>,
    pub control: &'a Control,
}

/// The nodes that a search moves.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    All,
    /// The nets that are near a limit on slew or load, and the buffers and sizes that serve those.
    Overloads,
    /// Those that are not as they were in this editor.
    ChangedSince(&'a Editor),
}

#[derive(Clone, Copy)]
pub struct Schedule<'a> {
    pub sweeps: usize,
    /// That of the first sweep, in areas of the least cell.
    pub temperature: f32,
    /// The share of their area that inverters count for in it.
    pub inverter_share: f64,
    /// The share of the visits that may change a cell's function where that is never seen.
    pub observing_share: f64,
    pub scope: Scope<'a>,
    pub seed: u64,
}

impl Schedule<'_> {
    fn only_unloads(&self) -> bool {
        matches!(self.scope, Scope::Overloads)
    }
}

/// What a search keeps the best of. Lower is better, field by field.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Standing {
    overloads: usize,
    is_late: bool,
    energy: f64,
}

/// The best netlist that a search from this one comes by.
pub fn search(editor: Editor, task: Task<'_>, schedule: Schedule<'_>) -> Result<Editor> {
    let mut search = CellSearch::new(editor, task, schedule);
    let cooling = Cooling { first: schedule.temperature, last: LAST_TEMPERATURE };
    let mut haste = if task.max_delay == Some(0.0) { HASTE } else { FIRST_BOUNDED_HASTE };
    let mut best: Option<(Standing, Editor)> = None;
    let sweep_work = PROOF_WORK * search.editor.nodes.len();
    let has_many_tables = task.catalog.device.lookup_rules().is_some() && search.editor.nodes.len() > MANY_TABLES;
    let snapshot_sweeps = if has_many_tables { SNAPSHOT_SWEEPS_OF_MANY } else { SNAPSHOT_SWEEPS };
    let mut sweep = 0;
    let mut quiet_sweeps = 0;
    for turn in 0.. {
        let progress = sweep as f64 / schedule.sweeps as f64;
        let order = search.refresh(progress);
        let standing = search.standing(task.max_delay);
        // What a hot search ends with is of use even if it is worse than its start.
        let counts = schedule.inverter_share == 1.0 || progress > 0.5;
        if counts && best.as_ref().is_none_or(|(best, _)| standing <= *best) {
            best = Some((standing, search.editor.clone()));
        }
        quiet_sweeps += usize::from(standing.overloads == 0);
        if sweep == schedule.sweeps || schedule.only_unloads() && quiet_sweeps > RECOVERY_SWEEPS {
            break;
        }
        if turn > 0 && turn % snapshot_sweeps == 0 {
            search.take_snapshot()?;
        }
        match task.max_delay {
            None => search.inverter_share = (schedule.inverter_share + progress * INVERTER_RECOVERY).min(1.0),
            Some(max_delay) if max_delay.is_finite() => haste = search.steer(haste, max_delay),
            Some(_) => {}
        }
        let is_last = progress > 1.0 - FROZEN_SHARE || sweep + 1 == schedule.sweeps || schedule.only_unloads();
        search.temperature = if is_last { FROZEN } else { cooling.temperature(sweep, schedule.sweeps) };
        search.earned_work = search.prover.work() + ADVANCE_VISITS * PROOF_WORK;
        for node in order {
            task.control.check()?;
            search.earned_work += PROOF_WORK;
            search.visit(node, schedule.scope);
        }
        let last = if is_last { schedule.sweeps } else { schedule.sweeps - 1 };
        sweep = (search.prover.work() / sweep_work).clamp(sweep + 1, last);
    }
    let mut best = best.map_or(search.editor, |(_, editor)| editor);
    quieten(&mut best, task.catalog)?;
    Ok(best)
}

impl<'a> CellSearch<'a> {
    fn new(mut editor: Editor, task: Task<'a>, schedule: Schedule<'_>) -> CellSearch<'a> {
        let catalog = task.catalog;
        let mut random = Random::new(schedule.seed);
        if task.max_delay.is_some() && !schedule.only_unloads() && catalog.device.typical().load > 0.0 {
            super::sizing::buffer_heavy_nets(&mut editor, catalog);
        }
        CellSearch {
            values: Values::new(&editor, &mut random),
            window: Window::default(),
            offers: Offers::default(),
            lookups: Default::default(),
            prover: ChangeProver::default(),
            calculator: task.max_delay.map(|_| Calculator::new(&editor, &editor.order())),
            depth: task.max_levels.map(|bound| Depth::new(&editor, bound)),
            knowns: task.guard.and_then(|guard| knowns(&editor, guard)),
            observing_share: schedule.observing_share,
            inverter_share: 1.0,
            temperature: 0.0,
            delay_price: 0.0,
            earned_work: 0,
            catalog,
            editor,
            random,
        }
    }

    /// Makes the levels and the times true, and returns the nodes in order.
    fn refresh(&mut self, progress: f64) -> Vec<NodeId> {
        self.editor.forget_unused_shapes(self.catalog.shapes.len());
        if self.lookups.len() > REMEMBERED_LOOKUPS {
            self.lookups.clear();
        }
        let order = self.editor.order();
        self.editor.refresh_levels(&order);
        if let Some(calculator) = &mut self.calculator {
            calculator.refresh(&self.editor, &order, FIRST_SOFTNESS * (LAST_SOFTNESS / FIRST_SOFTNESS).powf(progress));
        }
        order
    }

    fn take_snapshot(&mut self) -> Result<()> {
        let reported = self.editor.netlist()?.figures.delay;
        // A weight that cancels can take a level off a netlist of bootstrappings.
        let agrees = |own: &Calculator| {
            (own.delay - reported).abs() <= 1e-4 * reported || self.catalog.device.lookup_rules().is_some()
        };
        debug_assert!(self.calculator.as_ref().is_none_or(agrees), "the search has the delay that is reported");
        Ok(())
    }

    fn standing(&self, max_delay: Option<f64>) -> Standing {
        let cells = (0..self.editor.nodes.len()).filter_map(|node| self.editor.shape(NodeId::new(node)));
        let has_lookups = self.catalog.device.lookup_rules().is_some();
        let area = if has_lookups { cells.map(|shape| shape.cell.area).sum() } else { self.editor.area };
        let Some((calculator, max_delay)) = self.calculator.as_ref().zip(max_delay) else {
            return Standing { overloads: 0, is_late: false, energy: area };
        };
        let is_late = calculator.delay > max_delay;
        let haste = if max_delay > 0.0 { BOUNDED_HASTES[1] } else { HASTE };
        let energy = if is_late { area.ln() + haste * calculator.delay.ln() } else { area };
        Standing { overloads: calculator.overloads, is_late, energy }
    }

    /// Sets the price of delay, and returns the haste that it stands for.
    fn steer(&mut self, mut haste: f64, max_delay: f64) -> f64 {
        let delay = self.calculator.as_ref().map_or(0.0, |calculator| calculator.delay);
        if max_delay > 0.0 {
            haste *= (delay / (AIM * max_delay)).powi(STEERING_POWER).clamp(STEERING[0], STEERING[1]);
            haste = haste.clamp(BOUNDED_HASTES[0], BOUNDED_HASTES[1]);
        }
        self.delay_price = if delay > 0.0 { haste * self.editor.area.max(self.catalog.unit) / delay } else { 0.0 };
        haste
    }

    /// How many times the usual moves a node gets.
    fn turns(&mut self, node: NodeId, only_unloads: bool) -> f64 {
        let Some(calculator) = &mut self.calculator else { return 1.0 };
        let is_buffer = |node: NodeId| {
            matches!(self.editor.nodes[node].role, Role::Cell(_)) && self.editor.nodes[node].repeats.is_some()
        };
        let is_large = |shape: &Shape| {
            self.catalog.sizes(shape).first().is_some_and(|&least| self.catalog.shapes[least].area < shape.area)
        };
        let is_added = only_unloads
            && (self.editor.nodes[node].fanins.iter().chain([&node]).any(|&own| is_buffer(own))
                || self.editor.shape(node).is_some_and(is_large));
        calculator.time(&self.editor, &[node]);
        let worth =
            || calculator.share(&self.editor, node) * self.delay_price * calculator.softness / self.catalog.unit;
        match calculator.is_strained(node) {
            true => URGENT_TURNS,
            false if only_unloads => f64::from(u8::from(is_added)),
            false if self.delay_price == 0.0 => 1.0,
            false => (1.0 + TURNS_A_CELL * worth()).min(URGENT_TURNS),
        }
    }

    fn can_rebuild(&self, node: NodeId) -> bool {
        let own = &self.editor.nodes[node];
        !own.is_frozen
            && own.repeats.is_none()
            && self.editor.shape(node).is_some_and(|shape| shape.table.is_some())
            && self.editor.further_outputs(node).next().is_none()
    }

    fn visit(&mut self, node: NodeId, scope: Scope<'_>) {
        let own = &self.editor.nodes[node];
        let is_as_in = |old: &Editor| old.nodes.get(node.index()).is_some_and(|old| old.fanins == own.fanins);
        if own.role == Role::Unused || matches!(scope, Scope::ChangedSince(old) if is_as_in(old)) {
            return;
        }
        let only_unloads = matches!(scope, Scope::Overloads);
        let turns = self.turns(node, only_unloads);
        if !only_unloads && self.can_rebuild(node) {
            self.values.learn(&self.editor);
            let observes = self.observing_share == 1.0 || self.random.chance(self.observing_share);
            self.window.open(node, observes, &self.editor, &self.values, &mut self.random);
            for _ in 0..(REBUILDS as f64 * turns) as usize {
                let area = self.area();
                let ruling = match self.rebuild(node) {
                    Some(claim) => self.judge(area, Some(&claim)),
                    None => self.abandon(),
                };
                // A change that stays may have taken divisors or readers away.
                if ruling != Ruling::TooDear {
                    break;
                }
            }
        }
        for _ in 0..(RESIZES as f64 * turns) as usize {
            if matches!(self.editor.nodes[node].role, Role::Unused | Role::Constant) {
                break;
            }
            let area = self.area();
            match self.resize(node) {
                Some(()) => self.judge(area, None),
                None => self.abandon(),
            };
        }
    }
}
