//! The temperatures of a search that takes some uphill moves, and fewer as it goes.

/// In the units of the search's energy.
#[derive(Clone, Copy)]
pub struct Cooling {
    pub first: f32,
    pub last: f32,
}

impl Cooling {
    pub fn heated(self, factor: f32) -> Cooling {
        Cooling { first: self.first * factor, ..self }
    }

    /// The sweeps count from 0.
    pub fn temperature(self, sweep: usize, sweeps: usize) -> f32 {
        let share_left = (sweeps - 1 - sweep) as f32 / sweeps as f32;
        self.last + (self.first - self.last) * share_left
    }

    /// The energy that a move may add, by Metropolis's rule. `luck` is uniform from 0 to 1.
    pub fn allowance(temperature: f32, luck: f64) -> f32 {
        -temperature * (1.0 - luck).ln() as f32
    }
}
