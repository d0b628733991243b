//! Cells that look a weighted sum up in a table, as a bootstrapping of TFHE does, and the rules that they must keep.

use super::{Cell, CellFunction, InputPin, OutputPin, Sense, TimingArc};
use crate::base::Signal;
use crate::threshold::Gate;

/// No weight or constant is larger, so that sums of many stay small numbers.
pub const MAX_NUMBER: i64 = 1 << 20;

/// What a set of keys allows.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct LookupRules {
    /// The values that a table can tell apart.
    pub values: usize,
    /// The largest 2-norm of a sum's weights on fresh signals.
    pub max_norm: f64,
}

impl LookupRules {
    pub fn allows_squares(self, sum_of_squares: i64) -> bool {
        (sum_of_squares as f64).sqrt() <= self.max_norm
    }

    /// The error says what is wrong with the table.
    pub fn check_table(self, table: &[bool]) -> Result<(), String> {
        let values = self.values;
        if table.len() > 2 * values {
            return Err(format!("has {} entries, and the limit is {}", table.len(), 2 * values));
        }
        let mut pairs = table.iter().zip(table.iter().skip(values)).map(|(&near, &far)| u8::from(near) + u8::from(far));
        let first = pairs.next();
        if pairs.any(|pair| Some(pair) != first) {
            return Err(format!(
                "has more than {values} entries, and those that lie {values} apart are not all opposite, all 0 or all 1"
            ));
        }
        Ok(())
    }

    /// Whether a threshold gate on fresh signals is one bootstrapping. Its weights are signed.
    pub fn allows_gate(self, weights: &[i64], threshold: i64) -> bool {
        let sow: i64 = weights.iter().map(|weight| weight.abs()).sum();
        let zeros = threshold - weights.iter().map(|&weight| weight.min(0)).sum::<i64>();
        let values = self.values as i64;
        zeros <= values
            && sow + 1 - zeros <= values
            && self.allows_squares(weights.iter().map(|weight| weight * weight).sum())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Lookup {
    pub weights: Vec<i64>,
    pub constant: i64,
    /// From the sum 0 on. With none, the sum is itself the bit, and costs nothing but noise.
    pub table: Option<Vec<bool>>,
}

impl Lookup {
    /// The threshold gate with these signed weights.
    pub fn of_gate(weights: &[i64], threshold: i64) -> Lookup {
        let constant = -weights.iter().map(|&weight| weight.min(0)).sum::<i64>();
        let sow: i64 = weights.iter().map(|weight| weight.abs()).sum();
        Lookup {
            weights: weights.into(),
            constant,
            table: Some((0..=sow).map(|sum| sum - constant >= threshold).collect()),
        }
    }

    pub fn entries(&self) -> &[bool] {
        self.table.as_deref().unwrap_or(&[false, true])
    }

    pub fn digits(&self) -> String {
        self.entries().iter().map(|&entry| if entry { '1' } else { '0' }).collect()
    }

    /// A sum beyond the table gives the nearest entry.
    pub fn value(&self, vector: usize) -> bool {
        let sum: i64 = self.weights.iter().enumerate().map(|(pin, weight)| weight * (vector >> pin & 1) as i64).sum();
        self.entries()[(sum + self.constant).clamp(0, self.entries().len() as i64 - 1) as usize]
    }

    /// On its pins, that the sum is at least this.
    pub fn reaching(&self, sum: i64) -> Gate {
        Gate::new((0..).map(Signal::input).zip(self.weights.iter().copied()), sum - self.constant).without_constants()
    }

    /// On its pins, that the sum is below the table, and that it is beyond it.
    pub fn overflows(&self) -> [Gate; 2] {
        [self.reaching(0).complement(), self.reaching(self.entries().len() as i64)]
    }

    /// Whether it relies on some vectors of its pins never occurring.
    pub fn is_restricted(&self) -> bool {
        let [least, most] =
            [i64::min, i64::max].map(|pick| self.weights.iter().map(|&weight| pick(weight, 0)).sum::<i64>());
        least + self.constant < 0 || most + self.constant >= self.entries().len() as i64
    }

    /// Its name says all of it: `B1_n2_C2_0110` has the weights 1 and -2, the constant 2 and the table 0110. A linear one
    /// starts with `L`, and has no table.
    pub fn cell(self) -> Cell {
        let weights: String = self.weights.iter().map(|weight| format!("{weight}_")).collect();
        let name = match self.table {
            Some(_) => format!("B{weights}C{}_{}", self.constant, self.digits()),
            None => format!("L{weights}C{}", self.constant),
        };
        let price = f64::from(u8::from(self.table.is_some()));
        let pins = 0..self.weights.len();
        let inputs = pins.clone().map(|pin| InputPin::named(&format!("a{pin}"))).collect();
        let arcs = pins.map(|pin| TimingArc::constant(pin, Sense::Same, price)).collect();
        let output = OutputPin { arcs, ..OutputPin::new("y", CellFunction::Lookup(self)) };
        Cell { name: name.replace('-', "n"), area: price, inputs, outputs: vec![output], ..Cell::default() }
    }

    /// The inverse of the name that [`Lookup::cell`] gives.
    pub fn named(name: &str) -> Option<Lookup> {
        let number = |text: &str| {
            text.replace('n', "-").parse::<i64>().ok().filter(|number| number.abs_diff(0) <= MAX_NUMBER as u64)
        };
        let (weights, rest) = name.get(1..)?.split_once('C')?;
        let (constant, table) = match (name.get(..1)?, rest.split_once('_')) {
            ("B", Some((constant, digits))) => (constant, Some(table_of(digits)?)),
            ("L", None) => (rest, None),
            _ => return None,
        };
        Some(Lookup {
            weights: weights.split_terminator('_').map(number).collect::<Option<_>>()?,
            constant: number(constant)?,
            table,
        })
    }
}

/// `None` unless there are digits, and all are 0 or 1.
pub fn table_of(digits: &str) -> Option<Vec<bool>> {
    let entry = |digit: char| Some(digit.to_digit(2)? == 1);
    digits.chars().map(entry).collect::<Option<Vec<bool>>>().filter(|table| !table.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    const RULES: LookupRules = LookupRules { values: 4, max_norm: 7.0 };

    #[test]
    fn a_long_table_must_be_negacyclic() {
        let is_allowed = |digits: &str| RULES.check_table(&table_of(digits).unwrap()).is_ok();
        assert!(["0110", "01101001", "001100", "11011"].map(is_allowed) == [true; 4]);
        assert!(["010101", "011010010"].map(is_allowed) == [false; 2]);
    }

    #[test]
    fn a_gate_is_allowed_exactly_if_its_table_is() {
        for sow in 2..9 {
            for threshold in -1..sow - 1 {
                let weights = [-2, sow - 2];
                let table = Lookup::of_gate(&weights, threshold).table.unwrap();
                assert_eq!(
                    RULES.allows_gate(&weights, threshold),
                    RULES.check_table(&table).is_ok(),
                    "{sow} {threshold}"
                );
            }
        }
    }

    #[test]
    fn a_cell_is_known_by_its_name() {
        for table in [None, table_of("0110")] {
            let lookup = Lookup { weights: vec![1, -2], constant: -1, table };
            assert_eq!(Lookup::named(&lookup.clone().cell().name), Some(lookup));
        }
        assert_eq!(Lookup::named("B1_C0_012"), None);
    }
}
