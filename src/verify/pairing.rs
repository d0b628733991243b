//! Which ports of two designs correspond.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::names::brief_list;
use crate::base::{Init, Latch, Ports, Result, Signal, bail, phrases};
use crate::network::Network;
use crate::trail::Sketch;

pub struct Pairing {
    /// For each source of the second design, that of the first.
    pub sources: Vec<Signal>,
    /// For each root of the second design, the position of that of the first.
    pub roots: Vec<usize>,
}

/// A latch is known by its output's name, since the name of its input differs from one format to the next.
fn latch_names(ports: &Ports) -> Vec<String> {
    ports.latches.iter().map(|latch| latch.output.clone()).collect()
}

impl Pairing {
    pub fn of(first: &Ports, second: &Ports, by_order: bool) -> Result<Pairing> {
        // For each of the second design's ports of one kind, `start` plus its position in the first.
        let matched = |kind: &str, ours: &[String], theirs: &[String], start: usize| -> Result<Vec<usize>> {
            if by_order && ours.len() != theirs.len() {
                bail!("the first network has {} {kind} and the second {}", ours.len(), theirs.len());
            }
            let places = if by_order { (0..ours.len()).collect() } else { by_name(kind, ours, theirs)? };
            Ok(places.into_iter().map(|place| start + place).collect())
        };
        let mut sources = matched("inputs", &first.inputs, &second.inputs, 0)?;
        let mut roots = matched("outputs", &first.outputs, &second.outputs, 0)?;
        let latches = matched("latches", &latch_names(first), &latch_names(second), 0)?;
        sources.extend(latches.iter().map(|latch| first.inputs.len() + latch));
        roots.extend(latches.iter().map(|latch| first.outputs.len() + latch));
        roots.extend(matched("derived clocks", &first.derived_clocks, &second.derived_clocks, roots.len())?);
        Ok(Pairing { sources: sources.into_iter().map(Signal::input).collect(), roots })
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
fn by_name(kind: &str, ours: &[String], theirs: &[String]) -> Result<Vec<usize>> {
    let [ours, theirs] = [ours, theirs].map(|names| names.iter().map(String::as_str).collect::<Vec<&str>>());
    let positions: FxHashMap<&str, usize> = ours.iter().copied().zip(0..).collect();
    let in_theirs: FxHashSet<&str> = theirs.iter().copied().collect();
    let only_ours: Vec<&str> = ours.iter().copied().filter(|name| !in_theirs.contains(name)).collect();
    let only_theirs: Vec<&str> = theirs.iter().copied().filter(|name| !positions.contains_key(name)).collect();
    if !only_ours.is_empty() || !only_theirs.is_empty() {
        let sides = [("first", only_ours), ("second", only_theirs)].into_iter().filter(|(_, names)| !names.is_empty());
        let sides: Vec<String> =
            sides.map(|(side, names)| format!("{side} network has {}", brief_list(&names))).collect();
        bail!("the {kind}{}{}", phrases::PORTS_DIFFER, sides.join("; only the "));
    }
    Ok(theirs.iter().map(|name| positions[name]).collect())
}
