//! A process with no clock gives logic, or a latch where it leaves a bit as it was.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::graph::{Arm, Graph, Node, Select, UNKNOWN, is_unknown};
use super::levels::{Level, Levels};
use crate::base::{NodeId, Signal, sort};

pub enum Meaning {
    Logic(Signal),
    Latch(Latch),
}

pub struct Latch {
    pub gate: Signal,
    pub data: Signal,
    pub set: Signal,
    pub reset: Signal,
}

/// A value, where it is not the bit's old one.
#[derive(Clone, Copy)]
struct Written {
    when: Signal,
    value: Signal,
}

/// The signals that may pass on one bit's old value.
struct Holders(FxHashMap<NodeId, Written>);

impl Holders {
    fn of(graph: &mut Graph, bit: NodeId, next: Signal) -> Holders {
        let mut holders = Holders(FxHashMap::from_iter([(bit, Written { when: Signal::FALSE, value: UNKNOWN })]));
        for node in choices_below(graph, next) {
            let Node::Select(select) = &graph.nodes[node] else { continue };
            if !select.values().any(|value| holders.may_hold(graph, value)) {
                continue;
            }
            let select = Select::clone(select);
            let mut when = holders.part(graph, &select, |written| written.when);
            if select.is_full {
                when.otherwise = Signal::TRUE;
            }
            let value = holders.part(graph, &select, |written| written.value);
            holders.0.insert(node, Written { when: graph.select(when), value: graph.select(value) });
        }
        holders
    }

    fn may_hold(&self, graph: &Graph, signal: Signal) -> bool {
        let signal = graph.resolved(signal);
        !signal.is_complemented() && self.0.contains_key(&signal.node())
    }

    fn written(&self, graph: &Graph, signal: Signal) -> Written {
        let always = Written { when: Signal::TRUE, value: signal };
        if self.may_hold(graph, signal) { self.0[&graph.resolved(signal).node()] } else { always }
    }

    /// The same choice among one part of each value.
    fn part(&self, graph: &Graph, select: &Select, part: impl Fn(Written) -> Signal) -> Select {
        let of = |value: Signal| if is_unknown(value) { value } else { part(self.written(graph, value)) };
        let arms = select.arms.iter().map(|arm| Arm { value: of(arm.value), ..*arm }).collect();
        Select { arms, otherwise: of(select.otherwise), is_full: false }
    }
}

/// The choices that can give a signal its value, each after those that it chooses among. There are none if they form a loop.
fn choices_below(graph: &Graph, signal: Signal) -> Vec<NodeId> {
    let mut choices = IndexSet::from([graph.resolved(signal).node()]);
    let mut below: Vec<Vec<usize>> = Vec::new();
    while let Some(&node) = choices.get_index(below.len()) {
        let values = if let Node::Select(select) = &graph.nodes[node] { Some(select.values()) } else { None };
        below.push(
            values.into_iter().flatten().map(|value| choices.insert_full(graph.resolved(value).node()).0).collect(),
        );
    }
    let order = sort(choices.len(), 0..1, |place| below[place].iter().copied());
    order.unwrap_or_default().into_iter().map(|place| choices[place]).collect()
}

/// An `if` that forces a constant, and what counts while it does not.
struct Forcing {
    condition: Signal,
    value: bool,
    rest: Signal,
}

fn forcing(graph: &Graph, signal: Signal) -> Option<Forcing> {
    let Node::Select(select) = &graph.nodes[signal.node()] else { return None };
    let [Arm { condition, value }] = select.arms[..] else { return None };
    let [value, otherwise] = [value, select.otherwise].map(|own| graph.resolved(own));
    match (value.is_constant(), otherwise.is_constant()) {
        (true, _) => Some(Forcing { condition, value: value == Signal::TRUE, rest: otherwise }),
        (_, true) => Some(Forcing { condition: !condition, value: otherwise == Signal::TRUE, rest: value }),
        _ => None,
    }
}

/// `next` is what the process gives `bit`.
pub fn meaning(graph: &mut Graph, bit: NodeId, next: Signal) -> Meaning {
    let mut levels = Levels::new(Levels::NEAR);
    let holders = Holders::of(graph, bit, next);
    let whole = holders.written(graph, next);
    if levels.of(graph, whole.when) == Level::Is(true) {
        return Meaning::Logic(whole.value);
    }
    // A reset in both the gate and the data would be a race between the two.
    let mut next = levels.chosen(graph, next);
    let mut set = Signal::FALSE;
    let mut reset = Signal::FALSE;
    while let Some(Forcing { condition, value, rest }) = forcing(graph, next) {
        next = match levels.chosen(graph, rest) {
            rest if rest.node() != bit && holders.may_hold(graph, rest) => rest,
            _ => break,
        };
        if value {
            set = graph.or(set, condition);
        } else {
            let acts = graph.and(condition, !set);
            reset = graph.or(reset, acts);
        }
    }
    let Written { when, value } = holders.written(graph, next);
    Meaning::Latch(Latch { gate: when, data: value, set, reset })
}
