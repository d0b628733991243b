//! Functions of up to six variables in one machine word. A function of fewer repeats to fill it.

pub const VARIABLES: usize = 6;

pub const VARIABLE: [u64; VARIABLES] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// The bits that a function of this many variables fills before it repeats.
#[inline]
pub fn used_bits(variables: usize) -> u64 {
    u64::MAX >> (64 - (1 << variables.min(VARIABLES)))
}

/// Repeats the table of a function of this many variables across the word.
#[inline]
pub fn repeat(table: u64, variables: usize) -> u64 {
    (variables..VARIABLES).fold(table & used_bits(variables), |table, variable| table | table << (1 << variable))
}

#[inline]
pub fn cofactor(table: u64, variable: usize, value: bool) -> u64 {
    let shift = 1 << variable;
    if value {
        let half = table & VARIABLE[variable];
        half | half >> shift
    } else {
        let half = table & !VARIABLE[variable];
        half | half << shift
    }
}

#[inline]
pub fn depends_on(table: u64, variable: usize) -> bool {
    (table ^ table >> (1 << variable)) & !VARIABLE[variable] != 0
}

#[inline]
pub fn flip(table: u64, variable: usize) -> u64 {
    let shift = 1 << variable;
    (table & VARIABLE[variable]) >> shift | (table & !VARIABLE[variable]) << shift
}

/// Exchanges two variables; `low` must not exceed `high`.
#[inline]
pub fn swap(table: u64, low: usize, high: usize) -> u64 {
    let shift = (1 << high) - (1 << low);
    let moved = (table ^ table >> shift) & VARIABLE[low] & !VARIABLE[high];
    table ^ moved ^ moved << shift
}

/// Adds every vector that lies above one of the set's.
#[inline]
pub fn upward_closure(set: u64) -> u64 {
    (0..VARIABLES).fold(set, |set, variable| set | (set & !VARIABLE[variable]) << (1 << variable))
}

/// Adds every vector that lies below one of the set's.
#[inline]
pub fn downward_closure(set: u64) -> u64 {
    (0..VARIABLES).fold(set, |set, variable| set | (set & VARIABLE[variable]) >> (1 << variable))
}

/// The least vectors of a set that is closed upwards.
#[inline]
pub fn minimal(set: u64) -> u64 {
    (0..VARIABLES).fold(set, |least, variable| least & !((set & !VARIABLE[variable]) << (1 << variable)))
}

/// The greatest vectors of a set that is closed downwards.
#[inline]
pub fn maximal(set: u64) -> u64 {
    (0..VARIABLES).fold(set, |greatest, variable| greatest & !((set & VARIABLE[variable]) >> (1 << variable)))
}

/// Whether the function only rises or only falls with each variable.
#[inline]
pub fn is_unate(table: u64) -> bool {
    (0..VARIABLES).all(|variable| {
        let low = table & !VARIABLE[variable];
        let high = table >> (1 << variable) & !VARIABLE[variable];
        low & !high == 0 || high & !low == 0
    })
}
