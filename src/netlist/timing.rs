//! Times a netlist: with constant delays, or from its library's tables.

use super::{Instance, Netlist};
use crate::base::NodeId;
use crate::tech::{Edge, Edges};
use crate::timer::{Delays, Timer};

/// Each cell takes the same time, whatever it drives.
struct Constant<'a> {
    netlist: &'a Netlist,
    by_kind: Vec<f64>,
}

impl Delays for Constant<'_> {
    type Arrival = f64;
    type Due = ();
    const NEVER_DUE: () = ();

    fn arrival(&self, net: NodeId, arrivals: &[f64]) -> f64 {
        let Some(instance) = self.netlist.driver(net) else { return 0.0 };
        self.by_kind[instance.kind as usize]
            + instance.inputs.iter().map(|input| arrivals[input.node()]).fold(0.0, f64::max)
    }

    fn demands(&self, _: NodeId, (): (), _: &[f64], _: impl FnMut(NodeId, ())) {}

    fn deadline(&self, _: NodeId) {}

    fn tighter((): (), (): ()) {}
}

/// The paths that start at one edge of the clock.
struct Tables<'a> {
    netlist: &'a Netlist,
    loads: &'a [Edges<f64>],
    readers: &'a [u32],
    starts_at_fall: bool,
}

impl Delays for Tables<'_> {
    type Arrival = Edges<Edge>;
    type Due = ();
    const NEVER_DUE: () = ();

    fn arrival(&self, net: NodeId, arrivals: &[Edges<Edge>]) -> Edges<Edge> {
        let netlist = self.netlist;
        let driver = netlist.driver(net);
        let resistance = netlist.device.description().wire_load.driven_resistance(self.readers[net] as usize);
        let edges = match driver {
            None if net == NodeId::CONSTANT => [Edge::NEVER; 2],
            None if net.index() <= netlist.ports.inputs.len() => {
                netlist.device.input_edges(self.loads[net], resistance)
            }
            None => [Edge::AT_ONCE; 2],
            Some(instance) => {
                let pin = &netlist.cell(instance).outputs[net.index() - instance.first_output.index()];
                let input = |pin: usize| {
                    if instance.holds.is_some() { [Edge::NEVER; 2] } else { arrivals[instance.inputs[pin].node()] }
                };
                let edges = pin.respond(self.loads[net], resistance, input);
                netlist.device.description().wire_load.carry(edges, self.readers[net] as usize, self.loads[net])
            }
        };
        let is_start = driver.is_none_or(|instance| instance.holds.is_some());
        let is_silent =
            is_start && driver.is_some_and(|instance| netlist.acts_at_fall(instance)) != self.starts_at_fall;
        edges.map(|edge| if is_silent { Edge { time: Edge::NEVER.time, ..edge } } else { edge })
    }

    fn demands(&self, _: NodeId, (): (), _: &[Edges<Edge>], _: impl FnMut(NodeId, ())) {}

    fn deadline(&self, _: NodeId) {}

    fn tighter((): (), (): ()) {}
}

/// The times of the paths that decide a netlist's delay.
#[cfg_attr(not(feature = "shell"), expect(dead_code, reason = "only the shell shows it"))]
pub struct Timing {
    /// For each net.
    pub loads: Vec<Edges<f64>>,
    pub arrivals: Vec<Edges<Edge>>,
    pub end: Option<End>,
}

/// Where the slowest path ends.
#[cfg_attr(not(feature = "shell"), expect(dead_code, reason = "only the shell shows it"))]
pub struct End {
    pub net: NodeId,
    pub edge: usize,
    /// An output or a register.
    pub name: String,
    pub setup: f64,
    /// It goes from one edge of the clock to the other, so it has half a period.
    pub is_half: bool,
    pub period: f64,
}

#[cfg(feature = "shell")]
pub struct PathStep {
    pub net: NodeId,
    pub edge: usize,
}

impl Netlist {
    /// A latch is timed as a flip-flop at the edge that opens it, so it borrows no time.
    fn acts_at_fall(&self, instance: &Instance) -> bool {
        let trigger = instance.holds.and_then(|holds| self.ports.registers[holds.register as usize].trigger);
        trigger.is_some_and(|trigger| trigger.is_inverted())
    }

    pub(super) fn delay(&self) -> f64 {
        if self.device.is_library() {
            return self.timing().end.map_or(0.0, |end| end.period);
        }
        let model =
            Constant { netlist: self, by_kind: self.kinds.iter().map(|kind| kind.cell.delay(0.0, 0.0)).collect() };
        let mut timer = Timer::new(vec![0.0; self.net_count()]);
        timer.time_arrivals(&model, (0..self.net_count()).map(NodeId::new));
        self.driven_terminals().map(|terminal| timer.arrivals[terminal.signal.node()]).fold(0.0, f64::max)
    }

    fn loads(&self) -> Vec<Edges<f64>> {
        let wires = &self.device.description().wire_load;
        let mut loads: Vec<Edges<f64>> =
            self.readers().into_iter().map(|readers| [wires.of(readers as usize); 2]).collect();
        for instance in &self.instances {
            for (pin, input) in self.cell(instance).inputs.iter().zip(&instance.inputs) {
                loads[input.node()] = [0, 1].map(|edge| loads[input.node()][edge] + pin.capacitance[edge]);
            }
        }
        for terminal in self.terminals.values() {
            let outside = terminal.capacitance + f64::from(terminal.outputs) * self.device.setup().load;
            loads[terminal.signal.node()] = loads[terminal.signal.node()].map(|load| load + outside);
        }
        loads
    }

