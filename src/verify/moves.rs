//! Checks a retiming or a pipeline wire by wire, given each gate's lag (Leiserson and Saxe, "Retiming Synchronous Circuitry").
//! It shares no code with the pass.
//!
//! The claim is that each new gate has, in every cycle, the value that the old one had `lag` cycles before. That follows by
//! induction over the cycles if every wire has as many more registers as its reader's lag exceeds its driver's, and if it
//! carries the same values in the first few cycles, while one of the two designs still reads an initial value on it.

use rustc_hash::FxHashMap;

use crate::base::{Literal, NodeId, Ports, Register, Signal, Trigger};
use crate::design::{Design, Moves};
use crate::network::Network;
use crate::unknowns::{Ternary, simulate};

/// The runs that are simulated side by side: from the initial values, and from those that a set or a reset gives.
const FROM_START: u64 = 1;
const FROM_RESET: u64 = 2;

struct Side<'a> {
    ports: &'a Ports,
    network: &'a Network,
    signals: FxHashMap<&'a str, Signal>,
    /// For each node, the data of the register that it is, if that may move.
    data: Vec<Option<Signal>>,
    /// For each of the first cycles, every node's value. What does not move is unknown.
    early: Vec<Vec<Ternary>>,
}

/// What drives a signal, and through how many moving registers.
struct Traced {
    driver: Signal,
    registers: i32,
}

impl<'a> Side<'a> {
    fn new(design: &'a Design, is_moving: &[bool], cycles: i32) -> Option<Side<'a>> {
        let (ports, network) = (&*design.ports, design.network()?);
        let mut data = vec![None; network.node_count()];
        let mut state = vec![Ternary::default(); network.inputs];
        let moving = || ports.register_ids().filter(|id| is_moving[id.index()]);
        for id in moving() {
            let register = &ports.registers[id];
            data[ports.stored(id).node()] = Some(network.roots[ports.data_root(id)]);
            let known = |value: Option<bool>, run: u64| {
                Ternary::of(if value == Some(true) { run } else { 0 }, value.map_or(0, |_| run))
            };
            let forced = register.is_asynchronous().then_some(register.set.is_some());
            state[ports.stored(id).position()] =
                known(register.init.value(), FROM_START).or_in(FROM_RESET, known(forced, FROM_RESET));
        }
        let mut early = Vec::new();
        for _ in 0..cycles {
            let values = simulate(network, &state);
            for id in moving() {
                let next = network.roots[ports.data_root(id)];
                state[ports.stored(id).position()] = values[next.node()].inverted_if(next.is_complemented());
            }
            early.push(values);
        }
        Some(Side { ports, network, signals: ports.signals(&network.roots).collect(), data, early })
    }

    /// `None` for a loop of registers alone.
    fn trace(&self, signal: Signal) -> Option<Traced> {
        let mut traced = Traced { driver: signal, registers: 0 };
        while let Some(data) = self.data[traced.driver.node()] {
            traced = Traced { driver: data ^ traced.driver.is_complemented(), registers: traced.registers + 1 };
            (traced.registers as usize <= self.ports.registers.len()).then_some(())?;
        }
        Some(traced)
    }

    /// A signal's value in a cycle. A register has the initial value of one before it, or an early value of its driver.
    fn value(&self, mut signal: Signal, mut cycle: usize) -> Option<Ternary> {
        while let Some(data) = self.data[signal.node()].filter(|_| cycle > 0) {
            signal = data ^ signal.is_complemented();
            cycle -= 1;
        }
        Some(self.early.get(cycle)?[signal.node()].inverted_if(signal.is_complemented()))
    }
}

struct Checker<'a> {
    old: Side<'a>,
    new: Side<'a>,
    /// For each old node that is no moving register.
    twins: Vec<Option<NodeId>>,
    lags: Vec<i32>,
}

