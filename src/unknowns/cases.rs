//! The cases that are proven: which sources are unknown in each. All others have any value.

use indexmap::IndexMap;

use super::ternary::Ternary;
use crate::base::{Ports, Random, Register};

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
    let style = random.below(4);
    for source in sources.iter_mut() {
        *source = source.or_in(!source.known(), Ternary::of(random.skewed_word(style), u64::MAX));
    }
    for lane in 0..u64::BITS {
        for &unknown in &cases[random.below(cases.len())] {
            sources[unknown] = sources[unknown].or_in(1 << lane, Ternary::default());
        }
    }
}
