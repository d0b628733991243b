//! The initial values and reset values of registers in their new places.
//!
//! Time is the old design's, which starts at 0. A register that has moved forward holds a value from a cycle after that,
//! which simulation gives. One that has moved back holds a value from before, and those must be chosen so that the gates
//! make of them what the old registers held. That is a question for a SAT solver, and may have no answer.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Start};
use crate::base::{NodeId, Signal};
use crate::network::Network;
use crate::sat::{Answer, Circuit as Solved, Solver, Term};
use crate::threshold::Gate;
use crate::unknowns::{Ternary, simulate};

const CONFLICTS: usize = 20_000;
/// The most units that are named for a failure, and the most wishes that are tried one by one.
const BLAMES: usize = 16;
const WISHES: usize = 200;

/// Whether the readers of a signal must agree on the values that it had before time 0.
#[derive(Clone, Copy, PartialEq)]
pub enum Sharing {
    Shared,
    Apart,
}

/// A value before time 0. `reader` is a vertex, or 0 if it is the same for all.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Moment {
    node: NodeId,
    time: i32,
    reader: usize,
}

/// The gates in the cycles before time 0, on the values that are free.
#[derive(Default)]
struct Past {
    nodes: FxHashMap<Moment, NodeId>,
    /// For each node after the constant. A free value has none.
    gates: Vec<Option<Gate>>,
}

impl Solved for Past {
    fn gate(&self, node: NodeId, terms: &mut Vec<Term>) -> Option<i64> {
        let Some(place) = node.index().checked_sub(1) else { return Some(1) };
        let gate = self.gates[place].as_ref()?;
        terms.extend_from_slice(&gate.terms);
        Some(gate.threshold)
    }

    fn rank(&self, node: NodeId) -> u32 {
        node.index() as u32
    }
}

impl Past {
    fn node(&mut self, moment: Moment, gate: Option<Gate>) -> NodeId {
        *self.nodes.entry(moment).or_insert_with(|| {
            self.gates.push(gate);
            NodeId::new(self.gates.len())
        })
    }

    fn of(circuit: &Circuit<'_>, lags: &[i32], sharing: Sharing) -> Past {
        let mut past = Past::default();
        let network = &circuit.units.network;
        let lag = |node: NodeId| lags[circuit.vertices[node]];
        for time in -lags.iter().copied().max().unwrap_or(0)..0 {
            for (node, gate) in network.iter().filter(|&(node, _)| time >= -lag(node)) {
                let gate = gate.map(|signal| {
                    if signal.is_constant() {
                        return signal;
                    }
                    let read = circuit.delayed[signal.node()];
                    let (driver, time) = (read.driver.node(), time - read.cycles);
                    let is_own = sharing == Sharing::Apart && time < -lag(driver);
                    let moment = Moment { node: driver, time, reader: if is_own { circuit.vertices[node] } else { 0 } };
                    past.node(moment, None).signal() ^ (read.driver.is_complemented() != signal.is_complemented())
                });
                past.node(Moment { node, time, reader: 0 }, Some(gate));
            }
        }
        past
    }
}

/// One kind of value: the initial ones, or those of a reset.
#[derive(Default)]
struct Chosen {
    /// What an old register holds, at the moment that it stands for.
    old: FxHashMap<Moment, bool>,
    free: FxHashMap<NodeId, bool>,
}

pub struct Starts<'a> {
    circuit: &'a Circuit<'a>,
    sharing: Sharing,
    past: Past,
    chosen: [Chosen; 2],
    /// For each cycle from 0 on, every node's value: from the initial values in lane 0, and from a reset in lane 1.
    future: Vec<Vec<Ternary>>,
}

fn kinds(start: Start) -> [Option<bool>; 2] {
    [start.initial, start.forced]
}

fn future(circuit: &Circuit<'_>, network: &Network, cycles: i32) -> Vec<Vec<Ternary>> {
    let ports = &circuit.units.ports;
    let mut state = vec![Ternary::default(); network.inputs];
    for (id, _) in circuit.held() {
        let own = kinds(circuit.start_of(id).inverted_if(circuit.is_inverted(id)));
        let lanes = |value: bool| u64::from(own[0] == Some(value)) | u64::from(own[1] == Some(value)) << 1;
        state[ports.stored(id).position()] = Ternary { ones: lanes(true), zeros: lanes(false) };
    }
    let cycle = |_| {
        let values = simulate(network, &state);
        for (id, _) in circuit.held() {
            let data = network.roots[ports.data_root(id)];
            state[ports.stored(id).position()] = values[data.node()].inverted_if(data.is_complemented());
        }
        values
    };
    (0..cycles).map(cycle).collect()
}

