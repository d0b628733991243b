//! Rebuilds each multi-input AND as a tree of the least depth.

use std::cmp::Reverse;

use super::{Aig, AigBuilder};
use crate::base::{Control, NodeId, Result, Signal};

/// How many operands of one level are tried for a pair that already has a node.
const SHARING_TRIES: usize = 32;

pub fn balance(aig: &Aig, control: &Control) -> Result<Aig> {
    let tops = aig.conjunction_tops();
    let mut builder = AigBuilder::new(aig.input_count());
    let mut levels = vec![0u32; aig.input_count() + 1];
    let mut images: Vec<Signal> = (0..aig.node_count()).map(|node| NodeId::new(node).signal()).collect();
    for top in aig.ands().filter(|&node| tops[node]) {
        control.check()?;
        let operands = aig.conjuncts(top, &tops).into_iter().map(|operand| operand.through(&images)).collect();
        images[top] = conjoin(&mut builder, &mut levels, operands);
    }
    Ok(builder.finish_after(aig, |node| (tops[node] || !aig.is_and(node)).then_some(images[node])))
}

fn conjoin(builder: &mut AigBuilder, levels: &mut Vec<u32>, mut operands: Vec<Signal>) -> Signal {
    operands.sort_unstable_by_key(|&operand| (Reverse(levels[operand.node()]), operand));
    operands.dedup();
    if operands.windows(2).any(|pair| pair[0] == !pair[1]) {
        return Signal::FALSE;
    }
    loop {
        let first = operands.pop().unwrap_or(Signal::TRUE);
        let Some(&next) = operands.last() else { return first };
        let tried = (0..operands.len()).rev().take(SHARING_TRIES);
        let mut as_early = tried.take_while(|&place| levels[operands[place].node()] == levels[next.node()]);
        let place =
            as_early.find(|&place| builder.find(first, operands[place]).is_some()).unwrap_or(operands.len() - 1);
        let second = operands.remove(place);
        let both = builder.and(first, second);
        if both.node().index() == levels.len() {
            levels.push(1 + levels[first.node()].max(levels[second.node()]));
        }
        let place = operands.partition_point(|operand| levels[operand.node()] >= levels[both.node()]);
        operands.insert(place, both);
    }
}
