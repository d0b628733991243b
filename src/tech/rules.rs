//! The price of a signal: the inverters and buffers that it needs, given the stage and the phase in which each reader takes it.
//!
//! Under a balanced technology the least tree is found greedily from the latest readers down: the cells of one stage are
//! packed into as few buffers as can drive them, and those are cells of the stage before. What is left after the source's
//! own stage must be within its fanout. The inverter comes as late as it can, so that it shares the longest trunk.
//!
//! Where wires may skip stages, each reader has a range of stages for its driver, and so has a buffer that drives several.
//! Where ports may be at any multiple of a period, each takes the one that suits its own signal.

use smallvec::SmallVec;

use super::{Device, Price};
use crate::base::NodeId;

/// The periods that an output is tried at, from the first that its signal can reach.
const OUTPUT_PERIODS: Stage = 2;

/// Sources are at stage 0, except while a schedule is being made from the roots down.
pub type Stage = i32;

/// A pin that takes a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tap {
    pub stage: Stage,
    pub reader: NodeId,
    /// If it is an output's: how far it is past the latest stage of the cell that drives the port.
    pub port: Option<Stage>,
}

/// The stages that may drive a reader or a buffer, which is known by `id`.
#[derive(Clone, Copy)]
pub struct Reach<Id> {
    pub first: Stage,
    pub last: Stage,
    pub id: Id,
}

/// The stages of a signal's own ports.
#[derive(Clone, Copy)]
pub struct PortStages {
    pub source: Stage,
    /// The latest for the cells that drive its outputs, unless each stays where its tap is.
    pub outputs: Option<Stage>,
    pub needs: Needs,
}

impl PortStages {
    /// In order of their stages.
    pub fn moved(&self, taps: &[Tap]) -> SmallVec<[Tap; 8]> {
        let mut taps: SmallVec<[Tap; 8]> = taps.iter().map(|tap| Tap { stage: self.stage_of(tap), ..*tap }).collect();
        taps.sort_unstable();
        taps
    }

    pub fn stage_of(&self, tap: &Tap) -> Stage {
        self.outputs.zip(tap.port).map_or(tap.stage, |(stage, lead)| stage + lead)
    }
}

#[derive(Clone, Copy)]
pub struct Rules {
    /// With no limit these are huge.
    pub gate_fanout: usize,
    /// That of the cell at the root of a balanced tree, which is a gate's unless that is a register's buffer.
    pub source_fanout: usize,
    pub buffer_fanout: usize,
    pub is_balanced: bool,
    pub skip: Stage,
    /// With 0, ports stay where they are put.
    pub period: Stage,
    /// `None` if inversions are free.
    pub inverter: Option<Price>,
    pub buffer: Price,
}

