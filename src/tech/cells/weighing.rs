//! Finds weights that keep the true and the false vectors of a partial function on different sums, within one table.
//!
//! The variables get their weights one after another. For each vector of those that have none yet, a word has the sums at
//! which the function must be 1, another those at which it must be 0, and a third those that occur. A weight merges the words
//! in pairs, and most weights fail at the first pair that they merge.

use super::demand::Demand;
use crate::logic::word;
use crate::tech::{Lookup, LookupRules};

/// The most values that a table may have for this search. A wider one is used as if it had so many.
const MAX_VALUES: usize = 16;
/// The weights that are tried for one question.
const MAX_STEPS: usize = 2500;
/// Where some vectors never occur, the weights may add up to this much more than the table holds.
const SPARE_WEIGHT: usize = 5;

const VECTORS: usize = 1 << word::VARIABLES;

/// A [`Lookup`] of up to six inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SmallLookup {
    weights: [i8; word::VARIABLES],
    constant: i8,
    /// Bit n is the entry for the sum n.
    entries: u32,
    length: u8,
    pub is_linear: bool,
}

impl SmallLookup {
    pub fn width(&self) -> usize {
        self.weights.iter().take_while(|&&weight| weight != 0).count()
    }

    pub fn lookup(&self) -> Lookup {
        Lookup {
            weights: self.weights[..self.width()].iter().map(|&weight| weight.into()).collect(),
            constant: self.constant.into(),
            table: (!self.is_linear).then(|| (0..self.length).map(|sum| self.entries >> sum & 1 == 1).collect()),
        }
    }

    /// The vectors whose sum passes a test.
    fn vectors(&self, passes: impl Fn(i8) -> bool) -> u64 {
        let mut sums = [self.constant; VECTORS];
        for vector in 1..VECTORS {
            sums[vector] = sums[vector & (vector - 1)] + self.weights[vector.trailing_zeros() as usize];
        }
        sums.iter().rfold(0, |table, &sum| table << 1 | u64::from(passes(sum)))
    }

    pub fn table(&self) -> u64 {
        self.vectors(|sum| self.entries >> sum.clamp(0, self.length as i8 - 1) & 1 == 1)
    }

    /// The vectors that must never occur.
    pub fn forbidden(&self) -> u64 {
        self.vectors(|sum| !(0..self.length as i8).contains(&sum))
    }
}

/// Sets of sums, each sum a bit. A negative weight counts the complement of its variable.
#[derive(Clone, Copy, Default)]
struct Sums {
    ones: u64,
    zeros: u64,
    occurring: u64,
}

/// What the pairs of entries that lie half a ring apart can no longer all be.
#[derive(Clone, Copy, Default)]
struct Excluded {
    opposite: bool,
    equal: bool,
}

struct Weighing {
    width: usize,
    /// Of the ring. A linear signal has none.
    values: Option<usize>,
    length: usize,
    most_weight: usize,
    most_squares: usize,
    /// For two variables, whether they may have the same weight, and whether opposite ones.
    may_share: [[[bool; 2]; word::VARIABLES]; word::VARIABLES],
    weights: [i8; word::VARIABLES],
    /// With n variables left, their 2ⁿ vectors are from place 2ⁿ on.
    sums: [Sums; 2 * VECTORS],
    steps: usize,
}

/// A bootstrapping that meets the demand, with a weight for each variable.
pub fn table_meeting(demand: Demand, width: usize, rules: LookupRules) -> Option<SmallLookup> {
    let values = rules.values.min(MAX_VALUES);
    let ring = (values == rules.values).then_some(values);
    let length = if ring.is_some() { 2 * values } else { rules.values.min(2 * MAX_VALUES) };
    Weighing::new(demand, width, ring, length, rules).solve()
}

/// A sum that meets the demand as it is.
pub fn linear_meeting(demand: Demand, width: usize, rules: LookupRules) -> Option<SmallLookup> {
    if demand.occurring == u64::MAX {
        return None;
    }
    let found = Weighing::new(demand, width, None, 2, rules).solve().filter(|found| found.length == 2)?;
    match found.entries {
        0b10 => Some(SmallLookup { is_linear: true, ..found }),
        0b01 => {
            let weights = found.weights.map(|weight| -weight);
            Some(SmallLookup { weights, constant: 1 - found.constant, entries: 0b10, length: 2, is_linear: true })
        }
        _ => None,
    }
}

