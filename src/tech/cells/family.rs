//! What a register cell is like, apart from its data pins.

use crate::base::Trigger;
use crate::logic::Truth;
use crate::tech::Cell;

/// What the register cells that can replace each other have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Family {
    pub trigger: Trigger,
    /// Whether the set, and the reset, is active low. `None` if there is no such pin.
    pub forcing: [Option<bool>; 2],
    pub set_wins: bool,
}

/// The output pin that gives a register cell's bit, or its complement, at least while no set and reset act together.
pub fn output_showing(cell: &Cell, inverts: bool) -> Option<usize> {
    cell.storage.as_ref()?;
    let bit = Truth::variable(cell.inputs.len() + 1, cell.inputs.len()).complemented_if(inverts);
    (0..cell.outputs.len()).find(|&output| cell.truth(output) == bit)
}

/// The same, if it gives that at all times.
pub fn output_giving(cell: &Cell, inverts: bool) -> Option<usize> {
    output_showing(cell, inverts).filter(|&output| cell.exact_table(output).is_none())
}

impl Family {
    pub fn of(cell: &Cell) -> Option<Family> {
        let storage =
            cell.storage.as_ref().filter(|storage| !storage.control_pins().any(|pin| storage.next.depends_on(pin)))?;
        output_giving(cell, false).or(output_giving(cell, true))?;
        let forcing = [storage.set, storage.reset].map(|control| control.map(|control| control.is_active_low));
        Some(Family {
            trigger: storage.trigger,
            forcing,
            set_wins: storage.set_wins && forcing.iter().all(Option::is_some),
        })
    }
}
