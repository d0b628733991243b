//! Proves that a new function for the cell in focus is never seen.

use super::catalog::Catalog;
use super::graph::{Fanins, Graph};
use super::window::Window;
use crate::base::{NodeId, Signal};
use crate::logic::{Truth, word};
use crate::netlist::Piece;
use crate::sat::{Answer, Circuit, Solver, Term};
use crate::threshold::Gate;

const CONFLICTS: usize = 60;

/// Each function has a slot of gates: its top gate, and then its products, of which six variables need at most 32.
const SLOT: usize = 33;

/// A cone is compared with a claim by tables only if it is no deeper than this.
const CONE_DEPTH: usize = 4;

/// That the focus may be this function of these leaves.
pub struct Claim {
    pub leaves: Fanins,
    pub table: u64,
}

/// The graph, the window as it is with the focus flipped, and the claim.
struct Miter<'a> {
    graph: &'a Graph,
    catalog: &'a Catalog,
    window: &'a Window,
    leaves: &'a [NodeId],
    claimed: Piece,
}

/// The slots before the graph's nodes. Slot 0 is the constant.
const CLAIM: usize = 1;
const SEEN: usize = 2;
const FIRST_COPY: usize = 3;

/// Each node of the window has a copy, and a gate that is 1 where the two differ.
const COPY_SLOTS: usize = 2;
const FIRST_NODE: usize = FIRST_COPY + COPY_SLOTS * super::window::OBSERVED_NODES;

fn top(slot: usize) -> Signal {
    NodeId::new(slot * SLOT).signal()
}

fn original(node: NodeId) -> Signal {
    if node == NodeId::CONSTANT { Signal::FALSE } else { top(FIRST_NODE + node.index()) }
}

fn copy(place: usize) -> Signal {
    top(FIRST_COPY + COPY_SLOTS * place)
}

/// Appends the terms of one gate of a piece, and returns its threshold.
fn piece_gate(
    piece: &Piece,
    width: usize,
    node: NodeId,
    variable: impl Fn(usize) -> Signal,
    terms: &mut Vec<Term>,
) -> i64 {
    let part = node.index() % SLOT;
    let gate: &Gate = if part == 0 { &piece.top } else { &piece.products[part - 1] };
    let product = |place: usize| NodeId::new(node.index() + 1 + place - width).signal();
    let signal = |own: Signal| match own {
        _ if own.is_constant() => own,
        _ if own.position() < width => variable(own.position()) ^ own.is_complemented(),
        _ => product(own.position()) ^ own.is_complemented(),
    };
    let bound = gate.map(signal).without_constants();
    terms.extend_from_slice(&bound.terms);
    bound.threshold
}

impl Miter<'_> {
    fn node_gate(
        &self,
        own: NodeId,
        node: NodeId,
        image: impl Fn(NodeId) -> Signal,
        terms: &mut Vec<Term>,
    ) -> Option<i64> {
        let fanins = &self.graph.nodes[own].fanins;
        if let Some(shape) = self.graph.shape(own, self.catalog) {
            return Some(piece_gate(&shape.piece, fanins.len(), node, |place| image(fanins[place]), terms));
        }
        let wire =
            Gate::wire(image(*fanins.first()?) ^ (self.graph.nodes[own].repeats == Some(true))).without_constants();
        terms.extend_from_slice(&wire.terms);
        Some(wire.threshold)
    }
}

impl Circuit for Miter<'_> {
    fn gate(&self, node: NodeId, terms: &mut Vec<Term>) -> Option<i64> {
        let Window { observed, places, boundary, .. } = self.window;
        match node.index() / SLOT {
            0 => Some(1),
            CLAIM => {
                Some(piece_gate(&self.claimed, self.leaves.len(), node, |place| original(self.leaves[place]), terms))
            }
            SEEN => {
                terms.extend(boundary.iter().map(|&place| Term::unit(top(FIRST_COPY + COPY_SLOTS * place + 1))));
                Some(1)
            }
            slot @ FIRST_COPY..FIRST_NODE => {
                let place = (slot - FIRST_COPY) / COPY_SLOTS;
                let flipped = |fanin: NodeId| match places.get(fanin) {
                    None => original(fanin),
                    Some(0) => !original(fanin),
                    Some(place) => copy(place),
                };
                if (slot - FIRST_COPY).is_multiple_of(COPY_SLOTS) {
                    return self.node_gate(observed[place], node, flipped, terms);
                }
                let [old, new] = [original(observed[place]), copy(place)];
                let (inputs, threshold) = match node.index() % SLOT {
                    0 => ([1, 2].map(|part| NodeId::new(node.index() + part).signal()), 1),
                    1 => ([old, !new], 2),
                    _ => ([!old, new], 2),
                };
                terms.extend(inputs.map(Term::unit));
                Some(threshold)
            }
            slot => self.node_gate(NodeId::new(slot - FIRST_NODE), node, original, terms),
        }
    }

    fn rank(&self, node: NodeId) -> u32 {
        let own = match node.index() / SLOT {
            0 => return 0,
            CLAIM | SEEN => return u32::MAX,
            slot @ FIRST_COPY..FIRST_NODE => self.window.observed[(slot - FIRST_COPY) / COPY_SLOTS],
            slot => NodeId::new(slot - FIRST_NODE),
        };
        2 * self.graph.nodes[own].level + u32::from(node.index().is_multiple_of(SLOT))
    }
}

/// A node's function of some leaves, if they cut it off from the sources not far below.
fn cone_table(graph: &Graph, catalog: &Catalog, node: NodeId, leaves: &[NodeId], depth: usize) -> Option<u64> {
    let base = graph.base(node);
    if let Some(place) = leaves.iter().position(|&leaf| leaf == base.node()) {
        return Some(word::VARIABLE[place] ^ base.mask());
    }
    let shape = graph.shape(base.node(), catalog).filter(|shape| depth > 0 && shape.table.is_some())?;
    let mut tables = [0; word::VARIABLES];
    for (table, &fanin) in tables.iter_mut().zip(&graph.nodes[base.node()].fanins) {
        *table = cone_table(graph, catalog, fanin, leaves, depth - 1)?;
    }
    Some(shape.evaluate(|literal| tables[literal.position()] ^ literal.mask()) ^ base.mask())
}

pub enum Outcome {
    Proven,
    /// With these values of some sources, the change is seen.
    Refuted(Vec<Signal>),
    Undecided,
}

pub fn prove(claim: &Claim, graph: &Graph, window: &Window, catalog: &Catalog, solver: &mut Solver) -> Outcome {
    let focus = window.observed[0];
    if cone_table(graph, catalog, focus, &claim.leaves, CONE_DEPTH) == Some(claim.table) {
        return Outcome::Proven;
    }
    let claimed = Piece::of_table(&Truth::from_words(claim.leaves.len(), [claim.table]));
    let miter = Miter { graph, catalog, window, leaves: &claim.leaves, claimed };
    let seen = if window.boundary.contains(&0) { Signal::TRUE } else { top(SEEN) };
    solver.reset();
    for is_one in [false, true] {
        match solver.solve(&miter, &[original(focus) ^ is_one, top(CLAIM) ^ !is_one, seen], CONFLICTS) {
            Answer::Unsatisfiable => {}
            Answer::Unknown => return Outcome::Undecided,
            Answer::Satisfiable => {
                let source = |literal: Signal| {
                    NodeId::new(literal.node().index() / SLOT - FIRST_NODE).signal() ^ literal.is_complemented()
                };
                return Outcome::Refuted(solver.cube().map(source).collect());
            }
        }
    }
    Outcome::Proven
}
