//! Replaces a node's cone by the factored form of its function.

use super::Aig;
use super::editor::{Editor, Keep};
use super::window::{Window, signals};
use crate::base::{Control, Result};
use crate::logic::{Formula, factor, isop};

const LEAVES: usize = 10;
const MAX_CUBES: usize = 48;

/// With `reshape`, changes that save nothing are made too.
pub fn refactor(aig: &Aig, reshape: bool, keep: Keep, control: &Control) -> Result<Aig> {
    let mut window = Window::default();
    Editor::sweep(aig, keep.depth, control, |editor, node| {
        let leaves = window.reconvergent_leaves(editor.graph(), node, LEAVES);
        let inputs = signals(&leaves);
        let best = editor.without(node, &leaves, |editor, freed| {
            if freed < 2 {
                return None;
            }
            window.load(editor.graph(), node, &leaves);
            let priced = [false, true].into_iter().filter_map(|complemented| {
                let factored = factor(&isop(&window.truth(node.signal() ^ complemented), MAX_CUBES)?, leaves.len());
                let formula = Formula { output: factored.output ^ complemented, ..factored };
                let price = editor.price(node, &formula, &inputs, freed - usize::from(!reshape))?;
                let loses = keep.knowns && window.knows_more(editor.graph(), node, &formula, &inputs);
                (!loses).then_some((price, formula))
            });
            priced.min_by_key(|(price, _)| (price.added, price.level))
        });
        if let Some((_, formula)) = best {
            editor.replace(node, &formula, &inputs);
        }
    })
}
