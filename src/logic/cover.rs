//! Sums of products over up to 64 variables.

use super::{Truth, ones};
use crate::base::Signal;

/// A product. Literal `2v` is variable `v`, and literal `2v + 1` its complement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cube(u128);

pub type Cover = Vec<Cube>;

impl Cube {
    pub const MAX_VARIABLES: usize = 64;
    /// The empty product.
    pub const ONE: Cube = Cube(0);

    /// The cube of one literal, given as an input signal.
    pub fn of(literal: Signal) -> Cube {
        Cube(1 << (literal.code() - 2))
    }

    pub fn literals(self) -> impl Iterator<Item = Signal> + Clone {
        let high = ones((self.0 >> 64) as u64).map(|bit| bit + 64);
        ones(self.0 as u64).chain(high).map(|bit| Signal::from_code(bit + 2))
    }

    pub fn size(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether every literal of `other` is here.
    pub fn has(self, other: Cube) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn times(self, other: Cube) -> Cube {
        Cube(self.0 | other.0)
    }

    pub fn without(self, other: Cube) -> Cube {
        Cube(self.0 & !other.0)
    }

    pub fn shared_with(self, other: Cube) -> Cube {
        Cube(self.0 & other.0)
    }

    /// Every literal of a cover.
    pub fn union(cover: &[Cube]) -> Cube {
        cover.iter().fold(Cube::ONE, |all, &cube| all.times(cube))
    }

    /// Algebraic division of a cover by this cube: the quotient and the remainder.
    pub fn divide(self, cover: &[Cube]) -> (Cover, Cover) {
        let quotient = cover.iter().filter(|cube| cube.has(self)).map(|cube| cube.without(self)).collect();
        (quotient, cover.iter().filter(|cube| !cube.has(self)).copied().collect())
    }

    pub fn truth(cover: &[Cube], variables: usize) -> Truth {
        let product = |cube: &Cube, index: usize| {
            cube.literals()
                .fold(u64::MAX, |all, literal| all & (Truth::variable_word(literal.position(), index) ^ literal.mask()))
        };
        Truth::from_words(variables, (0..).map(|index| cover.iter().fold(0, |any, cube| any | product(cube, index))))
    }
}