impl Weighing {
    fn new(demand: Demand, width: usize, values: Option<usize>, length: usize, rules: LookupRules) -> Weighing {
        let spare = if demand.occurring == u64::MAX { 0 } else { SPARE_WEIGHT };
        let mut weighing = Weighing {
            width,
            values,
            length,
            most_weight: length - 1 + spare,
            most_squares: (rules.max_norm * rules.max_norm).min(f64::from(u16::MAX)) as usize,
            may_share: Default::default(),
            weights: [0; word::VARIABLES],
            sums: [Sums::default(); 2 * VECTORS],
            steps: 0,
        };
        for later in 0..width {
            for earlier in 0..later {
                let may_swap = |own: Demand| word::swap(own.ones, earlier, later) & own.zeros == 0;
                weighing.may_share[later][earlier] = [may_swap(demand), may_swap(demand.flipped(later))];
            }
        }
        for vector in 0..1 << width {
            let bit = |table: u64| table >> vector & 1;
            let own = Sums { ones: bit(demand.ones), zeros: bit(demand.zeros), occurring: bit(demand.occurring) };
            weighing.sums[(1 << width) + vector] = own;
        }
        weighing
    }

    fn solve(mut self) -> Option<SmallLookup> {
        self.weigh(0, self.most_weight, self.most_squares, Excluded::default())
    }

    /// Whether a variable's weight could be this, beside those of the first `weighed`.
    #[inline]
    fn can_have(&self, variable: usize, weight: i8, weighed: usize) -> bool {
        let agrees = |(earlier, &own): (usize, &i8)| {
            own.abs() != weight.abs() || self.may_share[variable][earlier][usize::from(own != weight)]
        };
        self.weights[..weighed].iter().enumerate().all(agrees)
    }

    /// No more than the variables after the first `weighed` must weigh together.
    fn least_rest(&self, weighed: usize) -> usize {
        let mut sizes = [0; word::VARIABLES];
        for (variable, least) in sizes.iter_mut().enumerate().take(self.width).skip(weighed) {
            let is_free =
                |&size: &i8| self.can_have(variable, size, weighed) || self.can_have(variable, -size, weighed);
            *least = (1..).find(is_free).unwrap_or(0) as usize;
        }
        // Of two that cannot share a size, one needs a larger.
        let mut is_paired = [false; word::VARIABLES];
        let mut total = 0;
        for later in weighed..self.width {
            let clashes = |&earlier: &usize| {
                !is_paired[earlier] && sizes[earlier] == sizes[later] && self.may_share[later][earlier] == [false; 2]
            };
            if let Some(earlier) = (weighed..later).find(clashes) {
                [is_paired[earlier], is_paired[later]] = [true; 2];
                total += 1;
            }
            total += sizes[later];
        }
        total
    }

    fn weigh(
        &mut self,
        variable: usize,
        weight_left: usize,
        squares_left: usize,
        excluded: Excluded,
    ) -> Option<SmallLookup> {
        if variable == self.width {
            return self.filled();
        }
        if self.least_rest(variable) > weight_left {
            return None;
        }
        let later = self.width - variable - 1;
        for size in (1..).take_while(|size| size + later <= weight_left && size * size + later <= squares_left) {
            // The complement of the sum does as well, so the first weight is positive.
            for weight in [size as i8, -(size as i8)].into_iter().take(1 + variable) {
                if self.steps == MAX_STEPS || !self.can_have(variable, weight, variable) {
                    continue;
                }
                self.steps += 1;
                let Some(excluded) = self.merge(later, weight, excluded) else { continue };
                self.weights[variable] = weight;
                if let Some(found) = self.weigh(variable + 1, weight_left - size, squares_left - size * size, excluded)
                {
                    return Some(found);
                }
            }
        }
        None
    }

    /// Adds the lowest variable that is left to the sums, after which `later` are.
    #[inline]
    fn merge(&mut self, later: usize, weight: i8, mut excluded: Excluded) -> Option<Excluded> {
        let size = weight.unsigned_abs();
        for place in 1 << later..2 << later {
            let low = self.sums[2 * place + usize::from(weight < 0)];
            let high = self.sums[2 * place + usize::from(weight > 0)];
            let ones = low.ones | high.ones << size;
            let zeros = low.zeros | high.zeros << size;
            let occurring = low.occurring | high.occurring << size;
            let is_too_wide = occurring != 0 && occurring >> occurring.trailing_zeros() >> self.length != 0;
            if let Some(values) = self.values {
                excluded.opposite |= ones & ones >> values | zeros & zeros >> values != 0;
                excluded.equal |= ones & zeros >> values | zeros & ones >> values != 0;
            }
            if ones & zeros != 0 || is_too_wide || excluded.opposite && excluded.equal {
                return None;
            }
            self.sums[place] = Sums { ones, zeros, occurring };
        }
        Some(excluded)
    }

