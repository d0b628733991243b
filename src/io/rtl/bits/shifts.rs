//! Shifts by a variable amount, which part selects are too.

use std::ops::Range;

use super::arithmetic::Word;
use super::graph::Graph;
use crate::base::Signal;

pub struct Shift<'a> {
    pub bits: &'a [Signal],
    /// What lies beyond them, on both sides.
    pub fill: Signal,
    /// A negative one goes the other way.
    pub amount: &'a Word,
    pub is_left: bool,
    /// Of the result.
    pub width: usize,
}

/// One row of multiplexers: while its bit is 1, each place takes the one that is so much higher.
struct Step {
    bit: Signal,
    distance: i64,
}

impl Graph {
    pub fn shifted(&mut self, Shift { bits, fill, amount, is_left, width }: Shift<'_>) -> Vec<Signal> {
        let amount = amount.clone().trimmed();
        let sign = amount.sign();
        let useful = bits.len().max(width).next_power_of_two().ilog2() as usize;
        let low = useful.min(amount.bits.len() - usize::from(amount.is_signed));
        let direction = if is_left { -1 } else { 1 };
        let mut steps: Vec<Step> =
            (0..low).map(|place| Step { bit: amount.bits[place], distance: direction << place }).collect();
        steps.push(Step { bit: sign, distance: -direction << low });
        steps.retain(|step| step.bit != Signal::FALSE);
        // The long steps are taken where the word is wide, which needs the fewest multiplexers.
        if !is_left {
            steps.reverse();
        }
        let needed = |later: &[Step]| -> Range<i64> {
            let distances = later.iter().map(|step| step.distance);
            distances.clone().map(|own| own.min(0)).sum()..width as i64 + distances.map(|own| own.max(0)).sum::<i64>()
        };
        let mut places = needed(&steps);
        let given = |place: i64| usize::try_from(place).ok().and_then(|place| bits.get(place).copied()).unwrap_or(fill);
        let mut row: Vec<Signal> = places.clone().map(given).collect();
        for (number, step) in steps.iter().enumerate() {
            let next = needed(&steps[number + 1..]);
            let at = |place: i64| row[(place - places.start) as usize];
            row = next.clone().map(|place| self.mux(step.bit, at(place + step.distance), at(place))).collect();
            places = next;
        }
        let beyond: Vec<Signal> = amount.bits[low..].iter().map(|&bit| self.xor(bit, sign)).collect();
        let is_out_of_reach = self.any(beyond);
        row.into_iter().map(|bit| self.mux(is_out_of_reach, fill, bit)).collect()
    }
}
