//! Arrival times and required times, and what a change does to the delay, from the cells next to it alone.
//!
//! The slowest path hides every gain on the others, and one move seldom shortens all that are nearly as slow. So a search
//! lowers a soft maximum: `softness * ln(sum over all paths of exp(delay / softness))`. The paths through a pin weigh the
//! product of those that lead to it and those that leave it. The latter, its *tail*, is its soft required time, and stays as
//! it is when something before it changes.

use smallvec::{SmallVec, smallvec};

use super::arcs::{Burden, Ending, Outset, Passage};
use super::timetable::Budget;
use crate::base::{Marks, NodeId};
use crate::netlist::editor::{Editor, Pin, Role};
use crate::tech::Edges;

/// The delay that a reader and the cells after it gain for each unit of slew.
const SLEW_SHARE: f64 = 0.3;
/// A search keeps this far within a pin's limits, since it does not follow every change of slew.
const HEADROOM: f64 = 0.97;
/// Any excess over a limit counts 1, and each share of the limit beyond that counts this much.
const EXCESS_SLOPE: f64 = 10.0;
/// No arrival is more than this many times the softness, so that its weight is a number.
const MOST_EXPONENT: f64 = 500.0;
/// The weights are worked out again if the delay has moved by more than this share.
const DRIFT: f64 = 0.2;

#[derive(Clone, Copy)]
pub(super) struct Net {
    pub slews: Edges<f64>,
    pub burden: Burden,
    /// The greatest share of a limit on slew or load that it uses.
    strain: f64,
    /// Of the paths that end at the node: the period that the slowest needs, and the weight of all.
    pub period: f64,
    ending: f64,
}

const IDLE: Net = Net { slews: [0.0; 2], burden: Burden::NONE, strain: 0.0, period: f64::NEG_INFINITY, ending: 0.0 };

/// The paths from one kind of start to a node.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub times: Edges<f64>,
    paths: Edges<f64>,
}

const NEVER: Arrival = Arrival { times: [f64::NEG_INFINITY; 2], paths: [0.0; 2] };

type PerLaunch<T> = SmallVec<[T; 2]>;

/// How some nodes stand.
#[derive(Clone, Copy, Default)]
pub struct Weight {
    /// Of the paths that leave them.
    pub paths: f64,
    /// How far their nets are beyond their limits.
    pub excess: f64,
}

pub struct Calculator {
    pub(super) launches: usize,
    pub(super) nets: Vec<Net>,
    /// The launches of each node in turn.
    pub(super) arrivals: Vec<Arrival>,
    /// For each node, the launches of each pin in turn. They leave out what the slew on the pin adds.
    tails: Vec<SmallVec<[Edges<f64>; 6]>>,
    /// For each budget, the time by which it is less than the delay.
    handicaps: Vec<f64>,
    pub softness: f64,
    /// The weight of all paths.
    pub total: f64,
    /// The least period, the latest arrival and the nets beyond a limit, when the editor was last timed whole.
    pub delay: f64,
    latest: f64,
    pub overloads: usize,
    /// The nodes that the open changes touch.
    touched: Vec<NodeId>,
    /// 0 for those, and 1 once they have a place in `order`.
    marks: Marks,
    order: Vec<NodeId>,
}

impl Calculator {
    /// It has the arrival times and the figures, but no tails until it is refreshed.
    pub fn new(editor: &Editor, order: &[NodeId]) -> Calculator {
        let mut calculator = Calculator {
            launches: editor.timetable.launches,
            nets: Vec::new(),
            arrivals: Vec::new(),
            tails: Vec::new(),
            handicaps: vec![0.0; editor.timetable.budgets.len()],
            softness: f64::MAX,
            total: 1.0,
            delay: 0.0,
            latest: 0.0,
            overloads: 0,
            touched: Vec::new(),
            marks: Marks::default(),
            order: Vec::new(),
        };
        calculator.time_all(editor, order);
        calculator
    }

    pub(super) fn arrivals_at(&self, node: NodeId) -> &[Arrival] {
        &self.arrivals[node.index() * self.launches..][..self.launches]
    }

