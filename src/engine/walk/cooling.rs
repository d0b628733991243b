//! The temperatures of a walk, in the units of its energy, where a gate is about 1.

use super::floor::Floor;
use crate::base::Cooling;
use crate::tech::Objective;

const USUAL: Cooling = Cooling { first: 0.2, last: 0.06 };
/// Where only gates count, and their wires may wander.
const WARM: Cooling = Cooling { first: 0.26, last: 0.1 };
/// Where a move is charged for more than its gates: for inverters, or for levels.
const HOT: Cooling = Cooling { first: 0.4, last: 0.06 };
/// Where a gate costs several units.
const COSTED: Cooling = Cooling { first: 0.45, last: 0.1 };
/// Under stages one move changes several buffers.
const STAGED: Cooling = Cooling { first: 1.6, last: 0.03 };

pub fn cooling_for(objective: Objective, floor: Option<&Floor>) -> Cooling {
    match floor {
        Some(floor) if floor.layout.rules.is_balanced => STAGED,
        // Deadlines hold the network in shape anyway.
        Some(floor) if floor.clock.is_some() => USUAL,
        Some(_) => HOT,
        None if objective.is_timed() => HOT,
        None if objective == Objective::Gates => WARM,
        None if objective == Objective::Cost => COSTED,
        None => USUAL,
    }
}
