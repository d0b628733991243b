//! The registers that some lags need, and the search for lags whose initial values exist.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Start};
use super::fewest::fewest;
use super::period::Window;
use super::starts::{Sharing, Starts};
use crate::base::{Control, NodeId, RegisterId, Result};

/// The times that units which have moved too far back are held a cycle sooner.
const RETRIES: usize = 12;
/// The least period is sought to this share.
const PRECISION: f64 = 2e-3;

/// What carries a driver's value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Carrier {
    Driver(NodeId),
    /// By its place among the new ones.
    Register(usize),
}

#[derive(PartialEq, Eq, Hash)]
pub struct NewRegister {
    pub data: Carrier,
    pub start: Start,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Reading {
    pub vertex: usize,
    pub node: NodeId,
}

/// That a new register has an old one's value in every cycle.
pub struct Succession {
    pub new: usize,
    pub old: RegisterId,
    /// A port or the like reads both.
    pub is_read_outside: bool,
}

pub struct Plan {
    pub lags: Vec<i32>,
    pub registers: IndexSet<NewRegister>,
    pub carriers: FxHashMap<Reading, Carrier>,
    pub successions: Vec<Succession>,
}

impl Plan {
    /// The error has some vertices that have moved too far back.
    fn new(circuit: &Circuit<'_>, lags: &[i32], sharing: Sharing) -> Result<Plan, Vec<usize>> {
        let starts = Starts::new(circuit, lags, sharing)?;
        let mut plan = Plan {
            lags: lags.into(),
            registers: IndexSet::new(),
            carriers: FxHashMap::default(),
            successions: Vec::new(),
        };
        for edge in &circuit.edges {
            let chain: Vec<RegisterId> = circuit.chain(edge.read).collect();
            let mut carrier = Carrier::Driver(edge.driver);
            let count = edge.registers_under(lags);
            for place in 1..=count {
                let age = place + lags[edge.from];
                let old =
                    usize::try_from(chain.len() as i32 - age).ok().and_then(|from_last| chain.get(from_last)).copied();
                let start = old.map_or_else(|| starts.at(edge.driver, -age, edge.to), |old| circuit.start_of(old));
                let (new, is_first) = plan.registers.insert_full(NewRegister { data: carrier, start });
                let is_read_outside = edge.to == super::circuit::HOST && place == count;
                plan.successions.extend(old.filter(|_| is_first || is_read_outside).map(|old| Succession {
                    new,
                    old,
                    is_read_outside,
                }));
                carrier = Carrier::Register(new);
            }
            plan.carriers.insert(Reading { vertex: edge.to, node: edge.read }, carrier);
        }
        Ok(plan)
    }
}

impl Circuit<'_> {
    /// The lags that a period allows, if the least of them, which move the fewest units back, have initial values.
    pub fn usable_window(&self, legal: &Window, period: f64) -> Option<Window> {
        self.window(legal, period).filter(|window| Starts::new(self, &window.least, Sharing::Apart).is_ok())
    }

    pub fn least_period(&self, legal: &Window, control: &Control) -> Result<f64> {
        let mut reached = self.period(&vec![0; self.delays.len()]);
        let mut too_short = self.delays.iter().copied().fold(0.0, f64::max) * (1.0 - PRECISION);
        // Where all units take the same time, a period is a multiple of that.
        let step =
            self.delays[1..].iter().copied().reduce(|own, other| if own == other { own } else { 0.0 }).unwrap_or(0.0);
        while reached - too_short > step.max(2.0 * PRECISION * reached) {
            control.check()?;
            let tried = (too_short + reached) / 2.0;
            match self.usable_window(legal, tried) {
                Some(window) => reached = self.period(&window.least),
                None => too_short = tried,
            }
        }
        Ok(reached)
    }

    /// With the fewest registers that it can find. The window must be usable.
    pub fn plan(&self, mut window: Window, period: f64, control: &Control) -> Result<Option<Plan>> {
        let mut plans: Vec<Plan> = Vec::new();
        for retry in 0..=RETRIES {
            let lags = fewest(self, &window, period, control)?;
            let blamed = match Plan::new(self, &lags, Sharing::Shared) {
                Ok(plan) => {
                    plans.push(plan);
                    break;
                }
                Err(blamed) => blamed,
            };
            plans.extend(Plan::new(self, &lags, Sharing::Apart));
            let mut caps = window.most.clone();
            let held = if retry + 1 == RETRIES { (0..lags.len()).collect() } else { blamed };
            for vertex in held {
                let sooner = if retry + 1 == RETRIES { 0 } else { lags[vertex] - 1 };
                caps[vertex] = caps[vertex].min(sooner.max(window.least[vertex]));
            }
            match self.lowered(&caps, &window.least, period).filter(|most| *most != window.most) {
                Some(most) => window.most = most,
                None => break,
            }
        }
        if plans.is_empty() {
            plans.extend(Plan::new(self, &window.least, Sharing::Apart));
        }
        Ok(plans.into_iter().min_by_key(|plan| plan.registers.len()))
    }
}
