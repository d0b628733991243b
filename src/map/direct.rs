//! Zhang and Cotofana's direct mapping: one gate for each multi-input AND or OR.

use crate::aig::Aig;
use crate::base::{Control, Result, Signal};
use crate::network::{Builder, Network};
use crate::threshold::Catalog;

pub fn direct(aig: &Aig, catalog: &Catalog, control: &Control) -> Result<Network> {
    let (tops, mut builder) = (aig.conjunction_tops(), Builder::new(aig.input_count(), catalog));
    let mut images: Vec<Signal> = Signal::identity(aig.node_count());
    for top in aig.ands().filter(|&node| tops[node]) {
        control.check()?;
        images[top] =
            builder.add_all(aig.conjuncts(top, &tops).iter().map(|operand| operand.through(&images)).collect());
    }
    Ok(builder.finish_after_aig(aig, |node| (tops[node] || !aig.is_and(node)).then_some(images[node])))
}
