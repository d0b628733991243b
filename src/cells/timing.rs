//! What a change does to the delay, from the cells next to it alone.
//!
//! The slowest path hides every gain on the others, and one move seldom shortens all that are nearly as slow. So the search
//! lowers a soft maximum: `softness * ln(sum over all paths of exp(delay / softness))`. The paths through a pin weigh the
//! product of those that lead to it and those that leave it, and the latter stay as they are when something before changes.

use smallvec::SmallVec;

use super::catalog::Catalog;
use super::graph::{Graph, Pin, Role};
use crate::base::{Marks, NodeId};
use crate::tech::{Edge, Edges};
use crate::timer::{Delays, Timer};

/// The delay that a reader and the cells after it gain for each unit of slew.
const SLEW_SHARE: f64 = 0.3;

/// The search keeps this far within a pin's limits, since it does not follow every change of slew.
const HEADROOM: f64 = 0.97;

#[derive(Clone, Copy, PartialEq)]
pub struct Times {
    edges: Edges<Edge>,
    /// The weight of the paths that lead here.
    paths: Edges<f64>,
    burden: Burden,
    /// The greatest share of a limit on slew or load that the net uses.
    strain: f64,
}

const IDLE: Times = Times { edges: [Edge::NEVER; 2], paths: [0.0; 2], burden: NO_BURDEN, strain: 0.0 };

/// One edge of a fanin, and the edge of the node that it causes.
struct Passage {
    place: usize,
    cause: usize,
    edge: usize,
    delay: f64,
    slew: f64,
}

struct Model<'a> {
    graph: &'a Graph,
    catalog: &'a Catalog,
    softness: f64,
}

/// What a net drives.
#[derive(Clone, Copy, PartialEq)]
struct Burden {
    load: Edges<f64>,
    resistance: f64,
    max_slew: f64,
}

const NO_BURDEN: Burden = Burden { load: [0.0; 2], resistance: 0.0, max_slew: f64::INFINITY };

impl Model<'_> {
    fn burden(&self, node: NodeId) -> Burden {
        let mut burden = NO_BURDEN;
        let mut readers = 0;
        for pin in &self.graph.nodes[node].readers {
            let (capacitance, max_slew) = if let Role::Sink(sink) = self.graph.nodes[pin.node].role {
                let sink = &self.graph.sinks[sink];
                readers += sink.readers;
                ([sink.load; 2], sink.max_slew)
            } else if let Some(input) =
                self.graph.shape(pin.node, self.catalog).and_then(|shape| shape.cell.inputs.get(shape.pins[pin.place]))
            {
                readers += 1;
                (input.capacitance, input.max_slew)
            } else {
                continue;
            };
            burden.load = [0, 1].map(|edge| burden.load[edge] + capacitance[edge]);
            burden.max_slew = burden.max_slew.min(max_slew.unwrap_or(f64::INFINITY));
        }
        let wires = &self.catalog.device.description().wire_load;
        let load = burden.load.map(|load| load + wires.of(readers));
        Burden { load, resistance: wires.driven_resistance(readers), ..burden }
    }

    #[inline]
    fn passages(
        &self,
        node: NodeId,
        Burden { load, resistance, .. }: Burden,
        times: &[Times],
        mut visit: impl FnMut(Passage),
    ) {
        let own = &self.graph.nodes[node];
        let slew = |place: usize, edge: usize| times[own.fanins[place]].edges[edge].slew;
        match own.role {
            Role::Sink(sink) if self.graph.sinks[sink].is_timed => {
                for edge in 0..2 {
                    visit(Passage { place: 0, cause: edge, edge, delay: 0.0, slew: 0.0 });
                }
            }
            Role::Register { shape, .. } => {
                let shape = &self.catalog.shapes[shape];
                for (place, pin) in
                    shape.pins.iter().enumerate().filter_map(|(place, &pin)| Some((place, shape.cell.inputs.get(pin)?)))
                {
                    for (edge, setup) in pin.setup.iter().enumerate() {
                        let delay = setup.as_ref().map_or(0.0, |setup| setup.at(slew(place, edge), 0.0));
                        visit(Passage { place, cause: edge, edge, delay, slew: 0.0 });
                    }
                }
            }
            Role::Cell(shape) => {
                let shape = &self.catalog.shapes[shape];
                for arc in &shape.cell.outputs[0].arcs {
                    let Some(place) = shape.pins.iter().position(|&pin| pin == arc.pin) else { continue };
                    for (edge, delay) in
                        arc.delays.iter().enumerate().filter_map(|(edge, delay)| Some((edge, delay.as_ref()?)))
                    {
                        for cause in arc.sense.causes(edge) {
                            let input = slew(place, cause);
                            visit(Passage {
                                place,
                                cause,
                                edge,
                                delay: delay.at(input, load[edge]) + resistance * load[edge],
                                slew: arc.slew(edge, input, load[edge], resistance),
                            });
                        }
                    }
                }
            }
            _ => {}
        }
    }
}

