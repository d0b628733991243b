//! The values that logic has whatever its inputs are, given those of a few signals.

use rustc_hash::FxHashMap;

use super::graph::{Graph, Node};
use crate::base::{NodeId, Signal};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Is(bool),
    /// It is x.
    Unknown,
    Varies,
}

pub struct Levels {
    found: FxHashMap<NodeId, Level>,
    /// The nodes that one question may look at. Those beyond vary.
    reach: usize,
}

impl Levels {
    /// Enough for the condition of a reset or a latch, and too little to slow a large design.
    pub const NEAR: usize = 200;

    pub fn new(reach: usize) -> Levels {
        Levels { found: FxHashMap::default(), reach }
    }

    /// Near some signals, each of which is 1.
    pub fn assuming(graph: &Graph, signals: impl IntoIterator<Item = Signal>) -> Levels {
        let resolved = signals.into_iter().map(|signal| graph.resolved(signal));
        let found = resolved.map(|signal| (signal.node(), Level::Is(!signal.is_complemented()))).collect();
        Levels { found, reach: Levels::NEAR }
    }

    fn known(&self, signal: Signal) -> Level {
        match self.found.get(&signal.node()) {
            Some(&Level::Is(value)) => Level::Is(value != signal.is_complemented()),
            other => other.copied().unwrap_or(Level::Varies),
        }
    }

    pub fn of(&mut self, graph: &Graph, signal: Signal) -> Level {
        let mut entered: Vec<NodeId> = Vec::new();
        let mut open = vec![signal.node()];
        let mut steps = 0;
        while let Some(&node) = open.last() {
            if entered.last() == Some(&node) {
                entered.pop();
                self.found.insert(node, self.of_node(&graph.nodes[node]));
            } else if !self.found.contains_key(&node) && (steps < self.reach || graph.fanins(node).is_empty()) {
                steps += 1;
                // So a loop varies.
                self.found.insert(node, Level::Varies);
                entered.push(node);
                open.extend(graph.fanins(node).iter().map(|fanin| fanin.node()).filter(|&fanin| fanin != node));
                continue;
            }
            open.pop();
        }
        self.known(signal)
    }

    fn of_node(&self, node: &Node) -> Level {
        match node {
            Node::Zero => Level::Is(false),
            Node::Unknown => Level::Unknown,
            Node::Wire(driver) => self.known(*driver),
            Node::And(fanins) => match fanins.map(|fanin| self.known(fanin)) {
                [Level::Is(false), _] | [_, Level::Is(false)] => Level::Is(false),
                [Level::Is(true), other] | [other, Level::Is(true)] => other,
                [Level::Unknown, Level::Unknown] => Level::Unknown,
                _ => Level::Varies,
            },
            Node::Same(fanins) => match fanins.map(|fanin| self.known(fanin)) {
                [Level::Varies, _] | [_, Level::Varies] => Level::Varies,
                [first, second] => Level::Is(first == second),
            },
            Node::Select(select) => {
                let mut arms = select.arms.iter();
                match arms.find(|arm| matches!(self.known(arm.condition), Level::Is(true) | Level::Varies)) {
                    None => self.known(select.otherwise),
                    Some(arm) if self.known(arm.condition) == Level::Is(true) => self.known(arm.value),
                    Some(_) => Level::Varies,
                }
            }
            _ => Level::Varies,
        }
    }

    /// The signal, past every choice that is decided.
    pub fn chosen(&mut self, graph: &Graph, signal: Signal) -> Signal {
        let mut signal = graph.resolved(signal);
        // A loop of choices has no end.
        for _ in 0..graph.nodes.len() {
            let Node::Select(select) = &graph.nodes[signal.node()] else { break };
            let next = match select.arms.iter().find(|arm| self.of(graph, arm.condition) != Level::Is(false)) {
                None => select.otherwise,
                Some(arm) if self.known(arm.condition) == Level::Is(true) => arm.value,
                Some(_) => break,
            };
            signal = graph.resolved(next ^ signal.is_complemented());
        }
        signal
    }
}
