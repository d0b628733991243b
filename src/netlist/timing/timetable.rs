//! When a design's paths start, and by when they must end: its clocks' edges, and what lies beyond its ports.
//!
//! Without constraints all registers share one clock, whose least period is sought. With them, every time is stated relative
//! to the shortest period. So in both cases a netlist has one delay, and it must not exceed that period.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use num_integer::Integer;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::base::constraints::{FalsePath, PathEnds, PortTiming};
use crate::base::{BlackBox, Constraints, NodeId, Signal};
use crate::netlist::Netlist;
use crate::tech::{Cell, Edges, Sense, Table};

/// Periods are compared in this many steps to their unit.
const STEPS: f64 = 1e6;

pub struct Timetable {
    /// The kinds of start. The paths from each are timed apart.
    pub launches: usize,
    pub sources: Vec<Start>,
    /// For each register, the kinds of end that its data is.
    pub captures: Vec<SmallVec<[usize; 1]>>,
    pub terminals: IndexMap<String, Outside>,
    /// For each kind of end, and each kind of start. `None` for a false path.
    pub budgets: Vec<Option<Budget>>,
    /// The shortest, under constraints.
    pub period: Option<f64>,
}

/// The time that a path has: a share of the period, and some more or less.
#[derive(Clone, Copy)]
pub struct Budget {
    pub share: f64,
    pub extra: f64,
}

#[derive(Default)]
pub struct Start {
    pub departures: SmallVec<[Departure; 1]>,
    pub drive: Drive,
    pub through: Vec<Through>,
}

#[derive(Clone, Copy)]
pub struct Departure {
    pub launch: usize,
    pub time: f64,
    /// Of a macro, the arc from its clock.
    pub arc: Option<usize>,
}

/// What drives a source that is no register cell.
pub enum Drive {
    Ideal {
        slew: f64,
    },
    /// A cell outside the design, of whose delay only the part that the load causes counts.
    Outside(CellOutput),
    Macro(CellOutput),
}

impl Default for Drive {
    fn default() -> Drive {
        Drive::Ideal { slew: 0.0 }
    }
}

pub struct CellOutput {
    pub cell: Arc<Cell>,
    pub output: usize,
}

/// An arc of a macro from one of its inputs.
pub struct Through {
    pub arc: usize,
    pub terminal: usize,
}

/// What reads a terminal.
#[derive(Default)]
pub struct Outside {
    pub load: Edges<f64>,
    /// The part of that which hangs on an output port.
    pub port_load: f64,
    /// What it counts for in the wire load.
    pub readers: usize,
    pub max_slew: Option<f64>,
    pub is_clock: bool,
    pub checks: Vec<Check>,
}

pub struct Check {
    pub capture: usize,
    /// For each edge, by its slew.
    pub setup: Edges<Option<Table>>,
}

/// An edge of a clock at one end of a path.
#[derive(PartialEq, Eq, Hash)]
struct Event {
    clock: usize,
    is_falling: bool,
    /// The false paths that have it at that end.
    exceptions: Vec<usize>,
}

struct Planner<'a> {
    netlist: &'a Netlist,
    constraints: Option<&'a Constraints>,
    signals: FxHashMap<&'a str, Signal>,
    /// The black box of each source that is the output of one.
    boxes: FxHashMap<NodeId, &'a BlackBox>,
    clocks: FxHashMap<Option<&'a str>, SmallVec<[usize; 1]>>,
    launches: IndexSet<Event>,
    captures: IndexSet<Event>,
    terminals: IndexMap<String, Outside>,
}