    /// For each launch, the budget of the paths to one kind of end, and its handicap.
    pub(super) fn budgets<'a>(
        &'a self,
        editor: &'a Editor,
        capture: usize,
    ) -> impl Iterator<Item = (usize, Budget, f64)> {
        let first = capture * self.launches;
        (0..self.launches).filter_map(move |launch| {
            Some((launch, editor.timetable.budgets[first + launch]?, self.handicaps[first + launch]))
        })
    }

    /// Times nodes, each of which comes after its fanins.
    pub fn time(&mut self, editor: &Editor, nodes: &[NodeId]) {
        self.nets.resize(editor.nodes.len(), IDLE);
        self.arrivals.resize(editor.nodes.len() * self.launches, NEVER);
        for &node in nodes {
            let mut arrivals: PerLaunch<Arrival> = smallvec![NEVER; self.launches];
            let is_idle = matches!(editor.nodes[node].role, Role::Constant | Role::Unused);
            self.nets[node] = if is_idle { IDLE } else { self.time_node(editor, node, &mut arrivals) };
            self.arrivals[node.index() * self.launches..][..self.launches].copy_from_slice(&arrivals);
        }
    }

    #[inline]
    fn time_node(&self, editor: &Editor, node: NodeId, arrivals: &mut [Arrival]) -> Net {
        let fanins = &editor.nodes[node].fanins;
        let slews_of = |fanin: NodeId| self.nets[fanin].slews;
        let burden = editor.burden(node);
        let mut net = Net { burden, ..IDLE };
        editor.outsets(node, &burden, |Outset { launch, edge, at }| {
            net.slews[edge] = net.slews[edge].max(at.slew);
            let Some(own) = launch.map(|launch| &mut arrivals[launch]) else { return };
            own.times[edge] = own.times[edge].max(at.time);
            own.paths[edge] += (at.time / self.softness).exp();
        });
        editor.passages(node, &burden, slews_of, |Passage { place, cause, edge, delay, slew }| {
            net.slews[edge] = net.slews[edge].max(slew);
            let weight = (delay / self.softness).exp();
            for (own, before) in arrivals.iter_mut().zip(self.arrivals_at(fanins[place])) {
                own.times[edge] = own.times[edge].max(before.times[cause] + delay);
                own.paths[edge] += before.paths[cause] * weight;
            }
        });
        editor.endings(node, slews_of, |Ending { place, edge, capture, setup }| {
            for (launch, budget, handicap) in self.budgets(editor, capture) {
                let before = self.arrivals_at(fanins[place])[launch];
                net.period = net.period.max((before.times[edge] + setup - budget.extra) / budget.share);
                net.ending += before.paths[edge] * self.weight_of(setup + handicap);
            }
        });
        if !burden.is_clock && !editor.nodes[node].role.is_end() {
            let driver = editor.driving_pin(node);
            let max_slew = burden.max_slew.min(driver.and_then(|pin| pin.max_slew).unwrap_or(f64::INFINITY));
            let max_load = driver.and_then(|pin| pin.max_load).unwrap_or(f64::INFINITY);
            let strain = |edge: usize| (net.slews[edge] / max_slew).max(burden.load[edge] / max_load);
            net.strain = strain(0).max(strain(1)).max(0.0);
        }
        net
    }

    /// An end that no path reaches may have any handicap.
    fn weight_of(&self, time: f64) -> f64 {
        (time / self.softness).min(MOST_EXPONENT).exp()
    }

    fn time_all(&mut self, editor: &Editor, order: &[NodeId]) {
        self.time(editor, order);
        let nets = || order.iter().map(|&node| &self.nets[node]);
        self.delay = nets().map(|net| net.period).fold(0.0, f64::max);
        self.total = nets().map(|net| net.ending).sum::<f64>().max(f64::MIN_POSITIVE);
        self.overloads = nets().filter(|net| net.strain > 1.0).count();
        self.latest =
            order.iter().flat_map(|&node| self.arrivals_at(node)).flat_map(|own| own.times).fold(0.0, f64::max);
    }

    /// Times the whole editor, with a softness that is a share of its delay.
    pub fn refresh(&mut self, editor: &Editor, order: &[NodeId], share: f64) {
        for _ in 0..2 {
            let expected = self.delay;
            self.softness = if expected > 0.0 { (share * expected).max(self.latest / MOST_EXPONENT) } else { f64::MAX };
            for (handicap, budget) in self.handicaps.iter_mut().zip(&editor.timetable.budgets) {
                *handicap = budget.map_or(0.0, |budget| (1.0 - budget.share) * expected - budget.extra);
            }
            self.time_all(editor, order);
            if (self.delay - expected).abs() <= DRIFT * expected {
                break;
            }
        }
        for &node in order.iter().rev() {
            self.weigh_tails(editor, node);
        }
    }

    /// The weight of the paths that leave a node by the pins that count, for each launch and edge.
    fn tail(&self, editor: &Editor, node: NodeId, counts: impl Fn(NodeId) -> bool) -> PerLaunch<Edges<f64>> {
        let mut sums: PerLaunch<Edges<f64>> = smallvec![[0.0; 2]; self.launches];
        let mut pins = editor.nodes[node].readers.iter().filter(|pin| counts(pin.node)).peekable();
        if pins.peek().is_none() {
            return sums;
        }
        let by_slew = self.nets[node].slews.map(|slew| self.weight_of(SLEW_SHARE * slew));
        for &pin in pins {
            for (sum, own) in sums.iter_mut().zip(self.tails_at(pin)) {
                *sum = [0, 1].map(|edge| sum[edge] + own[edge] * by_slew[edge]);
            }
        }
        sums
    }

    fn tails_at(&self, pin: Pin) -> &[Edges<f64>] {
        &self.tails[pin.node][pin.place * self.launches..][..self.launches]
    }

    fn weigh_tails(&mut self, editor: &Editor, node: NodeId) {
        self.tails.resize(editor.nodes.len(), SmallVec::new());
        let fanins = &editor.nodes[node].fanins;
        let slews_of = |fanin: NodeId| self.nets[fanin].slews;
        let weight =
            |place: usize, edge: usize, time: f64| self.weight_of(time - SLEW_SHARE * slews_of(fanins[place])[edge]);
        let after = self.tail(editor, node, |_| true);
        let mut tails: SmallVec<[Edges<f64>; 6]> = smallvec![[0.0; 2]; fanins.len() * self.launches];
        editor.passages(node, &self.nets[node].burden, slews_of, |Passage { place, cause, edge, delay, .. }| {
            let own = weight(place, cause, delay);
            for (tail, after) in tails[place * self.launches..].iter_mut().zip(&after) {
                tail[cause] += after[edge] * own;
            }
        });
        editor.endings(node, slews_of, |Ending { place, edge, capture, setup }| {
            for (launch, _, handicap) in self.budgets(editor, capture) {
                tails[place * self.launches + launch][edge] += weight(place, edge, setup + handicap);
            }
        });
        self.tails[node] = tails;
    }

    /// The weight of the paths that end at a node, or leave it by the pins that count.
    fn leaving(&self, editor: &Editor, node: NodeId, counts: impl Fn(NodeId) -> bool) -> f64 {
        let tails = self.tail(editor, node, counts);
        let through = |(own, tail): (&Arrival, &Edges<f64>)| own.paths[0] * tail[0] + own.paths[1] * tail[1];
        self.nets[node].ending + self.arrivals_at(node).iter().zip(&tails).map(through).sum::<f64>()
    }

    /// Higher for a pin that can wait less.
    pub fn urgency(&self, editor: &Editor, pin: Pin) -> f64 {
        let arrivals = self.arrivals_at(editor.nodes[pin.node].fanins[pin.place]);
        arrivals.iter().zip(self.tails_at(pin)).map(|(own, tail)| own.paths[0] * tail[0] + own.paths[1] * tail[1]).sum()
    }

    /// The share of all paths' weight that goes through a node.
    pub fn share(&self, editor: &Editor, node: NodeId) -> f64 {
        self.leaving(editor, node, |_| true) / self.total
    }

    pub fn is_strained(&self, node: NodeId) -> bool {
        self.nets[node].strain > HEADROOM
    }

    /// Notes the nodes that the editor's open changes touch.
    pub fn touch(&mut self, editor: &Editor) {
        self.marks.clear();
        self.touched.clear();
        let outputs = |node: NodeId| match editor.nodes[node].role {
            Role::Register { id, .. } => &editor.registers[id].outputs[..],
            _ => &[],
        };
        let outputs = editor.changed().flat_map(|node| outputs(node).iter().copied());
        for node in editor.changed().chain(editor.reloaded()).chain(outputs) {
            if self.marks.insert(node) {
                self.touched.push(node);
            }
        }
    }

    /// Whether the touched nodes, as they were, are on too few slow paths for the logarithm of the total to fall by `needed`.
    pub fn is_hopeless(&self, editor: &Editor, needed: f64) -> bool {
        let mut used = self.touched.iter().copied().filter(|&node| editor.nodes[node].role != Role::Unused);
        needed > 0.0
            && !used.clone().any(|node| self.is_strained(node))
            && used.by_ref().map(|node| self.share(editor, node)).sum::<f64>() < needed.min(0.5)
    }

    fn place(&mut self, editor: &Editor, node: NodeId) {
        if self.marks.get(node) == Some(0) && editor.nodes[node].role != Role::Unused {
            self.marks.set(node, 1);
            for &fanin in &editor.nodes[node].fanins {
                self.place(editor, fanin);
            }
            self.order.push(node);
        }
    }

    /// Times the touched nodes as the editor now has them.
    pub fn weigh(&mut self, editor: &Editor) -> Weight {
        self.order.clear();
        for &node in &self.touched {
            self.marks.set(node, 0);
        }
        for place in 0..self.touched.len() {
            self.place(editor, self.touched[place]);
        }
        let order = std::mem::take(&mut self.order);
        self.time(editor, &order);
        self.order = order;
        let mut weight = Weight::default();
        for &node in &self.order {
            weight.paths += self.leaving(editor, node, |reader| !self.marks.contains(reader));
            if self.is_strained(node) {
                weight.excess += 1.0 + EXCESS_SLOPE * (self.nets[node].strain - HEADROOM);
            }
        }
        weight
    }

    /// The weight of all paths after a change. An estimate cannot take away more than half.
    pub fn total_after(&self, old: Weight, new: Weight) -> f64 {
        if old.paths > self.total / 2.0 {
            return self.total * ((new.paths + self.total / 2.0) / (old.paths + self.total / 2.0));
        }
        self.total - old.paths + new.paths
    }

    /// Takes in the changes, which are done and stay.
    pub fn keep(&mut self, editor: &Editor, total: f64) {
        self.weigh(editor);
        self.total = total;
        for place in (0..self.order.len()).rev() {
            self.weigh_tails(editor, self.order[place]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::netlist::samples;

    fn refreshed(editor: &Editor) -> Calculator {
        let mut calculator = Calculator::new(editor, &editor.order());
        calculator.refresh(editor, &editor.order(), 0.03);
        calculator
    }

    #[test]
    fn every_path_leaves_from_a_start_and_the_soft_delay_is_near_the_true_one() {
        let editor = Editor::exactly(&samples::small()).editor;
        let calculator = refreshed(&editor);
        let is_start = |node: &NodeId| matches!(editor.nodes[*node].role, Role::Source(_) | Role::Stored { .. });
        let shares: f64 =
            editor.order().iter().filter(|node| is_start(node)).map(|&node| calculator.share(&editor, node)).sum();
        assert!((shares - 1.0).abs() < 1e-9, "{shares}");
        let soft = calculator.softness * calculator.total.ln();
        assert!(calculator.delay <= soft && soft < 1.1 * calculator.delay);
    }

    #[test]
    fn a_change_is_priced_from_its_neighbours_nearly_as_a_fresh_start_does() {
        let mut editor = Editor::exactly(&samples::small()).editor;
        let mut calculator = refreshed(&editor);
        let driver = editor
            .order()
            .into_iter()
            .find(|&node| editor.nodes[node].repeats == Some(true) && editor.shape(node).is_some())
            .unwrap();
        let pin = editor.pins_on(driver)[0];
        let first = editor.add(Role::Cell(editor.inverter), &[driver]);
        let second = editor.add(Role::Cell(editor.inverter), &[first]);
        editor.repoint(pin, second);
        calculator.touch(&editor);
        let new = calculator.weigh(&editor);
        editor.undo();
        let old = calculator.weigh(&editor);
        let estimate = calculator.softness * ((calculator.total - old.paths + new.paths) / calculator.total).ln();
        editor.redo();
        let soft = |own: &Calculator| own.softness * own.total.ln();
        let growth = soft(&refreshed(&editor)) - soft(&calculator);
        assert!(growth > 0.0 && (estimate - growth).abs() < 0.25 * growth, "{estimate} {growth}");
    }

    #[test]
    fn a_path_to_the_other_edge_has_half_a_period() {
        let delay = |clock: &str| {
            let instances = format!(
                "DFF f(.CK(clk), .D(a), .Q(p)); XOR2 u(.A(p), .B(b), .Y(q)); INV1 i(.A(clk), .Y(r)); DFF g(.CK({clock}), .D(q), .Q(s));
                assign y = a; assign z = a;"
            );
            samples::netlist(&instances).figures.delay
        };
        assert!((delay("r") / delay("clk") - 2.0).abs() < 1e-4);
    }
}
