//! Places a picture's items in columns, after Sugiyama, Tagawa and Toda. A signal that skips columns has one track
//! through them, whatever the number of its readers.

use super::{Kind, Picture};

pub const PIN_SPACING: f64 = 18.0;
const SWEEPS: usize = 12;

/// An item, or its signal passing through a later column.
pub struct Slot {
    pub item: usize,
    pub column: usize,
    pub height: f64,
    /// Of the middle.
    pub y: f64,
    before: Vec<usize>,
    after: Vec<usize>,
}

pub struct Layout {
    pub slots: Vec<Slot>,
    /// For each item, its own slot and then those of its track.
    pub tracks: Vec<Vec<usize>>,
    pub columns: Vec<Vec<usize>>,
    pub height: f64,
}

impl Layout {
    pub fn of(picture: &Picture) -> Layout {
        // Each stage has a column, wherever its cells' inputs are.
        let stages: std::collections::BTreeSet<u32> =
            picture.items.iter().filter_map(|item| item.stage).chain([0]).collect();
        let mut levels: Vec<usize> = Vec::new();
        for item in &picture.items {
            let by_stage = item.stage.map_or(0, |stage| stages.range(..stage).count());
            levels.push(item.edges.iter().map(|edge| levels[edge.from] + 1).fold(by_stage, usize::max));
        }
        let last = levels.iter().copied().max().unwrap_or(0);
        let mut layout =
            Layout { slots: Vec::new(), tracks: Vec::new(), columns: vec![Vec::new(); last + 1], height: 0.0 };
        for (number, item) in picture.items.iter().enumerate() {
            let column = if item.kind == Kind::Output { last } else { levels[number] };
            let mut before = Vec::new();
            for edge in &item.edges {
                while let Some(&end) =
                    layout.tracks[edge.from].last().filter(|&&end| layout.slots[end].column + 1 < column)
                {
                    let passing = layout.add(edge.from, layout.slots[end].column + 1, 10.0, vec![end]);
                    layout.tracks[edge.from].push(passing);
                }
                before.push(layout.feeding(edge.from, column));
            }
            // A gate has its name above it.
            let height =
                if matches!(item.kind, Kind::Gate) { item.edges.len() as f64 * PIN_SPACING + 38.0 } else { 26.0 };
            let own = layout.add(number, column, height, before);
            layout.tracks.push(vec![own]);
        }
        layout.arrange();
        layout
    }

    fn add(&mut self, item: usize, column: usize, height: f64, before: Vec<usize>) -> usize {
        let slot = self.slots.len();
        for &earlier in before.iter() {
            self.slots[earlier].after.push(slot);
        }
        self.slots.push(Slot { item, column, height, y: 0.0, before, after: Vec::new() });
        self.columns[column].push(slot);
        slot
    }

    /// The slot from which an item's signal enters `column`.
    pub fn feeding(&self, item: usize, column: usize) -> usize {
        self.tracks[item][column - 1 - self.slots[self.tracks[item][0]].column]
    }

    /// Moves each slot towards the middle of its neighbours, one side at a time.
    fn arrange(&mut self) {
        for column in 0..self.columns.len() {
            self.pack(column);
        }
        for forwards in (0..=SWEEPS).map(|sweep| sweep % 2 == 0) {
            for step in 0..self.columns.len() {
                let column = if forwards { step } else { self.columns.len() - 1 - step };
                for &slot in &self.columns[column] {
                    let neighbours = if forwards { &self.slots[slot].before } else { &self.slots[slot].after };
                    if !neighbours.is_empty() {
                        self.slots[slot].y =
                            neighbours.iter().map(|&other| self.slots[other].y).sum::<f64>() / neighbours.len() as f64;
                    }
                }
                self.pack(column);
            }
        }
        let top = self.slots.iter().map(|slot| slot.y - slot.height / 2.0).fold(f64::MAX, f64::min);
        for slot in self.slots.iter_mut() {
            slot.y -= top;
        }
        self.height = self.slots.iter().map(|slot| slot.y + slot.height / 2.0).fold(0.0, f64::max);
    }

    /// Spreads overlapping slots apart, each run of them around where its members want to be.
    fn pack(&mut self, column: usize) {
        self.columns[column].sort_by(|&first, &second| self.slots[first].y.total_cmp(&self.slots[second].y));
        // Each run has its top, its height and its number of slots.
        let mut runs: Vec<(f64, f64, usize)> = Vec::new();
        for slot in self.columns[column].iter().map(|&slot| &self.slots[slot]) {
            let mut run = (slot.y - slot.height / 2.0, slot.height, 1);
            while let Some(above) = runs.pop_if(|above| above.0 + above.1 > run.0) {
                let count = above.2 + run.2;
                run = (
                    (above.0 * above.2 as f64 + (run.0 - above.1) * run.2 as f64) / count as f64,
                    above.1 + run.1,
                    count,
                );
            }
            runs.push(run);
        }
        let mut members = self.columns[column].iter();
        for (mut top, _, count) in runs {
            for &slot in members.by_ref().take(count) {
                self.slots[slot].y = top + self.slots[slot].height / 2.0;
                top += self.slots[slot].height;
            }
        }
    }
}