impl Timetable {
    /// Registers that are no cells take no time, and all act at one edge.
    pub fn new(netlist: &Netlist, holds_registers: bool) -> Timetable {
        let ports = &*netlist.ports;
        let signals: FxHashMap<&str, Signal> = ports.signals(&netlist.logic.roots).collect();
        let boxes = ports
            .boxes
            .iter()
            .flat_map(|own| own.nets(true).map(|net| (signals[net.as_str()].node(), own)).collect::<Vec<_>>());
        let mut terminals = Netlist::terminals_of(ports, holds_registers && !ports.registers.is_empty());
        terminals.retain(|name, _| netlist.terminals.contains_key(name));
        let outside = |readers: u32| Outside { readers: readers.max(1) as usize, ..Outside::default() };
        let mut planner = Planner {
            netlist,
            constraints: ports.constraints.as_ref(),
            boxes: boxes.collect(),
            signals,
            clocks: FxHashMap::default(),
            launches: IndexSet::new(),
            captures: IndexSet::new(),
            terminals: terminals.into_iter().map(|(name, terminal)| (name, outside(terminal.roots))).collect(),
        };
        ports.outputs.iter().for_each(|name| planner.add_output(name));
        let of_boxes: Vec<Start> = ports.boxes.iter().flat_map(|own| planner.add_box(own)).collect();
        let clocks: FxHashSet<&str> = ports.registers.iter().filter_map(|register| register.clock.as_deref()).collect();
        let mut sources: Vec<Start> =
            ports.inputs.iter().map(|name| planner.input(name, clocks.contains(name.as_str()))).collect();
        let mut captures = Vec::new();
        for register in &ports.registers {
            // A latch is timed as a flip-flop at the edge that opens it, so it borrows no time.
            let is_falling = holds_registers && register.trigger.is_some_and(|trigger| trigger.is_inverted());
            let clocks = planner.clocks_of(register.clock.as_deref());
            let depart =
                |&clock: &usize| Departure { launch: planner.launch(clock, is_falling, None), time: 0.0, arc: None };
            sources.push(Start { departures: clocks.iter().map(depart).collect(), ..Start::default() });
            let ends: SmallVec<[usize; 1]> =
                clocks.iter().map(|&clock| planner.capture(clock, is_falling, None)).collect();
            for &capture in ends.iter().filter(|_| !holds_registers) {
                planner.check(&register.input, capture, 0.0);
            }
            captures.push(ends);
        }
        sources.extend(of_boxes);
        let pairs =
            planner.captures.iter().flat_map(|capture| planner.launches.iter().map(move |launch| (launch, capture)));
        let budgets = pairs.map(|(launch, capture)| planner.budget(launch, capture)).collect();
        let period = planner.constraints.map(Constraints::shortest_period);
        Timetable { launches: planner.launches.len(), sources, captures, terminals: planner.terminals, budgets, period }
    }
}

impl<'a> Planner<'a> {
    fn event(
        &self,
        clock: usize,
        is_falling: bool,
        port: Option<&str>,
        end: fn(&FalsePath) -> &Option<PathEnds>,
    ) -> Event {
        let has_it =
            |ends: &PathEnds| ends.clocks.contains(&clock) || ends.ports.iter().any(|own| Some(own.as_str()) == port);
        let paths = self.constraints.iter().flat_map(|own| &own.false_paths).enumerate();
        let exceptions =
            paths.filter(|(_, path)| end(path).as_ref().is_none_or(has_it)).map(|(place, _)| place).collect();
        Event { clock, is_falling, exceptions }
    }

    fn launch(&mut self, clock: usize, is_falling: bool, port: Option<&str>) -> usize {
        self.launches.insert_full(self.event(clock, is_falling, port, |path| &path.from)).0
    }

    fn capture(&mut self, clock: usize, is_falling: bool, port: Option<&str>) -> usize {
        self.captures.insert_full(self.event(clock, is_falling, port, |path| &path.to)).0
    }

