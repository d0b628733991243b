//! A design's names as a format can spell them, and its gates as a list of definitions.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::names::{Namer, brief_list};
use crate::base::{NodeId, Signal};
use crate::design::Design;
use crate::network::Network;
use crate::threshold::Gate;

/// Names that the format can spell are kept. The others change as little as they must, and never merge.
pub struct Spelling<'a> {
    design: &'a Design,
    changed: FxHashMap<&'a str, String>,
    pub namer: Namer,
    pub warnings: Vec<String>,
}

impl<'a> Spelling<'a> {
    /// `respell` gives a legal name for one that is not.
    pub fn new(design: &'a Design, respell: impl Fn(&str) -> Option<String>) -> Spelling<'a> {
        let names = || design.ports.names().chain(design.signals().map(|(name, _)| name));
        let mut namer = Namer::avoiding(names().filter(|name| respell(name).is_none()));
        let mut changed = FxHashMap::default();
        let mut listed = Vec::new();
        for (name, legal) in names().filter_map(|name| Some((name, respell(name)?))) {
            changed.entry(name).or_insert_with(|| {
                let unique = namer.like(&legal);
                listed.push(format!("{name:?} as {unique}"));
                unique
            });
        }
        let warning = (!listed.is_empty())
            .then(|| format!("this format cannot spell some names; it has {}", brief_list(&listed)));
        Spelling { design, changed, namer, warnings: warning.into_iter().collect() }
    }

    /// Takes names for something else. A signal that has one of them gets another.
    pub fn reserve(&mut self, mut names: Vec<&'a str>) {
        names.sort_unstable();
        names.dedup();
        let taken: Vec<&str> = names.into_iter().filter(|name| !self.namer.claim(name)).collect();
        for name in taken {
            let original = self.changed.iter().find(|(_, spelled)| *spelled == name).map_or(name, |(own, _)| *own);
            self.changed.insert(original, self.namer.like(name));
        }
    }

    pub fn of<'b>(&'b self, name: &'b str) -> &'b str {
        self.changed.get(name).map_or(name, String::as_str)
    }

    pub fn node(&self, node: NodeId) -> &str {
        self.of(self.design.node_name(node))
    }
}

/// Replaces the letters that a format forbids, if the name has any or is empty.
pub fn replacing(name: &str, is_forbidden: impl Fn(char) -> bool + Copy) -> Option<String> {
    (name.is_empty() || name.contains(is_forbidden))
        .then(|| if name.is_empty() { "_".into() } else { name.replace(is_forbidden, "_") })
}

pub fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || letter.is_control()
}

/// A name that can stand in a one-line comment.
pub fn on_one_line(name: &str) -> String {
    name.replace(|letter: char| letter.is_control() || ['\u{2028}', '\u{2029}'].contains(&letter), " ")
}

/// Every gate by name, then a buffer, inverter or constant for each root that no gate or source is named after.
pub fn definitions<'a>(design: &'a Design, network: &'a Network) -> Vec<(&'a str, Cow<'a, Gate>)> {
    let mut defined = FxHashSet::default();
    let needs_wire = |&(name, root): &(&'a str, &Signal)| {
        (root.is_constant() || design.node_name(root.node()) != name) && defined.insert(name)
    };
    let wires = design
        .ports
        .roots()
        .zip(&network.roots)
        .filter(needs_wire)
        .map(|(name, &root)| (name, Cow::Owned(Gate::wire(root))));
    network.iter().map(|(node, gate)| (design.node_name(node), Cow::Borrowed(gate))).chain(wires).collect()
}
