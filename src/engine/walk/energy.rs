//! What steers the walk: the gates' prices, and smaller terms for what tends to free gates later.

use smallvec::SmallVec;

use super::change::Change;
use super::floor::Siting;
use super::paths::Hop;
use super::workbench::Workbench;
use crate::base::NodeId;
use crate::network::Editor;
use crate::threshold::Gate;

/// A gate counts as about 1. Beside it: the second reader of a gate.
const SECOND_READER: f32 = 0.15;
/// One level of the changed gate, and the most that its levels count for. Unchecked, the walk triples the depth,
/// which saves no gates and slows every proof.
const LEVEL: f32 = 0.055;
const LEVELS: f32 = 0.5;

/// What a change adds.
pub struct Rise {
    pub area: i64,
    pub energy: f32,
    /// Where the change goes on the floor, if there is one.
    pub siting: Option<Siting>,
}

/// A reader that a node gains, or with a count of -1 loses.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Wire {
    source: NodeId,
    count: i8,
}

/// The fewer readers a node has, the nearer it was to being free.
fn of_reader(editor: &Editor, node: NodeId, other_readers: usize) -> f32 {
    if !editor.is_gate(node) || editor.is_root(node) || other_readers == 0 {
        0.0
    } else {
        SECOND_READER / other_readers as f32
    }
}

/// What it adds if the node in focus reads this one.
pub fn of_input(bench: &Workbench<'_>, node: NodeId) -> f32 {
    let editor = &bench.stock.editor;
    let lateness = (editor.level(node) + 1).saturating_sub(editor.level(bench.focus.node));
    let on_paths = bench.paths.as_ref().map_or(0.0, |paths| paths.rise_by_reading(node, bench.focus.node));
    let on_floor = bench.floor.as_ref().map_or(0.0, |floor| floor.area_of_reading(node, bench.focus.node));
    of_reader(editor, node, editor.readers(node).len())
        + LEVEL * lateness as f32
        + bench.stock.prices.energy_of_area(on_floor)
        + on_paths
}

/// `None` if the floor has no place for the change.
pub fn rise(bench: &mut Workbench<'_>, change: &Change) -> Option<Rise> {
    let focus = bench.focus.node;
    let added = || change.gates();
    let freed = bench.stock.freed(focus, added().flat_map(Gate::nodes));
    let editor = &bench.stock.editor;
    let prices = bench.stock.prices;
    let removed = freed.iter().chain([&focus]).map(|&dying| editor.gate(dying));

    let mut rise = Rise { area: 0, energy: 0.0, siting: None };
    if let Some(floor) = &mut bench.floor {
        let siting = floor.site(change, &freed, bench.paths.as_mut(), prices.technology)?;
        rise.energy = prices.energy_of_area(siting.rise);
        rise.siting = Some(siting);
    } else if let Some(paths) = &mut bench.paths {
        for helper in change.helpers() {
            paths.note_helper(helper.node, &Hop::of_gate(&helper.gate));
        }
        rise.energy = paths.rise(focus, &Hop::of_gate(&change.focus().gate));
    }
    let mut wires: SmallVec<[Wire; 24]> = SmallVec::new();
    for (gate, count) in added().map(|gate| (gate, 1)).chain(removed.map(|gate| (gate, -1))) {
        rise.area += i64::from(count) * prices.area(gate);
        rise.energy +=
            f32::from(count) * if rise.siting.is_some() { prices.energy_of_wires(gate) } else { prices.energy(gate) };
        wires.extend(gate.nodes().map(|source| Wire { source, count }));
    }
    wires.sort_unstable();
    for same_source in wires.chunk_by(|first, second| first.source == second.source) {
        let source = same_source[0].source;
        let before = editor.readers(source).len();
        let after = before.saturating_add_signed(same_source.iter().map(|wire| isize::from(wire.count)).sum());
        let between: f32 = (before.min(after)..before.max(after)).map(|others| of_reader(editor, source, others)).sum();
        rise.energy += if after > before { between } else { -between };
        if let Some(paths) = bench.paths.as_ref().filter(|_| before > 0 && after > 0) {
            rise.energy += paths.rise_by_readers(source, after as i32 - before as i32);
        }
    }
    rise.energy += (LEVEL * added_levels(editor, focus, change)).clamp(-LEVELS, LEVELS);
    Some(rise)
}

fn added_levels(editor: &Editor, focus: NodeId, change: &Change) -> f32 {
    // The helper's node is not live yet, and has no level.
    let latest_input = |gate: &Gate| {
        gate.nodes().filter(|&fanin| editor.is_live(fanin)).map(|fanin| editor.level(fanin)).max().unwrap_or(0)
    };
    let helper_level = change.helpers().iter().map(|helper| latest_input(&helper.gate) + 1).max().unwrap_or(0);
    latest_input(&change.focus().gate).max(helper_level) as f32 - latest_input(editor.gate(focus)) as f32
}
