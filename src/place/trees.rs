//! The inverters and buffers between one source and its readers.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use crate::tech::{Reach, Rules, Stage};

pub enum Branch {
    /// A reader's pin, by its number among all pins.
    Pin(usize),
    /// Buffers in a row, and the branches that the last of them drives.
    Buffers {
        count: Stage,
        last_stage: Stage,
        next: Vec<usize>,
    },
    Inverter {
        stage: Stage,
        next: Vec<usize>,
    },
}

/// A branch that waits for its signal.
#[derive(Clone, Copy)]
pub struct Load {
    pub branch: usize,
    /// Counted from the time at which the roots are due.
    pub due: f64,
}

/// The one that can wait the longest is the greatest.
impl Ord for Load {
    fn cmp(&self, other: &Load) -> Ordering {
        self.due.total_cmp(&other.due).then(self.branch.cmp(&other.branch))
    }
}

impl PartialOrd for Load {
    fn partial_cmp(&self, other: &Load) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Load {
    fn eq(&self, other: &Load) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Load {}

pub struct Forest {
    pub rules: Rules,
    pub branches: Vec<Branch>,
}

impl Forest {
    fn add(&mut self, branch: Branch, due: f64) -> Load {
        self.branches.push(branch);
        Load { branch: self.branches.len() - 1, due }
    }

    pub fn pin(&mut self, pin: usize, due: f64) -> Load {
        self.add(Branch::Pin(pin), due)
    }

    /// The last of the buffers is at `last_stage` or before.
    pub fn buffers(&mut self, count: Stage, last_stage: Stage, loads: &[Load]) -> Load {
        let next = loads.iter().map(|load| load.branch).collect();
        self.add(
            Branch::Buffers { count, last_stage, next },
            earliest(loads) - f64::from(count) * self.rules.buffer.delay,
        )
    }

    fn inverter(&mut self, stage: Stage, loads: &[Load]) -> Load {
        let next = loads.iter().map(|load| load.branch).collect();
        self.add(Branch::Inverter { stage, next }, earliest(loads) - self.rules.inverter_delay())
    }

    /// What a source drives itself, where stages count. `inverter` is the stage of its inverter, if it has one.
    pub fn staged_tree(
        &mut self,
        rules: Rules,
        source: Stage,
        inverter: Option<Stage>,
        [mut plain, inverted]: [Vec<Reach<Load>>; 2],
    ) -> Vec<Load> {
        if let Some(stage) = inverter {
            let loads = self.gathered(self.rules, stage, inverted);
            let inverter = self.inverter(stage, &loads);
            plain.push(self.rules.reach(stage, inverter));
        }
        self.gathered(rules, source, plain)
    }

    fn gathered(&mut self, mut rules: Rules, source: Stage, loads: Vec<Reach<Load>>) -> Vec<Load> {
        let mut open = SmallVec::from_vec(loads);
        if rules.skip > 0 && rules.gather(source, &mut open.clone(), |group, _, _| group[0].id) > 0 {
            rules.skip = 0;
            for reach in &mut open {
                reach.first = reach.last;
            }
        }
        let ids = |group: &[Reach<Load>]| group.iter().map(|reach| reach.id).collect::<Vec<Load>>();
        rules.gather(source, &mut open, |group, stages, count| self.buffers(count, stages.last, &ids(group)));
        ids(&open)
    }

    /// What a source drives itself, where there are no stages.
    pub fn tree(&mut self, [mut plain, mut inverted]: [Vec<Load>; 2]) -> Vec<Load> {
        if self.rules.needs_without_stages(plain.len(), inverted.len()).inverters == 1 {
            inverted = self.buffered(inverted);
        }
        inverted.sort_unstable();
        for loads in inverted.chunks(self.rules.gate_fanout) {
            plain.push(self.inverter(0, loads));
        }
        self.buffered(plain)
    }

    /// Puts the loads that can wait the longest behind a buffer, until the rest are few enough. That is Golumbic's tree of least
    /// delay, from "Combinatorial Merging".
    fn buffered(&mut self, loads: Vec<Load>) -> Vec<Load> {
        let mut waiting = BinaryHeap::from(loads);
        while waiting.len() > self.rules.gate_fanout {
            let room = self.rules.buffer_fanout.min(waiting.len() - self.rules.gate_fanout + 1);
            let loads: Vec<Load> = (0..room).filter_map(|_| waiting.pop()).collect();
            waiting.push(self.buffers(1, 0, &loads));
        }
        waiting.into_sorted_vec()
    }
}

pub fn earliest(loads: &[Load]) -> f64 {
    loads.iter().map(|load| load.due).fold(0.0, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tech::Price;

    #[test]
    fn the_most_urgent_reader_has_the_shortest_path() {
        let rules = Rules {
            gate_fanout: 2,
            source_fanout: 2,
            buffer_fanout: 2,
            is_balanced: false,
            skip: 0,
            period: 0,
            inverter: None,
            buffer: Price { area: 1.0, delay: 1.0 },
        };
        let mut forest = Forest { rules, branches: Vec::new() };
        let loads = [0.0, -1.0, -9.0, 0.0].map(|due| forest.pin(0, due));
        let driven = forest.tree([loads.to_vec(), Vec::new()]);
        assert_eq!((driven.len(), driven[0].branch, earliest(&driven)), (2, 2, -9.0));
        assert_eq!(forest.branches.len() - loads.len(), rules.needs_without_stages(4, 0).buffers);
    }
}
