//! Writes OPB, the input format of pseudo-Boolean solvers.

use super::naming::on_one_line;
use super::{Rendered, push_line};
use crate::base::{NodeId, Result, Signal};
use crate::network::{Design, Network};
use crate::threshold::Gate;
use crate::verify::Pairing;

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
    let pairing = Pairing::of(&first.ports, &second.ports, by_order)?;
    let mut network = first.as_gates().mapped()?.clone();
    let mut images = [&[Signal::FALSE], &pairing.sources[..]].concat();
    for gate in &second.as_gates().mapped()?.gates {
        images.push(network.push(gate.map(|signal| signal.through(&images)), None));
    }
    let mut differences = Vec::new();
    for (ours, theirs) in
        pairing.roots.iter().map(|&(ours, theirs)| (first.roots()[ours], second.roots()[theirs].through(&images)))
    {
        differences.extend([[ours, !theirs], [!ours, theirs]].map(|pair| network.push(Gate::and(&pair), None)));
    }
    let any = network.push(Gate::or(&differences), None);
    let labels: Vec<String> = (1..=network.inputs).map(|input| label(first, NodeId::new(input))).collect();
    Ok(constraints(&network, &labels, Some(any.node())))
}

fn label(design: &Design, node: NodeId) -> String {
    format!("{} {}", if node.index() > design.ports.source_count() { "gate" } else { "input" }, design.node_name(node))
}

/// Variable `xN` is node N. No literal is negated, since not every solver reads that.
fn constraints(network: &Network, labels: &[String], asserted: Option<NodeId>) -> Rendered {
    let mut rows = Vec::new();
    for (node, gate) in network.iter() {
        let gate = gate.merged();
        let gate = gate.as_wire().map_or(gate, Gate::wire);
        // If the output is 1 the gate reaches its threshold, and if it is 0 its twin does.
        for (side, unless) in [(gate.complement(), node.signal()), (gate, !node.signal())]
            .into_iter()
            .filter(|(side, _)| side.threshold > 0)
        {
            let (terms, bound) = Gate::new(side.inputs().chain([(unless, side.threshold)]), side.threshold).signed();
            rows.push(
                terms.iter().map(|(node, weight)| format!("{weight:+} x{} ", node.index())).collect::<String>()
                    + &format!(">= {bound} ;"),
            );
        }
    }
    rows.extend(asserted.map(|node| format!("+1 x{} >= 1 ;", node.index())));
    let mut text = format!("* #variable= {} #constraint= {}\n", network.node_count() - 1, rows.len());
    labels.iter().zip(1..).for_each(|(label, variable)| push_line!(text, "* x{variable} {}", on_one_line(label)));
    rows.iter().for_each(|row| push_line!(text, "{row}"));
    Rendered { bytes: text.into_bytes(), warnings: Vec::new() }
}
