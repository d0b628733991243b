//! A random walk over equal networks that drifts towards smaller ones.
//!
//! Few gates can be removed outright. So most moves only shift wires, by preference away from gates with few
//! readers, until some gate has none.
//!
//! A move is proposed from simulated patterns, and priced by `energy`. It may raise the energy by a random allowance that
//! shrinks as the walk cools. Only then is it proven, since the proof is the dear part. A counterexample joins the
//! patterns, and the same move is tried again.

use super::Resub;
use super::bits::Nodes;
use super::floor::Floor;
use super::moves::{Move, Proposer};
use super::search::Memory;
use super::statistics::WalkStatistics;
use super::workbench::{Proof, Workbench};
use super::{energy, haste};
use crate::base::{Control, NodeId, Random, Result};
use crate::engine::partition::Schedule;
use crate::legal::Hint;
use crate::network::{Builder, Checkpoint, Network};
use crate::technology::Technology;

const MAX_FANIN: usize = 24;
const COUNTEREXAMPLES: usize = 6;
/// The solver's assignments that a node earns in each sweep. One whose proofs took more sits out until it has paid.
const WORK_A_VISIT: usize = 4000;
/// In the units of [`energy`], where a gate is about 1.
const FIRST_TEMPERATURE: f32 = 0.2;
const LAST_TEMPERATURE: f32 = 0.03;
/// The readers of a gate are asked to do without it only if there are no more than this.
const EVICTED_READERS: usize = 3;
/// The mean number of tries that each move gets on a visit.
const TRIES: [(Move, f64); 3] = [(Move::Reshuffle, 1.0), (Move::Split, 1.5), (Move::Widen, 1.5)];

struct Annealer<'a> {
    bench: Workbench<'a>,
    max_fanin: usize,
    memory: Memory,
    random: &'a mut Random,
    temperature: f32,
    debts: Vec<usize>,
    /// The least area from which the walk has gone uphill, or else that of its start.
    best_area: i64,
    /// The network at that time.
    best: Option<Checkpoint>,
    statistics: WalkStatistics,
}

/// The walk over one region.
pub struct Walk<'a> {
    pub schedule: Option<&'a Schedule>,
    /// With one, the energy is the area of a device's netlist.
    pub floor: Option<Floor>,
    pub options: Resub,
    pub technology: &'a Technology,
}

pub struct Walked {
    pub network: Network,
    /// If there was a floor, one for each gate.
    pub hints: Vec<Option<Hint>>,
    pub moves: WalkStatistics,
}

impl Walk<'_> {
    /// Makes `sweeps` passes over the gates, cooling as it goes. With no floor it returns the smallest network that it met.
    pub fn over(self, network: &Network, random: &mut Random, control: &Control) -> Result<Walked> {
        let Walk { schedule, floor, options, technology } = self;
        if network.node_count() > Nodes::CAPACITY {
            let hints = vec![None; network.gates.len()];
            return Ok(Walked { network: network.clone(), hints, moves: WalkStatistics::default() });
        }
        let heat = floor.as_ref().map_or(1.0, Floor::heat);
        let mut bench = Workbench::new(network, schedule, floor, technology.prices(options.objective), random);
        bench.paths = haste::paths(options.haste, &bench.stock, bench.floor.as_ref(), schedule);
        let mut annealer = Annealer {
            best_area: bench.stock.area(),
            best: None,
            statistics: WalkStatistics::default(),
            bench,
            max_fanin: options.max_fanin.min(technology.max_fanin()).min(MAX_FANIN),
            memory: Memory::default(),
            random,
            temperature: 0.0,
            debts: vec![0; Nodes::CAPACITY],
        };
        for sweep in 0..options.sweeps {
            let left = (options.sweeps - 1 - sweep) as f32 / options.sweeps as f32;
            annealer.temperature = LAST_TEMPERATURE + (FIRST_TEMPERATURE * heat - LAST_TEMPERATURE) * left;
            for node in annealer.bench.gates_in_order().to_vec() {
                control.check()?;
                annealer.debts[node] = annealer.debts[node].saturating_sub(WORK_A_VISIT);
                annealer.evict(node);
                annealer.shift_wires(node);
                annealer.bench.stir(node, annealer.temperature, annealer.random);
            }
            debug_assert!(annealer.bench.stock.has_true_area(), "the area is that of the live gates");
        }
        let Annealer { best_area, best, mut bench, statistics, .. } = annealer;
        if let Some(checkpoint) = best
            && best_area < bench.stock.area()
        {
            bench.stock.editor.restore(checkpoint);
        }
        Ok(finish(bench, statistics))
    }
}

