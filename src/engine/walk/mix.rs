//! The moves of a walk, and how hard it tries each at a gate. The numbers were found by trial on public circuits.

use crate::base::{NodeId, Signal};
use crate::tech::Objective;

#[derive(Clone, Copy)]
pub enum Move {
    /// Express the gate without this input.
    Evict(NodeId),
    /// Express it again from some of its inputs.
    Reshuffle,
    /// Express it with a new gate under it.
    Split,
    /// Add an input that it does not need.
    Widen,
    /// Express it so that it can stand for this signal too.
    Serve(Signal),
    /// Make it a wire from this signal.
    Merge(Signal),
}

#[derive(Clone, Copy)]
pub struct Mix {
    /// The readers of a gate are asked to do without it only if there are no more than this, and each so many times.
    pub evicted_readers: usize,
    pub eviction_tries: usize,
    /// The literals that each try may add.
    pub eviction_steps: usize,
    /// The gates whose work a gate tries to take on.
    pub partners: usize,
    /// The mean number of tries that each other move gets on a visit.
    pub tries: [Tries; 3],
    /// For the proof of a move that saves no area.
    pub conflicts: usize,
    /// The gates after the focus through which its don't cares are found.
    pub window_gates: usize,
    /// A gate may read only signals that are less than this many levels after it, which bounds the search for cycles.
    pub horizon: u32,
}

#[derive(Clone, Copy)]
pub struct Tries {
    pub kind: Move,
    pub mean: f64,
}

impl Mix {
    /// For a first sweep or two, and for a netlist, whose moves are dear.
    pub const BRISK: Mix = Mix {
        evicted_readers: 8,
        eviction_tries: 2,
        eviction_steps: 4,
        partners: 0,
        tries: [
            Tries { kind: Move::Reshuffle, mean: 1.6 },
            Tries { kind: Move::Split, mean: 1.7 },
            Tries { kind: Move::Widen, mean: 0.7 },
        ],
        conflicts: 60,
        window_gates: 50,
        horizon: 8,
    };

    /// A visit takes about 1.4 times as long.
    pub const KEEN: Mix = Mix {
        evicted_readers: 24,
        eviction_tries: 4,
        eviction_steps: 3,
        partners: 3,
        tries: [
            Tries { kind: Move::Reshuffle, mean: 1.8 },
            Tries { kind: Move::Split, mean: 2.3 },
            Tries { kind: Move::Widen, mean: 0.2 },
        ],
        conflicts: 150,
        window_gates: 100,
        horizon: 16,
    };

    /// The least cost gains nothing from harder tries.
    pub fn hardest_for(objective: Objective) -> Mix {
        if objective == Objective::Cost { Mix::BRISK } else { Mix::KEEN }
    }
}
