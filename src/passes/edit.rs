//! Changing a network gate by gate, in a way that cannot give a wrong one.

use crate::base::{NodeId, Result, Signal, bail, bounds};
use crate::design::Design;
use crate::network::{Builder, Editor};
use crate::tech::Technology;
use crate::threshold::Gate;
use crate::verify::{Verdict, VerifyOptions, verify};

/// A threshold network under change. Its nodes start as those of the design's [`View`](crate::View), and keep their
/// numbers. A gate that loses its last reader is removed. A call that fails changes nothing.
pub struct Edit<'a> {
    design: &'a Design,
    technology: &'a Technology,
    editor: Editor,
    is_removed: Vec<bool>,
}

impl Design {
    /// Starts to change a copy of a threshold network, within the technology's limits.
    pub fn edit<'a>(&'a self, technology: &'a Technology) -> Result<Edit<'a>> {
        let editor = Editor::new(self.mapped()?);
        Ok(Edit { design: self, technology, is_removed: vec![false; editor.node_count()], editor })
    }
}

impl Edit<'_> {
    fn has(&self, node: NodeId) -> bool {
        self.is_removed.get(node.index()) == Some(&false)
    }

    /// `None` for a source, the constant, or a gate that has been removed.
    pub fn gate(&self, node: NodeId) -> Option<&Gate> {
        (self.has(node) && self.editor.is_gate(node)).then(|| self.editor.gate(node))
    }

    /// The gates that now read a node, once for each of their inputs that does.
    pub fn readers(&self, node: NodeId) -> &[NodeId] {
        if self.has(node) { self.editor.readers(node) } else { &[] }
    }

    /// Whether it drives an output or a latch.
    pub fn is_root(&self, node: NodeId) -> bool {
        self.has(node) && self.editor.is_root(node)
    }

    /// Adds a gate, which must be within the limits, and returns its output.
    pub fn add(&mut self, gate: Gate) -> Result<Signal> {
        self.check(&gate, &Gate::default())?;
        if self.editor.node_count() > bounds::NODES {
            bail!("the circuit has more than the limit of {} nodes", bounds::NODES);
        }
        self.is_removed.push(false);
        Ok(self.editor.add(gate).signal())
    }

    /// Gives a node another gate, which may break only limits that the old one broke. The node keeps its name.
    pub fn set(&mut self, node: NodeId, gate: Gate) -> Result<()> {
        let Some(old) = self.gate(node) else { bail!("this node is not a gate of the network") };
        self.check(&gate, old)?;
        for (removed, _) in self.editor.set(node, gate) {
            self.is_removed[removed] = true;
        }
        Ok(())
    }

    fn check(&self, gate: &Gate, old: &Gate) -> Result<()> {
        if !gate.nodes().all(|fanin| self.has(fanin)) {
            bail!("the gate {gate} reads a signal that has been removed, or belongs to another network");
        }
        if let Some(limit) = self.technology.newly_broken(gate, old) {
            bail!("the gate {gate} is outside {limit}");
        }
        Ok(())
    }

    /// The new design, with its wiring folded in. It is an error unless it is proven equal to the old one.
    pub fn finish(self, options: &VerifyOptions) -> Result<Design> {
        if self.editor.has_cycle() {
            bail!("a gate has come to depend on itself");
        }
        let network = self.editor.finish_with(Builder::unshared(self.design.ports.source_count(), self.technology));
        let result = self.design.with_network(network, self.technology);
        match verify(&result, self.design, options)? {
            Verdict::Equivalent => Ok(result),
            verdict => bail!("the edited network is dropped, since it is {verdict}"),
        }
    }
}

impl std::fmt::Debug for Edit<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Edit").field("design", &self.design.name()).finish_non_exhaustive()
    }
}