fn finish(bench: Workbench<'_>, moves: WalkStatistics) -> Walked {
    let technology = bench.stock.prices.technology;
    let editor = bench.stock.editor;
    let Some(floor) = bench.floor else {
        return Walked { network: editor.finish(technology), hints: Vec::new(), moves };
    };
    let order = editor.order();
    let builder = Builder::unshared(editor.input_count(), technology);
    let (network, twins) = editor.finish_with_twins(builder);
    let mut hints = vec![None; network.gates.len()];
    // A wire has the twin of the gate that it reads, which must have the last word.
    for node in order.into_iter().rev() {
        if let Some(twin) = twins[node].filter(|twin| network.is_gate(twin.node())) {
            let hint = Hint::of(floor.layout.site(node));
            hints[network.place(twin.node())] =
                Some(Hint { is_flipped: hint.is_flipped != twin.is_complemented(), ..hint });
        }
    }
    Walked { network, hints, moves }
}

impl Annealer<'_> {
    /// Asks the node's readers to do without it, until one cannot.
    fn evict(&mut self, node: NodeId) {
        let editor = &self.bench.stock.editor;
        if !self.bench.stock.is_usable(node) || editor.is_root(node) || editor.readers(node).len() > EVICTED_READERS {
            return;
        }
        let mut readers = editor.readers(node).to_vec();
        self.random.shuffle(&mut readers);
        for reader in readers {
            let still_reads = self.bench.stock.editor.readers(node).contains(&reader);
            if !(still_reads && self.focus(reader) && self.attempt(reader, Move::Evict(node))) {
                break;
            }
        }
    }

    fn shift_wires(&mut self, node: NodeId) {
        if !self.focus(node) {
            return;
        }
        let mut moves = TRIES;
        self.random.shuffle(&mut moves);
        for (next, mut tries) in moves {
            while self.random.chance(tries) {
                if self.attempt(node, next) {
                    return;
                }
                tries -= 1.0;
            }
        }
    }

    fn focus(&mut self, node: NodeId) -> bool {
        let fits = self.debts[node] < WORK_A_VISIT
            && self.bench.stock.is_usable(node)
            && self.bench.stock.editor.gate(node).fanin() <= self.max_fanin;
        if fits {
            self.bench.focus_on(node);
        }
        fits
    }

    fn attempt(&mut self, node: NodeId, next: Move) -> bool {
        let allowance = -self.temperature * (1.0 - self.random.unit()).ln() as f32;
        // After a counterexample the same move is tried again, from the same start.
        let start = self.random.word();
        self.statistics.of(next).tried += 1;
        for _ in 0..COUNTEREXAMPLES {
            let mut proposer = Proposer {
                bench: &mut self.bench,
                memory: &mut self.memory,
                random: self.random,
                plan: Random::new(start),
                max_fanin: self.max_fanin,
            };
            let Some(change) = proposer.propose(next) else { return false };
            let Some(rise) = energy::rise(&mut self.bench, &change) else { return false };
            if rise.energy > allowance {
                return false;
            }
            let work = self.bench.prover.work();
            let proof = self.bench.prove(&change, self.random);
            self.debts[node] += self.bench.prover.work() - work;
            match proof {
                Proof::Refuted => {}
                Proof::TooHard => return false,
                Proof::Holds => {
                    let area = self.bench.stock.area();
                    if self.bench.counts_only_gates() && rise.area > 0 && area <= self.best_area {
                        self.best_area = area;
                        self.best = Some(self.bench.stock.editor.checkpoint());
                    }
                    self.bench.commit(change, rise.siting);
                    let counts = self.statistics.of(next);
                    counts.made += 1;
                    counts.saved_area += i128::from(area - self.bench.stock.area());
                    return true;
                }
            }
        }
        false
    }
}
