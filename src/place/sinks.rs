//! The roots as readers.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::base::{Ports, Result, Signal, bail};
use crate::tech::Rules;

/// The roots of one name, which a file can drive only from one cell.
pub struct Sink {
    pub roots: Vec<usize>,
    /// They have a buffer of their own, since they would not fit into every place in a tree.
    pub is_buffered: bool,
}

/// A root that has the very name of a source cannot be buffered in a file, and is none.
pub struct Sinks(Vec<Sink>);

impl Sinks {
    pub fn of(ports: &Ports, rules: &Rules) -> Result<Sinks> {
        Sinks::among(ports, rules, |_| true)
    }

    /// Where registers close loops, their data is no sink.
    pub fn without_registers(ports: &Ports, rules: &Rules) -> Result<Sinks> {
        let data = ports.outputs.len()..ports.outputs.len() + ports.registers.len();
        Sinks::among(ports, rules, |root| !data.contains(&root))
    }

    fn among(ports: &Ports, rules: &Rules, counts: impl Fn(usize) -> bool) -> Result<Sinks> {
        let sources: FxHashSet<&str> = ports.sources().collect();
        let mut by_name: IndexMap<&str, Vec<usize>> = IndexMap::new();
        for (root, name) in ports.roots().enumerate().filter(|(root, name)| counts(*root) && !sources.contains(name)) {
            by_name.entry(name).or_default().push(root);
        }
        let has_limit = rules.limits_fanout() || (rules.is_balanced && rules.limits_buffers());
        let mut sinks = Vec::new();
        for (name, roots) in by_name {
            if roots.len() > rules.buffer_fanout && has_limit {
                bail!("{} outputs and latches read {name}, which is more than one buffer can drive", roots.len());
            }
            let is_buffered = roots.len() > 1 && has_limit;
            sinks.push(Sink { roots, is_buffered });
        }
        Ok(Sinks(sinks))
    }

    /// Those that are not constant, each with its literal.
    pub fn driven<'a>(&'a self, roots: &'a [Signal]) -> impl Iterator<Item = (&'a Sink, Signal)> {
        self.0.iter().map(|sink| (sink, roots[sink.roots[0]])).filter(|(_, literal)| !literal.is_constant())
    }
}
