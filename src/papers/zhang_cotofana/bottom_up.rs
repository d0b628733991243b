//! BAB: level by level from the inputs up, an analysis and then the absorption that it found.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::absorb;
use crate::base::{Control, NodeId, Result};
use crate::network::{Editor, Network};
use crate::tech::Technology;
use crate::threshold::Gate;

pub fn bab(network: &Network, technology: &Technology, control: &Control) -> Result<Network> {
    let mut editor = Editor::new(network);
    let mut levels = Levels::new(&mut editor);
    let mut blockers = vec![None; editor.node_count()];
    control.begin("combining", network.gates.len());
    while let Some(level) = levels.take_lowest() {
        let mut analysis = Analysis::new(&editor, &mut blockers, technology);
        for &node in &level {
            control.check()?;
            analysis.examine_inputs_of(node);
        }
        let Analysis { planned, absorbed, postponed, .. } = analysis;
        let mut combined: BTreeSet<NodeId> = postponed;
        for (node, gate) in planned {
            if !absorbed.contains(&node) && editor.is_live(node) {
                editor.set(node, gate);
                combined.insert(node);
            }
        }
        for &node in &combined {
            levels.update(&mut editor, node);
        }
        for node in level.into_iter().filter(|node| !combined.contains(node)) {
            levels.settle(&mut editor, node);
            control.advance(1)?;
        }
    }
    Ok(editor.finish(technology))
}

/// The merges of one level, which are planned before any is made.
struct Analysis<'a> {
    editor: &'a Editor,
    technology: &'a Technology,
    /// For each gate, the reader that last refused it. Asking that one first keeps a wide fanout from taking quadratic time.
    blockers: &'a mut Vec<Option<NodeId>>,
    planned: BTreeMap<NodeId, Gate>,
    absorbed: FxHashSet<NodeId>,
    /// The inputs of absorbed gates, whose readers are about to change.
    disturbed: FxHashSet<NodeId>,
    /// Gates that read one of those, and must be examined again.
    postponed: BTreeSet<NodeId>,
}

impl<'a> Analysis<'a> {
    fn new(editor: &'a Editor, blockers: &'a mut Vec<Option<NodeId>>, technology: &'a Technology) -> Analysis<'a> {
        Analysis {
            editor,
            technology,
            blockers,
            planned: BTreeMap::new(),
            absorbed: FxHashSet::default(),
            disturbed: FxHashSet::default(),
            postponed: BTreeSet::new(),
        }
    }

    fn gate(&self, node: NodeId) -> &Gate {
        self.planned.get(&node).unwrap_or_else(|| self.editor.gate(node))
    }

    /// The latest input comes first, since absorbing it can save a level, and then the one with the fewest readers.
    fn examine_inputs_of(&mut self, node: NodeId) {
        let editor = self.editor;
        let mut inputs: Vec<NodeId> =
            editor.gate(node).nodes().filter(|&input| editor.is_gate(input) && !editor.is_root(input)).collect();
        inputs.sort_by_key(|&input| (Reverse(editor.level(input)), editor.readers(input).len()));
        for input in inputs {
            if self.absorbed.contains(&input) {
                continue;
            }
            if self.disturbed.contains(&input) {
                self.postponed.insert(node);
            } else {
                self.plan_to_absorb(input);
            }
        }
    }

    /// Plans nothing unless every reader can absorb the gate.
    fn plan_to_absorb(&mut self, input: NodeId) {
        let child = self.gate(input).clone();
        let mut merges = BTreeMap::new();
        for reader in self.blockers[input].into_iter().chain(self.editor.readers(input).iter().copied()) {
            let parent = self.gate(reader);
            if parent.nodes().all(|fanin| fanin != input) || merges.contains_key(&reader) {
                continue;
            }
            let Some(merged) = absorb(parent, input, &child, self.technology) else {
                self.blockers[input] = Some(reader);
                return;
            };
            merges.insert(reader, merged);
        }
        self.planned.extend(merges);
        self.absorbed.insert(input);
        self.disturbed.extend(child.nodes());
    }
}

/// The gates by their levels. A gate is listed only once all its inputs are settled, so its level is up to date.
struct Levels {
    listed: BTreeSet<Listed>,
    is_settled: Vec<bool>,
    /// For each gate, how many of its inputs are not settled.
    waiting: Vec<usize>,
    listed_at: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Listed {
    level: u32,
    node: NodeId,
}

impl Levels {
    fn new(editor: &mut Editor) -> Levels {
        let nodes = (0..editor.node_count()).map(NodeId::new);
        let mut levels = Levels {
            listed: BTreeSet::new(),
            is_settled: nodes.clone().map(|node| !editor.is_gate(node)).collect(),
            waiting: vec![0; editor.node_count()],
            listed_at: vec![0; editor.node_count()],
        };
        for node in nodes {
            levels.update(editor, node);
        }
        levels
    }

    fn take_lowest(&mut self) -> Option<Vec<NodeId>> {
        let lowest = self.listed.first()?.level;
        let mut nodes = Vec::new();
        while self.listed.first().is_some_and(|first| first.level == lowest) {
            nodes.extend(self.listed.pop_first().map(|first| first.node));
        }
        Some(nodes)
    }

    /// For a gate that is new or has been combined.
    fn update(&mut self, editor: &mut Editor, node: NodeId) {
        if self.is_settled[node] {
            return;
        }
        self.listed.remove(&Listed { level: self.listed_at[node], node });
        self.waiting[node] = editor.gate(node).nodes().filter(|&fanin| !self.is_settled[fanin]).count();
        if self.waiting[node] == 0 {
            editor.update_level(node);
            self.listed_at[node] = editor.level(node);
            self.listed.insert(Listed { level: editor.level(node), node });
        }
    }

    fn settle(&mut self, editor: &mut Editor, node: NodeId) {
        self.is_settled[node] = true;
        for reader in editor.readers(node).to_vec() {
            self.waiting[reader] = self.waiting[reader].saturating_sub(1);
            if self.waiting[reader] == 0 {
                self.update(editor, reader);
            }
        }
    }
}
