//! What surrounds the cell in focus: where its value matters, and the signals that it could be built from.

use smallvec::SmallVec;

use super::catalog::Catalog;
use super::graph::{Fanins, Graph};
use super::values::{Block, Values, WORDS, Wave, evaluate};
use crate::base::{Marks, NodeId, Random};
use crate::logic::{ones, word};

/// A change is followed through at most this many nodes, and through none that has more readers.
pub const OBSERVED_NODES: usize = 20;

const DIVISORS: usize = 64;
const DIVISORS_BELOW: usize = 24;

/// Of one signal's readers, this many are tried as divisors.
const SIBLINGS: usize = 10;

/// The guesses at a support, each of which learns from the last.
const REFINEMENTS: usize = 16;

/// Divisors, by their places.
pub type Set = u64;

/// The vectors of some leaves on which the focus must be 1, and those on which it must be 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Demand {
    pub ones: u64,
    pub zeros: u64,
}

#[derive(Default)]
pub struct Window {
    /// The focus, and then nodes that it drives, each after its fanins.
    pub observed: Vec<NodeId>,
    pub places: Marks,
    /// The places of those that are read from outside.
    pub boundary: Vec<usize>,
    /// None of them depends on the focus, and none is a buffer or an inverter.
    pub divisors: Vec<NodeId>,
    divisor_places: Marks,
    ones: Block,
    zeros: Block,
    /// Each tells apart two vectors on which the focus must differ, so any support has a member of each.
    needs: Vec<Set>,
}

impl Window {
    pub fn open(&mut self, focus: NodeId, graph: &Graph, values: &Values, catalog: &Catalog, random: &mut Random) {
        self.observe(focus, graph);
        let mut flipped = vec![values.blocks[focus].map(|word| !word)];
        for &node in &self.observed[1..] {
            let block = evaluate(graph, node, catalog, |fanin| {
                self.places.get(fanin).map_or(&values.blocks[fanin], |place| &flipped[place])
            });
            flipped.push(block);
        }
        #[expect(clippy::needless_range_loop, reason = "the word is a place in each of several blocks")]
        for word in 0..WORDS {
            let cares = self
                .boundary
                .iter()
                .fold(0, |cares, &place| cares | flipped[place][word] ^ values.blocks[self.observed[place]][word]);
            self.ones[word] = cares & values.blocks[focus][word];
            self.zeros[word] = cares & !values.blocks[focus][word];
        }
        self.gather(focus, graph, random);
        self.needs.clear();
    }

    fn observe(&mut self, focus: NodeId, graph: &Graph) {
        self.observed.clear();
        self.places.clear();
        let mut wave = Wave::default();
        wave.add(graph, [focus].into_iter());
        while self.observed.len() < OBSERVED_NODES
            && let Some(node) = wave.pop()
        {
            self.places.set(node, self.observed.len());
            self.observed.push(node);
            if graph.nodes[node].readers.len() < OBSERVED_NODES {
                wave.add_readers(graph, node);
            }
        }
        let is_boundary = |&place: &usize| {
            let own = &graph.nodes[self.observed[place]];
            own.role.is_end() || own.readers.iter().any(|pin| !self.places.contains(pin.node))
        };
        self.boundary = (0..self.observed.len()).filter(is_boundary).collect();
    }

    fn admit(&mut self, node: NodeId) {
        if self.divisors.len() < DIVISORS && !self.divisor_places.contains(node) {
            self.divisor_places.set(node, self.divisors.len());
            self.divisors.push(node);
        }
    }

    fn gather(&mut self, focus: NodeId, graph: &Graph, random: &mut Random) {
        self.divisors.clear();
        self.divisor_places.clear();
        let mut next = 0;
        let mut above = Some(focus);
        while let Some(node) = above.filter(|_| self.divisors.len() < DIVISORS_BELOW) {
            for &fanin in &graph.nodes[node].fanins {
                self.admit(graph.base(fanin).node());
            }
            above = self.divisors.get(next).copied();
            next += 1;
        }
        let mut next = 0;
        while self.divisors.len() < DIVISORS
            && let Some(&divisor) = self.divisors.get(next)
        {
            next += 1;
            let mut carriers: Fanins = smallvec::smallvec![divisor];
            while let Some(carrier) = carriers.pop() {
                let own = &graph.nodes[carrier];
                carriers.extend_from_slice(&own.repeaters);
                let first = if own.readers.len() > SIBLINGS { random.below(own.readers.len()) } else { 0 };
                for pin in own.readers[first..].iter().chain(&own.readers[..first]).take(SIBLINGS) {
                    let is_apart = || {
                        graph.nodes[pin.node].level <= graph.nodes[focus].level
                            || graph.nodes[pin.node]
                                .fanins
                                .iter()
                                .all(|&fanin| self.divisor_places.contains(graph.base(fanin).node()))
                    };
                    if pin.node != focus && graph.is_logic(pin.node) && is_apart() {
                        self.admit(pin.node);
                    }
                }
            }
        }
    }

