//! Proposes changes to the gate in focus that fit the simulated patterns. None is proven yet.

use smallvec::{SmallVec, smallvec};

use super::bits::Column;
use super::change::{Change, Edit};
use super::energy;
use super::evidence::{Allowed, Evidence};
use super::fit::{Fitter, Question, Target};
use super::mix::Move;
use super::search::{Support, SupportSearch};
use super::workbench::Workbench;
use crate::base::{NodeId, Random, Signal, vectorised};
use crate::logic::{ByValue, ones};
use crate::threshold::Gate;

/// Literals that a search may add.
const SERVING_STEPS: usize = 1;
const RESHUFFLE_STEPS: usize = 3;
const HELPER_STEPS: usize = 2;
/// Inputs that a reshuffle may drop, and sets of weights that a split tries.
const DROPPED: usize = 2;
const WEIGHTINGS: usize = 3;
/// Patterns that a widening literal is sieved through before it is checked on all.
const SIEVES: usize = 16;

/// The chances of a move's random choices, found by trial on public circuits.
mod chance {
    /// An evicted gate's inputs take its place, or then only some of them, or a split does without it.
    pub const COLLAPSE: f64 = 0.7;
    pub const COLLAPSE_PARTLY: f64 = 0.5;
    pub const EVICT_BY_SPLIT: f64 = 0.15;
    /// A split opens a shared input, or a second private one, or goes ahead with none opened.
    pub const OPEN_SHARED: f64 = 0.05;
    pub const OPEN_PRIVATE: f64 = 0.5;
    pub const OPEN_NONE: f64 = 0.12;
    /// The upper gate keeps an input, takes one from an opened gate, and takes that one complemented.
    pub const KEEP: f64 = 0.65;
    pub const PULL: f64 = 0.25;
    pub const FLIP: f64 = 0.1;
    /// The helper starts with an input that the upper gate has too.
    pub const SHARE: f64 = 0.3;
    /// A gate that is to serve for another starts with an input of that one.
    pub const TAKE_OVER: f64 = 0.8;
}

/// The nodes that a move must do without.
type Barred = SmallVec<[NodeId; 16]>;

/// What a new gate is to be.
#[derive(Clone, Copy)]
enum Role {
    Focus,
    /// A helper under the focus.
    Helper,
    /// The focus, with another gate's work beside its own.
    Host,
}

impl Role {
    fn allowed<'b>(self, bench: &'b Workbench<'_>, barred: &Barred) -> Allowed<'b> {
        let [direct, under_helper] = &bench.focus.divisors;
        let among = if let Role::Helper = self { under_helper } else { direct };
        Allowed { among, except: Barred::from_slice(barred) }
    }
}

pub struct Proposer<'a, 'b> {
    pub bench: &'a mut Workbench<'b>,
    pub fitter: &'a mut Fitter,
    pub evidence: &'a mut Evidence,
    /// The target of the last helper or host.
    pub band: &'a mut Target,
    pub random: &'a mut Random,
    /// For the choices that stay the same when a move is tried again.
    pub plan: Random,
    pub max_fanin: usize,
    pub eviction_steps: usize,
}

impl Proposer<'_, '_> {
    pub fn propose(&mut self, next: Move) -> Option<Change> {
        let old = self.bench.stock.editor.gate(self.bench.focus.node).clone();
        match next {
            Move::Evict(evicted) if self.plan.chance(chance::EVICT_BY_SPLIT) => self.split(&old, smallvec![evicted]),
            Move::Evict(evicted) => self.evict(&old, evicted),
            Move::Reshuffle => self.reshuffle(&old),
            Move::Split => self.split(&old, Barred::new()),
            Move::Widen => self.widen(&old),
            Move::Serve(partner) => self.serve(&old, partner),
            Move::Merge(host) => self.one_gate(smallvec![host], self.bench.focus.node, 0),
        }
    }

    fn serve(&mut self, old: &Gate, partner: Signal) -> Option<Change> {
        let Workbench { cares, focus, simulation, .. } = &*self.bench;
        cares.join(&focus.target, partner, &simulation.patterns, self.band)?;
        let mut support: Support = old.signals().collect();
        let inner: Support = self.behind(partner).filter(|inner| !old.reads(inner.node())).collect();
        support.extend(inner.into_iter().filter(|_| self.plan.chance(chance::TAKE_OVER)));
        let barred = smallvec![partner.node()];
        self.trim(&mut support, Role::Host, &barred, 0);
        Some(Change::of(self.bench.focus.node, self.express(Role::Host, &mut support, &barred, SERVING_STEPS)?))
    }