    /// From a launching edge to the nearest capturing edge after it.
    fn budget(&self, launch: &Event, capture: &Event) -> Option<Budget> {
        let Some(constraints) = self.constraints else {
            return Some(Budget { share: if launch.is_falling == capture.is_falling { 1.0 } else { 0.5 }, extra: 0.0 });
        };
        if launch.exceptions.iter().any(|path| capture.exceptions.contains(path)) {
            return None;
        }
        let half_period =
            |event: &Event| ((constraints.clocks[event.clock].period * STEPS / 2.0).round() as i64).max(1);
        let offset = |event: &Event| i64::from(event.is_falling) * half_period(event);
        let common = 2 * half_period(launch).gcd(&half_period(capture));
        let gap = (offset(capture) - offset(launch) - 1).rem_euclid(common) + 1;
        let time = gap as f64 / STEPS - constraints.clocks[capture.clock].uncertainty;
        Some(Budget { share: 1.0, extra: time - constraints.shortest_period() })
    }

    /// The clocks that reach a signal, through logic and clock gates. A register with no clock of its own has the first.
    fn clocks_of(&mut self, name: Option<&'a str>) -> SmallVec<[usize; 1]> {
        let Some((constraints, own)) = self.constraints.zip(name) else { return smallvec![0] };
        if !self.clocks.contains_key(&name) {
            let logic = &self.netlist.logic;
            let mut reached: FxHashSet<NodeId> = FxHashSet::default();
            let mut open: Vec<NodeId> = self.signals.get(own).map(|signal| signal.node()).into_iter().collect();
            while let Some(node) = open.pop() {
                if !reached.insert(node) {
                    continue;
                }
                if logic.is_gate(node) {
                    open.extend(logic.gate(node).nodes());
                }
                let nets = self.boxes.get(&node).into_iter().flat_map(|own| own.nets(false));
                open.extend(nets.filter_map(|net| Some(self.signals.get(net.as_str())?.node())));
            }
            let reaches =
                |port: &String| self.signals.get(port.as_str()).is_some_and(|signal| reached.contains(&signal.node()));
            let clocks =
                (0..constraints.clocks.len()).filter(|&clock| constraints.clocks[clock].ports.iter().any(reaches));
            self.clocks.insert(name, clocks.collect());
        }
        self.clocks[&name].clone()
    }

