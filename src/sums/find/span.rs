//! Gaussian elimination on simulated values, with XOR for addition.

use crate::logic::ones;

/// One bit for each pattern.
pub type Column = Vec<u64>;

/// A column as an XOR of generators, and what that leaves of it.
#[derive(Clone)]
pub struct Reduced {
    /// Equal for two columns that differ by generators.
    pub residue: Column,
    /// One bit for each generator.
    pub generators: Vec<u64>,
}

pub struct Span {
    /// Each with a pattern on which no later one is 1.
    rows: Vec<(usize, Reduced)>,
    generators: usize,
}

fn add(into: &mut [u64], other: &[u64]) {
    for (word, other) in into.iter_mut().zip(other) {
        *word ^= other;
    }
}

pub fn members(set: &[u64]) -> impl Iterator<Item = usize> + '_ {
    set.iter().enumerate().flat_map(|(index, &word)| ones(word).map(move |bit| 64 * index + bit))
}

impl Reduced {
    pub fn plus(&self, other: &Reduced) -> Reduced {
        let mut sum = self.clone();
        add(&mut sum.residue, &other.residue);
        add(&mut sum.generators, &other.generators);
        sum
    }
}

impl Span {
    /// A generator that depends on earlier ones is never used.
    pub fn of(generators: &[Column]) -> Span {
        let mut span = Span { rows: Vec::new(), generators: generators.len() };
        for (place, column) in generators.iter().enumerate() {
            let mut row = span.reduce(column);
            row.generators[place / 64] ^= 1 << (place % 64);
            let pivot = members(&row.residue).next();
            span.rows.extend(pivot.map(|pivot| (pivot, row)));
        }
        span
    }

    pub fn reduce(&self, column: &[u64]) -> Reduced {
        let mut reduced = Reduced { residue: column.to_vec(), generators: vec![0; self.generators.div_ceil(64)] };
        for (pivot, row) in &self.rows {
            if reduced.residue[pivot / 64] >> (pivot % 64) & 1 == 1 {
                add(&mut reduced.residue, &row.residue);
                add(&mut reduced.generators, &row.generators);
            }
        }
        reduced
    }
}
