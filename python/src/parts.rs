//! A design's gates and registers as Python's data, both ways.

use pyo3::prelude::*;
use tlsyn::{Init, Literal, NamedGate, Trigger};

use crate::running::refusal;

const TRIGGERS: [(&str, Trigger); 5] = [
    ("rising", Trigger::Rising),
    ("falling", Trigger::Falling),
    ("high", Trigger::High),
    ("low", Trigger::Low),
    ("always", Trigger::Asynchronous),
];

#[derive(FromPyObject, IntoPyObject)]
pub struct Gate {
    name: String,
    inputs: Vec<String>,
    weights: Vec<i64>,
    threshold: i64,
}

#[derive(FromPyObject, IntoPyObject, PartialEq)]
pub struct Register {
    name: String,
    data: String,
    clock: Option<String>,
    trigger: String,
    initial: Option<bool>,
    set: Option<String>,
    set_is_low: bool,
    reset: Option<String>,
    reset_is_low: bool,
}

#[derive(FromPyObject)]
pub struct Parts {
    name: String,
    inputs: Vec<String>,
    outputs: Vec<String>,
    registers: Vec<Register>,
    gates: Vec<Gate>,
}

impl From<NamedGate> for Gate {
    fn from(NamedGate { name, inputs, weights, threshold }: NamedGate) -> Gate {
        Gate { name, inputs, weights, threshold }
    }
}

impl From<&tlsyn::Register> for Register {
    fn from(register: &tlsyn::Register) -> Register {
        let trigger = TRIGGERS.iter().find(|entry| Some(entry.1) == register.trigger).unwrap_or(&TRIGGERS[0]);
        let name = |literal: &Option<Literal>| literal.as_ref().map(|literal| literal.name.clone());
        let is_low = |literal: &Option<Literal>| literal.as_ref().is_some_and(|literal| literal.is_inverted);
        Register {
            name: register.output.clone(),
            data: register.input.clone(),
            clock: register.clock.clone(),
            trigger: trigger.0.into(),
            initial: register.init.value(),
            set: name(&register.set),
            set_is_low: is_low(&register.set),
            reset: name(&register.reset),
            reset_is_low: is_low(&register.reset),
        }
    }
}

impl Register {
    /// One that has not changed keeps what Python does not see of it, such as its other names.
    fn into_library(self, earlier: Option<&tlsyn::Register>) -> PyResult<tlsyn::Register> {
        if let Some(earlier) = earlier.filter(|&earlier| Register::from(earlier) == self) {
            return Ok(earlier.clone());
        }
        let Some(&(_, trigger)) = TRIGGERS.iter().find(|entry| entry.0 == self.trigger) else {
            let names = TRIGGERS.map(|entry| entry.0).join(", ");
            return Err(refusal(format!("the trigger of {} is none of {names}", self.name)));
        };
        let mut register = tlsyn::Register::plain(self.data, self.name, Init::of(self.initial));
        register.trigger = (self.clock.is_some() || trigger != Trigger::Rising).then_some(trigger);
        register.clock = self.clock;
        register.set = self.set.map(|name| Literal { name, is_inverted: self.set_is_low });
        register.reset = self.reset.map(|name| Literal { name, is_inverted: self.reset_is_low });
        Ok(register)
    }
}

impl Parts {
    pub fn into_library(self, earlier: &[tlsyn::Register]) -> PyResult<tlsyn::Parts> {
        let by_name: std::collections::BTreeMap<&str, &tlsyn::Register> =
            earlier.iter().map(|register| (register.output.as_str(), register)).collect();
        let mut parts = tlsyn::Parts::default();
        parts.name = self.name;
        parts.inputs = self.inputs;
        parts.outputs = self.outputs;
        for register in self.registers {
            let earlier = by_name.get(register.name.as_str()).copied();
            parts.registers.push(register.into_library(earlier)?);
        }
        let named = |Gate { name, inputs, weights, threshold }: Gate| NamedGate { name, inputs, weights, threshold };
        parts.gates = self.gates.into_iter().map(named).collect();
        Ok(parts)
    }
}
