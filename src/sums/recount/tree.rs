//! Reads the adders of a count off the simulated values of its cone, one weight after another.

use rustc_hash::FxHashMap;

use crate::base::{Control, NodeId, Random, Result, Signal};
use crate::network::Network;
use crate::sums::counters::Counter;
use crate::sums::find::{Column, Span, members};
use crate::threshold::Gate;
use crate::trail::Twins;

/// The words of vectors beyond two for each input.
const SPARE_WORDS: usize = 64;
/// The vectors have 1, 2, 4 and so on runs. About this share of the runs are all ones, and as many all zeros.
const DOUBLINGS: usize = 5;
const EXTREME_SHARE: f64 = 0.1;
/// The words that may be looked at in reducing the cone's nodes by its inputs.
const MAX_WORK: usize = 4_000_000_000;
/// The last gate is compared with the cone by search, so it must be narrow.
const MAX_LAST_INPUTS: usize = 64;
/// A carry that weighs more than this many times all inputs shows that the adders were misread.
const SPARE_WEIGHT: i64 = 4;

/// A signal of the tree, with its simulated values.
#[derive(Clone)]
struct Bit {
    signal: Signal,
    values: Column,
}

/// The XOR of some bits of one weight.
enum PartialSum {
    Built(Bit),
    /// It becomes a half adder, unless a third bit makes it a full one.
    Pair([Bit; 2]),
}

/// Counters that add up a cone's inputs as the cone does.
pub struct Tree {
    /// It has no roots.
    pub network: Network,
    pub place_values: Vec<i64>,
    /// The count is the weighted sum of these signals.
    pub total: Gate,
    /// For each node of the cone, a signal of the tree or a constant that seems to equal it.
    pub twins: Twins,
    /// The carries that were never 1.
    pub idle_carries: Vec<Signal>,
    /// What each node counts for.
    weights: Vec<i64>,
}

struct TreeFinder {
    tree: Tree,
    /// The values of the cone's nodes, in the phase that starts with 0, and the tree's signal for them once it has one.
    known: FxHashMap<Column, Option<Signal>>,
    /// Of the weight that is being added up.
    weight: i64,
    carries: Vec<Bit>,
}

impl Tree {
    /// `literals` are what is counted, one for each input.
    pub fn of(cone: &Network, literals: &[Signal], control: &Control) -> Result<Option<Tree>> {
        let words = cone.inputs.div_ceil(32) + SPARE_WORDS;
        if literals.len() != cone.inputs || cone.gates.len().saturating_mul(cone.inputs * words) > MAX_WORK {
            return Ok(None);
        }
        let mut random = Random::new(1);
        let order = cone.inputs_by_search(&cone.roots);
        let simulated = |word: usize| {
            let mut inputs = in_runs(&order, 1 << (word % DOUBLINGS), &mut random);
            for literal in literals {
                inputs[literal.position()] ^= literal.mask();
            }
            cone.simulate(|input| inputs[input])
        };
        let values: Vec<Vec<u64>> = (0..words).map(simulated).collect();
        let bit = |signal: Signal| Bit {
            signal,
            values: values.iter().map(|own| own[signal.node()] ^ signal.mask()).collect(),
        };
        let nodes: Vec<Bit> = cone.identity().into_iter().map(|signal| bit(signal).plain()).collect();
        let tree = Tree {
            network: Network::new(cone.inputs),
            place_values: vec![0; cone.inputs + 1],
            total: Gate::default(),
            twins: Twins::new(),
            idle_carries: Vec::new(),
            weights: vec![1; cone.inputs + 1],
        };
        let mut known: FxHashMap<Column, Option<Signal>> =
            nodes.iter().map(|node| (node.values.clone(), None)).collect();
        known.insert(vec![0; words], Some(Signal::FALSE));
        let mut finder = TreeFinder { tree, known, weight: 1, carries: literals.iter().copied().map(bit).collect() };
        let mut digits: Vec<Signal> = Vec::new();
        while !finder.carries.is_empty() {
            control.check()?;
            digits.extend(finder.add_up().into_iter().map(|bit| bit.signal));
            if digits.len() > MAX_LAST_INPUTS || finder.weight > SPARE_WEIGHT * cone.inputs as i64 {
                return Ok(None);
            }
            finder.weight *= 2;
        }
        let TreeFinder { mut tree, known, .. } = finder;
        tree.total = tree.weighed(&digits, 0);
        tree.twins = nodes.iter().map(|node| Some(known[&node.values]? ^ node.signal.is_complemented())).collect();
        Ok(Some(tree))
    }

