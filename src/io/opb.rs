//! Writes OPB, the input format of pseudo-Boolean solvers.

use super::naming::on_one_line;
use super::{Rendered, push_line};
use crate::base::{NodeId, Result};
use crate::design::Design;
use crate::network::Network;
use crate::threshold::Gate;
use crate::verify::{InitialValues, Miter, Pairing, gate_constraints};

/// The network's constraints. Each assignment of the inputs extends to exactly one solution.
pub fn write(design: &Design) -> Result<Rendered> {
    let design = design.as_gates();
    let mut network = design.mapped()?.clone();
    let mut labels: Vec<String> = (1..network.node_count()).map(NodeId::new).map(|node| label(&design, node)).collect();
    for (name, &root) in design.ports.roots().zip(design.roots()) {
        network.push(Gate::wire(root), None);
        labels.push(format!("output {name}"));
    }
    Ok(constraints(&network, &labels, None))
}

/// Constraints that have a solution exactly where the two designs differ.
pub fn write_miter(first: &Design, second: &Design, by_order: bool) -> Result<Rendered> {
    let miter = Miter::of(
        &Pairing::of(first, second, by_order, InitialValues::default())?
            .map_err(|reason| format!("the networks are not equivalent: {reason}"))?,
    );
    let labels: Vec<String> =
        (1..=miter.network.inputs).map(|input| format!("input {}", first.ports.source(input - 1))).collect();
    Ok(constraints(&miter.network, &labels, Some(miter.network.roots[0].node())))
}

fn label(design: &Design, node: NodeId) -> String {
    format!("{} {}", if node.index() > design.ports.source_count() { "gate" } else { "input" }, design.node_name(node))
}

/// Variable `xN` is node N. No literal is negated, since not every solver reads that.
fn constraints(network: &Network, labels: &[String], asserted: Option<NodeId>) -> Rendered {
    let mut rows = Vec::new();
    for constraint in network.iter().flat_map(|(node, gate)| gate_constraints(node, gate)).flatten() {
        let (terms, bound) = constraint.signed();
        let sum: String = terms.iter().map(|(node, weight)| format!("{weight:+} x{} ", node.index())).collect();
        rows.push(format!("{sum}>= {bound} ;"));
    }
    rows.extend(asserted.map(|node| format!("+1 x{} >= 1 ;", node.index())));
    let mut text = format!("* #variable= {} #constraint= {}\n", network.node_count() - 1, rows.len());
    for (label, variable) in labels.iter().zip(1..) {
        push_line!(text, "* x{variable} {}", on_one_line(label));
    }
    for row in rows.iter() {
        push_line!(text, "{row}");
    }
    Rendered { bytes: text.into_bytes(), warnings: Vec::new() }
}
