//! Where a walk's work and gains went.

use super::mix::Move;

/// What became of one kind of move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MoveCounts {
    /// How often it was looked for.
    pub tried: u64,
    /// How often it was found, accepted and proven.
    pub made: u64,
    /// What those saved, in gates or in cost. It is negative for a kind of move that mostly goes uphill.
    pub saved_area: i128,
}

/// The moves of resubstitution, by kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WalkStatistics {
    /// A gate does without one of its inputs.
    pub evict: MoveCounts,
    /// It is expressed again from some of its inputs.
    pub reshuffle: MoveCounts,
    /// It is expressed with a new gate under it.
    pub split: MoveCounts,
    /// It gets an input that it does not need.
    pub widen: MoveCounts,
    /// It changes where it does not matter, so that it can do another gate's work too.
    pub serve: MoveCounts,
    /// That other gate gives way to it.
    pub merge: MoveCounts,
}

impl MoveCounts {
    fn add(&mut self, other: MoveCounts) {
        self.tried += other.tried;
        self.made += other.made;
        self.saved_area += other.saved_area;
    }
}

impl WalkStatistics {
    pub(super) fn of(&mut self, kind: Move) -> &mut MoveCounts {
        match kind {
            Move::Evict(_) => &mut self.evict,
            Move::Reshuffle => &mut self.reshuffle,
            Move::Split => &mut self.split,
            Move::Widen => &mut self.widen,
            Move::Serve(_) => &mut self.serve,
            Move::Merge(_) => &mut self.merge,
        }
    }

    pub(super) fn add(&mut self, other: WalkStatistics) {
        self.evict.add(other.evict);
        self.reshuffle.add(other.reshuffle);
        self.split.add(other.split);
        self.widen.add(other.widen);
        self.serve.add(other.serve);
        self.merge.add(other.merge);
    }
}