    fn weighed(&self, signals: &[Signal], threshold: i64) -> Gate {
        Gate::new(signals.iter().map(|&signal| (signal, self.weights[signal.node()])), threshold)
    }

    /// The adders before a carry give a count of some inputs. This is the gate on its digits, and that on those inputs, for a
    /// count above their number. `None` unless the carry alone is such a count.
    pub fn overflow(&self, carry: Signal, literals: &[Signal]) -> Option<Overflow> {
        let is_before = self.network.cone_of(&[carry]);
        let mut is_used = vec![false; self.network.node_count()];
        let mut digits = Vec::new();
        // An adder is a carry and then a sum, which reads that carry.
        for (own, gate) in self.network.iter().step_by(2).filter(|&(own, _)| is_before[own]) {
            gate.nodes().for_each(|input| is_used[input] = true);
            digits.extend([own.signal(), NodeId::new(own.index() + 1).signal()]);
        }
        digits.retain(|digit| !is_used[digit.node()]);
        let inputs: Vec<Signal> = literals.iter().copied().filter(|literal| is_before[literal.node()]).collect();
        let beyond = inputs.len() as i64 + 1;
        (self.weights[carry.node()] >= beyond)
            .then(|| Overflow { on_digits: self.weighed(&digits, beyond), on_inputs: self.weighed(&inputs, beyond) })
    }
}

/// The values of each input in 64 vectors. Each vector has about so many runs of neighbours, each with its own share of ones, so
/// that the counts of the tree's branches take all values, and take them independently.
fn in_runs(order: &[usize], runs: usize, random: &mut Random) -> Vec<u64> {
    let mut words = vec![0; order.len()];
    for lane in 0..64 {
        let mut share = 0.0;
        for (place, &input) in order.iter().enumerate() {
            if place == 0 || random.below(order.len()) < runs - 1 {
                share = (1.0 + 2.0 * EXTREME_SHARE) * random.unit() - EXTREME_SHARE;
            }
            words[input] |= u64::from(random.chance(share)) << lane;
        }
    }
    words
}

/// Two gates that are equal, of which the second is plainly never 1.
pub struct Overflow {
    pub on_digits: Gate,
    pub on_inputs: Gate,
}

impl PartialSum {
    fn is_idle(&self) -> bool {
        matches!(self, PartialSum::Built(bit) if bit.is_idle())
    }
}

impl Bit {
    fn is_idle(&self) -> bool {
        self.values.iter().all(|&word| word == 0)
    }
    fn plain(self) -> Bit {
        let flip = self.values[0] & 1 == 1;
        let mask = if flip { u64::MAX } else { 0 };
        Bit { signal: self.signal ^ flip, values: self.values.iter().map(|word| word ^ mask).collect() }
    }
}

fn xor_of(bits: &[Bit]) -> Column {
    (0..bits[0].values.len()).map(|word| bits.iter().fold(0, |xor, bit| xor ^ bit.values[word])).collect()
}

/// Of two bits or three.
fn carry_of(bits: &[Bit]) -> Column {
    let carry = |word: usize| {
        let [first, second] = [bits[0].values[word], bits[1].values[word]];
        first & second | (first | second) & bits.get(2).map_or(0, |third| third.values[word])
    };
    (0..bits[0].values.len()).map(carry).collect()
}

impl TreeFinder {
    /// The sets of these bits whose XOR some node of the cone is, the smallest first.
    fn xors_among(&self, bits: &[Bit]) -> Vec<Vec<usize>> {
        let span = Span::of(&bits.iter().map(|bit| bit.clone().plain().values).collect::<Vec<Column>>());
        let reduced = self.known.keys().map(|values| span.reduce(values));
        let xors = reduced.filter(|reduced| reduced.residue.iter().all(|&word| word == 0));
        let mut sets: Vec<Vec<usize>> = xors.map(|xor| members(&xor.generators).collect()).collect();
        sets.sort_unstable_by(|first, second| first.len().cmp(&second.len()).then_with(|| first.cmp(second)));
        sets
    }

