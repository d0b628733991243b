//! Finds full and half adders, and cuts them out of a graph.
//!
//! A sum is a node that is the XOR of a cut. Its carry is any node that equals their majority, however it is built, so a
//! lookahead adder is found as a chain.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cut::Cut;
use super::graph::{Aig, AigBuilder};
use crate::base::{Control, NodeId, Random, Result, Signal, sort};
use crate::logic::word;
use crate::sat::{Answer, Solver};

const CUTS: usize = 16;
const CONFLICTS: usize = 500;
const WORDS: usize = 4;
/// Of the nodes that seem to be a carry, this many are tried.
const CANDIDATES: usize = 2;
/// The times that adders which do not pay, or which close a loop, are let go.
const PRUNINGS: usize = 16;

type Signature = [u64; WORDS];

/// An adder that a library has.
#[derive(Clone, Copy)]
pub struct AdderKind {
    /// 2 or 3.
    pub width: usize,
    /// Whether it gives the complement of the sum, and of the carry.
    pub inverts: [bool; 2],
}

pub struct Adder {
    pub kind: usize,
    inputs: SmallVec<[Signal; 3]>,
    /// The sum and the carry, as signals of the old graph.
    pub outputs: [Signal; 2],
}

/// A graph in which each adder's outputs are two more inputs, and its inputs are more roots.
pub struct Opened {
    pub aig: Aig,
    /// Each after those that it reads.
    pub adders: Vec<Adder>,
}

fn small_cuts(aig: &Aig) -> Vec<Vec<Cut>> {
    let mut cuts = vec![vec![Cut::EMPTY]];
    cuts.extend((1..=aig.input_count()).map(|node| vec![Cut::unit(NodeId::new(node))]));
    for node in aig.ands() {
        let fanins = aig.fanins(node);
        let mut own = vec![Cut::unit(node)];
        for first in &cuts[fanins[0].node()] {
            for second in &cuts[fanins[1].node()] {
                let cut = Cut::and([first, second], fanins.map(Signal::mask), 3);
                own.extend(cut.filter(|cut| own.len() < CUTS && !own.iter().any(|other| other.is_within(cut))));
            }
        }
        cuts.push(own);
    }
    cuts
}

struct Finder {
    /// The graph, with the carries that were tried.
    builder: AigBuilder,
    images: Vec<Signal>,
    signatures: Vec<Signature>,
    by_signature: FxHashMap<Signature, Vec<Signal>>,
    solver: Solver,
}

impl Finder {
    fn new(aig: &Aig) -> Finder {
        let mut random = Random::new(1);
        let words: [Vec<u64>; WORDS] = std::array::from_fn(|_| aig.simulate(|_| random.word()));
        let signatures: Vec<Signature> =
            (0..aig.node_count()).map(|node| words.each_ref().map(|own| own[node])).collect();
        let mut by_signature: FxHashMap<Signature, Vec<Signal>> = FxHashMap::default();
        for signal in aig.ands().flat_map(|node| [node.signal(), !node.signal()]) {
            by_signature.entry(signatures[signal.node()].map(|word| word ^ signal.mask())).or_default().push(signal);
        }
        let mut builder = AigBuilder::new(aig.input_count());
        Finder { images: builder.copy(aig), builder, signatures, by_signature, solver: Solver::default() }
    }

    /// A signal of the graph that is the carry of these, unless its node is taken.
    fn carry_of(&mut self, inputs: &[Signal], is_taken: &[bool]) -> Option<Signal> {
        let three = [inputs[0], inputs[1], inputs.get(2).copied().unwrap_or(Signal::FALSE)];
        let signature: Signature = std::array::from_fn(|word| {
            let [a, b, c] = three.map(|own| self.signatures[own.node()][word] ^ own.mask());
            a & b | c & (a | b)
        });
        let is_free =
            |own: &&Signal| !is_taken[own.node().index()] && inputs.iter().all(|input| input.node() != own.node());
        let candidates = self.by_signature.get(&signature)?.iter().filter(is_free).take(CANDIDATES);
        let (_, carry) = self.builder.full_adder(three.map(|own| own.through(&self.images)));
        candidates.copied().find(|candidate| {
            let own = candidate.through(&self.images);
            self.solver.reset();
            let mut is_never =
                |pair: [Signal; 2]| self.solver.solve(self.builder.graph(), &pair, CONFLICTS) == Answer::Unsatisfiable;
            own == carry || is_never([own, !carry]) && is_never([!own, carry])
        })
    }
}

