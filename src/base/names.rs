//! Fresh names, suggestions and lists of names for messages.

use rustc_hash::{FxHashMap, FxHashSet};

/// Hands out names that are not yet in use.
#[derive(Default)]
pub struct Namer {
    taken: FxHashSet<String>,
    next_number: FxHashMap<String, usize>,
}

impl Namer {
    pub fn avoiding<'a>(names: impl IntoIterator<Item = &'a str>) -> Namer {
        Namer { taken: names.into_iter().map(str::to_owned).collect(), ..Namer::default() }
    }

    /// Takes exactly this name, if it is free.
    pub fn claim(&mut self, name: &str) -> bool {
        !self.taken.contains(name) && self.taken.insert(name.to_owned())
    }

    /// `wanted`, or else `wanted_1`, `wanted_2` and so on.
    pub fn like(&mut self, wanted: &str) -> String {
        if self.claim(wanted) { wanted.to_owned() } else { self.numbered(&format!("{wanted}_")) }
    }

    /// The prefix with the next free number.
    pub fn numbered(&mut self, prefix: &str) -> String {
        let number = self.next_number.entry(prefix.to_owned()).or_insert(0);
        loop {
            *number += 1;
            let name = format!("{prefix}{number}");
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

fn distance(typed: &str, name: &str) -> usize {
    let [typed, name] =
        [typed, name].map(|text| text.chars().take(64).flat_map(char::to_lowercase).collect::<String>());
    if name.contains(&typed) { 1 } else { strsim::osa_distance(&typed, &name) }
}

/// Whether one could be a slip for the other.
pub fn is_near(typed: &str, name: &str) -> bool {
    3 * distance(typed, name) <= typed.len() + 1
}

/// `; did you mean a or b?` with the known names nearest to `typed`, or nothing when none is known.
pub fn suggest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let mut ranked: Vec<(usize, usize, &str)> =
        known.into_iter().map(|name| (distance(typed, name), name.len(), name)).collect();
    ranked.sort_unstable();
    ranked.dedup();
    let nearest: Vec<&str> =
        ranked.iter().take(3).filter(|entry| entry.0 == ranked[0].0).map(|entry| entry.2).collect();
    if nearest.is_empty() { String::new() } else { format!("; did you mean {}?", nearest.join(" or ")) }
}

/// The first few names, and how many more there are.
pub fn brief_list<T: AsRef<str>>(names: &[T]) -> String {
    const SHOWN: usize = 10;
    let shown: Vec<&str> = names.iter().take(SHOWN).map(AsRef::as_ref).collect();
    let more = if names.len() > SHOWN { format!(" and {} more", names.len() - SHOWN) } else { String::new() };
    shown.join(", ") + &more
}

/// `1 gate`, `2 gates`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
