//! Small graphs for every class of four-variable functions, found by enumeration when first needed.

use std::sync::{LazyLock, OnceLock};

use crate::base::Signal;
use crate::logic::{Formula, npn, word};

/// Ways to split each class that are remembered, and graphs that are kept.
const SPLITS: usize = 24;
const GRAPHS: usize = 10;
const XOR_NODES: usize = 3;

/// A representative as the AND or XOR of two functions.
#[derive(Clone, Copy)]
struct Split {
    operands: [u16; 2],
    xor: bool,
    complemented: bool,
}

static SPLITS_BY_CLASS: LazyLock<Vec<Vec<Split>>> = LazyLock::new(smallest_splits);

/// Does now what the first rewriting would, for a caller with a thread to spare.
pub fn prepare_library() {
    LazyLock::force(&SPLITS_BY_CLASS);
}

/// The graphs of a class's representative, smallest first.
pub fn graphs(class: u8) -> &'static [Formula] {
    static GRAPHS_BY_CLASS: [OnceLock<Vec<Formula>>; npn::CLASSES] = [const { OnceLock::new() }; npn::CLASSES];
    GRAPHS_BY_CLASS[usize::from(class)].get_or_init(|| class_graphs(class.into(), &SPLITS_BY_CLASS))
}

/// Builds trees by size. One operand can always be taken as a representative, which keeps the pairs few.
fn smallest_splits() -> Vec<Vec<Split>> {
    let classes: Vec<u8> = (0..=u16::MAX).map(|function| npn::classify(function).class).collect();
    let class_of = |function: u16| usize::from(classes[usize::from(function)]);
    let mut sizes = vec![usize::MAX; npn::CLASSES];
    let mut splits: Vec<Vec<Split>> = vec![Vec::new(); npn::CLASSES];
    let mut by_size: Vec<Vec<u16>> = Vec::new();
    sizes[class_of(0)] = 0;
    sizes[class_of(word::VARIABLE[0] as u16)] = 0;
    while sizes.contains(&usize::MAX) {
        by_size.push((1..u16::MAX).filter(|&function| sizes[class_of(function)] == by_size.len()).collect());
        let size = by_size.len();
        for (class, xor) in (1..npn::CLASSES).flat_map(|class| [(class, false), (class, true)]) {
            let own = sizes[class].saturating_add(if xor { XOR_NODES } else { 1 });
            let Some(other_size) = size.checked_sub(own).filter(|&other| other <= sizes[class]) else { continue };
            for first in [npn::representative(class), !npn::representative(class)] {
                for &second in &by_size[other_size] {
                    let function = if xor { first ^ second } else { first & second };
                    let found = class_of(function);
                    if sizes[found] >= size && splits[found].len() < SPLITS {
                        sizes[found] = size;
                        let member = npn::classify(function);
                        let operands = [first, second].map(|operand| seen_from_representative(operand, member));
                        splits[found].push(Split { operands, xor, complemented: member.complemented });
                    }
                }
            }
        }
    }
    splits
}

/// `function`, over the inputs of the representative that `member` is made from.
fn seen_from_representative(function: u16, member: npn::Member) -> u16 {
    let sources = member.inputs(&[0, 1, 2, 3].map(Signal::input));
    (0..16).fold(0, |table, vector: usize| {
        let bit = |(input, source): (usize, &Signal)| {
            ((vector >> input & 1) ^ usize::from(source.is_complemented())) << source.position()
        };
        table | (function >> sources.iter().enumerate().map(bit).sum::<usize>() & 1) << vector
    })
}

fn class_graphs(class: usize, splits: &[Vec<Split>]) -> Vec<Formula> {
    let mut graphs: Vec<Formula> = Vec::new();
    for top in 0..splits[class].len().max(1) {
        for inner in 0..3 {
            let mut formula = Formula::new(4);
            let inputs = [0, 1, 2, 3].map(Signal::input);
            formula.output = build(&mut formula, npn::representative(class), inputs, splits, [top, inner]);
            graphs.push(formula);
        }
    }
    graphs.sort_by_key(|formula| formula.steps.len());
    let mut seen = Vec::new();
    graphs.retain(|formula| {
        let functions = inner_functions(formula);
        let fresh = !seen.contains(&functions);
        seen.push(functions);
        fresh
    });
    graphs.truncate(GRAPHS);
    graphs
}

/// Two graphs with the same functions inside offer the same sharing.
fn inner_functions(formula: &Formula) -> Vec<u64> {
    let mut tables = vec![0];
    tables.extend(&word::VARIABLE[..4]);
    for [first, second] in &formula.steps {
        tables.push((tables[first.node()] ^ first.mask()) & (tables[second.node()] ^ second.mask()));
    }
    tables.sort_unstable();
    tables
}

fn build(
    formula: &mut Formula,
    function: u16,
    inputs: [Signal; 4],
    splits: &[Vec<Split>],
    [top, inner]: [usize; 2],
) -> Signal {
    let member = npn::classify(function);
    let class = usize::from(member.class);
    let inputs = member.inputs(&inputs);
    let own = &splits[class];
    if own.is_empty() {
        let table = word::repeat(npn::representative(class).into(), 4);
        let variable = (0..4).find(|&variable| word::depends_on(table, variable));
        return variable.map_or(Signal::FALSE, |variable| inputs[variable]) ^ (table & 1 == 1) ^ member.complemented;
    }
    let split = own[top % own.len()];
    let [first, second] = split.operands.map(|operand| build(formula, operand, inputs, splits, [inner; 2]));
    let result = if split.xor {
        let other_form = inner % 2 == 1;
        let both = formula.and(first, second ^ other_form);
        let neither = formula.and(!first, !second ^ other_form);
        formula.and(!both, !neither) ^ other_form
    } else {
        formula.and(first, second)
    };
    result ^ split.complemented ^ member.complemented
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_graph_computes_its_representative() {
        for class in 0..npn::CLASSES {
            assert!(!graphs(class as u8).is_empty());
            for (formula, vector) in graphs(class as u8).iter().flat_map(|formula| (0..16).map(move |m| (formula, m))) {
                let inputs = [0, 1, 2, 3].map(|v| Signal::FALSE ^ (vector >> v & 1 == 1));
                assert_eq!(
                    formula.build(&inputs, Signal::min) == Signal::TRUE,
                    npn::representative(class) >> vector & 1 == 1
                );
            }
        }
    }
}
