//! A design as a state machine: its logic, and the signals on each register's pins.

use rustc_hash::FxHashMap;

use crate::base::{Literal, Ports, Register, Signal};
use crate::design::Design;
use crate::network::Network;
use crate::unknowns::{Ternary, simulate};

#[derive(Clone, Copy)]
pub struct Pins {
    pub output: Signal,
    pub data: Signal,
    pub set: Signal,
    pub reset: Signal,
}

impl Pins {
    /// What forces the register to this value, and what to the other.
    pub fn forcing(self, value: bool) -> [Signal; 2] {
        if value { [self.set, self.reset] } else { [self.reset, self.set] }
    }

    /// A value once the set and the reset have acted on it.
    fn forced(self, own: Ternary, values: &[Ternary]) -> Ternary {
        let [reset, set] = self.forcing(false).map(|signal| value_of(signal, values));
        Ternary { ones: reset.zeros & (set.ones | own.ones), zeros: reset.ones | set.zeros & own.zeros }
    }
}

fn value_of(signal: Signal, values: &[Ternary]) -> Ternary {
    values[signal.node()].inverted_if(signal.is_complemented())
}

pub struct Machine<'a> {
    pub ports: &'a Ports,
    pub network: Network,
    /// For each register.
    pub pins: Vec<Pins>,
}

impl<'a> Machine<'a> {
    pub fn of(design: &'a Design) -> Machine<'a> {
        let ports = &*design.ports;
        let network = Network::of_sketch(&design.sketch());
        let signals: FxHashMap<&str, Signal> = ports.signals(&network.roots).collect();
        let acting = |control: &Option<Literal>| {
            control.as_ref().map_or(Signal::FALSE, |own| signals[own.name.as_str()] ^ own.is_inverted)
        };
        let pins = ports.register_ids().zip(&ports.registers).map(|(id, register)| Pins {
            output: ports.stored(id),
            data: network.roots[ports.data_root(id)],
            set: acting(&register.set),
            reset: acting(&register.reset),
        });
        Machine { ports, pins: pins.collect(), network }
    }

    /// Of the register whose value a source is.
    pub fn pins_of(&self, source: Signal) -> Pins {
        self.pins[source.position() - self.ports.inputs.len()]
    }

    pub fn register_of(&self, source: Signal) -> &'a Register {
        &self.ports.registers[source.position() - self.ports.inputs.len()]
    }

    /// Each source's value at power-up.
    pub fn start(&self) -> Vec<Ternary> {
        let mut state = vec![Ternary::default(); self.network.inputs];
        for (register, pins) in self.ports.registers.iter().zip(&self.pins) {
            state[pins.output.position()] =
                register.init.value().map_or(Ternary::default(), |own| Ternary::ZERO.inverted_if(own));
        }
        state
    }

    /// One cycle in which every register takes its data. Returns the outputs' values before that.
    pub fn step(&self, state: &mut [Ternary]) -> Vec<Ternary> {
        let mut values = simulate(&self.network, state);
        // One set or reset may bring about another.
        for _ in 0..self.pins.len() {
            let mut has_changed = false;
            for pins in &self.pins {
                let own = &mut state[pins.output.position()];
                has_changed |= std::mem::replace(own, pins.forced(*own, &values)) != *own;
            }
            if !has_changed {
                break;
            }
            values = simulate(&self.network, state);
        }
        for pins in &self.pins {
            state[pins.output.position()] = pins.forced(value_of(pins.data, &values), &values);
        }
        self.network.roots[..self.ports.outputs.len()].iter().map(|&root| value_of(root, &values)).collect()
    }
}