    pub fn timing(&self) -> Timing {
        let loads = self.loads();
        let readers = self.readers();
        let timed = |starts_at_fall: bool| {
            let mut timer = Timer::new(vec![[Edge::NEVER; 2]; self.net_count()]);
            timer.time_arrivals(
                &Tables { netlist: self, loads: &loads, readers: &readers, starts_at_fall },
                (0..self.net_count()).map(NodeId::new),
            );
            let end = self.slowest_end(&timer.arrivals, starts_at_fall);
            Timing { loads: Vec::new(), arrivals: timer.arrivals, end }
        };
        let period = |timing: &Timing| timing.end.as_ref().map(|end| end.period);
        let from_rise = timed(false);
        let from_fall = self.instances.iter().any(|instance| self.acts_at_fall(instance)).then(|| timed(true));
        let slowest = from_fall.filter(|from_fall| period(from_fall) > period(&from_rise)).unwrap_or(from_rise);
        Timing { loads, ..slowest }
    }

    fn slowest_end(&self, arrivals: &[Edges<Edge>], starts_at_fall: bool) -> Option<End> {
        let mut slowest: Option<End> = None;
        let mut offer = |name: &str, net: NodeId, edge: usize, setup: f64, ends_at_fall: bool| {
            let is_half = ends_at_fall != starts_at_fall;
            let period = (arrivals[net][edge].time + setup) * if is_half { 2.0 } else { 1.0 };
            if period > slowest.as_ref().map_or(f64::NEG_INFINITY, |end| end.period) {
                slowest = Some(End { net, edge, name: name.into(), setup, is_half, period: period.max(0.0) });
            }
        };
        for edge in [0, 1] {
            for (name, terminal) in self.terminals.iter().filter(|(_, terminal)| terminal.is_timed) {
                offer(name, terminal.signal.node(), edge, 0.0, false);
            }
            for (instance, holds) in self.instances.iter().map_while(|instance| Some((instance, instance.holds?))) {
                for (pin, input) in self.cell(instance).inputs.iter().zip(&instance.inputs) {
                    let Some(setup) = &pin.setup[edge] else { continue };
                    let setup = setup.at(arrivals[input.node()][edge].slew, 0.0);
                    offer(
                        &self.ports.registers[holds.register as usize].output,
                        input.node(),
                        edge,
                        setup,
                        self.acts_at_fall(instance),
                    );
                }
            }
        }
        slowest
    }

    /// The path that ends with this edge of a net, from its start.
    #[cfg(feature = "shell")]
    pub fn path_to(&self, timing: &Timing, end: PathStep) -> Vec<PathStep> {
        let before = |step: &PathStep| {
            let instance = self.driver(step.net).filter(|instance| instance.holds.is_none())?;
            let pin = &self.cell(instance).outputs[step.net.index() - instance.first_output.index()];
            let mut latest: Option<(f64, PathStep)> = None;
            for (arc, delay) in pin.arcs.iter().filter_map(|arc| Some((arc, arc.delays[step.edge].as_ref()?))) {
                let net = instance.inputs[arc.pin].node();
                for edge in arc.sense.causes(step.edge) {
                    let Edge { time, slew } = timing.arrivals[net][edge];
                    let time = time + delay.at(slew, timing.loads[step.net][step.edge]);
                    if time > latest.as_ref().map_or(f64::NEG_INFINITY, |(time, _)| *time) {
                        latest = Some((time, PathStep { net, edge }));
                    }
                }
            }
            latest.map(|(_, step)| step)
        };
        let mut path: Vec<PathStep> = std::iter::successors(Some(end), before).collect();
        path.reverse();
        path
    }

    /// The nets with more slew or more load than a pin on them allows. An ideal clock has neither.
    #[cfg(feature = "shell")]
    pub fn overloaded_nets(&self, timing: &Timing) -> usize {
        let mut is_broken = vec![false; self.net_count()];
        let exceeds =
            |values: Edges<f64>, limit: Option<f64>| limit.is_some_and(|limit| values[0].max(values[1]) > limit);
        let slews = |net: NodeId| timing.arrivals[net].map(|edge| edge.slew);
        let mut is_clock = vec![false; self.net_count()];
        for instance in &self.instances {
            let cell = self.cell(instance);
            if let Some(storage) = &cell.storage {
                is_clock[instance.inputs[storage.clock].node()] = true;
            }
            for (pin, input) in cell.inputs.iter().zip(&instance.inputs) {
                is_broken[input.node()] |= exceeds(slews(input.node()), pin.max_slew);
            }
            for (pin, net) in cell.outputs.iter().zip(self.outputs(instance)).filter(|_| !instance.inputs.is_empty()) {
                is_broken[net] |= exceeds(slews(net), pin.max_slew) || exceeds(timing.loads[net], pin.max_load);
            }
        }
        is_broken.iter().zip(&is_clock).filter(|&(&is_broken, &is_clock)| is_broken && !is_clock).count()
    }
}
