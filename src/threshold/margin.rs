//! The distance that sums keep from a threshold.

use super::{Diagram, Gate};

/// How far sums stay from the threshold: every 1 has a sum of at least T + `on`, every 0 at most T − `off`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Margin {
    pub(crate) on: i64,
    pub(crate) off: i64,
}

impl Margin {
    /// A margin. Passes refuse one with `off` below 1 or either side above a million.
    pub const fn new(on: u32, off: u32) -> Margin {
        Margin { on: on as i64, off: off as i64 }
    }

    /// Every 1 has a sum of at least the threshold plus this.
    pub fn on(self) -> i64 {
        self.on
    }

    /// Every 0 has a sum of at most the threshold less this.
    pub fn off(self) -> i64 {
        self.off
    }

    pub(crate) fn gap(self) -> i64 {
        self.on + self.off
    }

    /// The greatest false sum and the least true sum or, for a gate too large to analyse, safe bounds on them.
    pub(crate) fn boundary(gate: &Gate) -> (i64, i64) {
        let weights: Vec<i64> = gate.weights().collect();
        let exact = Diagram::of(gate, Diagram::LARGE).map(|diagram| diagram.boundary(&weights));
        if let Some([Some(heaviest_false), Some(lightest_true)]) = exact {
            return (heaviest_false, lightest_true);
        }
        let step = super::reduce::common_divisor(gate).max(1);
        let below = (gate.threshold - 1).div_euclid(step) * step;
        (below, below + step)
    }

    pub(crate) fn is_kept_by(self, gate: &Gate) -> bool {
        self == Margin::default() || {
            let (heaviest_false, lightest_true) = Margin::boundary(gate);
            heaviest_false <= gate.threshold - self.off && lightest_true >= gate.threshold + self.on
        }
    }

    /// The gate, with its weights multiplied as far as this margin needs.
    pub(crate) fn widen(self, gate: &Gate) -> Option<Gate> {
        if self == Margin::default() {
            return Some(gate.clone());
        }
        let (heaviest_false, lightest_true) = Margin::boundary(gate);
        let scale = (self.gap() - 1) / (lightest_true - heaviest_false) + 1;
        gate.sow().checked_mul(scale).filter(|&sow| sow <= crate::base::bounds::WEIGHT)?;
        Some(Gate::new(
            gate.inputs().map(|(signal, weight)| (signal, weight * scale)),
            heaviest_false * scale + self.off,
        ))
    }

    /// The gate of the complemented function, which keeps this margin if the gate does.
    pub(crate) fn complement(self, gate: &Gate) -> Gate {
        let mut complement = gate.complement();
        if self.is_kept_by(gate) {
            complement.threshold += self.off - self.on - 1;
        }
        complement
    }
}

impl Default for Margin {
    fn default() -> Margin {
        Margin::new(0, 1)
    }
}