fn found(aig: &Aig, kinds: &[AdderKind], control: &Control) -> Result<Vec<Adder>> {
    let cuts = small_cuts(aig);
    let mut finder = Finder::new(aig);
    let mut is_taken = vec![false; aig.node_count()];
    let mut adders = Vec::new();
    for (kind, &AdderKind { width, .. }) in kinds.iter().enumerate() {
        let parity = word::VARIABLE[..width].iter().fold(0, |table, variable| table ^ variable);
        for node in aig.ands() {
            control.check()?;
            let sums = cuts[node].iter().filter(|cut| [parity, !parity].contains(&cut.function));
            let adder =
                sums.flat_map(|cut| (0..4).map(move |phases| (cut, phases))).find_map(|(cut, phases): (&Cut, u32)| {
                    let literal = |(place, leaf): (usize, &NodeId)| leaf.signal() ^ (phases >> place & 1 == 1);
                    let inputs: SmallVec<[Signal; 3]> = cut.leaves().iter().enumerate().map(literal).collect();
                    let sum = node.signal() ^ ((cut.function != parity) != (phases.count_ones() == 1));
                    let carry = (!is_taken[node]).then(|| finder.carry_of(&inputs, &is_taken))??;
                    Some(Adder { kind, inputs, outputs: [sum, carry] })
                });
            for own in adder.iter().flat_map(|adder| adder.outputs) {
                is_taken[own.node()] = true;
            }
            adders.extend(adder);
        }
    }
    Ok(adders)
}

/// For each node, the place of the adder that gives it.
fn owners(aig: &Aig, adders: &[Adder]) -> Vec<Option<usize>> {
    let mut owners = vec![None; aig.node_count()];
    for (place, adder) in adders.iter().enumerate() {
        adder.outputs.iter().for_each(|own| owners[own.node()] = Some(place));
    }
    owners
}

/// The nodes that the roots need once the adders give theirs, in order; or else those of a loop.
fn needed(aig: &Aig, adders: &[Adder]) -> Result<Vec<usize>, Vec<usize>> {
    let owners = owners(aig, adders);
    let reads = |node: usize| {
        let own = NodeId::new(node);
        let signals = match owners[node] {
            Some(adder) => adders[adder].inputs.clone(),
            None => aig.is_and(own).then(|| aig.fanins(own)).into_iter().flatten().collect(),
        };
        signals.into_iter().map(|signal| signal.node().index())
    };
    sort(aig.node_count(), aig.roots().iter().map(|root| root.node().index()), reads)
}

/// `None` if the graph has no adder of these kinds whose outputs are both read. Wider kinds come first.
pub fn without_adders(aig: &Aig, kinds: &[AdderKind], control: &Control) -> Result<Option<Opened>> {
    let mut adders = found(aig, kinds, control)?;
    for _ in 0..PRUNINGS {
        let order = needed(aig, &adders);
        let mut is_listed = vec![false; aig.node_count()];
        order.as_ref().unwrap_or_else(|cycle| cycle).iter().for_each(|&node| is_listed[node] = true);
        let count = adders.len();
        adders.retain(|adder| adder.outputs.iter().all(|own| is_listed[own.node()] == order.is_ok()));
        if let Some(order) = order.ok().filter(|_| adders.len() == count) {
            return Ok((count > 0).then(|| opened(aig, adders, &order, kinds)));
        }
    }
    Ok(None)
}

fn opened(aig: &Aig, adders: Vec<Adder>, order: &[usize], kinds: &[AdderKind]) -> Opened {
    let owners = owners(aig, &adders);
    let mut builder = AigBuilder::new(aig.input_count() + 2 * adders.len());
    let mut waiting: Vec<Option<Adder>> = adders.into_iter().map(Some).collect();
    let mut images = Signal::identity(aig.node_count());
    let mut adders = Vec::new();
    for node in order.iter().copied().map(NodeId::new).filter(|&node| aig.is_and(node)) {
        let Some(owner) = owners[node] else {
            let [first, second] = aig.fanins(node).map(|fanin| fanin.through(&images));
            images[node] = builder.and(first, second);
            continue;
        };
        let Some(mut adder) = waiting[owner].take() else { continue };
        // A full adder of the complements gives the complements. Logic can give either, and a source only one.
        let sources =
            adder.inputs.iter().map(|own| own.through(&images)).filter(|own| !builder.graph().is_and(own.node()));
        let flips =
            adder.inputs.len() == 3 && sources.map(|own| if own.is_complemented() { 1 } else { -1 }).sum::<i32>() > 0;
        adder.inputs.iter_mut().for_each(|own| *own = *own ^ flips);
        for (place, output) in adder.outputs.iter_mut().enumerate() {
            *output = *output ^ (flips != kinds[adder.kind].inverts[place]);
            images[output.node()] =
                Signal::input(aig.input_count() + 2 * adders.len() + place) ^ output.is_complemented();
        }
        adders.push(adder);
    }
    let roots = aig.roots().iter().chain(adders.iter().flat_map(|adder| &adder.inputs));
    Opened { aig: builder.finish(&roots.map(|root| root.through(&images)).collect::<Vec<Signal>>()), adders }
}
