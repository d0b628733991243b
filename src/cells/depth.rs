//! Keeps a search within a bound on the levels.

use crate::base::NodeId;
use crate::netlist::editor::{Editor, Wave};

pub struct Depth {
    bound: u32,
    levels: Vec<u32>,
}

impl Depth {
    pub fn new(editor: &Editor, bound: u32) -> Depth {
        let mut depth = Depth { bound, levels: vec![0; editor.nodes.len()] };
        for node in editor.order() {
            depth.levels[node] = depth.level(editor, node);
        }
        depth
    }

    fn level(&self, editor: &Editor, node: NodeId) -> u32 {
        let latest = editor.operands(node).iter().map(|&fanin| self.levels[fanin]).max().unwrap_or(0);
        latest + u32::from(editor.is_logic(node))
    }

    /// Follows the editor's changes, and tells whether no path has grown past the bound. It must be called again if they are
    /// undone.
    pub fn follow(&mut self, editor: &Editor) -> bool {
        self.levels.resize(editor.nodes.len(), 0);
        let mut is_within = true;
        let mut wave = Wave::default();
        wave.add(editor, editor.changed());
        while let Some(node) = wave.pop() {
            let new = self.level(editor, node);
            let old = std::mem::replace(&mut self.levels[node], new);
            if new != old {
                is_within &= !editor.nodes[node].role.is_end() || new <= self.bound.max(old);
                wave.add_readers(editor, node);
            }
        }
        is_within
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::netlist::editor::Role;
    use crate::netlist::samples;

    #[test]
    fn only_a_path_that_grows_past_the_bound_is_refused() {
        for (spare, is_within) in [(0, false), (1, true)] {
            let mut editor = Editor::exactly(&samples::small()).editor;
            editor.refresh_levels(&editor.order());
            let levels = Depth::new(&editor, 0).levels.into_iter().max().unwrap();
            let mut depth = Depth::new(&editor, levels + spare);
            let first = editor.order().into_iter().find(|&node| editor.is_logic(node)).unwrap();
            let pin = editor.pins_on(first)[0];
            let shape = editor.nodes[first].role.shape().unwrap();
            let added = editor.add(Role::Cell(shape), &[first, editor.operands(first)[0]]);
            editor.repoint(pin, added);
            editor.raise_levels();
            assert_eq!(depth.follow(&editor), is_within);
        }
    }
}
