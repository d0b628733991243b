//! Tries every vector.

use super::Finding;
use crate::base::{Control, Result};
use crate::logic::{Truth, word};
use crate::network::Network;
use crate::threshold::Gate;

/// `budget` counts the inputs of gates, each on 64 vectors.
pub fn by_enumeration(network: &Network, budget: usize, control: &Control) -> Result<Finding> {
    let wires = 1 + network.gates.iter().map(Gate::fanin).sum::<usize>();
    let words = 1usize.checked_shl(network.inputs.saturating_sub(word::VARIABLES) as u32);
    let Some(words) = words.filter(|&words| words <= budget / wires) else { return Ok(Finding::Unknown) };
    for index in 0..words {
        control.check()?;
        let values = network.simulate(|input| Truth::variable_word(input, index));
        if let Some(vector) = network.vector_separating(&values, network.roots[0], network.roots[1]) {
            return Ok(Finding::Different(vector));
        }
    }
    Ok(Finding::Equal)
}
