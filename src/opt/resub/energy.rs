//! What steers the walk: the area, and smaller terms for what tends to free gates later.

use smallvec::SmallVec;

use super::workbench::{Change, Workbench};
use crate::base::NodeId;
use crate::map::Objective;
use crate::network::Editor;
use crate::threshold::Gate;

/// A gate counts as 1. Beside it: one of its wires, one unit of cost, and the second reader of a gate.
const WIRE: f32 = 0.03;
const COST_UNIT: f32 = 0.2;
const SECOND_READER: f32 = 0.15;
/// One level of the changed gate, and the most that its levels count for. Unchecked, the walk triples the depth,
/// which saves no gates and slows every proof.
const LEVEL: f32 = 0.04;
const LEVELS: f32 = 0.5;

/// The fewer readers a node has, the nearer it was to being free.
fn of_reader(editor: &Editor, node: NodeId, other_readers: usize) -> f32 {
    if !editor.is_gate(node) || editor.is_root(node) || other_readers == 0 {
        0.0
    } else {
        SECOND_READER / other_readers as f32
    }
}

fn of_gate(gate: &Gate, objective: Objective) -> f32 {
    match objective {
        Objective::Cost => objective.area(gate) as f32 * COST_UNIT,
        _ if gate.fanin() < 2 => 0.0,
        _ => 1.0 + WIRE * gate.fanin() as f32,
    }
}

/// What it adds if the node in focus reads this one.
pub fn of_input(bench: &Workbench<'_>, node: NodeId) -> f32 {
    let editor = &bench.editor;
    let lateness = (editor.level(node) + 1).saturating_sub(editor.level(bench.focus));
    of_reader(editor, node, editor.readers(node).len()) + LEVEL * lateness as f32
}

/// What a change adds to the area, and to the energy.
pub fn rise(bench: &mut Workbench<'_>, change: &Change) -> (i64, f32) {
    let new = || change.helper.iter().chain([&change.gate]);
    let freed = bench.freed(new().flat_map(Gate::nodes));
    let (editor, objective) = (&bench.editor, bench.objective);
    let old = || freed.iter().chain([&bench.focus]).map(|&dying| editor.gate(dying));
    let signed = || new().map(|gate| (gate, 1i8)).chain(old().map(|gate| (gate, -1)));
    let area = signed().map(|(gate, sign)| i64::from(sign) * objective.area(gate)).sum();
    let mut energy: f32 = signed().map(|(gate, sign)| f32::from(sign) * of_gate(gate, objective)).sum();

    let mut wires: SmallVec<[(NodeId, i8); 24]> =
        signed().flat_map(|(gate, sign)| gate.nodes().map(move |fanin| (fanin, sign))).collect();
    wires.sort_unstable();
    for same in wires.chunk_by(|first, second| first.0 == second.0) {
        let before = editor.readers(same[0].0).len();
        let after = before.saturating_add_signed(same.iter().map(|wire| isize::from(wire.1)).sum());
        let between: f32 =
            (before.min(after)..before.max(after)).map(|others| of_reader(editor, same[0].0, others)).sum();
        energy += if after > before { between } else { -between };
    }

    // The helper's node is not live yet, and has no level.
    let latest = |gate: &Gate| {
        gate.nodes().filter(|&fanin| editor.is_live(fanin)).map(|fanin| editor.level(fanin)).max().unwrap_or(0)
    };
    let new_latest = latest(&change.gate).max(change.helper.as_ref().map_or(0, |helper| latest(helper) + 1));
    let levels = new_latest as f32 - latest(editor.gate(bench.focus)) as f32;
    (area, energy + (LEVEL * levels).clamp(-LEVELS, LEVELS))
}
