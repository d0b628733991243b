//! Sums, products and quotients of words. The lowest bit comes first.

use std::collections::VecDeque;

use super::graph::Graph;
use crate::base::Signal;

#[derive(Clone)]
pub struct Word {
    pub bits: Vec<Signal>,
    pub is_signed: bool,
}

impl Word {
    /// What extends it.
    pub fn sign(&self) -> Signal {
        self.bits.last().copied().filter(|_| self.is_signed).unwrap_or(Signal::FALSE)
    }

    pub fn resized(&self, width: usize) -> Vec<Signal> {
        let mut bits = self.bits.clone();
        bits.resize(width, self.sign());
        bits
    }

    /// The same number, without the bits that only extend it.
    pub fn trimmed(mut self) -> Word {
        while self.is_signed && matches!(self.bits[..], [.., below, top] if below == top) {
            self.bits.pop();
        }
        while self.bits.len() > 1 && self.bits.last() == Some(&Signal::FALSE) {
            self.bits.pop();
            self.is_signed = false;
        }
        self
    }
}

pub fn complement(bits: &[Signal]) -> Vec<Signal> {
    bits.iter().map(|&bit| !bit).collect()
}

/// What some neighbouring places of a sum do with a carry.
#[derive(Clone, Copy)]
struct Span {
    makes: Signal,
    passes: Signal,
}

pub struct Division {
    pub quotient: Word,
    pub remainder: Word,
}

impl Graph {
    /// The carry into each place, and the one out of the last, by Brent and Kung's tree.
    fn carries(&mut self, left: &[Signal], right: &[Signal], carry: Signal) -> Vec<Signal> {
        let pairs = left.iter().zip(right);
        let mut spans: Vec<Span> = pairs
            .map(|(&first, &second)| Span { makes: self.and(first, second), passes: self.xor(first, second) })
            .collect();
        let count = spans.len();
        if let Some(first) = spans.first_mut() {
            let passed = self.and(first.passes, carry);
            first.makes = self.or(first.makes, passed);
        }
        let mut extend = |place: usize, step: usize| {
            let [own, below] = [spans[place], spans[place - step]];
            let passed = self.and(own.passes, below.makes);
            spans[place] = Span { makes: self.or(own.makes, passed), passes: self.and(own.passes, below.passes) };
        };
        let steps: Vec<usize> = (0..usize::BITS).map(|power| 1 << power).take_while(|&step| step < count).collect();
        for &step in &steps {
            (2 * step - 1..count).step_by(2 * step).for_each(|place| extend(place, step));
        }
        for &step in steps.iter().rev() {
            (3 * step - 1..count).step_by(2 * step).for_each(|place| extend(place, step));
        }
        [carry].into_iter().chain(spans.iter().map(|span| span.makes)).collect()
    }

    /// Of words of one width, with the carry out as one more bit.
    pub fn sum(&mut self, left: &[Signal], right: &[Signal], carry: Signal) -> Vec<Signal> {
        let mut bits = self.carries(left, right, carry);
        for (bit, (&first, &second)) in bits.iter_mut().zip(left.iter().zip(right)) {
            let half = self.xor(first, second);
            *bit = self.xor(half, *bit);
        }
        bits
    }

    pub fn negated_if(&mut self, bits: &[Signal], negates: Signal) -> Vec<Signal> {
        let flipped: Vec<Signal> = bits.iter().map(|&bit| self.xor(bit, negates)).collect();
        let mut sum = self.sum(&flipped, &vec![Signal::FALSE; bits.len()], negates);
        sum.pop();
        sum
    }

    pub fn is_less(&mut self, left: &Word, right: &Word) -> Signal {
        let [left, right] = [left, right].map(|word| word.clone().trimmed());
        let is_signed = left.is_signed || right.is_signed;
        let width = left.bits.len().max(right.bits.len()) + usize::from(left.is_signed != right.is_signed);
        let [mut left, mut right] = [left, right].map(|word| word.resized(width));
        for sign in left.last_mut().into_iter().chain(right.last_mut()).filter(|_| is_signed) {
            *sign = !*sign;
        }
        !self.carries(&left, &complement(&right), Signal::TRUE)[width]
    }

