//! Replaces cones of private gates by fewer gates with the same truth table.

use crate::base::{Control, Marks, NodeId, Result, Signal};
use crate::logic::Truth;
use crate::network::{Editor, Network};
use crate::tech::Prices;
use crate::threshold::{Diagram, Gate};

const MIN_LEAVES: usize = 4;
const MAX_GATES: usize = 48;
const DIAGRAM_NODES: usize = 1000;

/// A way to build functions.
pub trait Rebuilder {
    fn max_leaves(&self) -> usize;
    /// It never takes fewer gates than this.
    fn least_gates(&self) -> usize;
    /// Gates on the function's variables and on each other, the last one giving the function.
    fn rebuild(&self, function: &Truth) -> Option<Vec<Gate>>;
}

struct Replacement {
    leaves: Vec<Signal>,
    gates: Vec<Gate>,
    saved_gates: usize,
}

/// Makes one library cell of a cone. Merging two gates at a time cannot reach a cell whose parts are not cells.
pub struct WholeCells<'a>(pub Prices<'a>);

impl Rebuilder for WholeCells<'_> {
    fn max_leaves(&self) -> usize {
        Truth::MAX_VARIABLES.min(self.0.technology.max_fanin())
    }

    fn least_gates(&self) -> usize {
        1
    }

    fn rebuild(&self, function: &Truth) -> Option<Vec<Gate>> {
        self.0.technology.cheapest(function).map(|cell| vec![cell])
    }
}

pub fn rebuild_cones(
    network: &Network,
    rebuilder: &impl Rebuilder,
    prices: Prices<'_>,
    control: &Control,
) -> Result<Network> {
    let mut editor = Editor::new(network);
    let mut inside = Marks::default();
    control.begin("rebuilding cones", network.gates.len());
    for (node, _) in network.iter().rev() {
        if editor.is_live(node)
            && let Some(Replacement { leaves, gates, .. }) =
                best_replacement(&editor, node, rebuilder, prices, &mut inside)
        {
            editor.splice(node, &leaves, &gates);
        }
        control.advance(1)?;
    }
    Ok(editor.finish(prices.technology))
}

/// Takes in gates that only this cone reads, one at a time, and keeps the replacement that saves the most.
fn best_replacement(
    editor: &Editor,
    top: NodeId,
    rebuilder: &impl Rebuilder,
    prices: Prices<'_>,
    inside: &mut Marks,
) -> Option<Replacement> {
    let mut cone = Vec::new();
    let mut leaves = vec![top];
    let mut best: Option<Replacement> = None;
    inside.clear();
    while cone.len() < MAX_GATES {
        let is_private = |leaf: NodeId| {
            let is_read_inside = || editor.readers(leaf).iter().all(|&reader| inside.contains(reader));
            leaf == top || editor.is_gate(leaf) && !editor.is_root(leaf) && is_read_inside()
        };
        let new_leaves = |leaf: NodeId| -> Vec<NodeId> {
            editor.gate(leaf).nodes().filter(|fanin| !leaves.contains(fanin)).collect()
        };
        let private_places = (0..leaves.len()).filter(|&place| is_private(leaves[place]));
        let Some(place) = private_places.min_by_key(|&place| new_leaves(leaves[place]).len()) else { break };
        let added = new_leaves(leaves[place]);
        // A cone with one leaf too many can shrink again where paths reconverge.
        if leaves.len() - 1 + added.len() > rebuilder.max_leaves() + 1 {
            break;
        }
        let taken = leaves.remove(place);
        inside.insert(taken);
        cone.push(taken);
        leaves.extend(&added);

        let saved_so_far = best.as_ref().map_or(0, |best| best.saved_gates);
        // Where a step widens the cone, a cascade of several gates cannot gain by it.
        let may_gain = added.len() < 2 || rebuilder.least_gates() == 1;
        let fits = (MIN_LEAVES..=rebuilder.max_leaves()).contains(&leaves.len());
        if fits
            && may_gain
            && cone.len() > rebuilder.least_gates() + saved_so_far
            && let Some(gates) = rebuilder.rebuild(&function(editor, &cone, &leaves)?)
            && gates.len() + saved_so_far < cone.len()
            && prices.total_area(&gates) < prices.total_area(cone.iter().map(|&node| editor.gate(node)))
        {
            let leaves = leaves.iter().map(|leaf| leaf.signal()).collect();
            best = Some(Replacement { leaves, saved_gates: cone.len() - gates.len(), gates });
        }
    }
    best
}

/// Each gate of the cone comes before its inputs.
fn function(editor: &Editor, cone: &[NodeId], leaves: &[NodeId]) -> Option<Truth> {
    let mut nodes = leaves.to_vec();
    let mut tables: Vec<Truth> = (0..leaves.len()).map(|variable| Truth::variable(leaves.len(), variable)).collect();
    for &node in cone.iter().rev() {
        let gate = editor.gate(node);
        let table_of = |signal: Signal| {
            let place = nodes.iter().position(|&own| own == signal.node())?;
            Some(tables[place].complemented_if(signal.is_complemented()))
        };
        let inputs: Vec<Truth> = gate.signals().map(table_of).collect::<Option<_>>()?;
        let constants = [false, true].map(|value| Truth::constant(leaves.len(), value));
        tables
            .push(Diagram::of(gate, DIAGRAM_NODES)?.fold(constants, |place, low, high| low | &(&inputs[place] & high)));
        nodes.push(node);
    }
    tables.pop()
}
