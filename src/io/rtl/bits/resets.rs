//! Tells a process's clock from its asynchronous sets and resets: those decide its outermost conditions.

use super::graph::{Graph, is_unknown};
use super::levels::Levels;
use crate::base::{NodeId, Signal};

/// What one process gives one bit.
#[derive(Clone, Copy)]
pub struct Update {
    pub bit: NodeId,
    pub next: Signal,
}

/// A process's edges, each as the signal that rises.
pub struct Clocking {
    pub clock: Signal,
    /// In the order in which the process tests them.
    forcing: Vec<Signal>,
    /// While each is the first that acts.
    acting: Vec<Levels>,
    /// While none of the first so many acts.
    idle: Vec<Levels>,
}

pub struct FlipFlop {
    pub data: Signal,
    pub set: Signal,
    pub reset: Signal,
}

impl Clocking {
    /// `None` unless exactly one edge is left for the clock.
    pub fn of(graph: &Graph, mut edges: Vec<Signal>, updates: &[Update]) -> Option<Clocking> {
        let mut forcing: Vec<Signal> = Vec::new();
        let mut acting = Vec::new();
        let mut idle = vec![Levels::assuming(graph, [])];
        while edges.len() > 1 {
            let with = |edge: Signal| Levels::assuming(graph, forcing.iter().map(|&earlier| !earlier).chain([edge]));
            let before = idle.last_mut()?;
            let place = edges.iter().position(|&edge| {
                let mut levels = with(edge);
                updates.iter().any(|update| levels.chosen(graph, update.next) != before.chosen(graph, update.next))
            })?;
            let edge = edges.remove(place);
            acting.push(with(edge));
            idle.push(with(!edge));
            forcing.push(edge);
        }
        Some(Clocking { clock: *edges.first()?, forcing, acting, idle })
    }

    pub fn flip_flop(&mut self, graph: &mut Graph, Update { bit, next }: Update) -> FlipFlop {
        let forced: Vec<Signal> = self.acting.iter_mut().map(|levels| levels.chosen(graph, next)).collect();
        let holds = |value: Signal| value == bit.signal() || is_unknown(value);
        let mut set = Signal::FALSE;
        let mut reset = Signal::FALSE;
        for (place, &value) in forced.iter().enumerate().filter(|&(_, &value)| !holds(value)) {
            // A register's reset wins by itself, and two that force one value need not wait for each other.
            let rivals = (0..place).filter(|&earlier| forced[earlier] != Signal::FALSE && forced[earlier] != value);
            let acts = graph.all(rivals.map(|earlier| !self.forcing[earlier]).chain([self.forcing[place]]));
            let [sets, resets] = [value, !value].map(|value| graph.and(acts, value));
            set = graph.or(set, sets);
            reset = graph.or(reset, resets);
        }
        // One that leaves the bit as it is only stops the clock, so it stays in the data.
        let outside_data = forced.iter().take_while(|&&value| !holds(value)).count();
        FlipFlop { data: self.idle[outside_data].chosen(graph, next), set, reset }
    }
}
