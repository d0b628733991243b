//! Sums and bootstrappings on raw ciphertexts. The library's own subtraction shifts a value, and its tables are short.

use tfhe::shortint::atomic_pattern::AtomicPattern;
use tfhe::shortint::ciphertext::Degree;
use tfhe::shortint::{Ciphertext, ServerKey};

use crate::keys::Capacity;

/// How 1 is encoded. The top bit of the torus is the padding, which a long table uses.
fn unit(key: &ServerKey) -> u64 {
    (1 << 63) / Capacity::from(key).values
}

fn add_plain(total: &mut Ciphertext, encoded: u64) {
    let body = total.ct.get_mut_body().data;
    *body = body.wrapping_add(encoded);
}

pub fn constant(key: &ServerKey, value: i64) -> Ciphertext {
    let mut total = key.unchecked_create_trivial(0);
    add_plain(&mut total, unit(key).wrapping_mul(value.cast_unsigned()));
    total
}

pub fn add_multiple(total: &mut Ciphertext, term: &Ciphertext, weight: i64) {
    for (own, other) in total.ct.as_mut().iter_mut().zip(term.ct.as_ref()) {
        *own = own.wrapping_add(other.wrapping_mul(weight.cast_unsigned()));
    }
}

/// Tells the library's own bookkeeping that this is a fresh bit.
pub fn as_fresh_bit(mut bit: Ciphertext) -> Ciphertext {
    bit.degree = Degree::new(1);
    bit.set_noise_level_to_nominal();
    bit
}

/// The ring negates the entries of the second half, so those of a long table are centred on the mean of a pair.
pub fn bootstrap(key: &ServerKey, mut sum: Ciphertext, table: &[bool]) -> Ciphertext {
    let values = Capacity::from(key).values as usize;
    let entry = |place: usize| u64::from(table.get(place) == Some(&true));
    let mean = if table.len() > values { (entry(0) + entry(values)) * (unit(key) / 2) } else { 0 };
    let mut lookup = key.generate_lookup_table(|place| entry(place as usize));
    let mut body = lookup.acc.get_mut_body();
    let coefficients = body.as_mut();
    // The library has turned the first half of the first entry round to the end, where it is negated.
    let turned = coefficients.len() - coefficients.len() / values / 2;
    for (place, own) in coefficients.iter_mut().enumerate() {
        *own = if place < turned { own.wrapping_sub(mean) } else { own.wrapping_add(mean) };
    }
    key.atomic_pattern.apply_lookup_table_assign(&mut sum, &lookup);
    add_plain(&mut sum, mean);
    as_fresh_bit(sum)
}
