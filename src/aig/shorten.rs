//! Shortens critical paths by rebuilding cuts as sums of products with their late inputs near the top, after
//! Mishchenko, Brayton, Jang and Kravets, "Delay Optimization Using SOP Balancing".

use std::cmp::Reverse;

use super::Aig;
use super::editor::Editor;
use super::window::{Window, signals};
use crate::base::{Control, Result, Signal};
use crate::logic::{Cube, Formula, isop};

const LEAVES: usize = 5;
const MAX_CUBES: usize = 8;

/// Aims at a depth of `percent` of the present one. Nodes that are early enough for that stay as they are.
pub fn shorten(aig: &Aig, percent: u32, control: &Control) -> Result<Aig> {
    let mut window = Window::default();
    Editor::sweep(aig, false, control, |editor, node| {
        let aim = editor.deadline(node) * percent / 100;
        if editor.level(node) <= aim {
            return;
        }
        let mut best = None;
        for leaves in Window::cuts(editor.graph(), node, LEAVES) {
            window.load(editor.graph(), node, &leaves);
            let inputs = signals(&leaves);
            let levels: Vec<u32> = leaves.iter().map(|&leaf| editor.level(leaf)).collect();
            for complemented in [false, true] {
                let Some(cover) = isop(&window.truth(node.signal() ^ complemented), MAX_CUBES) else { continue };
                let (mut formula, level) = timed_sum(&cover, &levels);
                if level >= editor.level(node) {
                    continue;
                }
                formula.output = formula.output ^ complemented;
                let score = editor.without(node, &leaves, |editor, freed| {
                    editor
                        .price(node, &formula, &inputs, usize::MAX)
                        .map(|price| (level.max(aim), price.added as isize - freed as isize))
                });
                if let Some(score) = score.filter(|score| best.as_ref().is_none_or(|(best, _, _)| score < best)) {
                    best = Some((score, formula, inputs.clone()));
                }
            }
        }
        if let Some((_, formula, inputs)) = best {
            editor.replace(node, &formula, &inputs);
        }
    })
}

/// The cover as a formula, and its level.
fn timed_sum(cover: &[Cube], levels: &[u32]) -> (Formula, u32) {
    let mut formula = Formula::new(levels.len());
    let mut complements = Vec::new();
    for cube in cover {
        let (level, product) =
            timed_and(&mut formula, cube.literals().map(|literal| (levels[literal.position()], literal)).collect());
        complements.push((level, !product));
    }
    let (level, none) = timed_and(&mut formula, complements);
    formula.output = !none;
    (formula, level)
}

fn timed_and(formula: &mut Formula, mut operands: Vec<(u32, Signal)>) -> (u32, Signal) {
    loop {
        operands.sort_unstable_by_key(|&operand| Reverse(operand));
        match (operands.pop(), operands.pop()) {
            (Some(first), Some(second)) => operands.push((second.0 + 1, formula.and(first.1, second.1))),
            (last, _) => return last.unwrap_or((0, Signal::TRUE)),
        }
    }
}