impl Checker<'_> {
    /// Whether the new signal is the old one, `lag` cycles later.
    fn follows(&self, old: Signal, new: Signal, lag: i32) -> Option<()> {
        if old.is_constant() {
            return (old == new).then_some(());
        }
        let (before, after) = (self.old.trace(old)?, self.new.trace(new)?);
        let node = before.driver.node();
        (after.driver == self.twins[node]?.signal() ^ before.driver.is_complemented()).then_some(())?;
        (after.registers == before.registers + lag - self.lags[node]).then_some(())?;
        for cycle in 0.max(-lag)..before.registers.max(after.registers - lag) {
            let wanted = self.old.value(old, cycle as usize)?;
            let found = self.new.value(new, (cycle + lag) as usize)?;
            let lost = wanted.ones & !found.ones | wanted.zeros & !found.zeros;
            let runs = if self.old.ports.registers.iter().any(Register::is_asynchronous) {
                FROM_START | FROM_RESET
            } else {
                FROM_START
            };
            (lost & runs == 0).then_some(())?;
        }
        Some(())
    }

    fn check_gates(&self) -> Option<()> {
        for (node, old) in self.old.network.iter() {
            let twin = self.twins[node]?;
            let new = self.new.network.gates.get(twin.index().checked_sub(self.new.network.inputs + 1)?)?;
            (old.threshold == new.threshold && old.weights().eq(new.weights())).then_some(())?;
            old.signals().zip(new.signals()).try_for_each(|(old, new)| self.follows(old, new, self.lags[node]))?;
        }
        Some(())
    }

    /// Each output comes `latency` cycles later, and all else at the boundary as it did.
    fn check_roots(&self, moves: &Moves, latency: i32) -> Option<()> {
        let (old, new) = (&self.old, &self.new);
        for output in 0..old.ports.outputs.len() {
            self.follows(old.network.roots[output], new.network.roots[output], latency)?;
        }
        for (&before, after) in moves.staying.iter().zip(new.ports.register_ids()) {
            self.follows(
                old.network.roots[old.ports.data_root(before)],
                new.network.roots[new.ports.data_root(after)],
                0,
            )?;
        }
        // A clock from outside is no signal in either.
        old.ports.controls().try_for_each(|name| match (old.signals.get(name), new.signals.get(name)) {
            (Some(&before), Some(&after)) => self.follows(before, after, 0),
            (_, after) => (after.is_none()
                && new.ports.controls().all(|own| own != name || !old.signals.contains_key(name)))
            .then_some(()),
        })
    }
}

/// What registers must share to move together.
#[derive(PartialEq)]
struct Class<'a> {
    clock: Option<&'a str>,
    trigger: Option<Trigger>,
    forcing: Option<&'a Literal>,
}

fn class_of(register: &Register) -> Option<Class<'_>> {
    let is_plain =
        register.trigger.is_none_or(Trigger::is_edge) && (register.set.is_none() || register.reset.is_none());
    let forcing = register.set.as_ref().or(register.reset.as_ref());
    is_plain.then_some(Class { clock: register.clock.as_deref(), trigger: register.trigger, forcing })
}

fn checked(moves: &Moves) -> Option<()> {
    let (old, new) = (&*moves.old.ports, &*moves.new.ports);
    let latency = i32::try_from(new.latency.checked_sub(old.latency)?).ok()?;
    let has_same_inputs = match latency {
        0 => new.inputs == old.inputs,
        _ => old.registers.is_empty() && old.boxes.is_empty() && new.inputs.split_last()?.1 == old.inputs,
    };
    (has_same_inputs && new.outputs == old.outputs && new.boxes == old.boxes).then_some(())?;

    let mut twins: Vec<Option<NodeId>> = vec![None; 1 + old.source_count()];
    (0..=old.inputs.len()).for_each(|node| twins[node] = Some(NodeId::new(node)));
    for (before, after) in
        (1..=old.source_count()).rev().zip((1..=new.source_count()).rev()).take(old.box_nets(true).count())
    {
        twins[before] = Some(NodeId::new(after));
    }
    let mut are_moving = vec![true; old.registers.len()];
    let (staying, moved) = new.registers.split_at_checked(moves.staying.len())?;
    for ((&before, after), register) in moves.staying.iter().zip(new.register_ids()).zip(staying) {
        (old.registers.get(before.index())? == register).then_some(())?;
        are_moving[before.index()] = false;
        twins[old.stored(before).node()] = Some(new.stored(after).node());
    }
    let old_moving = old.registers.iter().zip(&are_moving).filter(|(_, is_moving)| **is_moving).map(|(own, _)| own);
    let classes: Vec<Class<'_>> = old_moving.chain(moved).map(class_of).collect::<Option<_>>()?;
    classes.windows(2).all(|pair| pair[0] == pair[1]).then_some(())?;

    let lags = [vec![0; twins.len()], moves.lags.clone()].concat();
    twins.extend(moves.twins.iter().copied().map(Some));
    (lags.len() == twins.len() && twins.len() == moves.old.node_count()).then_some(())?;
    let [least, most] = [i32::min, i32::max].map(|pick| lags.iter().copied().fold(0, pick));
    let new_moving: Vec<bool> = (0..new.registers.len()).map(|place| place >= staying.len()).collect();
    // With no old register there is no initial value to compare.
    let cycles = |reach: i32| if old.registers.is_empty() { 0 } else { reach.max(1) };
    let checker = Checker {
        old: Side::new(&moves.old, &are_moving, cycles(-least))?,
        new: Side::new(&moves.new, &new_moving, cycles(most))?,
        twins,
        lags,
    };
    checker.check_gates()?;
    checker.check_roots(moves, latency)
}

pub fn holds(moves: &Moves) -> bool {
    checked(moves).is_some()
}
