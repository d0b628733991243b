//! Makes a draft's AND nodes for the logic that is asked for, and gives each x the value that saves the most.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::base::{NodeId, Signal};
use crate::io::draft::{Draft, Driver};
use crate::io::rtl::bits::{Arm, Graph, Node, Select};
use crate::logic::balanced;

#[derive(Clone, Copy, PartialEq)]
enum Image {
    Unseen,
    /// Its fanins are being made. The net stands for it, if one of those leads back to it.
    Entered(Option<NodeId>),
    /// It is x.
    Unknown,
    Net(Signal),
}

/// A node with no logic of its own, and its net, which is yet to be driven.
#[derive(Clone, Copy)]
pub struct Leaf {
    pub node: NodeId,
    pub net: NodeId,
}

pub struct Logic<'a> {
    graph: &'a Graph,
    pub draft: Draft,
    images: Vec<Image>,
    ands: FxHashMap<[Signal; 2], Signal>,
    /// In the order in which they were met.
    pub leaves: Vec<Leaf>,
}

impl<'a> Logic<'a> {
    pub fn new(graph: &'a Graph, draft: Draft) -> Logic<'a> {
        Logic {
            graph,
            draft,
            images: vec![Image::Unseen; graph.nodes.len()],
            ands: FxHashMap::default(),
            leaves: Vec::new(),
        }
    }

    /// An x is 0.
    pub fn signal(&mut self, signal: Signal) -> Signal {
        let mut open = vec![signal.node()];
        let mut entered: Vec<NodeId> = Vec::new();
        while let Some(&node) = open.last() {
            if self.images[node] == Image::Unseen {
                self.images[node] = Image::Entered(None);
                entered.push(node);
                let fanins = self.graph.fanins(node).into_iter().rev().map(Signal::node);
                open.extend(fanins.filter(|&fanin| self.images[fanin] == Image::Unseen));
                continue;
            }
            open.pop();
            if entered.pop_if(|last| *last == node).is_some() {
                let made = self.make(node);
                if let Image::Entered(Some(net)) = self.images[node] {
                    self.draft.nets[net].driver = Driver::And([made.unwrap_or(Signal::FALSE), Signal::TRUE]);
                }
                self.images[node] = made.map_or(Image::Unknown, Image::Net);
            }
        }
        self.image(signal).unwrap_or(Signal::FALSE)
    }

    /// The net of a node that has been made.
    pub fn net_of(&self, node: NodeId) -> Option<NodeId> {
        if let Image::Net(signal) = self.images[node] { Some(signal.node()) } else { None }
    }

    /// `None` is x.
    fn image(&mut self, signal: Signal) -> Option<Signal> {
        let own = match &mut self.images[signal.node()] {
            Image::Net(net) => *net,
            Image::Entered(net) => net.get_or_insert_with(|| self.draft.fresh(None)).signal(),
            Image::Unknown | Image::Unseen => return None,
        };
        Some(own ^ signal.is_complemented())
    }

    fn make(&mut self, node: NodeId) -> Option<Signal> {
        match &self.graph.nodes[node] {
            Node::Zero => Some(Signal::FALSE),
            Node::Unknown => None,
            &Node::Wire(driver) => self.image(driver),
            Node::And(fanins) => match fanins.map(|fanin| self.image(fanin)) {
                [Some(first), Some(second)] => Some(self.and(first, second)),
                [None, other] | [other, None] => other.filter(|&other| other != Signal::TRUE).map(|_| Signal::FALSE),
            },
            Node::Same(fanins) => Some(match fanins.map(|fanin| self.image(fanin)) {
                [Some(first), Some(second)] => {
                    let [both, neither] = [false, true].map(|inverts| self.and(first ^ inverts, second ^ inverts));
                    !self.and(!both, !neither)
                }
                [first, second] => Signal::FALSE ^ (first == second),
            }),
            Node::Select(select) => self.select(select),
            _ => {
                let net = self.draft.fresh(None);
                self.leaves.push(Leaf { node, net });
                Some(net.signal())
            }
        }
    }

    fn and(&mut self, first: Signal, second: Signal) -> Signal {
        *self.ands.entry([first.min(second), first.max(second)]).or_insert_with(|| self.draft.and(first, second))
    }

    fn any(&mut self, signals: Vec<Signal>) -> Signal {
        balanced(signals, Signal::FALSE, |first, second| !self.and(!first, !second))
    }

    fn select(&mut self, select: &Select) -> Option<Signal> {
        let mut conditions: IndexMap<Signal, Vec<Signal>> = IndexMap::new();
        for arm in &select.arms {
            // A simulator takes no branch whose condition is x.
            let condition = self.image(arm.condition).unwrap_or(Signal::FALSE);
            match self.image(arm.value) {
                value if condition == Signal::TRUE => return value,
                Some(value) if condition != Signal::FALSE => conditions.entry(value).or_default().push(condition),
                _ => {}
            }
        }
        let has_zero = conditions.contains_key(&Signal::FALSE) || conditions.len() > 2;
        let free = if has_zero { Some(Signal::FALSE) } else { conditions.keys().next_back().copied() };
        let otherwise = self.image(select.otherwise).or(free)?;
        conditions.shift_remove(&otherwise);
        // Where all else gives 1, it is the zeros that are listed.
        let inverts = otherwise == Signal::TRUE;
        let arms: Vec<Arm> = conditions
            .into_iter()
            .map(|(value, own)| Arm { condition: self.any(own), value: value ^ inverts })
            .collect();
        let overriding = arms.iter().filter(|arm| arm.value != Signal::TRUE && !otherwise.is_constant());
        let is_overridden = self.any(overriding.map(|arm| arm.condition).collect());
        let mut terms: Vec<Signal> = arms.iter().map(|arm| self.and(arm.condition, arm.value)).collect();
        terms.push(self.and(!is_overridden, otherwise ^ inverts));
        terms.retain(|&term| term != Signal::FALSE);
        Some(self.any(terms) ^ inverts)
    }
}
