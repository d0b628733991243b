//! Shortens critical paths by rebuilding cuts with their late inputs near the top: as sums of products, after Mishchenko,
//! Brayton, Jang and Kravets, "Delay Optimization Using SOP Balancing", or by selecting on the latest input.

use std::cmp::Reverse;

use super::Aig;
use super::editor::Editor;
use super::window::{Leaves, Window, signals};
use crate::base::{Control, NodeId, Result, Signal};
use crate::logic::{Formula, Truth, isop};

const LEAVES: usize = 5;
const MAX_CUBES: usize = 8;
/// The same for a bold pass, and the inputs that it selects on.
const BOLD_LEAVES: usize = 8;
const BOLD_CUBES: usize = 16;
const SELECTIONS: usize = 2;

/// A signal of a formula. The earliest is the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Timed {
    level: u32,
    signal: Signal,
}

/// Lower is better, field by field.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    level: u32,
    added_nodes: isize,
}

struct Rebuilt {
    score: Score,
    formula: Formula,
    inputs: Vec<Signal>,
}

/// Aims at a depth of `percent` of the present one. Nodes that are early enough for that stay as they are. A bold pass
/// also follows the critical path into wider cuts.
pub fn shorten(aig: &Aig, percent: u32, is_bold: bool, control: &Control) -> Result<Aig> {
    let mut window = Window::default();
    Editor::sweep(aig, false, control, |editor, node| {
        let aim = editor.deadline(node) * percent / 100;
        if editor.level(node) <= aim {
            return;
        }
        let mut cuts = Window::cuts(editor.graph(), node, LEAVES);
        if is_bold {
            cuts.extend(cuts_along_the_latest(editor, node));
        }
        let mut best: Option<Rebuilt> = None;
        for leaves in cuts {
            window.load(editor.graph(), node, &leaves);
            let inputs = signals(&leaves).to_vec();
            let levels: Vec<u32> = leaves.iter().map(|&leaf| editor.level(leaf)).collect();
            for (formula, level) in formulas(&window.truth(node.signal()), &levels, is_bold) {
                if level >= editor.level(node) {
                    continue;
                }
                let score = editor.without(node, &leaves, |editor, freed| {
                    let added = editor.price(node, &formula, &inputs, usize::MAX)?.added;
                    Some(Score { level: level.max(aim), added_nodes: added as isize - freed as isize })
                });
                if let Some(score) = score.filter(|score| best.as_ref().is_none_or(|best| *score < best.score)) {
                    best = Some(Rebuilt { score, formula, inputs: inputs.clone() });
                }
            }
        }
        if let Some(Rebuilt { formula, inputs, .. }) = best {
            editor.replace(node, &formula, &inputs);
        }
    })
}

/// The cuts that come from always opening the latest leaf.
fn cuts_along_the_latest(editor: &Editor, node: NodeId) -> Vec<Leaves> {
    let mut cuts = Vec::new();
    let mut leaves = Leaves::from_slice(&[node]);
    for _ in 0..3 * BOLD_LEAVES {
        let opened = (0..leaves.len()).filter(|&place| editor.graph().is_and(leaves[place]));
        let Some(latest) = opened.max_by_key(|&place| editor.level(leaves[place])) else { break };
        for fanin in editor.graph().fanins(leaves.remove(latest)).map(Signal::node) {
            if let Err(place) = leaves.binary_search(&fanin) {
                leaves.insert(place, fanin);
            }
        }
        if (LEAVES + 1..=BOLD_LEAVES).contains(&leaves.len()) {
            cuts.push(leaves.clone());
        }
    }
    cuts
}

/// Each with the level of its output.
fn formulas(function: &Truth, levels: &[u32], is_bold: bool) -> Vec<(Formula, u32)> {
    let mut formulas = Vec::new();
    for selections in 0..=if is_bold { SELECTIONS } else { 0 } {
        for complemented in [false, true] {
            let max_cubes = if is_bold { BOLD_CUBES } else { MAX_CUBES };
            let mut builder = TimedBuilder { formula: Formula::new(levels.len()), levels, max_cubes };
            if let Some(output) = builder.selecting(&function.complemented_if(complemented), selections) {
                builder.formula.output = output.signal ^ complemented;
                formulas.push((builder.formula, output.level));
            }
        }
    }
    formulas
}

struct TimedBuilder<'a> {
    formula: Formula,
    levels: &'a [u32],
    max_cubes: usize,
}

impl TimedBuilder<'_> {
    fn literal(&self, signal: Signal) -> Timed {
        Timed { level: self.levels[signal.position()], signal }
    }

    /// With the latest inputs taken out of the sum of products, one after another.
    fn selecting(&mut self, function: &Truth, selections: usize) -> Option<Timed> {
        let mut terms = Vec::new();
        self.add_terms(function, selections, &mut terms)?;
        Some(self.sum(terms))
    }

    fn add_terms(&mut self, function: &Truth, selections: usize, terms: &mut Vec<Timed>) -> Option<()> {
        let support = if selections > 0 { function.support() } else { Vec::new() };
        let Some(latest) = support.into_iter().max_by_key(|&variable| self.levels[variable]) else {
            for cube in isop(function, self.max_cubes)? {
                let literals = cube.literals().map(|literal| self.literal(literal)).collect();
                terms.push(self.product(literals));
            }
            return Some(());
        };
        for value in [false, true] {
            let own = function.cofactor(latest, value);
            // The smaller cofactor of a unate function needs no literal.
            if own.implies(&function.cofactor(latest, !value)) {
                self.add_terms(&own, selections - 1, terms)?;
            } else {
                let rest = self.selecting(&own, selections - 1)?;
                let literal = self.literal(Signal::input(latest) ^ !value);
                terms.push(if rest.signal == Signal::TRUE { literal } else { self.product(vec![literal, rest]) });
            }
        }
        Some(())
    }

    fn sum(&mut self, terms: Vec<Timed>) -> Timed {
        let not = |term: Timed| Timed { signal: !term.signal, ..term };
        not(self.product(terms.into_iter().map(not).collect()))
    }

    fn product(&mut self, mut operands: Vec<Timed>) -> Timed {
        loop {
            operands.sort_unstable_by_key(|&operand| Reverse(operand));
            match (operands.pop(), operands.pop()) {
                (Some(first), Some(second)) => operands
                    .push(Timed { level: second.level + 1, signal: self.formula.and(first.signal, second.signal) }),
                (last, _) => return last.unwrap_or(Timed { level: 0, signal: Signal::TRUE }),
            }
        }
    }
}
