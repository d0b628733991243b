//! Chooses the period, the classes and the ranks. The graph only estimates a netlist's delay, so each result is measured.

use super::circuit::{Circuit, Class};
use super::period::Window;
use super::rebuild::Rebuilt;
use super::units::Units;
use crate::base::{Control, Error, Result, Trigger, bail, bounds};
use crate::cells;
use crate::design::Design;
use crate::place::{Aim, Placer, TOLERANCE};
use crate::tech::Technology;

/// Only the largest classes move.
const CLASSES: usize = 16;
/// Beside the least period of the graph, these multiples of it are tried for a netlist.
const NEAR_PERIODS: [f64; 3] = [1.03, 1.07, 1.15];
/// The steps of a search for the longest period of the graph that keeps a netlist within a bound.
const BISECTIONS: usize = 6;
const PLACING_EFFORT: usize = 4;
pub const MAX_RANKS: usize = 10_000;

#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// With a device, the design is its netlist, and the period is the delay. Otherwise it is the levels.
    pub technology: &'a Technology,
    /// With `None`, the least.
    pub max_period: Option<f64>,
    pub control: &'a Control,
}

/// How many ranks a pipeline gets.
#[derive(Clone, Copy)]
pub enum Ranks {
    Exactly(usize),
    /// Within the task's period.
    Fewest,
}

/// Lower is better, field by field.
#[derive(PartialEq, PartialOrd)]
struct Rank {
    excess: f64,
    registers: usize,
    period: f64,
}

impl Task<'_> {
    fn rank(&self, design: &Design) -> Rank {
        let period = design.period();
        let excess = (period - self.max_period.unwrap_or(0.0) * (1.0 + TOLERANCE)).max(0.0);
        Rank { excess, registers: design.registers().len(), period }
    }

    fn better(&self, first: Design, second: Option<Design>) -> Design {
        second.filter(|second| self.rank(second) < self.rank(&first)).unwrap_or(first)
    }

    fn unit(&self) -> &'static str {
        if self.technology.device().is_some() { "delay" } else { "levels" }
    }

    fn within_bound(&self, design: Design) -> Result<Design> {
        match self.max_period.filter(|_| self.rank(&design).excess > 0.0) {
            Some(bound) => Err(Error::BoundMissed(format!(
                "the bound of {bound} on the {} is not met: moving registers reaches {}",
                self.unit(),
                design.period()
            ))),
            None => Ok(design),
        }
    }

    fn check_period(&self, units: &Units) -> Result<()> {
        let slowest = units.list.iter().map(|unit| unit.delay).fold(0.0, f64::max);
        match self.max_period.filter(|&period| period < slowest * (1.0 - TOLERANCE)) {
            Some(period) => Err(Error::BoundMissed(format!(
                "the bound of {period} on the {} is below the {} that the slowest gate takes",
                self.unit(),
                (slowest * 1e6).round() / 1e6
            ))),
            None => Ok(()),
        }
    }

    /// The fewest registers within a period of the graph, if that can be reached.
    fn at(&self, design: &Design, circuit: &Circuit<'_>, legal: &Window, period: f64) -> Result<Option<Design>> {
        let period = period * (1.0 + TOLERANCE);
        let Some(window) = circuit.usable_window(legal, period) else { return Ok(None) };
        let Some(plan) = circuit.plan(window, period, self.control)? else { return Ok(None) };
        if plan.registers.len() + circuit.units.ports.source_count() > bounds::PORTS {
            bail!("that takes {} registers, and the limit is {}", plan.registers.len(), bounds::PORTS);
        }
        let rebuilt = Rebuilt::new(circuit, &plan);
        let gates = &rebuilt.moves.new;
        let result = match self.technology.device() {
            None => gates.clone(),
            Some(device) => Design::of_netlist(match rebuilt.netlist(circuit.units, device)? {
                Some(generic) => cells::with_registers(generic, self.technology)?,
                None => {
                    let placer = Placer::new(&gates.ports, self.technology, self.control)?;
                    let aim = Aim { max_delay: Some(0.0), effort: PLACING_EFFORT, seed: 1 };
                    placer.netlist(&placer.place(placer.bare(gates.mapped()?)?, &[], aim)?)?
                }
            }),
        };
        Ok(Some(design.hopped_to(result, Some(rebuilt.moves))))
    }

    fn best(&self, design: &Design, circuit: &Circuit<'_>) -> Result<Option<Design>> {
        let legal = circuit.legal_window();
        let least = circuit.least_period(&legal, self.control)?;
        let at = |period: f64| self.at(design, circuit, &legal, period);
        if self.technology.device().is_none() {
            return at(least.max(self.max_period.unwrap_or(0.0)));
        }
        let Some(mut best) = at(least)? else { return Ok(None) };
        for share in NEAR_PERIODS {
            best = self.better(best, at(share * least)?);
        }
        let Some(bound) = self.max_period.filter(|_| self.rank(&best).excess == 0.0) else { return Ok(Some(best)) };
        let (mut enough, mut too_long) = (least, 2.0 * bound);
        for _ in 0..BISECTIONS {
            let tried = (enough + too_long) / 2.0;
            let found = at(tried)?;
            let is_within = found.as_ref().is_some_and(|found| self.rank(found).excess == 0.0);
            *if is_within { &mut enough } else { &mut too_long } = tried;
            best = self.better(best, found);
        }
        Ok(Some(best))
    }

    /// Shortens the paths that one class can change, whatever the others take.
    fn hastened(&self, design: Design, class: &Class) -> Result<Design> {
        let units = Units::of(&design, self.technology, self.control)?;
        let mut circuit = Circuit::new(&units, class.clone(), 0);
        let legal = circuit.legal_window();
        for (vertex, delay) in circuit.delays.iter_mut().enumerate() {
            if legal.least[vertex] == legal.most[vertex] {
                *delay = 0.0;
            }
        }
        let found = self.at(&design, &circuit, &legal, circuit.least_period(&legal, self.control)?)?;
        Ok(found.filter(|found| found.period() <= design.period()).unwrap_or(design))
    }
}

