//! Proposes changes to the gate in focus that fit the simulated patterns. None is proven yet.

use smallvec::SmallVec;

use super::bits::Nodes;
use super::energy;
use super::search::{Memory, Search, Support, Target};
use super::vectors::vectorised;
use super::workbench::{Change, Workbench};
use crate::base::{NodeId, Random, Signal};
use crate::logic::ones;
use crate::threshold::Gate;

/// Literals that a search may add.
const STEPS: usize = 3;
/// Inputs that a reshuffle may drop, and sets of weights that a split tries.
const DROPPED: usize = 2;
const WEIGHTINGS: usize = 4;
/// Patterns that a widening literal is sieved through before it is checked on all.
const SIEVES: usize = 16;

/// The chances of a move's random choices, found by trial on public circuits.
mod chance {
    /// An evicted gate's inputs take its place.
    pub const COLLAPSE: f64 = 0.4;
    /// A split opens a shared input, or a second private one, or goes ahead with none opened.
    pub const OPEN_SHARED: f64 = 0.05;
    pub const OPEN_PRIVATE: f64 = 0.5;
    pub const OPEN_NONE: f64 = 0.3;
    /// The upper gate keeps an input, takes one from an opened gate, and takes that one complemented.
    pub const KEEP: f64 = 0.75;
    pub const PULL: f64 = 0.4;
    pub const FLIP: f64 = 0.2;
    /// The helper starts with an input that the upper gate has too.
    pub const SHARE: f64 = 0.3;
}

#[derive(Clone, Copy)]
pub enum Move {
    /// Express the gate without this input.
    Evict(NodeId),
    /// Express it again from some of its inputs.
    Reshuffle,
    /// Express it with a new gate under it.
    Split,
    /// Add an input that it does not need.
    Widen,
}

pub struct Proposer<'a, 'b> {
    pub bench: &'a mut Workbench<'b>,
    pub memory: &'a mut Memory,
    pub random: &'a mut Random,
    /// For the choices that stay the same when a move is tried again.
    pub plan: Random,
    pub max_fanin: usize,
}

impl Proposer<'_, '_> {
    pub fn propose(&mut self, next: Move) -> Option<Change> {
        let old = self.bench.stock.editor.gate(self.bench.focus.node).clone();
        let mut support: Support = old.signals().collect();
        let mut allowed: Nodes = self.bench.in_time(1);
        match next {
            Move::Evict(evicted) => {
                let literal = support.remove(support.iter().position(|literal| literal.node() == evicted)?);
                allowed.set(evicted.index(), false);
                if self.plan.chance(chance::COLLAPSE) {
                    support.extend(self.behind(literal).filter(|inner| old.nodes().all(|fanin| fanin != inner.node())));
                }
            }
            Move::Reshuffle => {
                self.plan.shuffle(&mut support);
                let dropped = 1 + self.plan.below(DROPPED).min(support.len() - 1);
                allowed.set(support[support.len() - 1].node().index(), false);
                support.truncate(support.len() - dropped);
            }
            Move::Split => return self.split(&old, allowed),
            Move::Widen => return self.widen(&old, allowed),
        }
        self.trim(&mut support, allowed, 0);
        let gate = self.search(|search, target| search.express(target, &mut support, allowed, STEPS))?;
        Some(Change { helper: None, gate })
    }