impl Delays for Model<'_> {
    type Arrival = Times;
    type Due = ();
    const NEVER_DUE: () = ();

    fn arrival(&self, node: NodeId, times: &[Times]) -> Times {
        let Model { graph, catalog, softness } = *self;
        let own = &graph.nodes[node];
        let driver = match own.role {
            Role::Cell(shape) => Some(&catalog.shapes[shape].cell.outputs[0]),
            Role::Stored { place, .. } => graph
                .stored_pin(node, catalog)
                .zip(graph.shape(graph.registers[place].data, catalog))
                .map(|(pin, shape)| &shape.cell.outputs[pin]),
            Role::Constant | Role::Unused => return IDLE,
            _ => None,
        };
        let burden = self.burden(node);
        let Burden { load, resistance, max_slew } = burden;
        let start = match own.role {
            Role::Source(place) if place < graph.ports.inputs.len() => {
                Some(catalog.device.input_edges(load, resistance))
            }
            Role::Source(_) if graph.is_readable(node, catalog) => Some([Edge::AT_ONCE; 2]),
            Role::Stored { .. } => driver.map(|pin| {
                pin.respond(load, resistance, |_| [Edge::NEVER; 2])
                    .map(|edge| Edge { time: edge.time + resistance * load[0], ..edge })
            }),
            _ => None,
        };
        let mut result =
            start.map_or(IDLE, |edges| Times { edges, paths: edges.map(|edge| (edge.time / softness).exp()), ..IDLE });
        self.passages(node, burden, times, |Passage { place, cause, edge, delay, slew }| {
            let before = &times[own.fanins[place]];
            result.edges[edge].time = result.edges[edge].time.max(before.edges[cause].time + delay);
            result.edges[edge].slew = result.edges[edge].slew.max(slew);
            result.paths[edge] += before.paths[cause] * (delay / softness).exp();
        });
        let max_slew = max_slew.min(driver.and_then(|pin| pin.max_slew).unwrap_or(f64::INFINITY));
        let max_load = driver.and_then(|pin| pin.max_load).unwrap_or(f64::INFINITY);
        let strain =
            (0..2).map(|edge| (result.edges[edge].slew / max_slew).max(load[edge] / max_load)).fold(0.0, f64::max);
        Times { burden, strain, ..result }
    }

    fn demands(&self, _: NodeId, (): (), _: &[Times], _: impl FnMut(NodeId, ())) {}
    fn deadline(&self, _: NodeId) {}
    fn tighter((): (), (): ()) {}
}

/// How some nodes stand.
#[derive(Clone, Copy, Default)]
pub struct Weight {
    /// Of the paths that leave them.
    pub paths: f64,
    /// How far their nets are beyond their limits. Any excess counts at least 1.
    pub excess: f64,
}

pub struct Clock<'a> {
    catalog: &'a Catalog,
    timer: Timer<Times, ()>,
    /// For each pin of each node, the weight of the paths from there on, less what the slew on it adds.
    tails: Vec<SmallVec<[Edges<f64>; 6]>>,
    pub softness: f64,
    /// The weight of all paths.
    pub total: f64,
    /// The slowest path, and the nets beyond a limit, when the graph was last timed whole.
    pub delay: f64,
    pub overloads: usize,
    /// The nodes that the open changes touch.
    touched: Vec<NodeId>,
    /// 0 for those, and 1 once they have a place in `order`.
    marks: Marks,
    order: Vec<NodeId>,
}

impl<'a> Clock<'a> {
    pub fn new(catalog: &'a Catalog) -> Clock<'a> {
        Clock {
            catalog,
            timer: Timer::new(Vec::new()),
            tails: Vec::new(),
            softness: f64::INFINITY,
            total: 1.0,
            delay: 0.0,
            overloads: 0,
            touched: Vec::new(),
            marks: Marks::default(),
            order: Vec::new(),
        }
    }

    pub fn time(&mut self, graph: &Graph, nodes: &[NodeId]) {
        self.timer.arrivals.resize(graph.nodes.len(), IDLE);
        self.tails.resize(graph.nodes.len(), SmallVec::new());
        self.timer
            .time_arrivals(&Model { graph, catalog: self.catalog, softness: self.softness }, nodes.iter().copied());
    }

    /// Times the whole graph, with a softness that is a share of its delay.
    pub fn refresh(&mut self, graph: &Graph, order: &[NodeId], share: f64) {
        for _ in 0..2 {
            let expected = self.delay;
            self.softness = if expected > 0.0 { share * expected } else { f64::MAX };
            self.time(graph, order);
            let ends = || {
                order.iter().filter(|&&node| graph.nodes[node].role.is_end()).map(|&node| &self.timer.arrivals[node])
            };
            self.delay = ends().flat_map(|times| times.edges).map(|edge| edge.time).fold(0.0, f64::max);
            self.total = ends().flat_map(|times| times.paths).sum::<f64>().max(f64::MIN_POSITIVE);
            if (self.delay - expected).abs() <= 0.2 * expected {
                break;
            }
        }
        self.overloads = order.iter().filter(|&&node| self.timer.arrivals[node].strain > 1.0).count();
        for &node in order.iter().rev() {
            self.weigh_tails(graph, node);
        }
    }

    /// The weight of the paths that leave a node by the pins that count, for each edge.
    fn tail(&self, graph: &Graph, node: NodeId, counts: impl Fn(NodeId) -> bool) -> Edges<f64> {
        if graph.nodes[node].role.is_end() {
            return [1.0; 2];
        }
        let pins =
            graph.nodes[node].readers.iter().filter(|pin| counts(pin.node)).map(|pin| self.tails[pin.node][pin.place]);
        let sum = pins.fold([0.0; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]]);
        if sum == [0.0; 2] {
            return sum;
        }
        [0, 1].map(|edge| sum[edge] * (SLEW_SHARE * self.timer.arrivals[node].edges[edge].slew / self.softness).exp())
    }

