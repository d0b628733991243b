//! A design as a graph whose edges have registers on them. Only those of one class move at a time.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::units::Units;
use crate::base::{Init, Literal, NodeId, Ports, Register, RegisterId, Signal, Trigger};

/// The vertex of all that has the lag 0: the ports, the black boxes and the registers that stay. A unit's is its place plus 1.
pub const HOST: usize = 0;

/// What registers must share to move together.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Class {
    pub clock: Option<String>,
    pub trigger: Option<Trigger>,
    /// What sets or resets them.
    pub forcing: Option<Literal>,
}

impl Class {
    /// `None` for a register that stays.
    fn of(register: &Register) -> Option<Class> {
        let has_both = register.set.is_some() && register.reset.is_some();
        let can_move = register.trigger.is_none_or(Trigger::is_edge) && !register.is_kept && !has_both;
        let forcing = register.set.clone().or(register.reset.clone());
        can_move.then(|| Class { clock: register.clock.clone(), trigger: register.trigger, forcing })
    }

    /// The largest first.
    pub fn all(ports: &Ports) -> Vec<Class> {
        let mut counts: IndexMap<Class, usize> = IndexMap::new();
        ports.registers.iter().filter_map(Class::of).for_each(|class| *counts.entry(class).or_default() += 1);
        counts.sort_by_cached_key(|_, count| std::cmp::Reverse(*count));
        counts.into_keys().collect()
    }

    pub fn register(&self, input: String, output: String, start: Start) -> Register {
        let forcing = |value: bool| self.forcing.clone().filter(|_| (start.forced == Some(true)) == value);
        Register {
            trigger: self.trigger,
            clock: self.clock.clone(),
            set: forcing(true),
            reset: forcing(false),
            ..Register::plain(input, output, Init::of(start.initial))
        }
    }
}

/// A register's value at power-up, and after its set or reset.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Start {
    pub initial: Option<bool>,
    pub forced: Option<bool>,
}

impl Start {
    pub fn inverted_if(self, inverts: bool) -> Start {
        Start { initial: self.initial.map(|own| own != inverts), forced: self.forced.map(|own| own != inverts) }
    }
}

/// A node as the value that a unit or a source had some cycles before.
#[derive(Clone, Copy)]
pub struct Delayed {
    pub driver: Signal,
    pub cycles: i32,
}

pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// The node that is read, which may be a register.
    pub read: NodeId,
    pub driver: NodeId,
    pub registers: i32,
}

pub struct Circuit<'a> {
    pub units: &'a Units,
    pub class: Class,
    /// Those that a pipeline adds before each output.
    pub ranks: i32,
    /// For each node.
    pub delayed: Vec<Delayed>,
    pub vertices: Vec<usize>,
    pub staying: Vec<RegisterId>,
    pub edges: Vec<Edge>,
    /// For each vertex, the places of its edges in and of those out.
    pub ends: Vec<[Vec<usize>; 2]>,
    pub delays: Vec<f64>,
}

/// A register stays if nothing reads it, or if a clock, a set or a reset comes from it, which must get no new glitch.
fn moving(units: &Units, class: &Class) -> Vec<bool> {
    let Units { ports, network, .. } = units;
    let signals: FxHashMap<&str, Signal> = ports.signals(&network.roots).collect();
    let controls = ports.registers.iter().flat_map(Register::controls).filter_map(|name| signals.get(name).copied());
    let feeds_control = network.cone_of(&controls.collect::<Vec<Signal>>());
    let mut readers = network.references();
    ports.box_nets(false).filter_map(|name| signals.get(name)).for_each(|signal| readers[signal.node()] += 1);
    let can_move = |id: RegisterId| {
        let node = ports.stored(id).node();
        Class::of(&ports.registers[id]).as_ref() == Some(class) && !feeds_control[node] && readers[node] > 0
    };
    ports.register_ids().map(can_move).collect()
}

