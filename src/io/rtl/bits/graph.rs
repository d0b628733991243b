//! Logic on single bits. A node may be read before it is driven, and a choice keeps its form, so that an x in it costs nothing.

use crate::base::{NodeId, Signal};
use crate::logic::{Formula, balanced};

/// x, which any value may stand for.
pub const UNKNOWN: Signal = NodeId::new(1).signal();

#[derive(Clone)]
pub enum Node {
    Zero,
    Unknown,
    Undriven,
    /// An input of the design, or an output of an instance that stays.
    Source,
    /// By its place among the registers.
    Stored(usize),
    /// A process gives it its value. Whether that is logic or a register is yet to be seen.
    Pending,
    /// Two processes give it its value, as they do a shared counter of loops. That is an error once it is read.
    Contested,
    /// It is its own driver.
    Loop,
    Wire(Signal),
    And([Signal; 2]),
    /// Whether two bits are equal, where x equals only x.
    Same([Signal; 2]),
    Select(Box<Select>),
}

#[derive(Clone, Copy)]
pub struct Arm {
    pub condition: Signal,
    pub value: Signal,
}

#[derive(Clone)]
pub struct Select {
    /// No two conditions hold at once.
    pub arms: Vec<Arm>,
    pub otherwise: Signal,
    /// The author says that some arm always holds.
    pub is_full: bool,
}

impl Select {
    pub fn values(&self) -> impl Iterator<Item = Signal> {
        self.arms.iter().map(|arm| arm.value).chain([self.otherwise])
    }
}

pub struct Graph {
    pub nodes: Vec<Node>,
}

pub fn is_unknown(signal: Signal) -> bool {
    signal.node() == UNKNOWN.node()
}

impl Graph {
    pub fn new() -> Graph {
        Graph { nodes: vec![Node::Zero, Node::Unknown] }
    }

    pub fn add(&mut self, node: Node) -> Signal {
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1).signal()
    }

    /// The signal, past all wires.
    pub fn resolved(&self, mut signal: Signal) -> Signal {
        while let Node::Wire(driver) = self.nodes[signal.node()] {
            signal = driver ^ signal.is_complemented();
        }
        signal
    }

    /// Makes a node a wire, whatever it was.
    pub fn join(&mut self, target: NodeId, driver: Signal) {
        let driver = self.resolved(driver);
        self.nodes[target] = if driver.node() == target { Node::Loop } else { Node::Wire(driver) };
    }

    pub fn fanins(&self, node: NodeId) -> Vec<Signal> {
        match &self.nodes[node] {
            Node::Wire(driver) => vec![*driver],
            Node::And(fanins) | Node::Same(fanins) => fanins.to_vec(),
            Node::Select(select) => select.arms.iter().map(|arm| arm.condition).chain(select.values()).collect(),
            _ => Vec::new(),
        }
    }

    pub fn and(&mut self, first: Signal, second: Signal) -> Signal {
        let [first, second] = [first, second].map(|signal| self.resolved(signal));
        Formula::trivial_and([first.min(second), first.max(second)])
            .unwrap_or_else(|| self.add(Node::And([first, second])))
    }

    pub fn or(&mut self, first: Signal, second: Signal) -> Signal {
        !self.and(!first, !second)
    }

    pub fn xor(&mut self, first: Signal, second: Signal) -> Signal {
        let both = self.and(first, second);
        let either = self.or(first, second);
        self.and(either, !both)
    }

    pub fn all(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        balanced(signals, Signal::TRUE, |first, second| self.and(first, second))
    }

    pub fn any(&mut self, signals: impl IntoIterator<Item = Signal>) -> Signal {
        !self.all(signals.into_iter().map(|signal| !signal))
    }

    pub fn same(&mut self, first: Signal, second: Signal) -> Signal {
        let [first, second] = [first, second].map(|signal| self.resolved(signal));
        if first.is_constant() && second.is_constant() {
            return Signal::FALSE ^ (first == second);
        }
        self.add(Node::Same([first, second]))
    }

    pub fn mux(&mut self, condition: Signal, value: Signal, otherwise: Signal) -> Signal {
        self.select(Select { arms: vec![Arm { condition, value }], otherwise, is_full: false })
    }

    pub fn select(&mut self, mut select: Select) -> Signal {
        select.otherwise = self.resolved(select.otherwise);
        for arm in &mut select.arms {
            *arm = Arm { condition: self.resolved(arm.condition), value: self.resolved(arm.value) };
        }
        if let Some(certain) = select.arms.iter().find(|arm| arm.condition == Signal::TRUE) {
            return certain.value;
        }
        select.arms.retain(|arm| arm.condition != Signal::FALSE && !is_unknown(arm.value));
        let first = select.arms.first().map_or(select.otherwise, |arm| arm.value);
        if select.values().all(|value| value == first || is_unknown(value)) {
            return first;
        }
        self.add(Node::Select(Box::new(select)))
    }
}