    fn evict(&mut self, old: &Gate, evicted: NodeId) -> Option<Change> {
        let mut support: Support = old.signals().collect();
        let literal = support.remove(support.iter().position(|literal| literal.node() == evicted)?);
        if self.plan.chance(chance::COLLAPSE) {
            let share = if self.plan.chance(chance::COLLAPSE_PARTLY) { 0.5 } else { 1.0 };
            let inner: Support = self.behind(literal).filter(|inner| !old.reads(inner.node())).collect();
            support.extend(inner.into_iter().filter(|_| self.plan.chance(share)));
        }
        self.one_gate(support, evicted, self.eviction_steps)
    }

    fn reshuffle(&mut self, old: &Gate) -> Option<Change> {
        let mut support: Support = old.signals().collect();
        self.plan.shuffle(&mut support);
        let barred = support.pop()?.node();
        support.truncate(support.len().saturating_sub(self.plan.below(DROPPED)));
        self.one_gate(support, barred, RESHUFFLE_STEPS)
    }

    fn one_gate(&mut self, mut support: Support, barred: NodeId, steps: usize) -> Option<Change> {
        let barred = smallvec![barred];
        self.trim(&mut support, Role::Focus, &barred, 0);
        Some(Change::of(self.bench.focus.node, self.express(Role::Focus, &mut support, &barred, steps)?))
    }

    fn express(&mut self, role: Role, support: &mut Support, barred: &Barred, steps: usize) -> Option<Gate> {
        let bench = &*self.bench;
        let mut search = SupportSearch {
            patterns: &bench.simulation.patterns,
            technology: bench.stock.prices.technology,
            fitter: self.fitter,
            evidence: self.evidence,
            random: self.random,
            price: &|node| energy::of_input(bench, node),
            max_fanin: self.max_fanin,
        };
        let target = if let Role::Focus = role { &bench.focus.target } else { &*self.band };
        search.express(target, support, role.allowed(bench, barred), steps)
    }

    /// The inputs of a gate's input, each in the phase in which it pushes the gate up.
    fn behind(&self, literal: Signal) -> impl Iterator<Item = Signal> {
        self.bench.stock.editor.gate(literal.node()).signals().map(move |signal| signal ^ literal.is_complemented())
    }

    /// Leaves out repeats, what is not allowed, and random literals until there is room for `spare` more.
    fn trim(&mut self, support: &mut Support, role: Role, barred: &Barred, spare: usize) {
        let allowed = role.allowed(self.bench, barred);
        support.retain(|literal| allowed.contains(literal.node()));
        support.sort_unstable();
        support.dedup_by_key(|literal| literal.node());
        while support.len() + spare > self.max_fanin {
            support.swap_remove(self.plan.below(support.len()));
        }
    }

    /// ANDs or ORs in a literal that changes the gate only where that does not matter, which may free another's input.
    fn widen(&mut self, old: &Gate) -> Option<Change> {
        if old.fanin() >= self.max_fanin {
            return None;
        }
        let value = self.plan.chance(0.5);
        let target = &self.bench.focus.target;
        self.evidence.start(&Role::Focus.allowed(self.bench, &old.nodes().collect()));
        let patterns = &self.bench.simulation.patterns;
        vectorised(
            #[inline(always)]
            || {
                for _ in 0..SIEVES {
                    let [pattern] = patterns.pick(self.random, |bank| target[bank][value])?;
                    self.evidence.sieve(pattern, patterns).then_some(())?;
                }
                Some(())
            },
        )?;
        let literal = self.evidence.cheapest(1, self.random, |_| 0.0)?;
        let own = self.bench.focus.node.signal() ^ !value;
        let blocks = |set: Column, bank: usize| !(set & patterns.of(!literal, bank)).is_empty();
        let mut banks = 0..patterns.banks();
        if banks.clone().any(|bank| blocks(target[bank][value], bank))
            || !banks.any(|bank| blocks(patterns.of(own, bank), bank))
        {
            return None;
        }
        let base = if value { old.clone() } else { old.complement() };
        let weight = base.sow() - base.threshold + 1;
        let gate = Gate::new(base.inputs().chain([(literal, weight)]), base.threshold + weight);
        let gate = self.bench.stock.prices.technology.refit(&if value { gate } else { gate.complement() })?;
        Some(Change::of(self.bench.focus.node, gate))
    }

