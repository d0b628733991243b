//! A few two-input ANDs, waiting to be put into a graph.

use smallvec::SmallVec;

use crate::base::{NodeId, Signal};

/// Numbered like a network: the constant, the inputs, then one node a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    pub inputs: usize,
    pub steps: SmallVec<[[Signal; 2]; 12]>,
    pub output: Signal,
}

impl Formula {
    pub fn new(inputs: usize) -> Formula {
        Formula { inputs, steps: SmallVec::new(), output: Signal::FALSE }
    }

    pub fn and(&mut self, first: Signal, second: Signal) -> Signal {
        /// Looking further back for a step to share would make long formulas quadratic.
        const SHARED_WITHIN: usize = 64;
        let step = [first.min(second), first.max(second)];
        if let Some(signal) = Formula::trivial_and(step) {
            return signal;
        }
        let earlier = self.steps.iter().rev().take(SHARED_WITHIN).position(|other| *other == step);
        if earlier.is_none() {
            self.steps.push(step);
        }
        NodeId::new(self.inputs + self.steps.len() - earlier.unwrap_or(0)).signal()
    }

    pub fn or(&mut self, first: Signal, second: Signal) -> Signal {
        !self.and(!first, !second)
    }

    /// The AND of two ordered signals, when it needs no node.
    #[inline]
    pub fn trivial_and([low, high]: [Signal; 2]) -> Option<Signal> {
        if low == Signal::FALSE || low == !high {
            Some(Signal::FALSE)
        } else if low == Signal::TRUE || low == high {
            Some(high)
        } else {
            None
        }
    }

    /// Replays the steps on `inputs` through `and`.
    pub fn build(&self, inputs: &[Signal], mut and: impl FnMut(Signal, Signal) -> Signal) -> Signal {
        let mut images: SmallVec<[Signal; 32]> = SmallVec::new();
        images.push(Signal::FALSE);
        images.extend_from_slice(&inputs[..self.inputs]);
        for [first, second] in &self.steps {
            images.push(and(first.through(&images), second.through(&images)));
        }
        self.output.through(&images)
    }
}

/// Joins operands pairwise into a tree of the least depth.
pub fn balanced(
    operands: impl IntoIterator<Item = Signal>,
    empty: Signal,
    mut join: impl FnMut(Signal, Signal) -> Signal,
) -> Signal {
    let mut row: SmallVec<[Signal; 16]> = operands.into_iter().collect();
    while row.len() > 1 {
        row =
            row.chunks(2).map(|pair| if let [first, second] = *pair { join(first, second) } else { pair[0] }).collect();
    }
    row.first().copied().unwrap_or(empty)
}
