//! The inverters and buffers between one source and its readers.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::{Rules, Stage};

pub enum Branch {
    /// A reader's pin, by its number among all pins.
    Pin(usize),
    /// With the branches that it drives.
    Buffer(Vec<usize>),
    Inverter(Vec<usize>),
}

/// A branch that waits for its signal. The one that can wait the longest is the greatest.
#[derive(Clone, Copy, PartialEq)]
pub struct Load {
    pub branch: usize,
    pub stage: Stage,
    /// Counted from the time at which the roots are due.
    pub due: f64,
}

impl Eq for Load {}

impl Ord for Load {
    fn cmp(&self, other: &Load) -> Ordering {
        self.stage.cmp(&other.stage).then(self.due.total_cmp(&other.due)).then(self.branch.cmp(&other.branch))
    }
}

impl PartialOrd for Load {
    fn partial_cmp(&self, other: &Load) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

pub struct Forest {
    pub rules: Rules,
    pub branches: Vec<Branch>,
}

impl Forest {
    pub fn pin(&mut self, pin: usize, stage: Stage, due: f64) -> Load {
        self.branches.push(Branch::Pin(pin));
        Load { branch: self.branches.len() - 1, stage, due }
    }

    pub fn buffer(&mut self, loads: &[Load]) -> Load {
        self.cell(Branch::Buffer, self.rules.buffer.delay, loads)
    }

    fn cell(&mut self, kind: fn(Vec<usize>) -> Branch, delay: f64, loads: &[Load]) -> Load {
        self.branches.push(kind(loads.iter().map(|load| load.branch).collect()));
        let stage = loads[0].stage - Stage::from(self.rules.is_balanced);
        Load { branch: self.branches.len() - 1, stage, due: earliest(loads) - delay }
    }

    /// What a source drives itself. `inverter` is the inverter's stage, if it has one and stages count.
    pub fn tree(&mut self, source: Stage, inverter: Stage, mut plain: Vec<Load>, mut inverted: Vec<Load>) -> Vec<Load> {
        let inverters = if self.rules.is_balanced {
            1
        } else {
            self.rules.needs_without_stages(plain.len(), inverted.len()).inverters
        };
        if inverters == 1 {
            inverted = self.buffered(inverter, inverted);
        }
        inverted.sort_unstable();
        for loads in inverted.chunks(self.rules.gate_fanout) {
            plain.push(self.cell(Branch::Inverter, self.rules.inverter_delay(), loads));
        }
        self.buffered(source, plain)
    }

    /// Puts the loads that can wait the longest behind a buffer, until the rest are few enough and at the right stage.
    /// Without stages that is Golumbic's tree of least delay, from "Combinatorial Merging".
    fn buffered(&mut self, source: Stage, loads: Vec<Load>) -> Vec<Load> {
        let Rules { gate_fanout, buffer_fanout, is_balanced, .. } = self.rules;
        let mut waiting = BinaryHeap::from(loads);
        while let Some(&last) = waiting.peek() {
            let excess = waiting.len().saturating_sub(gate_fanout);
            let room = match is_balanced {
                true if last.stage > source + 1 => buffer_fanout,
                false if excess > 0 => buffer_fanout.min(excess + 1),
                _ => break,
            };
            let mut loads = Vec::new();
            while loads.len() < room && waiting.peek().is_some_and(|load| load.stage == last.stage) {
                loads.extend(waiting.pop());
            }
            waiting.push(self.buffer(&loads));
        }
        waiting.into_sorted_vec()
    }
}

pub fn earliest(loads: &[Load]) -> f64 {
    loads.iter().map(|load| load.due).fold(0.0, f64::min)
}
