//! Registers that never leave their initial value.
//!
//! All that have one are assumed to keep it. Any that could then leave it is let go, until the rest hold each other in
//! place, which is a proof by induction.

use super::machine::{Machine, Pins};
use super::removal::without_registers;
use crate::base::{Control, NodeId, Random, Result, Signal};
use crate::design::Design;
use crate::sat::{Answer, Circuit, Solver, Term};

const CONFLICTS: usize = 200;

struct Assumed<'a> {
    machine: &'a Machine<'a>,
    /// For each source.
    values: Vec<Option<bool>>,
}

impl Circuit for Assumed<'_> {
    fn gate(&self, node: NodeId, terms: &mut Vec<Term>) -> Option<i64> {
        let network = &self.machine.network;
        if node == NodeId::CONSTANT || network.is_gate(node) {
            return network.as_circuit(node, terms);
        }
        self.values[node.signal().position()].map(|value| i64::from(!value))
    }

    fn rank(&self, node: NodeId) -> u32 {
        node.index() as u32
    }
}

impl Assumed<'_> {
    /// The signals that would take a register from its value, if it is assumed to keep one.
    fn threats(&self, pins: Pins) -> Option<[Signal; 2]> {
        let value = self.values[pins.output.position()]?;
        Some([pins.data ^ value, if value { pins.reset } else { pins.set }])
    }

    /// Tells whether any was let go.
    fn let_go_by_chance(&mut self, random: &mut Random) -> bool {
        let word = |source: usize| {
            self.values[source].map_or_else(|| random.skewed_word(source), |value| (Signal::FALSE ^ value).mask())
        };
        let words = self.machine.network.simulate(word);
        let mut has_changed = false;
        for &pins in &self.machine.pins {
            if self.threats(pins).into_iter().flatten().any(|threat| words[threat.node()] != threat.mask()) {
                self.values[pins.output.position()] = None;
                has_changed = true;
            }
        }
        has_changed
    }

    fn let_go_unproven(&mut self, solver: &mut Solver, control: &Control) -> Result<bool> {
        let mut has_changed = false;
        for &pins in &self.machine.pins {
            let Some(threats) = self.threats(pins) else { continue };
            control.check()?;
            solver.reset();
            if threats.into_iter().any(|threat| solver.solve(self, &[threat], CONFLICTS) != Answer::Unsatisfiable) {
                self.values[pins.output.position()] = None;
                has_changed = true;
            }
        }
        Ok(has_changed)
    }
}

/// Of a Boolean design. A register that is marked `keep` stays.
pub fn without_constant_registers(design: Design, control: &Control) -> Result<Design> {
    if !design.is_boolean() || design.registers().iter().all(|register| register.init.value().is_none()) {
        return Ok(design);
    }
    let machine = Machine::of(&design);
    let mut assumed = Assumed { machine: &machine, values: vec![None; machine.network.inputs] };
    for (register, pins) in machine.ports.registers.iter().zip(&machine.pins) {
        assumed.values[pins.output.position()] = register.init.value().filter(|_| !register.is_kept);
    }
    let mut random = Random::new(1);
    let mut solver = Solver::default();
    while assumed.let_go_by_chance(&mut random) || assumed.let_go_unproven(&mut solver, control)? {
        control.check()?;
    }
    let constant = |pins: &Pins| assumed.values[pins.output.position()].map(|value| Signal::FALSE ^ value);
    let stand_ins: Vec<Option<Signal>> = machine.pins.iter().map(constant).collect();
    if stand_ins.iter().all(Option::is_none) { Ok(design) } else { without_registers(&design, &stand_ins, control) }
}
