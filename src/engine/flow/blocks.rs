//! A start in which a block that the circuit has several times is searched once, as a circuit of its own, and then copied.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::context::Flow;
use super::options::SynthOptions;
use super::tuning;
use crate::aig::{self, Aig, Repeated};
use crate::base::{NodeId, Ports, Result, Signal, sort};
use crate::design::Design;
use crate::network::{Builder, Network};
use crate::tech::Technology;

/// A copy, by the place of its block and its own.
#[derive(Clone, Copy)]
struct Owner {
    block: usize,
    copy: usize,
}

impl Flow<'_> {
    /// The graph with the searched blocks, and one gate for each other node. `None` if little of it is in such blocks.
    pub(super) fn with_copied_blocks(&self, aig: &Aig, technology: &Technology) -> Result<Option<Network>> {
        if self.is_hop || self.options.effort == 1 || self.is_timed() {
            return Ok(None);
        }
        let share = |own: &Repeated| (own.copies.len() * own.function.and_count()) as f64 / aig.and_count() as f64;
        let mut blocks = aig::repeated_blocks(aig, self.control)?;
        blocks.retain(|own| share(own) >= tuning::LEAST_BLOCK_SHARE);
        if blocks.iter().map(share).sum::<f64>() < tuning::REPEATED_SHARE {
            return Ok(None);
        }
        let search = |own: &Repeated| self.search_block(&own.function, share(own));
        let networks: Vec<Network> = blocks.iter().map(search).collect::<Result<_>>()?;
        Ok(copied(aig, &blocks, &networks, technology))
    }

    /// `share` is that of the circuit which its copies are.
    fn search_block(&self, function: &Aig, share: f64) -> Result<Network> {
        let ports = Ports::numbered(function.input_count(), function.roots().len());
        let design = Design::boolean(Arc::new(ports), function.clone());
        let options = SynthOptions { control: self.control.silent(), ..self.options.clone() };
        let budget = Budget { share: (tuning::BLOCK_SEARCHES * share).min(1.0), ..self.budget.part(share.min(1.0)) };
        let flow = Flow { is_hop: true, budget, ..Flow::new(&design, &options, self.technology, None)? };
        let found = flow.run(&design, &mut |_| {})?;
        self.spend(flow.spent());
        Ok(found.logic_gates().cloned().unwrap_or_else(|| Network::of_sketch(&function.sketch())))
    }
}

/// `None` if the copies would close a loop.
fn copied(aig: &Aig, blocks: &[Repeated], networks: &[Network], technology: &Technology) -> Option<Network> {
    let mut owners: FxHashMap<NodeId, Owner> = FxHashMap::default();
    for (block, own) in blocks.iter().enumerate() {
        for (copy, outputs) in own.copies.iter().map(|copy| &copy.outputs).enumerate() {
            owners.extend(outputs.iter().flatten().map(|output| (output.node(), Owner { block, copy })));
        }
    }
    let reads = |node: usize| {
        let node = NodeId::new(node);
        let signals = match owners.get(&node) {
            Some(owner) => blocks[owner.block].copies[owner.copy].inputs.clone(),
            None => aig.is_and(node).then(|| aig.fanins(node)).into_iter().flatten().collect(),
        };
        signals.into_iter().map(|signal| signal.node().index())
    };
    let order = sort(aig.node_count(), aig.roots().iter().map(|root| root.node().index()), reads).ok()?;
    let mut builder = Builder::new(aig.input_count(), technology);
    let mut images: Vec<Option<Signal>> = Signal::identity(aig.input_count() + 1).into_iter().map(Some).collect();
    images.resize(aig.node_count(), None);
    for node in order.into_iter().map(NodeId::new) {
        if images[node].is_some() {
            continue;
        }
        let of = |signals: &[Signal]| -> Option<Vec<Signal>> {
            signals.iter().map(|own| own.through_some(&images)).collect()
        };
        let Some(owner) = owners.get(&node) else {
            images[node] = Some(builder.add_all(of(&aig.fanins(node))?));
            continue;
        };
        let copy = &blocks[owner.block].copies[owner.copy];
        let roots = builder.append(&networks[owner.block], &of(&copy.inputs)?);
        for (output, root) in copy.outputs.iter().zip(roots) {
            if let Some(output) = output {
                images[output.node()] = Some(root ^ output.is_complemented());
            }
        }
    }
    Some(builder.finish_after_aig(aig, |node| images[node]))
}
