//! Evaluates a region's gates on all its patterns at once, and finds where one gate's value matters.

use super::bits::{Bits, Column, Nodes};
use super::patterns::Patterns;
use super::search::Target;
use super::vectors::vectorised;
use crate::base::{NodeId, Random, Signal};
use crate::network::{Editor, Network, Observer, Watched};
use crate::threshold::{Diagram, Gate};

/// A gate with a larger diagram is evaluated from its weights.
const DIAGRAM_NODES: usize = 1000;

pub struct Simulation {
    pub patterns: Patterns,
    /// Of each node's gate.
    diagrams: Vec<Option<Diagram>>,
    /// The values of the observer's nodes when the first of them is flipped.
    flipped: Vec<Column>,
    scratch: Vec<Column>,
}

#[inline(always)]
fn evaluate(
    gate: &Gate,
    diagram: Option<&Diagram>,
    scratch: &mut Vec<Column>,
    input: impl Fn(Signal) -> Column,
) -> Column {
    let Some(diagram) = diagram else {
        return Bits(std::array::from_fn(|word| gate.simulate(|signal| input(signal).0[word])));
    };
    let constants = [Column::EMPTY, Column::FULL];
    diagram.fold_into(scratch, constants, |place, &low, &high| low | input(gate.terms[place].signal) & high);
    scratch[diagram.root as usize]
}

impl Simulation {
    pub fn new(network: &Network, random: &mut Random) -> Simulation {
        let mut simulation = Simulation {
            patterns: Patterns::new(network.inputs, random),
            diagrams: vec![None; Nodes::CAPACITY],
            flipped: Vec::new(),
            scratch: Vec::new(),
        };
        for (node, gate) in network.iter() {
            simulation.note_gate(node, gate);
            let patterns = &simulation.patterns;
            let column =
                evaluate(gate, simulation.diagrams[node].as_ref(), &mut simulation.scratch, |input| patterns.of(input));
            simulation.patterns.set(node, column);
        }
        simulation
    }

    /// To be called for each gate that a node is given. It leaves the node's values as they are.
    pub fn note_gate(&mut self, node: NodeId, gate: &Gate) {
        self.diagrams[node] = Diagram::of(gate, DIAGRAM_NODES);
    }

    /// The values of a gate on the region's nodes.
    pub fn of_gate(&mut self, gate: &Gate) -> Column {
        let diagram = Diagram::of(gate, DIAGRAM_NODES);
        vectorised(
            #[inline(always)]
            || evaluate(gate, diagram.as_ref(), &mut self.scratch, |signal| self.patterns.of(signal)),
        )
    }

    /// The patterns on which flipping the observer's first node is seen, by that node's value.
    pub fn observe(&mut self, editor: &Editor, observer: &Observer) -> Target {
        vectorised(
            #[inline(always)]
            || {
                let focus = observer.nodes()[0].node;
                let own = self.patterns.of(focus.signal());
                let mut care = Column::EMPTY;
                self.flipped.clear();
                for &Watched { node, is_exit } in observer.nodes() {
                    let input = |signal: Signal| match observer.place(signal.node()) {
                        Some(place) => self.flipped[place].masked(signal.mask()),
                        None => self.patterns.of(signal),
                    };
                    let column = if node == focus {
                        !own
                    } else {
                        evaluate(editor.gate(node), self.diagrams[node].as_ref(), &mut self.scratch, input)
                    };
                    self.flipped.push(column);
                    if is_exit {
                        care = care | column ^ self.patterns.of(node.signal());
                    }
                }
                Target { off: care & !own, on: care & own }
            },
        )
    }

    /// Flips the node that was last observed on some patterns, and follows that through the gates after it.
    pub fn flip(&mut self, changed: Column, observer: &Observer) {
        if changed.is_empty() {
            return;
        }
        for (watched, &flipped) in observer.nodes().iter().zip(&self.flipped) {
            let old = self.patterns.of(watched.node.signal());
            debug_assert!(!watched.is_exit || ((old ^ flipped) & changed).is_empty(), "a move changes no exit");
            self.patterns.set(watched.node, old & !changed | flipped & changed);
        }
    }
}