    fn port(&self, name: &str) -> Option<&'a PortTiming> {
        self.constraints?.ports.get(name)
    }

    /// By its clock, the time that a port's signal spends outside.
    fn port_delays(&self, name: &str, delays: fn(&PortTiming) -> &IndexMap<usize, f64>) -> IndexMap<usize, f64> {
        match self.constraints {
            Some(_) => self.port(name).map(delays).cloned().unwrap_or_default(),
            None => [(0, 0.0)].into(),
        }
    }

    fn check(&mut self, terminal: &str, capture: usize, setup: f64) {
        let Some(outside) = self.terminals.get_mut(terminal) else { return };
        outside.checks.push(Check { capture, setup: [setup; 2].map(|time| Some(Table::constant(time))) });
    }

    fn add_output(&mut self, name: &str) {
        let usual = if self.constraints.is_some() { 0.0 } else { self.netlist.device.setup().load };
        let load = self.port(name).map_or(usual, |port| port.load);
        let outside = &mut self.terminals[name];
        outside.load = outside.load.map(|own| own + load);
        outside.port_load += load;
        for (clock, delay) in self.port_delays(name, |port| &port.output_delays) {
            let capture = self.capture(clock, false, Some(name));
            self.check(name, capture, delay);
        }
    }

    /// A clock is ideal.
    fn input(&mut self, name: &str, is_clock: bool) -> Start {
        let device = &self.netlist.device;
        let has_clock = self
            .constraints
            .is_some_and(|own| own.clocks.iter().any(|clock| clock.ports.iter().any(|port| port == name)));
        if has_clock {
            return Start::default();
        }
        let driver = match self.constraints {
            Some(_) => self.port(name).and_then(|port| port.driver.as_ref()).and_then(|driver| {
                let cell = device.cell(&driver.cell)?;
                Some(CellOutput {
                    cell: Arc::clone(cell),
                    output: driver.pin.as_ref().and_then(|pin| cell.output(pin)).unwrap_or(0),
                })
            }),
            None => {
                let cell = device.setup().driver.as_ref().filter(|_| !is_clock).and_then(|name| device.cell(name));
                cell.map(|cell| CellOutput { cell: Arc::clone(cell), output: 0 })
            }
        };
        let slew = self.port(name).map_or(0.0, |port| port.slew);
        let delays = self.port_delays(name, |port| &port.input_delays).into_iter();
        let departures =
            delays.map(|(clock, time)| Departure { launch: self.launch(clock, false, Some(name)), time, arc: None });
        Start {
            departures: departures.collect(),
            drive: driver.map_or(Drive::Ideal { slew }, Drive::Outside),
            through: Vec::new(),
        }
    }

    /// Notes what a black box reads, and returns the start of each of its outputs. One that no library has is timed like
    /// the ports, unless there are constraints.
    fn add_box(&mut self, own: &'a BlackBox) -> Vec<Start> {
        if let Some(cell) = self.netlist.device.cell(&own.module) {
            return self.add_macro(own, cell);
        }
        if self.constraints.is_some() {
            return own.nets(true).map(|_| Start::default()).collect();
        }
        let capture = self.capture(0, false, None);
        own.nets(false).for_each(|net| self.check(net, capture, 0.0));
        let departure = Departure { launch: self.launch(0, false, None), time: 0.0, arc: None };
        own.nets(true).map(|_| Start { departures: smallvec![departure], ..Start::default() }).collect()
    }

    fn add_macro(&mut self, own: &'a BlackBox, cell: &Arc<Cell>) -> Vec<Start> {
        let nets_on = |pin: usize| {
            let joins = own.joins.iter().filter(move |join| cell.input(&join.port) == Some(pin));
            joins.flat_map(|join| &join.nets).map(String::as_str)
        };
        let mut clock_pins = Vec::new();
        for (place, pin) in cell.inputs.iter().enumerate() {
            for net in nets_on(place) {
                let outside = &mut self.terminals[net];
                outside.load = [0, 1].map(|edge| outside.load[edge] + pin.capacitance[edge]);
                outside.max_slew = outside.max_slew.into_iter().chain(pin.max_slew).reduce(f64::min);
                for setup in &pin.setups {
                    clock_pins.push(setup.clock);
                    for clock in self.clocks_of(nets_on(setup.clock).next()) {
                        let capture = self.capture(clock, setup.is_falling, None);
                        self.terminals[net].checks.push(Check { capture, setup: setup.times.clone() });
                    }
                }
            }
        }
        let mut starts = Vec::new();
        for join in own.joins.iter().filter(|join| join.is_output).flat_map(|join| join.nets.iter().map(move |_| join))
        {
            let Some(output) = cell.output(&join.port) else {
                starts.push(Start::default());
                continue;
            };
            let mut start =
                Start { drive: Drive::Macro(CellOutput { cell: Arc::clone(cell), output }), ..Start::default() };
            for (place, arc) in cell.outputs[output].arcs.iter().enumerate() {
                if let Sense::Clock { is_falling } = arc.sense {
                    clock_pins.push(arc.pin);
                    for clock in self.clocks_of(nets_on(arc.pin).next()) {
                        let launch = self.launch(clock, is_falling, None);
                        start.departures.push(Departure { launch, time: 0.0, arc: Some(place) });
                    }
                } else {
                    let terminals = nets_on(arc.pin).filter_map(|net| self.terminals.get_index_of(net));
                    start.through.extend(terminals.map(|terminal| Through { arc: place, terminal }));
                }
            }
            starts.push(start);
        }
        for net in clock_pins.into_iter().flat_map(nets_on) {
            self.terminals[net].is_clock = true;
        }
        starts
    }
}
