//! Zhang and Cotofana's direct mapping: one gate for each multi-input AND or OR.

use crate::aig::Aig;
use crate::base::{Control, Result, Signal};
use crate::network::{Builder, Network};
use crate::tech::Technology;

pub fn direct(aig: &Aig, technology: &Technology, control: &Control) -> Result<Network> {
    let tops = aig.conjunction_tops();
    let mut builder = Builder::new(aig.input_count(), technology);
    let mut images: Vec<Signal> = Signal::identity(aig.node_count());
    for top in aig.ands().filter(|&node| tops[node]) {
        control.check()?;
        images[top] =
            builder.add_all(aig.conjuncts(top, &tops).iter().map(|operand| operand.through(&images)).collect());
    }
    Ok(builder.finish_after_aig(aig, |node| (tops[node] || !aig.is_and(node)).then_some(images[node])))
}
