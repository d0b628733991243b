//! Rewriting of four-input cuts, after Mishchenko, Chatterjee and Brayton, "DAG-Aware AIG Rewriting".

use super::editor::{Editor, Keep};
use super::window::{Window, signals};
use super::{Aig, library};
use crate::base::{Control, Result, Signal};
use crate::logic::{Formula, npn};

/// With `reshape`, changes that save nothing are made too, to give later passes a new structure.
pub fn rewrite(aig: &Aig, reshape: bool, keep: Keep, control: &Control) -> Result<Aig> {
    let mut window = Window::default();
    Editor::sweep(aig, keep.depth, control, |editor, node| {
        let mut best: Option<(usize, u32, Formula, [Signal; 4])> = None;
        for leaves in Window::cuts(editor.graph(), node, 4) {
            window.load(editor.graph(), node, &leaves);
            let member = npn::classify(window.table(node)[0] as u16);
            let inputs = member.inputs(&signals(&leaves));
            editor.without(node, &leaves, |editor, freed| {
                for graph in library::graphs(member.class) {
                    let wanted = best.as_ref().map_or(usize::from(!reshape), |best| best.0);
                    let Some(max_added) = freed.checked_sub(wanted) else { return };
                    let Some(price) = editor.price(node, graph, &inputs, max_added) else { continue };
                    let saved = freed - price.added;
                    if best.as_ref().is_none_or(|best| saved > best.0 || price.level < best.1) {
                        let formula = Formula { output: graph.output ^ member.complemented, ..graph.clone() };
                        if !(keep.knowns && window.knows_more(editor.graph(), node, &formula, &inputs)) {
                            best = Some((saved, price.level, formula, inputs));
                        }
                    }
                }
            });
        }
        if let Some((_, _, formula, inputs)) = best {
            editor.replace(node, &formula, &inputs);
        }
    })
}
