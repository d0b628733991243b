//! Moves whole groups of gates to other stages at once, which small random moves would take very long to find.
//!
//! A signal's buffers are mostly one trunk, from its source to its last reader. With each reader held at least a fixed
//! gap from the source, to leave room for splitters, the sum of those lengths is a linear program on differences. Such a
//! program is solved by steepest descent, and the steepest step is a closure of the greatest weight, which a minimum cut
//! finds (Picard, "Maximal Closure of a Graph and Applications to Combinatorial Problems").

use petgraph::algo::maximum_flow::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::layout::{Layout, OUTSIDE};
use crate::base::{Control, NodeId, Result};
use crate::tech::{Stage, Tap};

/// The work for one descent, in bounds looked at. It always gets a few steps.
const BUDGET: usize = 4_000_000;
const MIN_STEPS: usize = 4;
/// The variables for the stage of all sources, and for that of the roots' taps.
const ORIGIN: usize = 0;
const END: usize = 1;

/// `later` is at least `gap` after `earlier`.
struct Bound {
    earlier: usize,
    later: usize,
    gap: Stage,
}

struct Program {
    values: Vec<Stage>,
    /// What raising each variable by 1 saves.
    gains: Vec<i32>,
    bounds: Vec<Bound>,
}

pub struct Schedule {
    /// For each node.
    pub stages: Vec<Stage>,
    /// Of the roots' taps.
    pub end: Stage,
}

/// A schedule with shorter trunks than the layout's, which must have no overload and its roots' taps at `end`. That grows
/// to `latest_end` at most.
pub fn retime(layout: &Layout, inputs: usize, end: Stage, latest_end: Stage, control: &Control) -> Result<Schedule> {
    let count = layout.sites().len();
    // With a period, ports are taken to be as free as gates. The nearest period is never far.
    let has_free_ports = layout.rules.period > 0;
    let variable = |node: NodeId| if node.index() <= inputs && !has_free_ports { ORIGIN } else { node.index() + 1 };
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
        if has_free_ports && node.index() <= inputs {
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
    let stages = (0..count).map(|node| if node <= inputs { 0 } else { stage(variable(NodeId::new(node))) });
    Ok(Schedule { stages: stages.collect(), end: stage(END) })
}

/// The least gap such that the node can feed its readers even if all later ones come that close.
fn widest_gap(layout: &Layout, node: NodeId) -> Stage {
    let source = layout.stage(node);
    let is_enough = |gap: &Stage| {
        let nearer = |tap: &Tap| Tap { stage: tap.stage.min(source + gap), ..*tap };
        let [plain, inverted] = layout.taps(node).map(|taps| taps.iter().map(nearer).collect::<Vec<Tap>>());
        layout.rules.needs(source, &plain, &inverted).overload == 0
    };
    let present = layout.last_tap(node).map_or(1, |tap| tap.stage - source);
    (1..present).find(is_enough).unwrap_or(present)
}

impl Program {
    fn add_variable(&mut self, value: Stage) -> usize {
        self.values.push(value);
        self.gains.push(0);
        self.values.len() - 1
    }

    fn slack(&self, bound: &Bound) -> Stage {
        self.values[bound.later] - self.values[bound.earlier] - bound.gap
    }

    /// Raises the set of variables that saves the most, as far as the bounds allow. Tells whether there was one.
    fn descend(&mut self) -> bool {
        let is_raised = self.best_closure();
        let gain: i32 = self.gains.iter().zip(&is_raised).map(|(&gain, &is_raised)| gain * i32::from(is_raised)).sum();
        let closing = self.bounds.iter().filter(|bound| is_raised[bound.earlier] && !is_raised[bound.later]);
        let Some(step) = closing.map(|bound| self.slack(bound)).min().filter(|_| gain > 0) else { return false };
        debug_assert!(step > 0, "a closure leaves no tight bound");
        for (value, is_raised) in self.values.iter_mut().zip(is_raised) {
            *value += step * Stage::from(is_raised);
        }
        true
    }

    /// For each variable, whether it is on the source's side of a minimum cut.
    fn best_closure(&self) -> Vec<bool> {
        const UNBOUNDED: u32 = u32::MAX / 2;
        let count = self.values.len();
        let mut graph: DiGraph<(), u32> = DiGraph::with_capacity(count + 2, count + self.bounds.len());
        let vertices: Vec<NodeIndex> = (0..count + 2).map(|_| graph.add_node(())).collect();
        let [source, sink] = [vertices[count], vertices[count + 1]];
        for (&vertex, &gain) in vertices.iter().zip(&self.gains).filter(|(_, gain)| **gain != 0) {
            let [from, to] = if gain > 0 { [source, vertex] } else { [vertex, sink] };
            graph.add_edge(from, to, gain.unsigned_abs());
        }
        for bound in self.bounds.iter().filter(|bound| self.slack(bound) == 0) {
            graph.add_edge(vertices[bound.earlier], vertices[bound.later], UNBOUNDED);
        }
        let (_, flows) = dinics(&graph, source, sink);
        let mut is_reached = vec![false; count + 2];
        let mut open = vec![source];
        while let Some(vertex) = open.pop() {
            if !std::mem::replace(&mut is_reached[vertex.index()], true) {
                let forward = graph.edges(vertex).filter(|edge| flows[edge.id().index()] < *edge.weight());
                let backward =
                    graph.edges_directed(vertex, petgraph::Incoming).filter(|edge| flows[edge.id().index()] > 0);
                open.extend(forward.map(|edge| edge.target()).chain(backward.map(|edge| edge.source())));
            }
        }
        is_reached.truncate(count);
        is_reached
    }
}
