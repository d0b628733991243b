//! Chow's parameters, which tell a threshold function from every other function (Chow, "On the Characterization of
//! Threshold Functions").

use smallvec::{SmallVec, smallvec};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Chow {
    true_vectors: i32,
    /// For each input, the true vectors in which it is 1, less those in which it is 0.
    pub leans: SmallVec<[i32; 8]>,
}

impl Chow {
    /// Of signed weights, no more than a cell has.
    pub fn of(weights: &[i64], threshold: i64) -> Chow {
        let mut sums: SmallVec<[i64; 64]> = smallvec![0; 1 << weights.len()];
        for (pin, weight) in weights.iter().enumerate() {
            for vector in 0..1 << pin {
                sums[vector | 1 << pin] = sums[vector] + weight;
            }
        }
        // Each input in turn is summed out, from the last one down.
        let mut counts: SmallVec<[i32; 64]> = sums.iter().map(|&sum| i32::from(sum >= threshold)).collect();
        let mut leans: SmallVec<[i32; 8]> = smallvec![0; weights.len()];
        for pin in (0..weights.len()).rev() {
            let (lows, highs) = counts[..2 << pin].split_at_mut(1 << pin);
            for (low, high) in lows.iter_mut().zip(highs) {
                leans[pin] += *high - *low;
                *low += *high;
            }
        }
        Chow { true_vectors: counts[0], leans }
    }

    /// The same for every order of the inputs and, if `ignores_signs`, for every inversion of them.
    pub fn class(&self, ignores_signs: bool) -> Chow {
        let mut leans: SmallVec<[i32; 8]> =
            self.leans.iter().map(|&lean| if ignores_signs { lean.abs() } else { lean }).collect();
        leans.sort_unstable();
        Chow { true_vectors: self.true_vectors, leans }
    }

    /// Of the function that gives the complement from complemented inputs.
    pub fn dual(&self) -> Chow {
        Chow { true_vectors: (1 << self.leans.len()) - self.true_vectors, leans: self.leans.clone() }
    }

    /// The inputs in the order of their leans in [`Chow::class`]. Two gates of one class match input by input in this order.
    pub fn order(&self, ignores_signs: bool) -> SmallVec<[usize; 8]> {
        let mut order: SmallVec<[usize; 8]> = (0..self.leans.len()).collect();
        order.sort_by_key(|&pin| if ignores_signs { self.leans[pin].abs() } else { self.leans[pin] });
        order
    }

    pub fn uses_every_input(&self) -> bool {
        !self.leans.contains(&0)
    }
}