    /// The divisors that a node reads. `None` if it reads something else.
    pub fn read_by(&self, node: NodeId, graph: &Graph) -> Option<Set> {
        graph.nodes[node]
            .fanins
            .iter()
            .try_fold(0, |set, &fanin| Some(set | 1 << self.divisor_places.get(graph.base(fanin).node())?))
    }

    pub fn leaves(&self, set: Set) -> Fanins {
        ones(set).map(|place| self.divisors[place]).collect()
    }

    /// A set that the focus seems to be a function of, with none to spare: as much of `kept` as it needs, and others that
    /// are not banned.
    pub fn support(&mut self, kept: Set, banned: Set, values: &Values, random: &mut Random) -> Option<(Set, Demand)> {
        for _ in 0..REFINEMENTS {
            let mut set = kept;
            loop {
                let mut unmet = self.needs.iter().filter(|&need| need & set == 0).map(|need| need & !banned).peekable();
                if unmet.peek().is_none() {
                    break;
                }
                let useful = unmet.try_fold(u64::MAX, |common, need| {
                    (need != 0).then_some(if common & need == 0 { common } else { common & need })
                })?;
                set |= 1 << random.member_of(useful);
            }
            let mut untried = set;
            while untried != 0 {
                let old = untried & kept;
                let member = 1 << random.member_of(if old == 0 { untried } else { old });
                untried ^= member;
                if self.needs.iter().all(|need| need & (set ^ member) != 0) {
                    set ^= member;
                }
            }
            if set.count_ones() as usize > word::VARIABLES {
                return None;
            }
            match self.demand(set, values) {
                Ok(demand) => return Some((set, demand)),
                Err(need) => self.needs.push(need),
            }
        }
        None
    }

    /// What the focus must be on these divisors, or else a need that they do not meet.
    fn demand(&self, set: Set, values: &Values) -> Result<Demand, Set> {
        let leaves: SmallVec<[&Block; 6]> = ones(set).map(|place| &values.blocks[self.divisors[place]]).collect();
        let mut demand = Demand { ones: 0, zeros: 0 };
        self.split(&leaves, 0, &[u64::MAX; WORDS], &mut demand).map_err(|[one, zero]| {
            let bit = |node: NodeId, vector: usize| values.blocks[node][vector / 64] >> (vector % 64) & 1;
            self.divisors
                .iter()
                .enumerate()
                .fold(0, |need, (place, &node)| need | (bit(node, one) ^ bit(node, zero)) << place)
        })?;
        Ok(Demand { ones: word::repeat(demand.ones, leaves.len()), zeros: word::repeat(demand.zeros, leaves.len()) })
    }

    /// Sorts the vectors in `within` by the leaves' values. The error is two that agree on those and must differ.
    fn split(&self, leaves: &[&Block], minterm: usize, within: &Block, demand: &mut Demand) -> Result<(), [usize; 2]> {
        let Some((last, rest)) = leaves.split_last() else {
            let meets = |block: &Block| block.iter().zip(within).fold(0, |any, (own, within)| any | own & within) != 0;
            let first = |block: &Block| {
                (0..WORDS)
                    .rev()
                    .find_map(|word| ones(block[word] & within[word]).next().map(|bit| 64 * word + bit))
                    .unwrap_or(0)
            };
            let [has_one, has_zero] = [meets(&self.ones), meets(&self.zeros)];
            demand.ones |= u64::from(has_one) << minterm;
            demand.zeros |= u64::from(has_zero) << minterm;
            return if has_one && has_zero { Err([first(&self.ones), first(&self.zeros)]) } else { Ok(()) };
        };
        self.split(rest, minterm, &std::array::from_fn(|word| within[word] & !last[word]), demand)?;
        self.split(rest, minterm | 1 << rest.len(), &std::array::from_fn(|word| within[word] & last[word]), demand)
    }
}