    /// The table for the weights that were found, if the ring allows one.
    fn filled(&self) -> Option<SmallLookup> {
        let Sums { ones, zeros, occurring } = self.sums[1];
        let least = occurring.trailing_zeros() % 64;
        let length = (occurring >> least).checked_ilog2()? + 1;
        let [ones, zeros] = [ones >> least, zeros >> least];
        let values = self.values.unwrap_or(self.length) as u32;
        let near = (1u64 << length.saturating_sub(values)) - 1;
        let paired = near | near << values;
        let across = |sums: u64| (sums & near) << values | sums >> values & near;
        let open = near & !(ones | zeros | across(ones | zeros));
        let ways = [
            (ones | across(zeros) | open << values, zeros | across(ones) | open),
            (ones, zeros | paired),
            (ones | paired, zeros),
        ];
        let (ones, zeros) = ways.into_iter().find(|(ones, zeros)| ones & zeros == 0)?;
        // An entry that is free repeats the one before, which makes no step.
        let mut entries = 0;
        let mut last = ones.trailing_zeros() < zeros.trailing_zeros();
        for sum in 0..length {
            last = ones >> sum & 1 == 1 || last && zeros >> sum & 1 == 0;
            entries |= u32::from(last) << sum;
        }
        let constant = -self.weights.iter().map(|&weight| weight.min(0)).sum::<i8>() - least as i8;
        Some(SmallLookup { weights: self.weights, constant, entries, length: length as u8, is_linear: false })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;
    use crate::logic::npn;

    const RULES: LookupRules = LookupRules { values: 8, max_norm: 7.0 };

    /// Trying all weights and tables gives 207, of which nine are too noisy, and one more needs a weight of 0.
    #[test]
    fn one_bootstrapping_gives_197_of_the_classes_of_four_inputs() {
        let is_one = |class: &usize| {
            let table = word::repeat(npn::representative(*class).into(), 4);
            table_meeting(Demand::exactly(table), 4, RULES).is_some()
        };
        assert_eq!((0..npn::CLASSES).filter(is_one).count(), 197);
    }

    #[test]
    fn what_is_found_meets_the_demand_and_the_rules() {
        let mut random = Random::new(1);
        let mut found = [0; 2];
        for turn in 0..20_000 {
            let width = 2 + turn % 5;
            let rules = LookupRules { values: [4, 8, 16, 32][turn % 4], ..RULES };
            let [table, cares, occurring] = [0, 3, turn].map(|style| word::repeat(random.skewed_word(style), width));
            let demand = Demand::exactly(table).within(occurring);
            let demand = Demand { ones: demand.ones & cares, zeros: demand.zeros & cares, ..demand };
            for small in
                [table_meeting(demand, width, rules), linear_meeting(demand, width, rules)].into_iter().flatten()
            {
                let lookup = small.lookup();
                assert_eq!(
                    demand.ones & !small.table() | demand.zeros & small.table() | occurring & small.forbidden(),
                    0
                );
                assert!((0..1 << width).all(|vector| lookup.value(vector) == (small.table() >> vector & 1 == 1)));
                assert_eq!(rules.check_table(lookup.entries()), Ok(()));
                assert!(rules.allows_squares(lookup.weights.iter().map(|weight| weight * weight).sum()));
                found[usize::from(small.is_linear)] += 1;
            }
        }
        assert!(found[0] > 5000 && found[1] > 100, "{found:?}");
    }

    #[test]
    fn the_sum_of_a_full_adder_is_linear_beside_its_carry() {
        let [a, b, c, carry, ..] = word::VARIABLE;
        let demand = Demand::exactly(a ^ b ^ c).within(!(carry ^ (a & b | c & (a | b))));
        let found = linear_meeting(demand, 4, RULES).unwrap().lookup();
        assert_eq!(found, Lookup { weights: vec![1, 1, 1, -2], constant: 0, table: None });
    }
}