pub fn retime(design: &Design, task: Task<'_>) -> Result<Design> {
    task.check_period(&Units::of(design, task.technology, task.control)?)?;
    let mut classes = Class::all(&design.ports);
    classes.truncate(CLASSES);
    let mut result = design.clone();
    for class in classes.iter().filter(|_| classes.len() > 1) {
        result = task.hastened(result, class)?;
    }
    for class in classes {
        let units = Units::of(&result, task.technology, task.control)?;
        let found = task.best(&result, &Circuit::new(&units, class, 0))?;
        result = task.better(result, found);
    }
    task.within_bound(task.better(design.clone(), Some(result)))
}

pub fn pipeline(design: &Design, ranks: Ranks, clock: &str, task: Task<'_>) -> Result<Design> {
    let ports = &design.ports;
    if let Some(register) = ports.registers.first() {
        bail!(
            "a pipeline is made of logic alone, and this design has the register {}; retiming moves registers",
            register.output
        );
    }
    if let Some(own) = ports.boxes.first() {
        bail!("a pipeline is made of logic alone, and this design has the black box {}", own.name);
    }
    if ports.constraints.is_some() {
        bail!(
            "the constraints that were read do not know the pipeline's clock; make the pipeline first, then read them"
        );
    }
    let inputs: rustc_hash::FxHashSet<&String> = ports.inputs.iter().collect();
    if let Some(name) = ports.outputs.iter().find(|name| inputs.contains(name)) {
        bail!("the output {name} has the name of an input, so no register can lie between them");
    }
    if ports.names().any(|name| name == clock) || clock.is_empty() {
        bail!("the clock cannot be named `{clock}`: that is empty, or a port's name");
    }
    let units = Units::of(design, task.technology, task.control)?;
    task.check_period(&units)?;
    let class = Class { clock: Some(clock.into()), trigger: Some(Trigger::Rising), forcing: None };
    let with = |ranks: usize| -> Result<Design> {
        if ranks == 0 {
            return Ok(design.clone());
        }
        let found = task.best(design, &Circuit::new(&units, class.clone(), ranks as i32))?;
        found.ok_or_else(|| Error::Fault("a pipeline has no legal lags".into()))
    };
    let bound = match ranks {
        Ranks::Exactly(ranks) if ranks > MAX_RANKS => bail!("a pipeline has at most {MAX_RANKS} ranks"),
        Ranks::Exactly(ranks) => return task.within_bound(with(ranks)?),
        Ranks::Fewest => task.max_period.unwrap_or(f64::INFINITY),
    };
    // The graph's own period gives the fewest that could do. Registers take time too, so a netlist may need more.
    let circuit = Circuit::new(&units, class.clone(), 0);
    let count = circuit.delays.len();
    let needed = |period: f64| {
        circuit.raised(vec![0; count], &vec![i32::MAX; count], period * (1.0 + TOLERANCE))?.into_iter().max()
    };
    let slowest = circuit.delays.iter().copied().fold(0.0, f64::max);
    let [fewest, most] = [bound, slowest].map(|period| needed(period).unwrap_or(0).min(MAX_RANKS as i32) as usize);
    let mut too_few = fewest;
    let mut found = with(fewest)?;
    let mut enough = fewest;
    while task.rank(&found).excess > 0.0 && enough < most + 2 {
        too_few = enough;
        enough = (2 * enough - fewest + 1).min(most + 2);
        found = with(enough)?;
    }
    while task.rank(&found).excess == 0.0 && enough - too_few > 1 {
        let middle = (too_few + enough) / 2;
        let tried = with(middle)?;
        if task.rank(&tried).excess == 0.0 {
            (enough, found) = (middle, tried);
        } else {
            too_few = middle;
        }
    }
    task.within_bound(found)
}
