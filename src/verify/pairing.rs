//! Which ports of two designs correspond.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::names::brief_list;
use crate::base::{Init, Latch, Ports, Result, Signal, bail};
use crate::network::Network;
use crate::trail::Sketch;

pub struct Pairing {
    /// For each source of the second design, that of the first.
    pub sources: Vec<Signal>,
    /// For each root of the second design, the position of that of the first.
    pub roots: Vec<usize>,
}

/// A latch is known by its output's name, since the name of its input differs from one format to the next.
fn lists(ports: &Ports) -> [Vec<&str>; 4] {
    fn texts(names: &[String]) -> Vec<&str> {
        names.iter().map(String::as_str).collect()
    }
    [
        texts(&ports.inputs),
        texts(&ports.outputs),
        ports.latches.iter().map(|latch| latch.output.as_str()).collect(),
        texts(&ports.derived_clocks),
    ]
}

impl Pairing {
    pub fn of(first: &Ports, second: &Ports, by_order: bool) -> Result<Pairing> {
        let mut matched = Vec::new();
        for ((kind, ours), theirs) in
            ["inputs", "outputs", "latches", "derived clocks"].into_iter().zip(lists(first)).zip(lists(second))
        {
            if by_order && ours.len() != theirs.len() {
                bail!("the first network has {} {kind} and the second {}", ours.len(), theirs.len());
            }
            matched.push(if by_order { (0..ours.len()).collect() } else { by_name(kind, &ours, &theirs)? });
        }
        let latches = matched[2].iter().map(|latch| first.inputs.len() + latch);
        let sources = matched[0].iter().copied().chain(latches).map(Signal::input).collect();
        let starts = [0, first.outputs.len(), first.outputs.len() + first.latches.len()];
        let ours =
            matched[1..].iter().zip(starts).flat_map(|(places, start)| places.iter().map(move |place| start + place));
        Ok(Pairing { sources, roots: ours.collect() })
    }

    pub fn is_in_order(&self) -> bool {
        self.sources.is_sorted() && self.roots.is_sorted()
    }

    /// The second design's logic, with its sources and roots in the order of the first.
    pub fn reordered(&self, second: &Sketch) -> Sketch {
        let mut network = Network::new(second.inputs);
        let images = network.splice(&Network::of_sketch(second), &self.sources);
        network.roots = vec![Signal::FALSE; self.roots.len()];
        for (&place, root) in self.roots.iter().zip(&second.roots) {
            network.roots[place] = root.through(&images);
        }
        network.sketch()
    }

    /// The latches of the first design whose initial value, type or clock contradicts that in the second.
    pub fn unlike_latches<'a>(&self, first: &'a Ports, second: &Ports, by_order: bool) -> Vec<&'a str> {
        let partners = self.sources[second.inputs.len()..].iter().map(|source| source.position() - first.inputs.len());
        let contradict = |(ours, theirs): &(&Latch, &Latch)| {
            matches!((ours.init, theirs.init), (Init::Zero, Init::One) | (Init::One, Init::Zero))
                || ours.trigger.zip(theirs.trigger).is_some_and(|(ours, theirs)| ours != theirs)
                || !by_order
                    && ours.clock.as_ref().zip(theirs.clock.as_ref()).is_some_and(|(ours, theirs)| ours != theirs)
        };
        let pairs = partners.map(|place| &first.latches[place]).zip(&second.latches);
        pairs.filter(contradict).map(|(ours, _)| ours.output.as_str()).collect()
    }
}

/// For each of `theirs`, its position in `ours`.
fn by_name(kind: &str, ours: &[&str], theirs: &[&str]) -> Result<Vec<usize>> {
    let positions: FxHashMap<&str, usize> = ours.iter().copied().zip(0..).collect();
    let in_theirs: FxHashSet<&str> = theirs.iter().copied().collect();
    let only_ours: Vec<&str> = ours.iter().copied().filter(|name| !in_theirs.contains(name)).collect();
    let only_theirs: Vec<&str> = theirs.iter().copied().filter(|name| !positions.contains_key(name)).collect();
    if !only_ours.is_empty() || !only_theirs.is_empty() {
        let sides = [("first", only_ours), ("second", only_theirs)].into_iter().filter(|(_, names)| !names.is_empty());
        let sides: Vec<String> =
            sides.map(|(side, names)| format!("only the {side} network has {}", brief_list(&names))).collect();
        bail!("the {kind} do not match: {} (--by-order matches ports by position)", sides.join("; "));
    }
    Ok(theirs.iter().map(|name| positions[name]).collect())
}
