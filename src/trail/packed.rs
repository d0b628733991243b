//! Gates packed into a few bytes each, since a trail holds a network many times over.

use crate::base::{NodeId, Signal};
use crate::sat::Term;
use crate::threshold::Gate;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct PackedGates(Vec<u8>);

impl PackedGates {
    fn push(&mut self, terms: &[Term], threshold: i64) {
        let mut put = |number: i64| leb128::write::signed(&mut self.0, number).expect("a vector takes any bytes");
        put(terms.len() as i64);
        for term in terms {
            put(term.signal.code() as i64);
            put(term.weight);
        }
        put(threshold);
    }

    fn iter(&self) -> impl Iterator<Item = Gate> + '_ {
        let mut rest = self.0.as_slice();
        let mut take = move || leb128::read::signed(&mut rest).ok();
        std::iter::from_fn(move || {
            let mut gate = Gate::default();
            for _ in 0..take()? {
                let signal = Signal::from_code(take()? as usize);
                gate.terms.push(Term { signal, weight: take()? });
            }
            gate.threshold = take()?;
            Some(gate)
        })
    }
}

/// The logic of either kind of network, with no names. An AND node is the gate ⟨1,1;2⟩.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sketch {
    pub inputs: usize,
    gate_count: usize,
    gates: PackedGates,
    pub roots: Vec<Signal>,
}

impl Sketch {
    pub fn new(inputs: usize, roots: Vec<Signal>) -> Sketch {
        Sketch { inputs, gate_count: 0, gates: PackedGates::default(), roots }
    }

    pub fn push(&mut self, terms: &[Term], threshold: i64) {
        self.gates.push(terms, threshold);
        self.gate_count += 1;
    }

    pub fn gate_count(&self) -> usize {
        self.gate_count
    }

    pub fn gates(&self) -> impl Iterator<Item = Gate> + '_ {
        self.gates.iter()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Sketch>() + self.gates.0.capacity() + size_of_val(self.roots.as_slice())
    }
}

/// Nodes, each with the gate that it was given, in the order of the changes.
#[derive(Clone, Default)]
pub struct Edits {
    nodes: Vec<NodeId>,
    gates: PackedGates,
}

/// Where a list of edits ended at some time.
#[derive(Clone, Copy)]
pub struct EditsEnd {
    count: usize,
    bytes: usize,
}

impl Edits {
    pub fn push(&mut self, node: NodeId, gate: &Gate) {
        self.nodes.push(node);
        self.gates.push(&gate.terms, gate.threshold);
    }

    pub fn iter(&self) -> impl Iterator<Item = (NodeId, Gate)> + '_ {
        self.nodes.iter().copied().zip(self.gates.iter())
    }

    pub fn end(&self) -> EditsEnd {
        EditsEnd { count: self.nodes.len(), bytes: self.gates.0.len() }
    }

    pub fn truncate(&mut self, end: EditsEnd) {
        self.nodes.truncate(end.count);
        self.gates.0.truncate(end.bytes);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.nodes.as_slice()) + self.gates.0.len()
    }
}