impl<'a> Circuit<'a> {
    pub fn new(units: &'a Units, class: Class, ranks: i32) -> Circuit<'a> {
        let Units { ports, network, list } = units;
        let mut is_moving = moving(units, &class);
        let read_register = |place: usize| {
            let data = network.roots[ports.data_root(RegisterId::new(place))];
            ports.register_at(data.node().index().checked_sub(1)?).map(RegisterId::index)
        };
        // One register of a loop that has nothing else stays.
        let order = loop {
            let needs = |place: usize| read_register(place).filter(|_| is_moving[place]).into_iter();
            match crate::base::sort(is_moving.len(), 0..is_moving.len(), needs) {
                Ok(order) => break order,
                Err(cycle) => is_moving[cycle[0]] = false,
            }
        };
        let mut delayed: Vec<Delayed> =
            network.identity().into_iter().map(|driver| Delayed { driver, cycles: 0 }).collect();
        for id in order.into_iter().filter(|&place| is_moving[place]).map(RegisterId::new) {
            let data = network.roots[ports.data_root(id)];
            let Delayed { driver, cycles } = delayed[data.node()];
            delayed[ports.stored(id).node()] = Delayed { driver: driver ^ data.is_complemented(), cycles: cycles + 1 };
        }
        let mut vertices = vec![HOST; network.node_count()];
        (1..).zip(list).for_each(|(vertex, unit)| vertices[unit.gates.clone()].fill(vertex));
        let mut circuit = Circuit {
            units,
            class,
            ranks,
            delayed,
            vertices,
            staying: ports.register_ids().filter(|id| !is_moving[id.index()]).collect(),
            edges: Vec::new(),
            ends: vec![Default::default(); 1 + list.len()],
            delays: [0.0].into_iter().chain(list.iter().map(|unit| unit.delay)).collect(),
        };
        for (vertex, unit) in (1..).zip(list) {
            unit.pins.iter().for_each(|pin| circuit.add_edge(pin.node(), vertex, 0));
        }
        for sink in circuit.sinks().into_values() {
            circuit.add_edge(sink.node(), HOST, ranks);
        }
        circuit
    }

    /// What the outputs, the black boxes and the registers read, other than the data of those that move.
    pub fn sinks(&self) -> IndexMap<&'a str, Signal> {
        let Units { ports, network, .. } = self.units;
        let signals: FxHashMap<&str, Signal> = ports.signals(&network.roots).collect();
        let data = self.staying.iter().map(|&id| ports.registers[id].input.as_str());
        let names = ports.outputs.iter().map(String::as_str).chain(data).chain(ports.controls());
        names.filter_map(|name| Some((name, *signals.get(name)?))).collect()
    }

    fn add_edge(&mut self, read: NodeId, to: usize, added: i32) {
        if read != NodeId::CONSTANT {
            let Delayed { driver, cycles } = self.delayed[read];
            let from = self.vertices[driver.node()];
            self.ends[to][0].push(self.edges.len());
            self.ends[from][1].push(self.edges.len());
            self.edges.push(Edge { from, to, read, driver: driver.node(), registers: cycles + added });
        }
    }

    /// The moving registers on the way to a node, the last first.
    pub fn chain(&self, read: NodeId) -> impl Iterator<Item = RegisterId> {
        let Units { ports, network, .. } = self.units;
        let register =
            |node: NodeId| ports.register_at(node.index().checked_sub(1)?).filter(|_| self.delayed[node].cycles > 0);
        std::iter::successors(register(read), move |&id| register(network.roots[ports.data_root(id)].node()))
    }

    /// Whether a moving register holds the complement of its driver's value.
    pub fn is_inverted(&self, id: RegisterId) -> bool {
        self.delayed[self.units.ports.stored(id).node()].driver.is_complemented()
    }

    /// A moving register's start, as a value of its driver.
    pub fn start_of(&self, id: RegisterId) -> Start {
        let register = &self.units.ports.registers[id];
        let forced = register.is_asynchronous().then_some(register.set.is_some());
        Start { initial: register.init.value(), forced }.inverted_if(self.is_inverted(id))
    }

    /// Each moving register, with what it holds.
    pub fn held(&self) -> impl Iterator<Item = (RegisterId, Delayed)> {
        let ports = &self.units.ports;
        ports.register_ids().map(|id| (id, self.delayed[ports.stored(id).node()])).filter(|(_, own)| own.cycles > 0)
    }
}

impl Edge {
    pub fn registers_under(&self, lags: &[i32]) -> i32 {
        self.registers + lags[self.to] - lags[self.from]
    }
}