    /// Adds up the carries as the cone does. Returns the bits that stay at their weight, and keeps the new carries.
    fn add_up(&mut self) -> Vec<Bit> {
        let bits = std::mem::take(&mut self.carries);
        let sets = self.xors_among(&bits);
        // Each partial sum stands at the place of its first bit.
        let mut homes: Vec<usize> = (0..bits.len()).collect();
        let mut sizes = vec![1; bits.len()];
        let mut partials: Vec<Option<PartialSum>> = bits.into_iter().map(|bit| Some(PartialSum::Built(bit))).collect();
        for set in sets {
            let mut parts: Vec<usize> = set.iter().map(|&bit| homes[bit]).collect();
            parts.sort_unstable();
            parts.dedup();
            if parts.len() < 2 || parts.iter().map(|&part| sizes[part]).sum::<usize>() != set.len() {
                continue;
            }
            let operands: Vec<PartialSum> = parts.iter().filter_map(|&part| partials[part].take()).collect();
            partials[parts[0]] = operands.into_iter().reduce(|first, second| self.joined(first, second));
            sizes[parts[0]] = set.len();
            for bit in set {
                homes[bit] = parts[0];
            }
        }
        let (idle, mut last): (Vec<PartialSum>, Vec<PartialSum>) =
            partials.into_iter().flatten().partition(PartialSum::is_idle);
        if (2..=3).contains(&last.len()) {
            last = self.without_last_xor(last);
        }
        last.into_iter().chain(idle).map(|partial| self.built(partial)).collect()
    }

    /// A threshold need not look at the lowest digits. Their last adders then show only by their carries.
    fn without_last_xor(&mut self, last: Vec<PartialSum>) -> Vec<PartialSum> {
        match last.into_iter().reduce(|first, second| self.joined(first, second)) {
            Some(PartialSum::Pair(bits)) if !self.has_carry_of(&bits) => bits.map(PartialSum::Built).into(),
            joined => joined.into_iter().collect(),
        }
    }

    fn has_carry_of(&self, bits: &[Bit]) -> bool {
        self.known.contains_key(&Bit { signal: Signal::FALSE, values: carry_of(bits) }.plain().values)
    }

    /// A pair and a third bit are a full adder if the cone has its carry.
    fn joined(&mut self, first: PartialSum, second: PartialSum) -> PartialSum {
        for [pair, other] in [[&first, &second], [&second, &first]] {
            let PartialSum::Pair([one, two]) = pair else { continue };
            // An adder of the cone whose carry is never 1 would pass for half of the next.
            if self.cannot_carry([one, two]) {
                continue;
            }
            let third = match other {
                PartialSum::Built(bit) => bit.clone(),
                PartialSum::Pair(bits) => Bit { signal: Signal::FALSE, values: xor_of(bits) },
            };
            let mut bits = [one.clone(), two.clone(), third];
            if self.has_carry_of(&bits) {
                if let PartialSum::Pair(own) = other {
                    bits[2] = self.adder(own);
                }
                return PartialSum::Built(self.adder(&bits));
            }
        }
        PartialSum::Pair([self.built(first), self.built(second)])
    }

    /// Whether too few inputs lead to the two bits for both to be 1.
    fn cannot_carry(&self, [first, second]: [&Bit; 2]) -> bool {
        let network = &self.tree.network;
        let inputs = || {
            network.cone_of(&[first.signal, second.signal])[1..=network.inputs]
                .iter()
                .filter(|&&is_before| is_before)
                .count()
        };
        first.values.iter().zip(&second.values).all(|(one, other)| one & other == 0)
            && (inputs() as i64) < 2 * self.weight
    }

    fn built(&mut self, partial: PartialSum) -> Bit {
        match partial {
            PartialSum::Built(bit) => bit,
            PartialSum::Pair(bits) => self.adder(&bits),
        }
    }

    /// Returns the sum, and keeps the carry.
    fn adder(&mut self, bits: &[Bit]) -> Bit {
        let inputs: Vec<Signal> = bits.iter().map(|bit| bit.signal).collect();
        let digits = Counter::plain(inputs.len()).cascade(&inputs, |gate, place_value| {
            self.tree.place_values.push(place_value);
            self.tree.weights.push(place_value * self.weight);
            self.tree.network.push(gate, None)
        });
        let sum = Bit { signal: digits[0], values: xor_of(bits) };
        let carry = Bit { signal: digits[1], values: carry_of(bits) };
        for bit in [&sum, &carry].map(|bit| bit.clone().plain()) {
            if let Some(twin) = self.known.get_mut(&bit.values) {
                twin.get_or_insert(bit.signal);
            }
        }
        if carry.is_idle() {
            self.tree.idle_carries.push(carry.signal);
        }
        self.carries.push(carry);
        sum
    }
}
