//! Which signals of a source and of a result are equal on 0 and 1.

use crate::aig::{self, AigBuilder};
use crate::base::{Control, Result, Signal};
use crate::network::{Network, expand_gate};

const CONFLICTS: usize = 200;
/// The graph has so many inputs beyond the sources.
pub const SPARE_INPUTS: usize = 8;

/// For each node of two networks its signal in one graph, in which equal ones are merged.
pub struct Functions {
    pub graph: AigBuilder,
    pub source: Vec<Signal>,
    pub result: Vec<Signal>,
}

pub fn functions(source: &Network, result: &Network, control: &Control) -> Result<Functions> {
    let mut builder = AigBuilder::new(source.inputs + SPARE_INPUTS);
    let inputs = source.input_signals();
    let images = [source, result]
        .map(|network| network.copy_onto(&inputs, |gate, _| expand_gate(&mut builder, &gate.without_constants())));
    let swept = aig::sweep(builder.graph(), CONFLICTS, &control.silent())?;
    let [source, result] = images.map(|own| own.into_iter().map(|image| image.through(&swept.images)).collect());
    Ok(Functions { graph: swept.builder, source, result })
}
