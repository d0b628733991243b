//! A gate as a neuron-MOS stage: capacitors onto a floating gate, and an inverter that watches its voltage.

use std::fmt;

use crate::threshold::{Gate, Margin};

/// In lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fraction {
    numerator: i128,
    denominator: i128,
}

impl Fraction {
    /// The denominator must not be 0.
    pub fn new(numerator: i128, denominator: i128) -> Fraction {
        let divisor = num_integer::gcd(numerator, denominator);
        Fraction { numerator: numerator / divisor * denominator.signum(), denominator: denominator.abs() / divisor }
    }

    pub fn denominator(self) -> i128 {
        self.denominator
    }

    pub fn ceiling_of_times(self, factor: i128) -> i64 {
        num_integer::div_ceil(self.numerator * factor, self.denominator) as i64
    }

    pub fn value(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.denominator == 1 {
            write!(out, "{}", self.numerator)
        } else {
            write!(out, "{}/{}", self.numerator, self.denominator)
        }
    }
}

/// Measured in unit capacitors.
pub struct Stage {
    pub total: i64,
    /// Twice the sum at which it switches: midway between the greatest false sum and the least true one.
    twice_switching: i64,
    /// From the greatest false sum to the least true one.
    pub gap: i64,
}

impl Stage {
    /// The gate must not be constant.
    pub fn of(gate: &Gate) -> Stage {
        let (heaviest_false, lightest_true) = Margin::boundary(gate);
        Stage {
            total: gate.sow(),
            twice_switching: heaviest_false + lightest_true,
            gap: lightest_true - heaviest_false,
        }
    }

    pub fn switching_sum(&self) -> f64 {
        self.twice_switching as f64 / 2.0
    }

    /// As a share of the supply, with no parasitic capacitance.
    pub fn switching_point(&self) -> Fraction {
        Fraction::new(self.twice_switching.into(), 2 * i128::from(self.total))
    }

    /// The capacitance to the supply, or if negative to ground, that moves the switching point to half the supply.
    pub fn bias(&self) -> i64 {
        self.total - self.twice_switching
    }
}
