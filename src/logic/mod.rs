//! Boolean functions on their own: truth tables, covers and factored forms.

mod by_value;
mod cover;
mod factor;
mod formula;
mod isop;
pub mod npn;
mod truth;
pub mod word;

pub use by_value::ByValue;
pub use cover::{Cover, Cube};
pub use factor::factor;
pub use formula::{Formula, balanced};
pub use isop::{isop, isop_between, primes};
pub use truth::Truth;

/// The positions of a word's set bits, lowest first.
#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        (word != 0).then(|| {
            let position = word.trailing_zeros() as usize;
            word &= word - 1;
            position
        })
    })
}