/// That a value before time 0 is what an old register held.
#[derive(Clone, Copy)]
struct Demand {
    signal: Signal,
    vertex: usize,
}

/// The free values, or else some vertices whose demands cannot all be met. A wish is met if it can be.
fn solve(past: &Past, mut demands: Vec<Demand>, wishes: &[Signal]) -> Result<FxHashMap<NodeId, bool>, Vec<usize>> {
    let mut solver = Solver::default();
    solver.reset();
    let mut holds = |signals: &[Signal]| {
        (solver.solve(past, signals, CONFLICTS) == Answer::Satisfiable).then(|| Vec::from_iter(solver.cube()))
    };
    let signals = |demands: &[Demand]| demands.iter().map(|demand| demand.signal).collect::<Vec<Signal>>();
    let mut blamed = Vec::new();
    while blamed.len() < BLAMES && holds(&signals(&demands)).is_none() {
        let lengths: Vec<usize> = (1..demands.len()).collect();
        blamed.push(
            demands.remove(lengths.partition_point(|&length| holds(&signals(&demands[..length])).is_some())).vertex,
        );
    }
    let mut assumed = signals(&demands);
    let mut cube = holds(&assumed).filter(|_| blamed.is_empty()).ok_or(blamed)?;
    if let Some(all) = holds(&[&assumed, wishes].concat()) {
        cube = all;
    } else {
        for &wish in wishes.iter().take(WISHES) {
            assumed.push(wish);
            match holds(&assumed) {
                Some(better) => cube = better,
                None => drop(assumed.pop()),
            }
        }
    }
    Ok(cube.into_iter().map(|literal| (literal.node(), !literal.is_complemented())).collect())
}

impl<'a> Starts<'a> {
    /// The error has some vertices that have moved too far back.
    pub fn new(circuit: &'a Circuit<'a>, lags: &[i32], sharing: Sharing) -> Result<Starts<'a>, Vec<usize>> {
        let mut chosen = [Chosen::default(), Chosen::default()];
        let is_any_known = circuit.held().any(|(id, _)| circuit.start_of(id) != Start::default());
        let past = if is_any_known { Past::of(circuit, lags, sharing) } else { Past::default() };
        for (kind, own) in chosen.iter_mut().enumerate() {
            let (mut demands, mut wishes) = (Vec::new(), Vec::new());
            for (id, held) in circuit.held() {
                let Some(value) = kinds(circuit.start_of(id))[kind] else { continue };
                let moment = Moment { node: held.driver.node(), time: -held.cycles, reader: 0 };
                own.old.entry(moment).or_insert(value);
                let Some(node) = past.nodes.get(&moment) else { continue };
                let (signal, vertex) = (node.signal() ^ !value, circuit.vertices[moment.node]);
                if held.cycles <= lags[vertex] { demands.push(Demand { signal, vertex }) } else { wishes.push(signal) }
            }
            own.free = solve(&past, demands, &wishes)?;
        }
        let cycles = if circuit.ranks > 0 { 0 } else { -lags.iter().copied().min().unwrap_or(0) };
        Ok(Starts { circuit, sharing, past, chosen, future: future(circuit, &circuit.units.network, cycles) })
    }

    /// What a driver's value is taken to be at a time for which the reader had no old register.
    pub fn at(&self, node: NodeId, time: i32, reader: usize) -> Start {
        let value = |kind: usize| {
            if let Ok(cycle) = usize::try_from(time) {
                let own = self.future[cycle][node];
                let is_wanted = kind == 0 || self.circuit.class.forcing.is_some();
                return (is_wanted && own.known() >> kind & 1 == 1).then_some(own.ones >> kind & 1 == 1);
            }
            let Chosen { old, free } = &self.chosen[kind];
            let moment = Moment { node, time, reader: if self.sharing == Sharing::Apart { reader } else { 0 } };
            let solved = self.past.nodes.get(&moment).and_then(|node| free.get(node));
            solved.or(old.get(&Moment { reader: 0, ..moment })).copied().or((!old.is_empty()).then_some(false))
        };
        Start { initial: value(0), forced: value(1) }
    }
}
