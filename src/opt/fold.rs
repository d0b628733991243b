//! Rebuilds symmetric functions as cascades, after Kautz, "The Realization of Symmetric Switching Functions with
//! Linear-Input Logical Elements".
//!
//! Such a function depends only on how many inputs are true. A gate that subtracts from the count once it is high
//! folds the upper counts onto the lower ones, so parity of n inputs takes ⌊log₂ n⌋ + 1 gates.

use crate::base::{Control, Marks, NodeId, Result, Signal};
use crate::logic::Truth;
use crate::network::{Editor, Network};
use crate::threshold::{Catalog, Diagram, Gate};

const MIN_INPUTS: usize = 4;
const MAX_GATES: usize = 48;

pub fn fold(network: &Network, catalog: &Catalog, control: &Control) -> Result<Network> {
    let (mut editor, mut inside) = (Editor::new(network), Marks::default());
    control.begin("folding", network.gates.len());
    for (node, _) in network.iter().rev() {
        if let Some((leaves, mut gates)) =
            editor.is_live(node).then(|| best_cascade(&editor, node, catalog, &mut inside)).flatten()
            && let Some(top) = gates.pop()
        {
            let mut signals: Vec<Signal> = leaves.iter().map(|leaf| leaf.signal()).collect();
            gates.iter().for_each(|gate| signals.push(editor.add(gate.bind(&signals)).signal()));
            editor.set(node, top.bind(&signals));
        }
        control.advance(1)?;
    }
    Ok(editor.finish(catalog))
}

/// Takes in gates that only this cone reads, one at a time, and keeps the cascade that saves the most.
fn best_cascade(
    editor: &Editor,
    top: NodeId,
    catalog: &Catalog,
    inside: &mut Marks,
) -> Option<(Vec<NodeId>, Vec<Gate>)> {
    let max_inputs = Truth::MAX_VARIABLES.min(catalog.max_fanin() - 1);
    let (mut cone, mut leaves, mut best) = (Vec::new(), vec![top], (0, None));
    inside.clear();
    while cone.len() < MAX_GATES {
        let is_private = |leaf: NodeId| {
            leaf == top
                || editor.is_gate(leaf)
                    && !editor.is_root(leaf)
                    && editor.readers(leaf).iter().all(|&reader| inside.contains(reader))
        };
        let growth = |leaf: NodeId| editor.gate(leaf).nodes().filter(|fanin| !leaves.contains(fanin)).count();
        let options = (0..leaves.len()).filter(|&place| is_private(leaves[place]));
        let Some((growth, place)) = options.map(|place| (growth(leaves[place]), place)).min() else { break };
        if leaves.len() - 1 + growth > max_inputs + 1 {
            break;
        }
        let taken = leaves.remove(place);
        inside.insert(taken);
        cone.push(taken);
        leaves.extend(editor.gate(taken).nodes().filter(|fanin| !leaves.contains(fanin)).collect::<Vec<NodeId>>());
        if (MIN_INPUTS..=max_inputs).contains(&leaves.len()) && growth < 2 && cone.len() > 2 + best.0 {
            let gates = by_count(&function(editor, &cone, &leaves)?)
                .and_then(|(literals, values)| cascade(&literals, values, catalog));
            if let Some(gates) = gates.filter(|gates| gates.len() + best.0 < cone.len()) {
                best = (cone.len() - gates.len(), Some((leaves.clone(), gates)));
            }
        }
    }
    best.1
}

/// Each gate of the cone comes before its inputs.
fn function(editor: &Editor, cone: &[NodeId], leaves: &[NodeId]) -> Option<Truth> {
    let mut tables: Vec<(NodeId, Truth)> =
        leaves.iter().enumerate().map(|(variable, &leaf)| (leaf, Truth::variable(leaves.len(), variable))).collect();
    for &node in cone.iter().rev() {
        let gate = editor.gate(node);
        let input = |signal: Signal| {
            tables
                .iter()
                .find(|(own, _)| *own == signal.node())
                .map(|(_, table)| table.complemented_if(signal.is_complemented()))
        };
        let (inputs, diagram): (Vec<Truth>, Diagram) =
            (gate.signals().map(input).collect::<Option<_>>()?, Diagram::of(gate, 1000)?);
        let mut nodes = vec![Truth::constant(leaves.len(), false), Truth::constant(leaves.len(), true)];
        for branch in &diagram.branches {
            nodes.push(&nodes[branch.low as usize] | &(&inputs[branch.place as usize] & &nodes[branch.high as usize]));
        }
        tables.push((node, nodes.swap_remove(diagram.root as usize)));
    }
    tables.pop().map(|(_, table)| table)
}

/// If the function depends only on how many of some literals are true: those, and its value for each count.
fn by_count(function: &Truth) -> Option<(Vec<Signal>, Vec<bool>)> {
    let (mut table, mut literals) = (function.clone(), vec![Signal::input(0)]);
    for variable in 1..function.variables() {
        let is_symmetric = |table: &Truth| table.swap(0, variable) == *table;
        let complemented = !is_symmetric(&table);
        if complemented {
            table = Some(table.flip(variable)).filter(is_symmetric)?;
        }
        literals.push(Signal::input(variable) ^ complemented);
    }
    Some((literals, (0..=function.variables()).map(|count| table.get((1 << count) - 1)).collect()))
}

/// Gates on the variables and on each other, the last one giving the function.
fn cascade(literals: &[Signal], mut values: Vec<bool>, catalog: &Catalog) -> Option<Vec<Gate>> {
    let changes = |values: &[bool]| values.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let (mut sum, mut gates): (Vec<(Signal, i64)>, Vec<Gate>) =
        (literals.iter().map(|&literal| (literal, 1)).collect(), Vec::new());
    while changes(&values) > 1 {
        // Counts from `cut` up move down by `shift`, where they must agree with the counts that stay.
        let folds =
            (1..values.len()).flat_map(|cut| (1..=cut).map(move |shift| (cut, shift))).filter_map(|(cut, shift)| {
                let agrees = (cut..values.len().min(cut + shift)).all(|count| values[count] == values[count - shift]);
                agrees.then(|| ([&values[..cut], values.get(cut + shift..).unwrap_or_default()].concat(), cut, shift))
            });
        let (folded, cut, shift) = folds
            .min_by_key(|(folded, ..)| (changes(folded), folded.len()))
            .filter(|(folded, ..)| changes(folded) < changes(&values))?;
        gates.push(Gate::new(sum.iter().copied(), cut as i64));
        sum.push((Signal::input(literals.len() + gates.len() - 1), -(shift as i64)));
        values = folded;
    }
    let last = Gate::new(sum, values.iter().position(|&value| value != values[0])? as i64);
    gates.push(if values[0] { last.complement() } else { last });
    gates.iter().map(|gate| catalog.refit(gate)).collect()
}