    fn search<T>(&mut self, look: impl FnOnce(&mut Search<'_>, &Target) -> T) -> T {
        let bench = &*self.bench;
        let mut search = Search {
            patterns: &bench.simulation.patterns,
            technology: bench.stock.prices.technology,
            memory: self.memory,
            random: self.random,
            price: &|node| energy::of_input(bench, node),
            max_fanin: self.max_fanin,
        };
        look(&mut search, &bench.focus.target)
    }

    /// The inputs of a gate's input, each in the phase in which it pushes the gate up.
    fn behind(&self, literal: Signal) -> impl Iterator<Item = Signal> {
        self.bench.stock.editor.gate(literal.node()).signals().map(move |signal| signal ^ literal.is_complemented())
    }

    /// Leaves out repeats, what is not allowed, and random literals until there is room for `spare` more.
    fn trim(&mut self, support: &mut Support, allowed: Nodes, spare: usize) {
        support.retain(|literal| allowed.get(literal.node().index()));
        support.sort_unstable();
        support.dedup_by_key(|literal| literal.node());
        while support.len() + spare > self.max_fanin {
            support.swap_remove(self.plan.below(support.len()));
        }
    }

    /// ANDs or ORs in a literal that changes the gate only where that does not matter, which may free another's input.
    fn widen(&mut self, old: &Gate, mut allowed: Nodes) -> Option<Change> {
        if old.fanin() >= self.max_fanin {
            return None;
        }
        let value = self.plan.chance(0.5);
        let kept = self.bench.focus.target[value];
        for fanin in old.nodes() {
            allowed.set(fanin.index(), false);
        }
        let complemented = self.plan.chance(0.5);
        for _ in 0..SIEVES {
            let row = &self.bench.simulation.patterns.rows[kept.pick(self.random)?];
            allowed = allowed & row.masked(if complemented { u64::MAX } else { 0 });
        }
        let literal = NodeId::new(allowed.pick(self.random)?).signal() ^ complemented;
        let own = self.bench.simulation.patterns.of(self.bench.focus.node.signal() ^ !value);
        let blocked = !self.bench.simulation.patterns.of(literal);
        if !(kept & blocked).is_empty() || (own & blocked).is_empty() {
            return None;
        }
        let base = if value { old.clone() } else { old.complement() };
        let weight = base.sow() - base.threshold + 1;
        let gate = Gate::new(base.inputs().chain([(literal, weight)]), base.threshold + weight);
        Some(Change {
            helper: None,
            gate: self.bench.stock.prices.technology.refit(&if value { gate } else { gate.complement() })?,
        })
    }

    /// Opens some of the gates under this one, and deals all the inputs afresh between it and one helper.
    fn split(&mut self, old: &Gate, mut allowed: Nodes) -> Option<Change> {
        let spare = self.bench.stock.spare()?;
        let mut kept = Support::new();
        let mut opened = Support::new();
        for literal in old.signals() {
            let editor = &self.bench.stock.editor;
            let node = literal.node();
            let is_private = !editor.is_root(node) && editor.readers(node).len() == 1;
            let opens = is_private && (opened.is_empty() || self.plan.chance(chance::OPEN_PRIVATE))
                || self.plan.chance(chance::OPEN_SHARED);
            if opens && editor.is_gate(node) {
                allowed.set(node.index(), false);
                opened.extend(self.behind(literal));
            } else {
                kept.push(literal);
            }
        }
        if opened.is_empty() && !self.plan.chance(chance::OPEN_NONE) {
            return None;
        }
        let mut upper: Support = Support::new();
        for &literal in &kept {
            if self.plan.chance(chance::KEEP) {
                upper.push(literal);
            }
        }
        for &literal in &opened {
            if self.plan.chance(chance::PULL) {
                upper.push(literal ^ self.plan.chance(chance::FLIP));
            }
        }
        self.trim(&mut upper, allowed, 1);

        let band = self.narrowest_band(old, &upper)?;
        let timely = allowed & self.bench.in_time(2);
        let mut lower: Support = kept.into_iter().chain(opened).collect();
        lower.retain(|literal| !upper.contains(literal) || self.plan.chance(chance::SHARE));
        self.trim(&mut lower, timely, 0);
        let helper = self.search(|search, _| search.express(&band, &mut lower, timely, STEPS))?;
        // A helper that is only a wire means that one more literal is enough.
        let helper = Some(helper).filter(|helper| !helper.is_wiring());
        if let Some(helper) = &helper {
            self.bench.try_helper(helper);
            upper.push(spare.signal());
        }
        let steps = usize::from(helper.is_none());
        let gate = self.search(|search, target| search.express(target, &mut upper, allowed, steps))?;
        let reads_helper = gate.nodes().any(|fanin| fanin == spare);
        Some(Change { helper: if reads_helper { helper } else { None }, gate })
    }

    /// Any weights on some inputs leave a band of sums in which both values occur. A helper must give the value there.
    fn narrowest_band(&mut self, old: &Gate, inputs: &[Signal]) -> Option<Target> {
        let examples = self.search(|search, target| search.extremes(target, inputs).cloned())?;
        let band = |attempt: usize| {
            // The first attempt keeps the old weights as far as it can.
            let weight = |&literal: &Signal| match old.terms.iter().find(|term| term.signal == literal) {
                Some(inherited) if attempt == 0 => inherited.weight,
                _ => 1 << self.plan.below(3),
            };
            let weights: SmallVec<[i64; 8]> = inputs.iter().map(weight).collect();
            let sum = |vector: &u64| ones(*vector).map(|place| weights[place]).sum::<i64>();
            let high = examples.off.iter().map(sum).max()?;
            let low = examples.on.iter().map(sum).min()?;
            let [reaches_low, passes_high] = [low, high + 1].map(|threshold| {
                self.bench
                    .simulation
                    .of_gate(&Gate::new(inputs.iter().copied().zip(weights.iter().copied()), threshold))
            });
            Some(Target {
                off: self.bench.focus.target.off & reaches_low,
                on: self.bench.focus.target.on & !passes_high,
            })
        };
        (0..WEIGHTINGS).map_while(band).min_by_key(|band| {
            vectorised(
                #[inline(always)]
                || band.off.count() + band.on.count(),
            )
        })
    }
}
