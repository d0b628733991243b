//! The one timer: when each signal arrives, and when it is due.
//!
//! It knows nothing of gates or cells. A [`Delays`] says how a node's times follow from its neighbours', so levels, constant
//! delays, a library's tables and a smooth stand-in for the longest path are all timed here. After a change only the nodes
//! whose times move are looked at again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::NodeId;

/// A delay model over some acyclic graph.
pub trait Delays {
    type Arrival: Copy + PartialEq;
    type Due: Copy + PartialEq;

    /// That of a node which nothing waits for.
    const NEVER_DUE: Self::Due;

    /// From the arrivals of the nodes that it reads.
    fn arrival(&self, node: NodeId, arrivals: &[Self::Arrival]) -> Self::Arrival;

    /// Tells `demand` by when the node needs each that it reads.
    fn demands(&self, node: NodeId, due: Self::Due, arrivals: &[Self::Arrival], demand: impl FnMut(NodeId, Self::Due));

    /// By when something outside the graph needs the node.
    fn deadline(&self, node: NodeId) -> Self::Due;

    /// What meets two demands.
    fn tighter(first: Self::Due, second: Self::Due) -> Self::Due;
}

/// What following a change needs besides.
pub trait Changing: Delays {
    fn readers(&self, node: NodeId) -> impl Iterator<Item = NodeId>;

    /// A number that grows along paths. It only orders the work.
    fn rank(arrival: Self::Arrival) -> u32;
}

#[derive(Clone)]
pub struct Timer<Arrival, Due> {
    pub arrivals: Vec<Arrival>,
    /// Empty until they are asked for.
    pub dues: Vec<Due>,
    rising: BinaryHeap<Reverse<Waiting>>,
    falling: BinaryHeap<Waiting>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    rank: u32,
    node: NodeId,
}

impl<Arrival: Copy + PartialEq, Due: Copy + PartialEq> Timer<Arrival, Due> {
    /// `arrivals` has an entry for every node. Those of the nodes that are never timed stay.
    pub fn new(arrivals: Vec<Arrival>) -> Self {
        Timer { arrivals, dues: Vec::new(), rising: BinaryHeap::new(), falling: BinaryHeap::new() }
    }

    /// Times nodes, each of which comes after those that it reads.
    pub fn time_arrivals(
        &mut self,
        model: &impl Delays<Arrival = Arrival, Due = Due>,
        order: impl IntoIterator<Item = NodeId>,
    ) {
        for node in order {
            self.arrivals[node] = model.arrival(node, &self.arrivals);
        }
    }

    /// Finds every due time afresh. `order` has all nodes that read any, each after those that it reads.
    pub fn time_dues<Model: Delays<Arrival = Arrival, Due = Due>>(
        &mut self,
        model: &Model,
        order: impl DoubleEndedIterator<Item = NodeId>,
    ) {
        let Timer { arrivals, dues, .. } = self;
        dues.clear();
        dues.extend((0..arrivals.len()).map(|node| model.deadline(NodeId::new(node))));
        for node in order.rev() {
            model.demands(node, dues[node], arrivals, |fanin, due| dues[fanin] = Model::tighter(dues[fanin], due));
        }
    }

    /// Times these nodes again, and the readers of each whose arrival moves. `moved` is told the old and the new one.
    pub fn follow_arrivals<Model: Changing<Arrival = Arrival, Due = Due>>(
        &mut self,
        model: &Model,
        changed: impl IntoIterator<Item = NodeId>,
        mut moved: impl FnMut(NodeId, Arrival, Arrival),
    ) {
        self.rising.extend(changed.into_iter().map(|node| Reverse(Waiting { rank: 0, node })));
        while let Some(Reverse(Waiting { node, .. })) = self.rising.pop() {
            let new = model.arrival(node, &self.arrivals);
            let old = std::mem::replace(&mut self.arrivals[node], new);
            if new != old {
                moved(node, old, new);
                let waiting = |node: NodeId| Reverse(Waiting { rank: Model::rank(self.arrivals[node]), node });
                self.rising.extend(model.readers(node).map(waiting));
            }
        }
    }

    /// Finds again the due times of the nodes whose readers have changed, and of what each that moves reads.
    pub fn follow_dues<Model: Changing<Arrival = Arrival, Due = Due>>(
        &mut self,
        model: &Model,
        doubtful: impl IntoIterator<Item = NodeId>,
    ) {
        let Timer { arrivals, dues, falling, .. } = self;
        let waiting = |node: NodeId| Waiting { rank: Model::rank(arrivals[node.index()]), node };
        falling.extend(doubtful.into_iter().map(waiting));
        while let Some(Waiting { node, .. }) = falling.pop() {
            let mut due = model.deadline(node);
            for reader in model.readers(node) {
                model.demands(reader, dues[reader], arrivals, |fanin, demand| {
                    if fanin == node {
                        due = Model::tighter(due, demand);
                    }
                });
            }
            if std::mem::replace(&mut dues[node], due) != due {
                model.demands(node, due, arrivals, |fanin, _| falling.push(waiting(fanin)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Random;

    struct Graph {
        fanins: Vec<Vec<NodeId>>,
        delays: Vec<u32>,
    }

    impl Delays for Graph {
        type Arrival = u32;
        type Due = u32;
        const NEVER_DUE: u32 = 1000;

        fn arrival(&self, node: NodeId, arrivals: &[u32]) -> u32 {
            self.delays[node] + self.fanins[node].iter().map(|&fanin| arrivals[fanin]).max().unwrap_or(0)
        }

        fn demands(&self, node: NodeId, due: u32, _: &[u32], mut demand: impl FnMut(NodeId, u32)) {
            self.fanins[node].iter().for_each(|&fanin| demand(fanin, due - self.delays[node]));
        }

        fn deadline(&self, _: NodeId) -> u32 {
            Graph::NEVER_DUE
        }

        fn tighter(first: u32, second: u32) -> u32 {
            first.min(second)
        }
    }

    impl Changing for Graph {
        fn readers(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
            (0..self.fanins.len()).map(NodeId::new).filter(move |&reader| self.fanins[reader].contains(&node))
        }

        fn rank(arrival: u32) -> u32 {
            arrival
        }
    }

    fn timed(graph: &Graph) -> Timer<u32, u32> {
        let mut timer = Timer::new(vec![0; 30]);
        timer.time_arrivals(graph, (0..30).map(NodeId::new));
        timer.time_dues(graph, (0..30).map(NodeId::new));
        timer
    }

    #[test]
    fn following_changes_gives_the_times_of_a_fresh_start() {
        let mut random = Random::new(1);
        let mut graph = Graph { fanins: vec![Vec::new(); 30], delays: vec![1; 30] };
        let mut timer = timed(&graph);
        for _ in 0..500 {
            let node = NodeId::new(1 + random.below(29));
            let new: Vec<NodeId> = (0..2).map(|_| NodeId::new(random.below(node.index()))).collect();
            let old = std::mem::replace(&mut graph.fanins[node], new.clone());
            graph.delays[node] = random.below(5) as u32;
            timer.follow_arrivals(&graph, [node], |_, _, _| {});
            timer.follow_dues(&graph, old.into_iter().chain(new));
            let fresh = timed(&graph);
            assert_eq!((&timer.arrivals, &timer.dues), (&fresh.arrivals, &fresh.dues));
        }
        assert!(timer.arrivals.iter().any(|&arrival| arrival > 8));
    }
}
