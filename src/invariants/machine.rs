//! A design as a state machine: its logic, and the signals on each register's pins.

use rustc_hash::FxHashMap;

use crate::base::{Literal, Ports, Signal};
use crate::design::Design;
use crate::network::Network;

#[derive(Clone, Copy)]
pub struct Pins {
    pub output: Signal,
    pub data: Signal,
    pub set: Signal,
    pub reset: Signal,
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
}
