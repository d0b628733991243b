//! A pass of your own: merges each gate that has one reader into that reader, where the limits allow the result.
//!
//! It reads the network through a `View`, asks `identify` for the merged gate, and changes the network through an `Edit`,
//! which proves the result.

use tlsyn::passes::{self, IdentifyOptions, MapOptions};
use tlsyn::{Design, Function, Gate, Identity, Limits, NodeId, Signal, Technology, VerifyOptions};

/// The allowed gate that does the work of `reader` and of `inner`, the gate of its input `node`.
fn merged(reader: &Gate, node: NodeId, inner: &Gate, limits: &Limits) -> tlsyn::Result<Option<Gate>> {
    let mut leaves: Vec<NodeId> = reader.inputs().chain(inner.inputs()).map(|(signal, _)| signal.node()).collect();
    leaves.retain(|&leaf| leaf != node);
    leaves.sort_unstable();
    leaves.dedup();
    if leaves.len() > Function::MAX_INPUTS {
        return Ok(None);
    }
    let function = Function::from_fn(leaves.len(), |vector| {
        let of_leaf = |signal: Signal| {
            let is_set = leaves.binary_search(&signal.node()).is_ok_and(|place| vector >> place & 1 == 1);
            is_set != signal.is_complemented()
        };
        let inner_value = inner.value(of_leaf);
        reader.value(
            |signal| if signal.node() == node { inner_value != signal.is_complemented() } else { of_leaf(signal) },
        )
    })?;

    let mut options = IdentifyOptions::default();
    options.limits = limits.clone();
    let found = passes::identify(&function, &options)?;
    let signals: Vec<Signal> = leaves.iter().map(|leaf| leaf.signal()).collect();
    match found.identity {
        Identity::Gate { gate, .. } if found.outside.is_none() => gate.onto(&signals).map(Some),
        _ => Ok(None),
    }
}

fn merge_private_gates(design: &Design, limits: &Limits) -> tlsyn::Result<Design> {
    let technology = Technology::new(limits)?;
    let mut edit = design.edit(&technology)?;
    for (node, _) in design.view()?.gates() {
        if let &[reader] = edit.readers(node)
            && !edit.is_root(node)
            && let (Some(outer), Some(inner)) = (edit.gate(reader), edit.gate(node))
            && let Some(gate) = merged(outer, node, inner, limits)?
        {
            edit.set(reader, gate)?;
        }
    }
    edit.finish(&VerifyOptions::default())
}

fn main() -> tlsyn::Result<()> {
    let design = tlsyn::read("benchmarks/alu4.blif")?.design;
    let (mapped, _) = passes::map(&design, &MapOptions::default())?;
    let result = merge_private_gates(&mapped, &Limits::default())?;
    let [before, after] = [mapped, result].map(|design| design.figures().unwrap_or_default());
    println!("{} gates in {} levels became {} in {}", before.gates, before.levels, after.gates, after.levels);
    Ok(())
}
