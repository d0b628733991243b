//! Registers that never leave their initial value, or always have that of another (van Eijk, "Sequential Equivalence Checking
//! Based on Structural Similarities").
//!
//! At first all are assumed constant. Any that could then leave its class is split off, until the rest hold each other in
//! place, which is a proof by induction.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::machine::{Machine, Pins};
use crate::base::{Control, NodeId, Random, Result, Signal, Trigger};
use crate::design::Design;
use crate::sat::{Answer, Circuit, Solver, Term};
use crate::unknowns::Ternary;

const CONFLICTS: usize = 200;
/// The cycles that are simulated from the unknown state.
const CYCLES: usize = 24;

/// What is looked for.
#[derive(Clone, Copy)]
pub struct Sought<'a> {
    /// For each register. One that is marked `keep` stays in any case.
    pub may_go: &'a [bool],
    pub finds_twins: bool,
    /// The value to try for a register that starts unknown, where simulation suggests none. With `None` it stays.
    pub unknown_start: Option<bool>,
}

/// Only registers that agree in this can be twins.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Kind<'a> {
    clock: Option<&'a str>,
    trigger: Option<Trigger>,
    /// What forces it to its start, and what away from that.
    forcing: [Signal; 2],
    /// Where it has both a set and a reset, which of those wins.
    winner: Option<bool>,
    /// A digest of the cycles in which a simulator knows it.
    known: u64,
}

struct Member<'a> {
    pins: Pins,
    start: bool,
    /// `None` if it can have no twin.
    kind: Option<Kind<'a>>,
}

struct Classes<'a> {
    machine: &'a Machine<'a>,
    /// Those that can best stand for others come first.
    members: Vec<Member<'a>>,
    /// For each source: a constant, a literal of another register, or itself.
    leaders: Vec<Signal>,
    random: Random,
}

impl Circuit for Classes<'_> {
    fn gate(&self, node: NodeId, terms: &mut Vec<Term>) -> Option<i64> {
        let network = &self.machine.network;
        if node == NodeId::CONSTANT || network.is_gate(node) {
            return network.as_circuit(node, terms);
        }
        let leader = Some(self.leader(node.signal())).filter(|leader| leader.node() != node)?;
        terms.extend((!leader.is_constant()).then_some(Term::unit(leader)));
        Some(i64::from(leader != Signal::TRUE))
    }

    fn rank(&self, node: NodeId) -> u32 {
        node.index() as u32
    }
}

