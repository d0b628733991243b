//! The cases that are proven: which sources are unknown in each. All others have any value.

use indexmap::IndexMap;

use super::ternary::Ternary;
use crate::base::{Ports, Random, Register};

/// A word of up to so many bits is taken to hold flags or a state, and a wider one data.
pub const NARROW_WORD: usize = 8;

/// Each has the places of its unknown sources.
pub fn cases(ports: &Ports) -> Vec<Vec<usize>> {
    let first = ports.inputs.len();
    let first_of_boxes = first + ports.registers.len();
    let all: Vec<usize> = (first..ports.source_count()).collect();
    let starts_unknown =
        |&source: &usize| ports.registers.get(source - first).is_none_or(|own| own.init.value().is_none());
    let at_power_up: Vec<usize> = all.iter().copied().filter(starts_unknown).collect();
    let mut words: IndexMap<&str, Vec<usize>> = IndexMap::new();
    for (source, word) in (first..).zip(ports.registers.iter().map(Register::word)) {
        words.entry(word).or_default().push(source);
    }
    let mut cases = vec![all, at_power_up];
    cases.extend(words.into_values());
    let mut sources = first_of_boxes..;
    let of_boxes = ports.boxes.iter().flat_map(|own| &own.joins).filter(|join| join.is_output);
    cases.extend(of_boxes.map(|join| sources.by_ref().take(join.nets.len()).collect()));
    cases.dedup();
    cases
}

/// Makes each of 64 states one of a case, and keeps what it can of their known values. What a proof would find lost is then
/// mostly refused as a move, which is far cheaper than a repair.
pub fn put_into_cases(sources: &mut [Ternary], cases: &[Vec<usize>], random: &mut Random) {
    make_known(sources, random);
    for lane in 0..u64::BITS {
        for &unknown in &cases[random.below(cases.len())] {
            sources[unknown] = sources[unknown].or_in(1 << lane, Ternary::default());
        }
    }
}

/// Makes many narrow words unknown, and nothing else. One flag alone reaches a select only in rare states, and many soon do.
pub fn with_unknown_flags(sources: &[Ternary], cases: &[Vec<usize>], random: &mut Random) -> Vec<Ternary> {
    let mut sources = sources.to_vec();
    make_known(&mut sources, random);
    let style = random.below(4);
    for &flag in cases.iter().filter(|case| case.len() <= NARROW_WORD).flatten() {
        sources[flag] = sources[flag].or_in(random.skewed_word(style), Ternary::default());
    }
    sources
}

fn make_known(sources: &mut [Ternary], random: &mut Random) {
    let style = random.below(4);
    for source in sources.iter_mut() {
        *source = source.or_in(!source.known(), Ternary::of(random.skewed_word(style), u64::MAX));
    }
}
