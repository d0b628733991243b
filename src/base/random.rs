//! Seeded random numbers. The generator is ours so that no dependency's update can change a result's bytes.

/// Steele, Lea and Flood's SplitMix64.
#[derive(Clone, Debug)]
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Random {
        Random(seed)
    }

    /// An independent stream for job number `job`, the same on whichever thread it runs.
    pub fn for_job(seed: u64, job: usize) -> Random {
        Random(Random(seed).word() ^ Random(!(job as u64)).word())
    }

    #[inline]
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// A word whose bits are 1 with probability 1/2, 1/8 or 7/8 by `style`: skewed inputs exercise wide ANDs and ORs.
    pub fn skewed_word(&mut self, style: usize) -> u64 {
        match style % 4 {
            2 => self.word() & self.word() & self.word(),
            3 => self.word() | self.word() | self.word(),
            _ => self.word(),
        }
    }

    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.word()) * bound as u128) >> 64) as usize
    }

    /// Uniform in [0, 1).
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }

    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// Standard normal, by the Box-Muller transform.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.unit()).ln()).sqrt() * (std::f64::consts::TAU * self.unit()).cos()
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// The place of the first 1 after a random place. The word must have one.
    #[inline]
    pub fn member_of(&mut self, word: u64) -> usize {
        let start = self.word() as u32 % 64;
        (word.rotate_right(start).trailing_zeros() + start) as usize % 64
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
