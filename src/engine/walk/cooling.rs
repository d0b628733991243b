//! The temperatures of a walk, in the units of its energy, where a gate is about 1.

use super::floor::Floor;
use crate::tech::Objective;

#[derive(Clone, Copy)]
pub struct Cooling {
    first: f32,
    last: f32,
}

impl Cooling {
    const USUAL: Cooling = Cooling { first: 0.2, last: 0.06 };
    /// Where only gates count, and their wires may wander.
    const WARM: Cooling = Cooling { first: 0.26, last: 0.1 };
    /// Where a move is charged for more than its gates: for inverters, or for levels.
    const HOT: Cooling = Cooling { first: 0.4, last: 0.06 };
    /// Where a gate costs several units.
    const COSTED: Cooling = Cooling { first: 0.45, last: 0.1 };
    /// Under stages one move changes several buffers.
    const STAGED: Cooling = Cooling { first: 1.6, last: 0.03 };

    pub fn of(objective: Objective, floor: Option<&Floor>) -> Cooling {
        match floor {
            Some(floor) if floor.layout.rules.is_balanced => Cooling::STAGED,
            // Deadlines hold the network in shape anyway.
            Some(floor) if floor.clock.is_some() => Cooling::USUAL,
            Some(_) => Cooling::HOT,
            None if objective.is_timed() => Cooling::HOT,
            None if objective == Objective::Gates => Cooling::WARM,
            None if objective == Objective::Cost => Cooling::COSTED,
            None => Cooling::USUAL,
        }
    }

    pub fn heated(self, factor: f32) -> Cooling {
        Cooling { first: self.first * factor, ..self }
    }

    /// The sweeps count from 0.
    pub fn temperature(self, sweep: usize, sweeps: usize) -> f32 {
        let share_left = (sweeps - 1 - sweep) as f32 / sweeps as f32;
        self.last + (self.first - self.last) * share_left
    }
}