impl<'a> Classes<'a> {
    fn new(machine: &'a Machine<'a>, sought: Sought<'_>) -> Classes<'a> {
        let mut random = Random::new(1);
        let mut state = machine.start();
        let mut known = vec![0; state.len()];
        for _ in 0..if sought.unknown_start.is_some() { CYCLES } else { 0 } {
            for (input, value) in state[..machine.ports.inputs.len()].iter_mut().enumerate() {
                *value = Ternary::of(random.skewed_word(input) ^ random.word() & 1, u64::MAX);
            }
            machine.step(&mut state);
            for (digest, value) in known.iter_mut().zip(&state) {
                *digest = FxBuildHasher.hash_one([*digest, value.known()]);
            }
        }
        let registers = &machine.ports.registers;
        let mut places: Vec<usize> = (0..registers.len()).collect();
        places.sort_by_key(|&place| {
            (sought.may_go[place] && !registers[place].is_kept, registers[place].init.value().is_none())
        });
        let member = |place: usize| {
            let (register, pins) = (&registers[place], machine.pins[place]);
            let source = pins.output.position();
            let seen = (state[source].known() & 1 == 1).then_some(state[source].ones & 1 == 1);
            let start = register.init.value().or(sought.unknown_start.map(|usual| seen.unwrap_or(usual)))?;
            let kind = Kind {
                clock: register.clock.as_deref(),
                trigger: register.trigger,
                forcing: pins.forcing(start),
                winner: (register.set.is_some() && register.reset.is_some()).then_some(start),
                known: known[source],
            };
            let can_have_twins = sought.finds_twins && register.trigger.is_none_or(Trigger::is_edge);
            Some(Member { pins, start, kind: can_have_twins.then_some(kind) })
        };
        let members: Vec<Member<'a>> = places.into_iter().filter_map(member).collect();
        let mut leaders = machine.network.input_signals();
        for member in &members {
            leaders[member.pins.output.position()] = Signal::FALSE ^ member.start;
        }
        Classes { machine, members, leaders, random }
    }

    fn leader(&self, source: Signal) -> Signal {
        self.leaders[source.position()]
    }

    /// Splits the classes by 64 states, in which the cubes hold and all else is random. Tells whether any was split.
    fn split(&mut self, cubes: &[Vec<Signal>]) -> bool {
        let mut words = vec![0];
        words.extend((0..self.leaders.len()).map(|source| self.random.skewed_word(source)));
        for (lane, cube) in cubes.iter().enumerate() {
            for literal in cube {
                words[literal.node()] = words[literal.node()] & !(1 << lane) | !literal.mask() & 1 << lane;
            }
        }
        let values =
            self.machine.network.simulate(|source| words[self.leaders[source].node()] ^ self.leaders[source].mask());
        let value = |signal: Signal| values[signal.node()] ^ signal.mask();
        let mut firsts: FxHashMap<(NodeId, u64, &Kind<'_>), Signal> = FxHashMap::default();
        let mut has_changed = false;
        for Member { pins, start, kind } in &self.members {
            let old = self.leaders[pins.output.position()];
            let moves = value(pins.data ^ *start);
            if old.is_constant() && moves | value(pins.forcing(*start)[1]) == 0 {
                continue;
            }
            let own = pins.output ^ *start;
            let first = kind.as_ref().map_or(own, |kind| *firsts.entry((old.node(), moves, kind)).or_insert(own));
            self.leaders[pins.output.position()] = first ^ *start;
            has_changed |= first ^ *start != old;
        }
        has_changed
    }

    /// The ways in which a register could leave its class, each as signals that would all be 1.
    fn threats(&self, member: &Member<'_>) -> Vec<Vec<Signal>> {
        let Member { pins, start, .. } = *member;
        let leader = self.leader(pins.output);
        if leader.is_constant() {
            return vec![vec![pins.data ^ start], vec![pins.forcing(start)[1]]];
        }
        let data = self.machine.pins_of(leader).data ^ leader.is_complemented();
        if data == pins.data { Vec::new() } else { vec![vec![pins.data, !data], vec![!pins.data, data]] }
    }

    /// Tells whether any class was split.
    fn split_unproven(&mut self, solver: &mut Solver, control: &Control) -> Result<bool> {
        let mut cubes: Vec<Vec<Signal>> = Vec::new();
        let mut undecided = Vec::new();
        solver.reset();
        for member in &self.members {
            control.check()?;
            let mut answers = self.threats(member).into_iter().map(|threat| solver.solve(self, &threat, CONFLICTS));
            match answers.find(|&answer| answer != Answer::Unsatisfiable) {
                Some(Answer::Satisfiable) => cubes.push(solver.cube().collect()),
                Some(_) => undecided.push(member.pins.output),
                None => continue,
            }
            if cubes.len() == u64::BITS as usize {
                break;
            }
            solver.reset();
        }
        let is_split = !cubes.is_empty() && self.split(&cubes);
        debug_assert!(is_split || cubes.is_empty(), "a counterexample splits its class");
        undecided.iter().for_each(|&source| self.release(source));
        Ok(is_split || !undecided.is_empty())
    }

    /// No other register may have it as its leader, unless the next split gives that one another.
    fn release(&mut self, source: Signal) {
        if self.leader(source) != source {
            self.leaders[source.position()] = source;
            self.members.retain(|member| member.pins.output != source);
        }
    }

    fn settle(&mut self, control: &Control) -> Result<()> {
        let mut solver = Solver::default();
        while self.split(&[]) || self.split_unproven(&mut solver, control)? {
            control.check()?;
        }
        Ok(())
    }
}

/// For each register that can go, a constant or a literal of one that stays.
pub fn stand_ins(design: &Design, sought: Sought<'_>, control: &Control) -> Result<Vec<Option<Signal>>> {
    let machine = Machine::of(design);
    let registers = design.registers();
    let mut classes = Classes::new(&machine, sought);
    let stand_in =
        |classes: &Classes<'_>, pins: &Pins| Some(classes.leader(pins.output)).filter(|&own| own != pins.output);
    loop {
        classes.settle(control)?;
        let must_stay = |&place: &usize| {
            let Some(leader) = stand_in(&classes, &machine.pins[place]) else { return false };
            let is_leader_known = leader.is_constant() || machine.register_of(leader).init.value().is_some();
            !sought.may_go[place]
                || registers[place].is_kept
                || registers[place].init.value().is_some() && !is_leader_known
        };
        let staying: Vec<usize> = (0..registers.len()).filter(must_stay).collect();
        if staying.is_empty() {
            return Ok(machine.pins.iter().map(|pins| stand_in(&classes, pins)).collect());
        }
        staying.into_iter().for_each(|place| classes.release(machine.pins[place].output));
    }
}
