//! Moves whole groups of gates to other stages at once, which small random moves would take very long to find.
//!
//! A signal's buffers are mostly one trunk, from its source to its last reader. With each reader held at least a fixed
//! gap from the source, to leave room for splitters, the sum of those lengths is a linear program on differences.

use super::layout::{Layout, OUTSIDE};
use crate::base::differences::{Bound, Program};
use crate::base::{Control, NodeId, Result};
use crate::tech::{Stage, Tap};

/// The work for one descent, in bounds looked at. It always gets a few steps.
const BUDGET: usize = 4_000_000;
const MIN_STEPS: usize = 4;
/// The variables for the stage of all sources, and for that of the roots' taps.
const ORIGIN: usize = 0;
const END: usize = 1;

pub struct Schedule {
    /// For each node.
    pub stages: Vec<Stage>,
    /// Of the roots' taps.
    pub end: Stage,
}

/// A schedule with shorter trunks than the layout's, which must have no overload and its roots' taps at `end`. That grows
/// to `latest_end` at most.
pub fn retime(layout: &Layout, end: Stage, latest_end: Stage, control: &Control) -> Result<Schedule> {
    let count = layout.sites().len();
    // With a period, ports are taken to be as free as gates. The nearest period is never far.
    let has_free_ports = layout.rules.period > 0;
    let is_input = |node: NodeId| layout.site(node).is_input;
    let variable = |node: NodeId| if is_input(node) && !has_free_ports { ORIGIN } else { node.index() + 1 };
    let mut program = Program { values: vec![0; count + 1], gains: vec![0; count + 1], bounds: Vec::new() };
    program.values[END] = end;
    program.bounds.push(Bound { earlier: END, later: ORIGIN, gap: -latest_end.max(end) });
    for node in (1..count).map(NodeId::new) {
        program.values[variable(node)] = layout.stage(node);
    }
    for node in (1..count).map(NodeId::new) {
        let reader = |tap: &Tap| if tap.reader == OUTSIDE { END } else { variable(tap.reader) };
        let is_free = |tap: &Tap| has_free_ports && tap.port.is_some();
        let fixed_taps = || layout.taps(node).into_iter().flatten().filter(|tap| !is_free(tap));
        for tap in layout.taps(node).into_iter().flatten().filter(|tap| is_free(tap)) {
            program.bounds.push(Bound { earlier: variable(node), later: END, gap: 1 + end - tap.stage });
        }
        if has_free_ports && is_input(node) || layout.site(node).lead > 0 {
            program.bounds.push(Bound { earlier: ORIGIN, later: variable(node), gap: 0 });
        }
        let Some(&last_tap) = fixed_taps().max() else { continue };
        let is_shared = fixed_taps().min() != Some(&last_tap);
        let last = if is_shared { program.add_variable(last_tap.stage) } else { reader(&last_tap) };
        program.gains[variable(node)] += 1;
        program.gains[last] -= 1;
        let widest = widest_gap(layout, node);
        for tap in fixed_taps() {
            // A root that ends in a buffer of its own is tapped a stage before the end.
            let offset = tap.stage - program.values[reader(tap)];
            let gap = widest.min(tap.stage - layout.stage(node)) - offset;
            program.bounds.push(Bound { earlier: variable(node), later: reader(tap), gap });
            if is_shared {
                program.bounds.push(Bound { earlier: reader(tap), later: last, gap: offset });
            }
        }
    }
    for _ in 0..(BUDGET / program.bounds.len()).max(MIN_STEPS) {
        control.check()?;
        if !program.descend() {
            break;
        }
    }
    let stage = |variable: usize| program.values[variable] - program.values[ORIGIN];
    let stages =
        (0..count).map(|node| if is_input(NodeId::new(node)) { 0 } else { stage(variable(NodeId::new(node))) });
    Ok(Schedule { stages: stages.collect(), end: stage(END) })
}

/// The least gap such that the node can feed its readers even if all later ones come that close.
fn widest_gap(layout: &Layout, node: NodeId) -> Stage {
    let source = layout.stage(node);
    let is_enough = |gap: &Stage| {
        let nearer = |tap: &Tap| Tap { stage: tap.stage.min(source + gap), ..*tap };
        let [plain, inverted] = layout.taps(node).map(|taps| taps.iter().map(nearer).collect::<Vec<Tap>>());
        layout.rules_of(node).needs(source, &plain, &inverted).overload == 0
    };
    let present = layout.last_tap(node).map_or(1, |tap| tap.stage - source);
    (1..present).find(is_enough).unwrap_or(present)
}
