//! A random walk over equal networks that drifts towards smaller ones.
//!
//! Few gates can be removed outright. So most moves only shift wires, by preference away from gates with few
//! readers, until some gate has none.

use super::Resub;
use super::bits::Nodes;
use super::patterns::{Simulator, diagram};
use super::search::{Memory, Search, Support};
use super::workbench::{Change, Proof, Workbench};
use crate::base::{Control, NodeId, Random, Result, Signal};
use crate::logic::ones;
use crate::map::Objective;
use crate::network::{Editor, Network};
use crate::opt::partition::Schedule;
use crate::opt::{stat, tune};
use crate::threshold::{Catalog, Gate};

const MAX_FANIN: usize = 24;
const COUNTEREXAMPLES: usize = 6;

#[derive(Clone, Copy)]
enum Move {
    /// Express the gate without this input.
    Evict(NodeId),
    /// Express it again from some of its inputs.
    Reshuffle,
    /// Express it with a new gate under it.
    Split,
    /// Add an input that it does not need.
    Widen,
}

pub struct Annealer<'a> {
    bench: Workbench<'a>,
    catalog: &'a Catalog,
    objective: Objective,
    max_fanin: usize,
    memory: Memory,
    random: &'a mut Random,
    temperature: f32,
    /// The least area so far, and its network if the walk has since gone uphill.
    best: (i64, Option<Editor>),
}

/// Makes `sweeps` passes over the gates, cooling as it goes. Returns the smallest network that it met.
pub fn anneal(
    network: &Network,
    schedule: Option<&Schedule>,
    options: Resub,
    catalog: &Catalog,
    random: &mut Random,
    control: &Control,
) -> Result<Network> {
    if network.node_count() > Nodes::CAPACITY {
        return Ok(network.clone());
    }
    let (Resub { objective, sweeps, .. }, max_fanin) =
        (options, options.max_fanin.min(catalog.max_fanin()).min(MAX_FANIN));
    let bench = Workbench::new(network, schedule, objective, catalog, random);
    let mut annealer = Annealer {
        best: (bench.area, None),
        bench,
        catalog,
        objective,
        max_fanin,
        memory: Memory::default(),
        random,
        temperature: 0.0,
    };
    for sweep in 0..sweeps {
        let left = (sweeps - 1 - sweep) as f32 / sweeps as f32;
        annealer.temperature = tune().t0 + (tune().t1 - tune().t0) * left;
        for node in annealer.bench.sort().to_vec() {
            control.check()?;
            annealer.visit(node);
        }
    }
    Ok(annealer
        .best
        .1
        .filter(|_| annealer.best.0 < annealer.bench.area)
        .as_ref()
        .unwrap_or(&annealer.bench.editor)
        .finish(catalog))
}

/// What reading a node adds to the energy: the fewer readers it has, the nearer it was to being free.
fn price(editor: &Editor, node: NodeId, other_readers: usize) -> f32 {
    if !editor.is_gate(node) || editor.is_root(node) || other_readers == 0 {
        0.0
    } else {
        tune().beta / other_readers as f32
    }
}