    fn weigh_tails(&mut self, graph: &Graph, node: NodeId) {
        let fanins = &graph.nodes[node].fanins;
        let after = self.tail(graph, node, |_| true);
        let times = &self.timer.arrivals;
        let mut tails = smallvec::smallvec![[0.0; 2]; fanins.len()];
        Model { graph, catalog: self.catalog, softness: self.softness }.passages(
            node,
            times[node].burden,
            times,
            |Passage { place, cause, edge, delay, .. }| {
                let tails: &mut SmallVec<[Edges<f64>; 6]> = &mut tails;
                tails[place][cause] +=
                    after[edge] * ((delay - SLEW_SHARE * times[fanins[place]].edges[cause].slew) / self.softness).exp();
            },
        );
        self.tails[node] = tails;
    }

    /// Higher for a pin that can wait less.
    pub fn urgency(&self, pin: Pin) -> f64 {
        self.tails[pin.node][pin.place].iter().sum()
    }

    /// The share of all paths' weight that goes through a node.
    pub fn share(&self, graph: &Graph, node: NodeId) -> f64 {
        let tail = self.tail(graph, node, |_| true);
        let paths = self.timer.arrivals[node].paths;
        (paths[0] * tail[0] + paths[1] * tail[1]) / self.total
    }

    pub fn is_strained(&self, node: NodeId) -> bool {
        self.timer.arrivals[node].strain > HEADROOM
    }

    /// Notes the nodes that the graph's open changes touch.
    pub fn touch(&mut self, graph: &Graph) {
        self.marks.clear();
        self.touched.clear();
        let outputs = |node: NodeId| match graph.nodes[node].role {
            Role::Register { place, .. } => &graph.registers[place].outputs[..],
            _ => &[],
        };
        let outputs = graph.changed().flat_map(|node| outputs(node).iter().copied());
        for node in graph.changed().chain(graph.reloaded()).chain(outputs) {
            if self.marks.insert(node) {
                self.touched.push(node);
            }
        }
    }

    /// Whether the touched nodes, as they were, are on too few slow paths for the logarithm of the total to fall by `needed`.
    pub fn is_hopeless(&self, graph: &Graph, needed: f64) -> bool {
        let mut used = self.touched.iter().copied().filter(|&node| graph.nodes[node].role != Role::Unused);
        needed > 0.0
            && !used.clone().any(|node| self.is_strained(node))
            && used.by_ref().map(|node| self.share(graph, node)).sum::<f64>() < needed.min(0.5)
    }

    fn place(&mut self, graph: &Graph, node: NodeId) {
        if self.marks.get(node) == Some(0) && graph.nodes[node].role != Role::Unused {
            self.marks.set(node, 1);
            for &fanin in &graph.nodes[node].fanins {
                self.place(graph, fanin);
            }
            self.order.push(node);
        }
    }

    /// Times the touched nodes as the graph now has them.
    pub fn weigh(&mut self, graph: &Graph) -> Weight {
        self.order.clear();
        for &node in &self.touched {
            self.marks.set(node, 0);
        }
        for place in 0..self.touched.len() {
            self.place(graph, self.touched[place]);
        }
        let order = std::mem::take(&mut self.order);
        self.time(graph, &order);
        self.order = order;
        let mut weight = Weight::default();
        for &node in &self.order {
            let tail = self.tail(graph, node, |reader| !self.marks.contains(reader));
            let Times { paths, strain, .. } = self.timer.arrivals[node];
            weight.paths += paths[0] * tail[0] + paths[1] * tail[1];
            weight.excess += if strain > HEADROOM { 1.0 + 10.0 * (strain - HEADROOM) } else { 0.0 };
        }
        weight
    }

    /// The weight of all paths after a change. An estimate cannot take away more than half.
    pub fn total_after(&self, old: Weight, new: Weight) -> f64 {
        if old.paths > self.total / 2.0 {
            return self.total * (new.paths + self.total / 2.0) / (old.paths + self.total / 2.0);
        }
        self.total - old.paths + new.paths
    }

    /// Takes in the changes, which are done and stay.
    pub fn keep(&mut self, graph: &Graph, total: f64) {
        self.weigh(graph);
        self.total = total;
        for place in (0..self.order.len()).rev() {
            self.weigh_tails(graph, self.order[place]);
        }
    }
}
