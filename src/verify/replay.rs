//! Proves a run of edits, in strides that shrink where they are hard.
//!
//! The network after any number of edits can be made again. A stride of one edit asks what the pass asked itself before
//! it made that edit, so this ends where a proof over the whole run would not.

use std::sync::Arc;

use super::effort::Setting;
use super::kernel::Equality;
use super::link::{Guide, Outcome, Patience, prove};
use crate::base::{NodeId, Result, Signal, bounds};
use crate::network::Network;
use crate::threshold::Gate;
use crate::trail::{Edits, Sketch, Twins};

/// The network after some edits, and the place in it of each edited node.
struct State {
    sketch: Arc<Sketch>,
    places: Twins,
}

/// The equality of `new` and `old`, which the edits should have turned into it. `twins` has the edited nodes' places.
pub fn prove_edits(
    new: &Arc<Sketch>,
    old: &Arc<Sketch>,
    edits: &Edits,
    twins: &Twins,
    setting: &Setting,
) -> Result<Outcome> {
    let edits: Vec<(NodeId, Gate)> = edits.iter().collect();
    let mut nodes = Network::of_sketch(old);
    let mut state = State { sketch: Arc::clone(old), places: nodes.identity().into_iter().map(Some).collect() };
    let mut proven: Option<Equality> = None;
    let mut remaining = edits.as_slice();
    let mut stride = remaining.len();
    loop {
        let (taken, rest) = remaining.split_at(stride.min(remaining.len()));
        let Some(next_nodes) = edited(&nodes, taken) else { return Ok(Outcome::Unknown(0)) };
        let next = if rest.is_empty() {
            State { sketch: Arc::clone(new), places: twins.clone() }
        } else {
            let Some(next) = in_order(&next_nodes) else { return Ok(Outcome::Unknown(0)) };
            next
        };
        let patience = if taken.len() > 1 { Patience::Quick } else { Patience::Full };
        match prove(&next.sketch, &state.sketch, Guide::Twins(&state.twins_in(&next)), patience, setting)? {
            Outcome::Equal(equality) => {
                let joined = match proven {
                    Some(earlier) => equality.then(earlier),
                    None => Some(equality),
                };
                if rest.is_empty() {
                    return Ok(joined.map_or(Outcome::Unknown(0), Outcome::Equal));
                }
                proven = joined;
                nodes = next_nodes;
                state = next;
                remaining = rest;
                stride += stride.div_ceil(2);
            }
            failure if patience == Patience::Full => return Ok(failure),
            _ => stride = taken.len().div_ceil(4),
        }
    }
}

impl State {
    fn twins_in(&self, later: &State) -> Twins {
        let mut twins = vec![None; self.sketch.inputs + 1 + self.sketch.gate_count()];
        for (own, twin) in self.places.iter().zip(&later.places) {
            if let Some(own) = own {
                twins[own.node()] = *twin;
            }
        }
        twins
    }
}

/// The nodes after the edits, no longer in order. `None` if an edit is not of a gate.
fn edited(nodes: &Network, edits: &[(NodeId, Gate)]) -> Option<Network> {
    let mut nodes = nodes.clone();
    for (node, gate) in edits {
        if !nodes.is_gate(*node) || node.index() > 2 * bounds::NODES {
            return None;
        }
        while nodes.node_count() <= node.index() {
            nodes.push(Gate::default(), None);
        }
        let place = nodes.place(*node);
        nodes.gates[place] = gate.clone();
    }
    Some(nodes)
}

/// The live gates, each after its inputs. `None` if they go round in a circle, or read a node that is not there.
fn in_order(nodes: &Network) -> Option<State> {
    let mut places: Twins = Signal::identity(nodes.inputs + 1).into_iter().map(Some).collect();
    places.resize(nodes.node_count(), None);
    let mut ordered = Network::new(nodes.inputs);
    let mut path: Vec<NodeId> = Vec::new();
    for root in &nodes.roots {
        path.push(root.node());
        while let Some(&node) = path.last() {
            if places.get(node.index())?.is_some() {
                path.pop();
                continue;
            }
            let gate = nodes.gate(node);
            match gate.signals().find(|signal| signal.through_some(&places).is_none()) {
                Some(_) if path.len() > nodes.gates.len() => return None,
                Some(waiting) => path.push(waiting.node()),
                None => {
                    let gate = gate.map(|signal| signal.through_some(&places).unwrap_or(signal));
                    places[node] = Some(ordered.push(gate, None));
                }
            }
        }
        ordered.roots.push(root.through_some(&places)?);
    }
    Some(State { sketch: Arc::new(ordered.sketch()), places })
}