impl Annealer<'_> {
    fn visit(&mut self, node: NodeId) {
        let editor = &self.bench.editor;
        if !self.bench.is_usable(node) {
            return;
        }
        let readers = editor.readers(node).to_vec();
        if !editor.is_root(node) && readers.len() <= tune().evict as usize {
            let mut readers = readers;
            self.random.shuffle(&mut readers);
            for reader in readers {
                if !self.bench.editor.readers(node).contains(&reader)
                    || !self.bench.is_usable(reader)
                    || !self.focus(reader)
                    || !self.attempt(reader, Move::Evict(node))
                {
                    break;
                }
            }
        }
        if !self.bench.is_usable(node) || !self.focus(node) {
            return;
        }
        let mut moves = [(Move::Reshuffle, tune().p_re), (Move::Split, tune().p_split), (Move::Widen, tune().p_widen)];
        self.random.shuffle(&mut moves);
        for (next, share) in moves {
            let mut tries = share;
            while self.random.chance(tries.into()) {
                if self.attempt(node, next) {
                    return;
                }
                tries -= 1.0;
            }
        }
    }

    fn focus(&mut self, node: NodeId) -> bool {
        let fits = self.bench.editor.gate(node).fanin() <= self.max_fanin;
        if fits {
            self.bench.focus_on(node, tune().window as usize);
        }
        fits
    }

    fn attempt(&mut self, node: NodeId, next: Move) -> bool {
        let kind = match next {
            Move::Evict(_) => 0,
            Move::Reshuffle => 8,
            Move::Split => 16,
            Move::Widen => 24,
        };
        let allowance = -self.temperature * (1.0 - self.random.unit()).ln() as f32;
        // After a counterexample the same move is tried again, from the same start.
        let start = self.random.word();
        stat(kind, 1);
        for _ in 0..COUNTEREXAMPLES {
            let mut plan = Random::new(start);
            let Some(change) = self.propose(node, next, &mut plan) else { return false };
            stat(kind + 1, 1);
            let (area, energy) = self.rise(node, &change);
            if energy > allowance {
                return false;
            }
            match self.bench.prove(&change, self.random) {
                Proof::Refuted => stat(kind + 2, 1),
                Proof::TooHard => {
                    stat(kind + 3, 1);
                    return false;
                }
                Proof::Holds => {
                    if area > 0 && self.bench.area <= self.best.0 {
                        self.best = (self.bench.area, Some(self.bench.editor.clone()));
                    }
                    stat(kind + 4, 1);
                    stat(kind + 5, usize::from(area < 0));
                    stat(kind + 6, usize::from(area > 0));
                    self.bench.commit(change);
                    return true;
                }
            }
        }
        false
    }

    fn energy(&self, gate: &Gate) -> f32 {
        match self.objective {
            Objective::Cost => self.objective.area(gate) as f32 * tune().cost_unit,
            _ if gate.fanin() < 2 => 0.0,
            _ => 1.0 + tune().alpha * gate.fanin() as f32 + tune().gamma * Objective::Cost.area(gate) as f32,
        }
    }

    /// What a change adds to the area, and to the energy that steers the walk.
    fn rise(&mut self, node: NodeId, change: &Change) -> (i64, f32) {
        let new = || change.helper.iter().chain([&change.gate]);
        let freed = self.bench.freed(new().flat_map(Gate::nodes));
        let editor = &self.bench.editor;
        let old = || freed.iter().chain([&node]).map(|&dying| editor.gate(dying));
        let area = new().map(|gate| self.objective.area(gate)).sum::<i64>()
            - old().map(|gate| self.objective.area(gate)).sum::<i64>();
        let mut energy =
            new().map(|gate| self.energy(gate)).sum::<f32>() - old().map(|gate| self.energy(gate)).sum::<f32>();
        let mut wires: smallvec::SmallVec<[(NodeId, i32); 24]> = new()
            .flat_map(Gate::nodes)
            .map(|fanin| (fanin, 1))
            .chain(old().flat_map(Gate::nodes).map(|fanin| (fanin, -1)))
            .collect();
        wires.sort_unstable();
        for same in wires.chunk_by(|first, second| first.0 == second.0) {
            let before = editor.readers(same[0].0).len();
            let after = before.saturating_add_signed(same.iter().map(|wire| wire.1 as isize).sum());
            let between: f32 =
                (before.min(after)..before.max(after)).map(|others| price(editor, same[0].0, others)).sum();
            energy += if after > before { between } else { -between };
        }
        (area, energy)
    }

    fn with_search<T>(&mut self, look: impl FnOnce(&mut Search<'_>, &Workbench<'_>) -> T) -> T {
        let editor = &self.bench.editor;
        let price = |node: NodeId| price(editor, node, editor.readers(node).len());
        let max_fanin = self.max_fanin;
        look(
            &mut Search {
                patterns: &self.bench.patterns,
                catalog: self.catalog,
                memory: &mut self.memory,
                random: self.random,
                price: &price,
                max_fanin,
            },
            &self.bench,
        )
    }

    /// The inputs of a gate's input, each in the phase in which it pushes the gate up.
    fn behind(&self, literal: Signal) -> impl Iterator<Item = Signal> {
        self.bench.editor.gate(literal.node()).signals().map(move |signal| signal ^ literal.is_complemented())
    }

    fn propose(&mut self, node: NodeId, next: Move, plan: &mut Random) -> Option<Change> {
        let old = self.bench.editor.gate(node).clone();
        let (mut support, mut allowed): (Support, Nodes) = (old.signals().collect(), self.bench.in_time(1));
        let steps = tune().steps as usize;
        match next {
            Move::Evict(evicted) => {
                let literal = support.remove(support.iter().position(|literal| literal.node() == evicted)?);
                allowed.set(evicted.index(), false);
                if plan.chance(tune().p_collapse.into()) {
                    support.extend(self.behind(literal).filter(|inner| old.nodes().all(|fanin| fanin != inner.node())));
                }
            }
            Move::Reshuffle => {
                plan.shuffle(&mut support);
                let dropped = 1 + plan.below(tune().drop as usize).min(support.len() - 1);
                allowed.set(support[support.len() - 1].node().index(), false);
                support.truncate(support.len() - dropped);
            }
            Move::Split => return self.split(&old, plan),
            Move::Widen => return self.widen(&old, plan),
        }
        support.retain(|literal| allowed.get(literal.node().index()));
        self.trim(&mut support, 0, plan);
        let gate = self.with_search(|search, bench| search.express(&bench.target, &mut support, allowed, steps))?;
        Some(Change { helper: None, gate })
    }

    /// Leaves out repeats, and random literals until there is room for `spare` more.
    fn trim(&self, support: &mut Support, spare: usize, plan: &mut Random) {
        support.sort_unstable();
        support.dedup_by_key(|literal| literal.node());
        while support.len() + spare > self.max_fanin {
            support.swap_remove(plan.below(support.len()));
        }
    }

    /// ANDs or ORs in a literal that changes the gate only where that does not matter, which may free another's input.
    fn widen(&mut self, old: &Gate, plan: &mut Random) -> Option<Change> {
        if old.fanin() >= self.max_fanin {
            return None;
        }
        let value = plan.chance(0.5);
        let kept = self.bench.target[usize::from(value)];
        let mut literals = [self.bench.in_time(1); 2];
        old.nodes().for_each(|fanin| (0..2).for_each(|phase| literals[phase].set(fanin.index(), false)));
        for _ in 0..16 {
            let row = self.bench.patterns.rows[kept.pick(self.random)?];
            literals = [literals[0] & row, literals[1] & !row];
        }
        let phase = plan.below(2);
        let literal = NodeId::new(literals[phase].pick(self.random)?).signal() ^ (phase == 1);
        let own = self.bench.simulate(old).masked(if value { 0 } else { u64::MAX });
        if !(kept & !self.bench.patterns.of(literal)).is_empty() || (own & !self.bench.patterns.of(literal)).is_empty()
        {
            return None;
        }
        let base = if value { old.clone() } else { old.complement() };
        let weight = base.sow() - base.threshold + 1;
        let gate = Gate::new(base.inputs().chain([(literal, weight)]), base.threshold + weight);
        Some(Change { helper: None, gate: self.catalog.refit(&if value { gate } else { gate.complement() })? })
    }

    /// Any weights on some inputs leave a band of sums in which both values occur. A helper must give the value there.
    fn split(&mut self, old: &Gate, plan: &mut Random) -> Option<Change> {
        let spare = self.bench.spare()?;
        let mut pool: Support = Support::new();
        let private = |literal: &Signal| {
            self.bench.editor.is_gate(literal.node())
                && !self.bench.editor.is_root(literal.node())
                && self.bench.editor.readers(literal.node()).len() == 1
        };
        let mut allowed = self.bench.in_time(1);
        let mut opened = Support::new();
        for literal in old.signals() {
            if private(&literal) && (opened.is_empty() || plan.chance(0.5))
                || plan.chance(tune().p_open.into()) && self.bench.editor.is_gate(literal.node())
            {
                allowed.set(literal.node().index(), false);
                opened.extend(self.behind(literal));
            } else {
                pool.push(literal);
            }
        }
        if opened.is_empty() && !plan.chance(tune().p_up.into()) {
            return None;
        }
        let mut upper: Support = pool.iter().copied().filter(|_| plan.chance(tune().p_keep.into())).collect();
        for &literal in &opened {
            upper.extend(plan.chance(tune().p_pull.into()).then(|| literal ^ plan.chance(tune().p_flip.into())));
        }
        upper.retain(|literal| allowed.get(literal.node().index()));
        self.trim(&mut upper, 1, plan);
        let examples = self.with_search(|search, bench| search.extremes(&bench.target, &upper).cloned())?;
        let mut best = None;
        let mut simulator = Simulator::default();
        for attempt in 0..tune().weights as usize {
            let inherited = |literal: &Signal| {
                old.inputs().find(|input| input.0 == *literal).map(|input| input.1).filter(|_| attempt == 0)
            };
            let weights: smallvec::SmallVec<[i64; 8]> =
                upper.iter().map(|literal| inherited(literal).unwrap_or_else(|| 1 << plan.below(3) as i64)).collect();
            let sum = |vector: &u64| ones(*vector).map(|place| weights[place]).sum::<i64>();
            let (high, low) = (examples.0[0].iter().map(sum).max()?, examples.0[1].iter().map(sum).min()?);
            let mut reaching = |threshold: i64| {
                let gate = Gate::new(upper.iter().copied().zip(weights.iter().copied()), threshold);
                simulator.run(&gate, diagram(&gate).as_ref(), |signal| self.bench.patterns.of(signal))
            };
            let band = [self.bench.target[0] & reaching(low), self.bench.target[1] & !reaching(high + 1)];
            let size = band[0].count() + band[1].count();
            if best.as_ref().is_none_or(|(least, _)| size < *least) {
                best = Some((size, band));
            }
        }
        let (_, band) = best?;
        let timely = allowed & self.bench.in_time(2);
        let mut lower: Support = pool
            .iter()
            .chain(&opened)
            .copied()
            .filter(|literal| timely.get(literal.node().index()) && (!upper.contains(literal) || plan.chance(0.3)))
            .collect();
        self.trim(&mut lower, 0, plan);
        let helper = self.with_search(|search, _| search.express(&band, &mut lower, timely, tune().steps as usize))?;
        let helper = Some(helper).filter(|helper| helper.fanin() > 1).ok_or(());
        match &helper {
            Ok(helper) => {
                self.bench.try_helper(helper);
                upper.push(spare.signal());
            }
            Err(()) => upper.extend(lower.into_iter().take(0)),
        }
        let gate = self.with_search(|search, bench| {
            search.express(&bench.target, &mut upper, allowed, usize::from(helper.is_err()))
        })?;
        Some(Change { helper: helper.ok().filter(|_| gate.nodes().any(|fanin| fanin == spare)), gate })
    }
}