/// What one signal needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
            source_fanout: limit(description.max_fanout),
            buffer_fanout: limit(description.buffer_fanout),
            is_balanced: description.is_balanced,
            skip: description.max_skip as Stage,
            period: description.port_period as Stage,
            inverter: device.inverter().map(|cell| cell.price),
            buffer: device.buffer().map(|cell| cell.price).unwrap_or_default(),
        }
    }

    /// Those for a tree with a gate or an inverter at its root.
    pub fn after_gate(&self) -> Rules {
        Rules { source_fanout: self.gate_fanout, ..*self }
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

    /// Whether two gates that are equal, or each other's De Morgan twin, must be one. The tools for such devices merge them.
    pub fn merges_twins(&self) -> bool {
        self.is_balanced && self.inverter.is_none()
    }

    /// As [`Rules::needs`], with the signal's ports at their best stages. An input may be at `source` or later.
    pub fn with_ports(&self, source: Stage, is_input: bool, [plain, inverted]: [&[Tap]; 2]) -> PortStages {
        let taps = || plain.iter().chain(inverted);
        let mut best = PortStages { source, outputs: None, needs: Needs::default() };
        let has_outputs = self.period > 0 && self.is_balanced && taps().any(|tap| tap.port.is_some());
        let may_start_later = is_input && self.period > 0 && self.is_balanced;
        if !has_outputs && !may_start_later {
            return PortStages { needs: self.needs(source, plain, inverted), ..best };
        }
        let first_gate = taps().filter(|tap| tap.port.is_none()).map(|tap| tap.stage).min();
        let mut source = first_gate
            .filter(|_| is_input)
            .map_or(source, |stage| source.max((stage - 1).div_euclid(self.period) * self.period));
        let earliest = best.source;
        let mut is_first = true;
        loop {
            let first_period = (source + self.period - 1).div_euclid(self.period);
            let mut found = 0;
            // Each later period has more room for splitters, and this many have room for any.
            for period in first_period..=first_period + 1 + taps().count() as Stage {
                let mut tried = PortStages {
                    source,
                    outputs: has_outputs.then_some(period * self.period),
                    needs: Needs::default(),
                };
                tried.needs = self.needs(source, &tried.moved(plain), &tried.moved(inverted));
                let is_hopeless = !is_first
                    && tried.needs.overload > 0
                    && tried.needs.overload == best.needs.overload
                    && period > first_period + 2 + tried.needs.buffers as Stage / 2;
                if std::mem::take(&mut is_first)
                    || (tried.needs.overload, tried.needs.buffers) < (best.needs.overload, best.needs.buffers)
                {
                    best = tried;
                }
                found += Stage::from(tried.needs.overload == 0);
                if !has_outputs || found == OUTPUT_PERIODS || is_hopeless {
                    break;
                }
            }
            if best.needs.overload == 0 || source - self.period < earliest {
                return best;
            }
            source -= self.period;
        }
    }

    /// The taps of each phase are in order of their stages.
    pub fn needs(&self, source: Stage, plain: &[Tap], inverted: &[Tap]) -> Needs {
        if !self.is_balanced {
            return self.needs_without_stages(plain.len(), inverted.len());
        }
        let after_inverter = self.after_gate();
        let Some(inverter) = after_inverter.latest_source(inverted, None).map(|latest| latest.max(source + 1)) else {
            return self.tree(source, plain, None);
        };
        let trunk = self.tree(source, plain, Some(inverter));
        let branch = after_inverter.tree(inverter, inverted, None);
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

    pub fn reach<Id>(&self, stage: Stage, id: Id) -> Reach<Id> {
        Reach { first: stage - 1 - self.skip, last: stage - 1, id }
    }

    /// Puts readers behind buffers until the source can drive what is left in `open`, and returns the overload.
    ///
    /// `buffer` makes a chain of so many buffers, the last of which drives some readers and can be at the stages given.
    pub fn gather<Id: Copy>(
        &self,
        source: Stage,
        open: &mut SmallVec<[Reach<Id>; 8]>,
        mut buffer: impl FnMut(&[Reach<Id>], Reach<()>, Stage) -> Id,
    ) -> usize {
        let mut overload = 0;
        for reach in open.iter_mut().filter(|reach| reach.last < source) {
            overload += (source - reach.last) as usize;
            reach.last = source;
        }
        open.sort_by_key(|reach| (reach.first, reach.last));
        let mut is_within_reach = false;
        let mut group: SmallVec<[Reach<Id>; 8]> = SmallVec::new();
        while let Some(&latest) = open.last() {
            if !is_within_reach && latest.first <= source {
                // From here on only the fanout matters, and those that can wait the longest go behind a splitter.
                is_within_reach = true;
                open.sort_by_key(|reach| reach.last);
                continue;
            }
            let excess = open.len().saturating_sub(self.source_fanout);
            let room = if is_within_reach { self.buffer_fanout.min(excess + 1) } else { self.buffer_fanout };
            let first = latest.first.max(source + 1);
            group.clear();
            while group.len() < room
                && let Some(place) = open.iter().rposition(|reach| reach.last >= first)
            {
                group.push(open.remove(place));
            }
            if is_within_reach && group.len() < 2 {
                open.extend(group);
                return overload + excess;
            }
            let last = group.iter().map(|reach| reach.last).min().unwrap_or(first);
            // Alone, it goes on down to where it can meet another reader, or the source.
            let meeting =
                open.iter().map(|reach| reach.last).filter(|_| self.buffer_fanout > 1).fold(source, Stage::max);
            let count = if group.len() == 1 { ((first - meeting + self.skip) / (1 + self.skip)).max(1) } else { 1 };
            let id = buffer(&group, Reach { first, last, id: () }, count);
            let new = Reach { first: first - count * (1 + self.skip), last: last - count, id };
            let is_before = |reach: &Reach<Id>| {
                if is_within_reach {
                    reach.last <= new.last
                } else {
                    (reach.first, reach.last) <= (new.first, new.last)
                }
            };
            open.insert(open.partition_point(is_before), new);
        }
        overload
    }

    fn tree(&self, source: Stage, taps: &[Tap], extra: Option<Stage>) -> Needs {
        if self.skip == 0 {
            return self.tree_without_skips(source, taps, extra);
        }
        if let ([only], None) = (taps, extra) {
            let gap = only.stage - 1 - source;
            return Needs {
                buffers: (gap.max(0) / (1 + self.skip)) as usize,
                inverters: 0,
                overload: (-gap).max(0) as usize,
            };
        }
        let mut open = taps.iter().map(|tap| tap.stage).chain(extra).map(|stage| self.reach(stage, ())).collect();
        let mut buffers = 0;
        let overload = self.gather(source, &mut open, |_, _, count| buffers += count as usize);
        // Skips save buffers but make no room, and the greedy tree can waste room that the one without them needs.
        if overload > 0 {
            self.tree_without_skips(source, taps, extra)
        } else {
            Needs { buffers, inverters: 0, overload }
        }
    }

    /// What [`Rules::gather`] would give, by counting alone.
    fn tree_without_skips(&self, source: Stage, taps: &[Tap], extra: Option<Stage>) -> Needs {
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
            needs.overload +=
                self.pack(cells, stage - source - 1, &mut needs.buffers).saturating_sub(self.source_fanout);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    const AQFP: Rules = Rules {
        gate_fanout: 1,
        source_fanout: 1,
        buffer_fanout: 4,
        is_balanced: true,
        skip: 0,
        period: 0,
        inverter: None,
        buffer: Price { area: 2.0, delay: 1.0 },
    };

    fn taps(stages: &[Stage]) -> Vec<Tap> {
        stages.iter().map(|&stage| Tap { stage, reader: NodeId::CONSTANT, port: None }).collect()
    }

    #[test]
    fn a_skip_saves_buffers() {
        let buffers = |skip, stages: &[Stage]| Rules { skip, ..AQFP }.needs(0, &taps(stages), &[]).buffers;
        assert_eq!([0, 1, 3].map(|skip| buffers(skip, &[9])), [8, 4, 2]);
        assert_eq!([0, 1].map(|skip| buffers(skip, &[2, 3])), [2, 1]);
        assert_eq!(AQFP.needs(0, &taps(&[1, 1]), &[]).overload, 1);
    }

    #[test]
    fn what_fits_without_skips_fits_with_them() {
        let mut random = Random::new(4);
        for _ in 0..20_000 {
            let rules = Rules { buffer_fanout: 2 + random.below(3), ..AQFP };
            let mut stages: Vec<Stage> = (0..1 + random.below(24)).map(|_| 2 + random.below(7) as Stage).collect();
            stages.sort_unstable();
            let overloads = [0, 1, 3].map(|skip| Rules { skip, ..rules }.needs(0, &taps(&stages), &[]).overload);
            assert!(overloads[0] > 0 || overloads == [0; 3], "{stages:?}");
        }
    }

    #[test]
    fn ports_take_the_period_that_suits_them() {
        let rules = Rules { period: 4, ..AQFP };
        let input = rules.with_ports(0, true, [&taps(&[10]), &[]]);
        assert_eq!((input.source, input.needs.buffers), (8, 1));
        let output = rules.with_ports(6, false, [&[Tap { port: Some(1), ..taps(&[30])[0] }], &[]]);
        assert_eq!((output.outputs, output.needs.buffers), (Some(8), 2));
    }

    #[test]
    fn counting_agrees_with_building() {
        let mut random = Random::new(3);
        let mut compared = 0;
        for _ in 0..3000 {
            let rules =
                Rules { gate_fanout: 1 + random.below(3), buffer_fanout: 2 + random.below(3), ..AQFP }.after_gate();
            let mut stages: Vec<Stage> = (0..1 + random.below(9)).map(|_| 1 + random.below(9) as Stage).collect();
            stages.sort_unstable();
            let counted = rules.needs(0, &taps(&stages), &[]);
            let mut buffers = 0;
            let overload =
                rules.gather(0, &mut stages.iter().map(|&stage| rules.reach(stage, ())).collect(), |_, _, count| {
                    buffers += count as usize
                });
            assert_eq!(overload == 0, counted.overload == 0);
            if overload == 0 {
                assert_eq!(buffers, counted.buffers);
                compared += 1;
            }
        }
        assert!(compared > 1000);
    }
}
