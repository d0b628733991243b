//! What one signal needs in inverters and buffers, given the stage and the phase in which each reader takes it.
//!
//! Under a balanced technology the least tree is found greedily from the latest readers down: the cells of one stage are
//! packed into as few buffers as can drive them, and those are cells of the stage before. What is left after the source's
//! own stage must be within its fanout. The inverter comes as late as it can, so that it shares the longest trunk.

use super::Tap;
use crate::device::{Device, Price};

/// Sources are at stage 0, except while a schedule is being made from the roots down.
pub type Stage = i32;

#[derive(Clone, Copy)]
pub struct Rules {
    /// With no limit these are huge.
    pub gate_fanout: usize,
    pub buffer_fanout: usize,
    pub is_balanced: bool,
    /// `None` if inversions are free.
    pub inverter: Option<Price>,
    pub buffer: Price,
}

/// What one signal needs.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Needs {
    pub buffers: usize,
    pub inverters: usize,
    /// The cells that the source would have to drive beyond its fanout, or before its stage.
    pub overload: usize,
}

impl Rules {
    pub fn of(device: &Device) -> Rules {
        let description = device.description();
        let limit = |fanout: usize| if fanout == 0 { u32::MAX as usize } else { fanout };
        Rules {
            gate_fanout: limit(description.max_fanout),
            buffer_fanout: limit(description.buffer_fanout),
            is_balanced: description.is_balanced,
            inverter: description.inverter.as_ref().map(|cell| cell.price),
            buffer: description.buffer.as_ref().map(|cell| cell.price).unwrap_or_default(),
        }
    }

    pub fn limits_fanout(&self) -> bool {
        self.gate_fanout < u32::MAX as usize
    }

    pub fn limits_buffers(&self) -> bool {
        self.buffer_fanout < u32::MAX as usize
    }

    pub fn inverter_delay(&self) -> f64 {
        self.inverter.map_or(0.0, |price| price.delay)
    }

    pub fn area(&self, needs: Needs) -> f64 {
        needs.buffers as f64 * self.buffer.area + needs.inverters as f64 * self.inverter.map_or(0.0, |price| price.area)
    }

    /// The taps of each phase are in order of their stages.
    pub fn needs(&self, source: Stage, plain: &[Tap], inverted: &[Tap]) -> Needs {
        if !self.is_balanced {
            return self.needs_without_stages(plain.len(), inverted.len());
        }
        let Some(inverter) = self.latest_source(inverted, None).map(|latest| latest.max(source + 1)) else {
            return self.tree(source, plain, None);
        };
        let trunk = self.tree(source, plain, Some(inverter));
        let branch = self.tree(inverter, inverted, None);
        Needs { buffers: trunk.buffers + branch.buffers, inverters: 1, overload: trunk.overload + branch.overload }
    }

    /// With one inverter, or with so many that none needs a buffer after it.
    pub fn needs_without_stages(&self, plain: usize, inverted: usize) -> Needs {
        let buffers = |readers: usize| match readers.saturating_sub(self.gate_fanout) {
            0 => 0,
            excess => excess.div_ceil(self.buffer_fanout - 1),
        };
        if inverted == 0 {
            return Needs { buffers: buffers(plain), ..Needs::default() };
        }
        let one = Needs { buffers: buffers(plain + 1) + buffers(inverted), inverters: 1, overload: 0 };
        let inverters = inverted.div_ceil(self.gate_fanout);
        let many = Needs { buffers: buffers(plain + inverters), inverters, overload: 0 };
        if self.area(many) <= self.area(one) { many } else { one }
    }

    /// The latest stage from which a gate can feed the taps, and one more cell at `extra`. `None` if there are none.
    pub fn latest_source(&self, taps: &[Tap], extra: Option<Stage>) -> Option<Stage> {
        let mut source = taps.first().map(|tap| tap.stage).into_iter().chain(extra).min()? - 1;
        while self.tree(source, taps, extra).overload > 0 {
            source -= 1;
        }
        Some(source)
    }

    fn tree(&self, source: Stage, taps: &[Tap], extra: Option<Stage>) -> Needs {
        let split = extra.map_or(0, |extra| taps.partition_point(|tap| tap.stage < extra));
        let stage_of = |tap: &Tap| tap.stage;
        let latest_first =
            taps[split..].iter().rev().map(stage_of).chain(extra).chain(taps[..split].iter().rev().map(stage_of));
        let mut needs = Needs::default();
        let mut cells = 0;
        let mut stage = Stage::MAX;
        for wanted in latest_first {
            let possible = wanted.max(source + 1);
            needs.overload += (possible - wanted) as usize;
            if cells > 0 && possible < stage {
                cells = self.pack(cells, stage - possible, &mut needs.buffers);
            }
            stage = possible;
            cells += 1;
        }
        if cells > 0 {
            needs.overload += self.pack(cells, stage - source - 1, &mut needs.buffers).saturating_sub(self.gate_fanout);
        }
        needs
    }

    /// The buffers that feed some cells from this many stages earlier. All on the way are added to `buffers`.
    fn pack(&self, mut cells: usize, stages: Stage, buffers: &mut usize) -> usize {
        for done in 0..stages {
            if cells == 1 || self.buffer_fanout == 1 {
                *buffers += cells * (stages - done) as usize;
                break;
            }
            cells = if cells <= self.buffer_fanout { 1 } else { cells.div_ceil(self.buffer_fanout) };
            *buffers += cells;
        }
        cells
    }
}
