//! Logic on a draft's nets.

use super::{Draft, Driver};
use crate::base::Signal;
use crate::logic::{Cube, Formula, Truth, balanced, factor, isop};

impl Draft {
    pub fn and(&mut self, first: Signal, second: Signal) -> Signal {
        Formula::trivial_and([first.min(second), first.max(second)]).unwrap_or_else(|| {
            let net = self.fresh(None);
            self.nets[net].driver = Driver::And([first, second]);
            net.signal()
        })
    }

    pub fn or(&mut self, first: Signal, second: Signal) -> Signal {
        !self.and(!first, !second)
    }

    pub fn xor(&mut self, first: Signal, second: Signal) -> Signal {
        self.mux(first, !second, second)
    }

    pub fn mux(&mut self, select: Signal, high: Signal, low: Signal) -> Signal {
        if high == low {
            return high;
        }
        let high = self.and(select, high);
        let low = self.and(!select, low);
        self.or(high, low)
    }

    pub fn all(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        balanced(signals, Signal::TRUE, |first, second| self.and(first, second))
    }

    pub fn any(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        balanced(signals, Signal::FALSE, |first, second| self.or(first, second))
    }

    pub fn parity(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        balanced(signals, Signal::FALSE, |first, second| self.xor(first, second))
    }

    /// A sum of rows of `0`, `1` and `-`, one letter an input. It is factored where the inputs fit a cube.
    pub fn cover(&mut self, inputs: &[Signal], rows: &[&[u8]]) -> Signal {
        let literals = |row: &[u8]| -> Vec<Signal> {
            row.iter()
                .enumerate()
                .filter(|&(_, &letter)| letter != b'-')
                .map(|(place, &letter)| Signal::input(place) ^ (letter == b'0'))
                .collect()
        };
        let mut rows: Vec<Vec<Signal>> = rows.iter().map(|row| literals(row)).collect();
        let mut used: Vec<usize> = rows.iter().flatten().map(|literal| literal.position()).collect();
        used.sort_unstable();
        used.dedup();
        if used.len() > Cube::MAX_VARIABLES || rows.len() == 1 {
            let products: Vec<Signal> = rows
                .drain(..)
                .map(|row| self.all(row.iter().map(|literal| inputs[literal.position()] ^ literal.is_complemented())))
                .collect();
            return self.any(products);
        }
        let variable = |literal: &Signal| {
            Cube::of(
                Signal::input(used.partition_point(|&place| place < literal.position())) ^ literal.is_complemented(),
            )
        };
        let cubes: Vec<Cube> = rows.iter().map(|row| row.iter().map(variable).fold(Cube::ONE, Cube::times)).collect();
        let inputs: Vec<Signal> = used.iter().map(|&place| inputs[place]).collect();
        factor(&cubes, inputs.len()).build(&inputs, |first, second| self.and(first, second))
    }

    pub fn table(&mut self, inputs: &[Signal], function: &Truth) -> Signal {
        factor(&isop(function, usize::MAX).unwrap_or_default(), inputs.len())
            .build(inputs, |first, second| self.and(first, second))
    }
}
