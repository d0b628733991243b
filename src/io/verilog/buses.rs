//! Finds the buses among a module's ports, which a design knows only as names such as `a[3]`.

use rustc_hash::FxHashMap;

use crate::base::names::Namer;

#[derive(Clone, Copy)]
pub struct Bit<'a> {
    pub bus: &'a str,
    pub index: i32,
    /// The bounds of the whole bus.
    pub left: i32,
    pub right: i32,
}

fn bit(name: &str) -> Option<Bit<'_>> {
    let (bus, written) = name.strip_suffix(']')?.rsplit_once('[')?;
    let index: i32 = written.parse().ok()?;
    (index.to_string() == written && !bus.is_empty()).then_some(Bit { bus, index, left: index, right: index })
}

/// The ports that form buses. Those are neighbours that count up or down, so that the file reads back in the same order.
/// A bus's name must be one that `namer` has free.
pub fn find<'a>(ports: &[&'a str], namer: &mut Namer, can_spell: impl Fn(&str) -> bool) -> FxHashMap<&'a str, Bit<'a>> {
    let bits: Vec<(&str, Option<Bit<'_>>)> =
        ports.iter().map(|&name| (name, bit(name).filter(|bit| can_spell(name) && can_spell(bit.bus)))).collect();
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    for bit in bits.iter().filter_map(|(_, bit)| *bit) {
        *counts.entry(bit.bus).or_default() += 1;
    }
    let mut found = FxHashMap::default();
    for run in bits.chunk_by(|(_, one), (_, next)| one.map(|bit| bit.bus) == next.map(|bit| bit.bus)) {
        let own: Vec<Bit<'_>> = run.iter().filter_map(|(_, bit)| *bit).collect();
        let Some((first, last)) = own.first().zip(own.last()) else { continue };
        // The names all differ, so single steps cannot turn back.
        let is_whole =
            counts[first.bus] == own.len() && own.windows(2).all(|pair| pair[0].index.abs_diff(pair[1].index) == 1);
        if is_whole && namer.claim(first.bus) {
            let bounded = own.iter().map(|&bit| Bit { left: last.index, right: first.index, ..bit });
            found.extend(run.iter().map(|(name, _)| *name).zip(bounded));
        }
    }
    found
}
