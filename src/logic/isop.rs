//! Irredundant sums of products, by the recursion of Minato and Morreale.

use smallvec::{SmallVec, smallvec};

use super::{Cover, Cube, Truth, word};
use crate::base::Signal;

type Words = SmallVec<[u64; 8]>;

/// An irredundant cover by primes, unless it needs more than `max_cubes`. For a unate function it is the complete sum.
pub fn isop(function: &Truth, max_cubes: usize) -> Option<Cover> {
    isop_between(function, function, max_cubes)
}

/// The same for some function that is 1 wherever `lower` is, and only where `upper` is.
pub fn isop_between(lower: &Truth, upper: &Truth, max_cubes: usize) -> Option<Cover> {
    let mut builder = Builder { cover: Vec::new(), max_cubes };
    builder.wide(lower.words(), upper.words(), lower.variables(), Cube::ONE)?;
    Some(builder.cover)
}

/// All prime implicants, unless they are more than `max_cubes`. Their sum is known to a simulator wherever any circuit for the
/// function could be.
pub fn primes(function: &Truth, max_cubes: usize) -> Option<Cover> {
    let mut cover = isop(function, max_cubes)?;
    // Each variable in turn adds the consensus terms of its two phases.
    for literal in (0..function.variables()).map(Signal::input) {
        let [high, low] = [literal, !literal].map(|phase| Cube::of(phase).divide(&cover).0);
        for consensus in high.iter().flat_map(|first| low.iter().map(|&second| first.times(second))) {
            let is_void = consensus.literals().any(|own| consensus.has(Cube::of(!own)));
            if !is_void && !cover.iter().any(|&other| consensus.has(other)) {
                cover.retain(|other| !other.has(consensus));
                cover.push(consensus);
            }
        }
        if cover.len() > max_cubes {
            return None;
        }
    }
    Some(cover)
}

struct Builder {
    cover: Cover,
    max_cubes: usize,
}

impl Builder {
    /// Covers `lower` within `upper` by cubes that extend `prefix`, and returns what they cover.
    fn narrow(&mut self, lower: u64, upper: u64, variables: usize, prefix: Cube) -> Option<u64> {
        if lower == 0 {
            return Some(0);
        }
        if upper == u64::MAX {
            self.cover.push(prefix);
            return (self.cover.len() <= self.max_cubes).then_some(u64::MAX);
        }
        let top = (0..variables).rfind(|&top| word::depends_on(lower, top) || word::depends_on(upper, top))?;
        let halves = |table: u64| (word::cofactor(table, top, false), word::cofactor(table, top, true));
        let (lower0, lower1) = halves(lower);
        let (upper0, upper1) = halves(upper);
        let low = self.narrow(lower0 & !upper1, upper0, top, prefix.times(Cube::of(!Signal::input(top))))?;
        let high = self.narrow(lower1 & !upper0, upper1, top, prefix.times(Cube::of(Signal::input(top))))?;
        let both = self.narrow(lower0 & !low | lower1 & !high, upper0 & upper1, top, prefix)?;
        Some(low & !word::VARIABLE[top] | high & word::VARIABLE[top] | both)
    }

    fn wide(&mut self, lower: &[u64], upper: &[u64], variables: usize, prefix: Cube) -> Option<Words> {
        if variables <= word::VARIABLES {
            return Some(smallvec![self.narrow(lower[0], upper[0], variables, prefix)?]);
        }
        if lower.iter().all(|&table| table == 0) {
            return Some(smallvec![0; lower.len()]);
        }
        let top = variables - 1;
        let half = lower.len() / 2;
        let (lower0, lower1) = lower.split_at(half);
        let (upper0, upper1) = upper.split_at(half);
        let each = |table: &dyn Fn(usize) -> u64| -> Words { (0..half).map(table).collect() };
        let negative = prefix.times(Cube::of(!Signal::input(top)));
        let positive = prefix.times(Cube::of(Signal::input(top)));
        let low = self.wide(&each(&|i| lower0[i] & !upper1[i]), upper0, top, negative)?;
        let high = self.wide(&each(&|i| lower1[i] & !upper0[i]), upper1, top, positive)?;
        let rest = each(&|i| lower0[i] & !low[i] | lower1[i] & !high[i]);
        let both = self.wide(&rest, &each(&|i| upper0[i] & upper1[i]), top, prefix)?;
        Some(low.iter().chain(&high).zip(both.iter().cycle()).map(|(own, shared)| own | shared).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    #[test]
    fn every_implicant_has_one_of_the_primes() {
        let mut random = Random::new(1);
        for _ in 0..200 {
            let function = Truth::from_fn(4, |_| random.chance(0.6));
            let cover = primes(&function, usize::MAX).unwrap();
            assert_eq!(Cube::truth(&cover, 4), function);
            for code in 0..81usize {
                let digit = |variable: usize| code / 3usize.pow(variable as u32) % 3;
                let literals = (0..4).filter(|&own| digit(own) < 2).map(|own| Signal::input(own) ^ (digit(own) == 0));
                let cube = literals.map(Cube::of).fold(Cube::ONE, Cube::times);
                assert_eq!(Cube::truth(&[cube], 4).implies(&function), cover.iter().any(|&prime| cube.has(prime)));
            }
        }
    }
}