    /// Opens some of the gates under this one, and deals all the inputs afresh between it and one helper.
    fn split(&mut self, old: &Gate, mut barred: Barred) -> Option<Change> {
        let spare = self.bench.stock.spare()?;
        let mut kept = Support::new();
        let mut opened = Support::new();
        for literal in old.signals() {
            let editor = &self.bench.stock.editor;
            let node = literal.node();
            let is_private = !editor.is_root(node) && editor.readers(node).len() == 1;
            let opens = is_private && (opened.is_empty() || self.plan.chance(chance::OPEN_PRIVATE))
                || self.plan.chance(chance::OPEN_SHARED)
                || barred.contains(&node);
            if opens && editor.is_gate(node) {
                barred.push(node);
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
        self.trim(&mut upper, Role::Focus, &barred, 1);

        self.find_band(old, &upper)?;
        let mut lower: Support = kept.into_iter().chain(opened).collect();
        lower.retain(|literal| !upper.contains(literal) || self.plan.chance(chance::SHARE));
        self.trim(&mut lower, Role::Helper, &barred, 0);
        let helper = self.express(Role::Helper, &mut lower, &barred, HELPER_STEPS)?;
        // A helper that is only a wire means that one more literal is enough.
        let helper = Some(helper).filter(|helper| !helper.is_wiring());
        if let Some(helper) = &helper {
            self.bench.simulation.try_out(spare, helper);
            upper.push(spare.signal());
        }
        let steps = usize::from(helper.is_none());
        let gate = self.express(Role::Focus, &mut upper, &barred, steps)?;
        let helper = helper.filter(|_| gate.reads(spare)).map(|gate| Edit { node: spare, gate });
        Some(Change(helper.into_iter().chain([Edit { node: self.bench.focus.node, gate }]).collect()))
    }

    /// Any weights on some inputs leave a band of sums in which both values occur. A helper must give the value there.
    /// This sets the band to the narrowest of a few.
    fn find_band(&mut self, old: &Gate, inputs: &[Signal]) -> Option<()> {
        let patterns = &self.bench.simulation.patterns;
        let question = Question { patterns, target: &self.bench.focus.target, support: inputs };
        let examples = self.fitter.extremes(question, self.random)?;
        let edges = |attempt: usize| {
            // The first attempt keeps the old weights as far as it can.
            let weight = |&literal: &Signal| match old.terms.iter().find(|term| term.signal == literal) {
                Some(inherited) if attempt == 0 => inherited.weight,
                _ => 1 << self.plan.below(3),
            };
            let weights: SmallVec<[i64; 8]> = inputs.iter().map(weight).collect();
            let sum = |vector: &u64| ones(*vector).map(|place| weights[place]).sum::<i64>();
            let high = examples.off.iter().map(sum).max()?;
            let low = examples.on.iter().map(sum).min()?;
            let reaching = |threshold: i64| Gate::new(inputs.iter().copied().zip(weights.iter().copied()), threshold);
            Some(ByValue { off: reaching(low), on: reaching(high + 1) })
        };
        let Workbench { simulation, focus, .. } = &mut *self.bench;
        let banks = simulation.patterns.banks();
        let mut set_band = |edges: &ByValue<Gate>, banks: usize| {
            self.band.clear();
            self.band.extend_from_slice(&focus.target[..banks]);
            for value in [false, true] {
                for (band, &reached) in self.band.iter_mut().zip(simulation.of_gate(&edges[value], banks)) {
                    band[value] = band[value] & if value { !reached } else { reached };
                }
            }
            vectorised(
                #[inline(always)]
                || self.band[0].off.count() + self.band[0].on.count(),
            )
        };
        let narrowest = (0..WEIGHTINGS).map_while(edges).min_by_key(|edges| set_band(edges, 1))?;
        set_band(&narrowest, banks);
        Some(())
    }
}