    /// Its lowest `width` bits. A sign's place counts negatively, as in Baugh and Wooley's array.
    pub fn product(&mut self, left: &Word, right: &Word, width: usize) -> Vec<Signal> {
        let [left, right] = [left, right].map(|word| word.clone().trimmed());
        let is_sign = |word: &Word, place: usize| word.is_signed && place + 1 == word.bits.len();
        let mut columns: Vec<VecDeque<Signal>> = vec![VecDeque::new(); width];
        let mut constant = vec![0i64; width + 1];
        for (row, &factor) in right.bits.iter().enumerate() {
            for (place, &bit) in left.bits.iter().enumerate().take(width.saturating_sub(row)) {
                let is_negative = is_sign(&left, place) != is_sign(&right, row);
                let term = self.and(bit, factor) ^ is_negative;
                constant[row + place] += i64::from(term == Signal::TRUE) - i64::from(is_negative);
                columns[row + place].extend(Some(term).filter(|term| !term.is_constant()));
            }
        }
        let mut rows = [vec![Signal::FALSE; width], vec![Signal::FALSE; width]];
        for place in 0..width {
            constant[place + 1] += constant[place] >> 1;
            if constant[place] & 1 == 1 {
                columns[place].push_front(Signal::TRUE);
            }
            while columns[place].len() > 2 {
                let three: Vec<Signal> = columns[place].drain(..3).collect();
                let added = self.sum(&three[..1], &three[1..2], three[2]);
                columns[place].push_back(added[0]);
                columns.get_mut(place + 1).into_iter().for_each(|next| next.push_back(added[1]));
            }
            for (row, &bit) in rows.iter_mut().zip(&columns[place]) {
                row[place] = bit;
            }
        }
        self.sum(&rows[0], &rows[1], Signal::FALSE)[..width].to_vec()
    }

    fn magnitude(&mut self, word: &Word) -> Vec<Signal> {
        let word = word.clone().trimmed();
        self.negated_if(&word.bits, word.sign())
    }

    /// The quotient is rounded towards zero, so the remainder has the dividend's sign.
    pub fn divide(&mut self, dividend: &Word, divisor: &Word) -> Division {
        let mut quotient = self.magnitude(dividend);
        let mut taken = self.magnitude(divisor);
        let width = taken.len();
        taken.push(Signal::FALSE);
        let mut remainder = vec![Signal::FALSE; width];
        for (step, digit) in quotient.iter_mut().rev().enumerate() {
            remainder.insert(0, *digit);
            let difference = self.sum(&remainder, &complement(&taken), Signal::TRUE);
            *digit = difference[width + 1];
            remainder.pop();
            for (bit, &reduced) in remainder.iter_mut().zip(&difference).take(step + 1) {
                *bit = self.mux(*digit, reduced, *bit);
            }
        }
        let is_negative = self.xor(dividend.sign(), divisor.sign());
        let mut signed = |mut bits: Vec<Signal>, negates: Signal| {
            bits.push(Signal::FALSE);
            Word { bits: self.negated_if(&bits, negates), is_signed: true }
        };
        Division { quotient: signed(quotient, is_negative), remainder: signed(remainder, dividend.sign()) }
    }

    /// Its lowest `width` bits. Under a negative exponent only 1 and -1 give more than 0.
    pub fn power(&mut self, base: &Word, exponent: &Word, width: usize) -> Vec<Signal> {
        let exponent = exponent.clone().trimmed();
        let unsigned = |bits: Vec<Signal>| Word { bits, is_signed: false };
        let mut result = unsigned(vec![Signal::TRUE]).resized(width);
        let mut square = base.clone();
        for (place, &bit) in exponent.bits.iter().enumerate() {
            if place > 0 {
                square = unsigned(self.product(&square, &square, width));
            }
            let grown = self.product(&unsigned(result.clone()), &square, width);
            result = grown.iter().zip(&result).map(|(&grown, &kept)| self.mux(bit, grown, kept)).collect();
        }
        let above_lowest = base.resized(base.bits.len() + 1).split_off(1);
        let is_positive_unit = !self.any(above_lowest.iter().copied());
        let is_negative_unit = self.all(above_lowest);
        let is_unit = self.or(is_positive_unit, is_negative_unit);
        let stays = self.or(!exponent.sign(), is_unit);
        result.into_iter().map(|bit| self.and(bit, stays)).collect()
    }
}
