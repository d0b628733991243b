//! Chooses every gate's way and stage, with the logic fixed.
//!
//! Ways are annealed first. Then every gate goes to the latest stage at which it can feed its readers, which gives the
//! fewest stages (Lee, Riener and De Micheli, "Beyond Local Optimality of Buffer and Splitter Insertion for AQFP
//! Circuits"). From there large moves by `retime` take turns with annealing.

use std::sync::Arc;

use super::clock::{Clock, Deadline, TOLERANCE};
use super::layout::{Layout, OUTSIDE, Site};
use super::moves::Mover;
use super::retime::{Schedule, retime};
use super::sinks::Sinks;
use crate::base::{Control, Error, NodeId, Ports, Random, Result, Signal, bounds};
use crate::network::Network;
use crate::tech::{Device, Rules, Stage, Tap, Technology, Ways};
use crate::trail::Twins;

/// The taps looked at in one annealing, for each gate and unit of effort, and the most for a whole network.
const WORK_A_GATE: usize = 2500;
const MAX_WORK: usize = 10_000_000;
/// In units of an inverter's or a buffer's area.
const FIRST_TEMPERATURE: f64 = 0.5;
const LAST_TEMPERATURE: f64 = 0.08;
/// No gain makes up for an overload.
const FORBIDDEN: f64 = 1e6;

/// A network with no wiring, and how each of its gates is built.
#[derive(Clone)]
pub struct Placement {
    pub network: Network,
    pub layout: Layout,
    /// Under a balanced technology, the stage after that of the last cells.
    pub end: Stage,
    /// The stages of one step of the design, once its loops are closed, and else 0.
    pub cycle: Stage,
}

impl Placement {
    pub fn hints(&self) -> Vec<Option<Hint>> {
        self.layout.sites().iter().map(|site| Some(Hint::of(site))).collect()
    }
}

/// How a gate was built before the logic changed.
#[derive(Clone, Copy)]
pub struct Hint {
    pub is_flipped: bool,
    pub stage: Stage,
}

impl Hint {
    pub fn of(site: &Site) -> Hint {
        Hint { is_flipped: site.way.is_flipped, stage: site.stage }
    }
}

#[derive(Clone, Copy)]
pub struct Aim {
    /// Area is saved only within this delay, or within the least that is found if that is more.
    pub max_delay: Option<f64>,
    /// Work grows in proportion. With 0 the ways and stages are only made legal.
    pub effort: usize,
    pub seed: u64,
}

pub struct Placer<'a> {
    pub technology: &'a Technology,
    pub device: &'a Device,
    pub rules: Rules,
    pub sinks: Sinks,
    pub ports: Arc<Ports>,
    pub control: &'a Control,
}

impl<'a> Placer<'a> {
    pub fn new(ports: &Arc<Ports>, technology: &'a Technology, control: &'a Control) -> Result<Placer<'a>> {
        let Some(device) = technology.device() else { return Err(Error::NeedsTechnology) };
        let rules = Rules::of(device);
        Ok(Placer { technology, device, rules, sinks: Sinks::of(ports, &rules)?, ports: Arc::clone(ports), control })
    }

    /// The network without its wiring. A gate whose own weights cannot be built gets others, if there are any.
    pub fn bare(&self, network: &Network) -> Result<Network> {
        let live = network.cone_of(&network.roots);
        let mut images = network.identity();
        let mut bare = Network::new(network.inputs);
        for (node, gate) in network.iter().filter(|&(node, _)| live[node]) {
            self.control.check()?;
            let name = &network.names[network.place(node)];
            let mut gate = gate.map(|signal| signal.through(&images)).without_constants();
            if gate.as_wire().is_none() && !self.technology.allows(&gate) {
                let Some(refitted) = self.technology.refit(&gate) else {
                    return Err(Error::LacksGate(format!(
                        "{gate}, which is that of {}",
                        name.as_deref().unwrap_or("one")
                    )));
                };
                gate = refitted;
            }
            images[node] = gate.as_wire().unwrap_or_else(|| bare.push(gate, name.clone()));
        }
        bare.roots = network.roots_through(&images);
        let (mut bare, places) = bare.pruned_with_twins();
        let twin = |node: usize| images[node].through_some(&places).filter(|_| live[node] || node <= network.inputs);
        bare.trail = network.trail_to(&bare, (0..network.node_count()).map(twin).collect::<Twins>());
        Ok(self.without_twins(bare))
    }

    /// The network, with its twin gates merged if the rules ask for that.
    pub fn without_twins(&self, network: Network) -> Network {
        let merged = self.rules.merges_twins().then(|| network.tidied(self.technology));
        merged.filter(|merged| merged.gates.len() < network.gates.len()).unwrap_or(network)
    }

    /// Refuses a layout whose netlist would have more than `most` cells.
    pub fn check_size(&self, layout: &mut Layout, most: usize) -> Result<()> {
        let needs = layout.needs();
        let cells = layout.sites().len() + needs.buffers + needs.inverters;
        if cells > most {
            return Err(format!(
                "with its buffers the netlist needs some {cells} cells, and the limit is {}",
                bounds::NODES
            )
            .into());
        }
        Ok(())
    }

    /// The network must be bare. `hints` has an entry for each node, or none at all.
    pub fn place(&self, network: Network, hints: &[Option<Hint>], aim: Aim) -> Result<Placement> {
        let mut ways: Vec<Ways> = vec![Ways::new(); network.inputs + 1];
        ways.extend(network.gates.iter().map(|gate| self.technology.ways(gate)));
        let mut search = Placing {
            placer: self,
            is_pinned: (0..network.node_count()).map(|node| node <= network.inputs).collect(),
            order: network.iter().map(|(node, _)| node).collect(),
            placement: self.start(network, &ways, hints)?,
            ways,
            random: Random::new(aim.seed),
            aim,
        };
        if self.rules.inverter.is_some() && (hints.is_empty() || !self.rules.is_balanced) {
            search.choose_ways()?;
        }
        if self.rules.is_balanced {
            search.choose_stages(hints)?;
        }
        Ok(search.placement)
    }

    /// Moves the gates and the registers of a legal placement to other stages.
    pub(super) fn with_fewer_buffers(&self, placement: Placement, aim: Aim) -> Result<Placement> {
        let is_pinned: Vec<bool> = placement.layout.sites().iter().map(|site| site.is_input).collect();
        let order = (0..is_pinned.len()).map(NodeId::new).filter(|&node| !is_pinned[node]).collect();
        let ways = vec![Ways::new(); is_pinned.len()];
        let mut search =
            Placing { placer: self, placement, ways, is_pinned, order, random: Random::new(aim.seed), aim };
        search.save_buffers(Stage::MAX / 4)?;
        Ok(search.placement)
    }

    /// Each gate keeps its polarity if it can, and reads its inputs through as few inverters as it can. Stages come later.
    fn start(&self, network: Network, ways: &[Ways], hints: &[Option<Hint>]) -> Result<Placement> {
        let mut sites = vec![Site { is_input: true, ..Site::default() }; network.inputs + 1];
        for (node, gate) in network.iter() {
            let is_flipped = hints.get(node.index()).copied().flatten().is_some_and(|hint| hint.is_flipped);
            let is_inverted = |literal: &Signal| literal.is_complemented() != sites[literal.node()].way.is_flipped;
            let way = ways[node]
                .iter()
                .min_by_key(|way| (way.is_flipped != is_flipped, way.literals().filter(is_inverted).count()));
            let Some(way) = way else { return Err(Error::LacksGate(gate.to_string())) };
            sites.push(Site::of(way.clone(), 0));
        }
        let layout = self.layout(Rules { is_balanced: false, ..self.rules }, sites, &network.roots, 0);
        Ok(Placement { network, layout, end: 0, cycle: 0 })
    }

    pub fn layout(&self, rules: Rules, sites: Vec<Site>, roots: &[Signal], end: Stage) -> Layout {
        let tap = |is_buffered: bool| {
            let lead = Stage::from(!(is_buffered && rules.is_balanced));
            Tap { stage: end - 1 + lead, reader: OUTSIDE, port: Some(lead) }
        };
        let taps = self.sinks.driven(roots).map(|(sink, literal)| (literal, tap(sink.is_buffered)));
        Layout::new(rules, sites, taps)
    }

    /// The placement without one random stage, if its levels allow that. The gates stay in order, but signals are overloaded.
    pub fn squeezed(&self, placement: Placement, random: &mut Random) -> Placement {
        let Placement { network, layout, end, .. } = &placement;
        let last = end - 2 - Stage::from(self.sinks.driven(&network.roots).any(|(sink, _)| sink.is_buffered));
        if (network.depth() as Stage) > last {
            return placement;
        }
        let removed = 1 + random.below(*end as usize - 1) as Stage;
        let deadlines = network.deadlines(last as u32);
        let mut sites = layout.sites().to_vec();
        for (node, gate) in network.iter() {
            let first = 1 + gate.nodes().map(|fanin| sites[fanin].stage).max().unwrap_or(0);
            let stage = sites[node].stage - Stage::from(sites[node].stage > removed);
            sites[node].stage = stage.min(deadlines[node] as Stage).max(first);
        }
        Placement { layout: self.layout(self.rules, sites, &network.roots, end - 1), end: end - 1, ..placement }
    }

    /// With every root due at `max_delay`, or at the present delay if that is more.
    pub fn clock(&self, placement: &Placement, max_delay: f64) -> Clock {
        let Placement { network, layout, .. } = placement;
        let deadlines = self.sinks.driven(&network.roots).map(|(_, literal)| Deadline { literal, time: 0.0 });
        let mut clock = Clock::new(vec![0.0; network.node_count()], deadlines.collect());
        clock.update(layout);
        clock.set_deadlines(max_delay.max(clock.delay()) * (1.0 + TOLERANCE));
        clock.update(layout);
        clock
    }

    /// The stages of a balanced netlist that stay within a delay, if all take as long as the slowest cell.
    pub fn stages_within(&self, placement: &Placement, max_delay: f64) -> Stage {
        let repeaters = self.rules.buffer.delay.max(self.rules.inverter_delay());
        let slowest = placement.layout.sites().iter().map(|site| site.way.price.delay).fold(repeaters, f64::max);
        let cells = max_delay * (1.0 + TOLERANCE) / slowest.max(f64::MIN_POSITIVE);
        cells.min(f64::from(Stage::MAX / 4)) as Stage
    }
}

struct Placing<'a> {
    placer: &'a Placer<'a>,
    placement: Placement,
    /// For each node.
    ways: Vec<Ways>,
    is_pinned: Vec<bool>,
    /// The gates, each after its inputs.
    order: Vec<NodeId>,
    random: Random,
    aim: Aim,
}

impl Placing<'_> {
    fn choose_ways(&mut self) -> Result<()> {
        let rules = self.placer.rules;
        let max_delay = self.aim.max_delay.filter(|_| !rules.is_balanced);
        let clock = max_delay.map(|max_delay| self.placer.clock(&self.placement, max_delay));
        self.anneal(rules.inverter.map_or(0.0, |price| price.area), self.aim.effort, clock)
    }

    fn choose_stages(&mut self, hints: &[Option<Hint>]) -> Result<()> {
        self.schedule_late(hints);
        let allowed = self.aim.max_delay.map(|max_delay| self.placer.stages_within(&self.placement, max_delay) + 1);
        if allowed.is_some_and(|allowed| allowed < self.placement.end) && !hints.is_empty() {
            self.schedule_late(&[]);
        }
        self.save_buffers(allowed.unwrap_or(Stage::MAX / 4))
    }

    fn save_buffers(&mut self, latest_end: Stage) -> Result<()> {
        // A search would not bring twice the limit within it.
        self.placer.check_size(&mut self.placement.layout, 2 * bounds::NODES)?;
        for _ in 0..self.aim.effort {
            let mut before = self.placement.layout.clone();
            let end_before = self.placement.end;
            let Placement { layout, end, .. } = &self.placement;
            self.set_schedule(retime(layout, *end, latest_end, self.placer.control)?);
            self.anneal(self.placer.rules.buffer.area, 1, None)?;
            if before.area(0.0) < self.placement.layout.area(0.0) || self.placement.layout.needs().overload > 0 {
                self.placement.layout = before;
                self.placement.end = end_before;
            }
        }
        Ok(())
    }

    /// Each gate goes to the latest stage that its readers and its hint allow.
    fn schedule_late(&mut self, hints: &[Option<Hint>]) {
        let hinted = |node: NodeId| hints.get(node.index()).copied().flatten().map(|hint| hint.stage);
        let end = self.order.iter().filter_map(|&node| hinted(node)).max().map_or(0, |last| last + 1);
        let rules = self.placer.rules;
        let count = self.placement.network.node_count();
        let mut taps: Vec<Vec<Tap>> = vec![Vec::new(); 2 * count];
        let layout = &self.placement.layout;
        let list = |literal: Signal| 2 * literal.node().index() + usize::from(layout.is_inverted(literal));
        for (sink, literal) in self.placer.sinks.driven(&self.placement.network.roots) {
            taps[list(literal)].push(Tap { stage: end - Stage::from(sink.is_buffered), reader: OUTSIDE, port: None });
        }
        let mut stages = vec![0; count];
        let mut origin = end - 1;
        for node in (1..count).rev().map(NodeId::new) {
            let [mut plain, mut inverted] = [0, 1].map(|phase| std::mem::take(&mut taps[2 * node.index() + phase]));
            plain.sort_unstable();
            inverted.sort_unstable();
            let Some(latest) = rules.latest_source(&plain, rules.latest_source(&inverted, None)) else { continue };
            if self.is_pinned[node] {
                origin = origin.min(latest);
                continue;
            }
            stages[node] = latest.min(hinted(node).unwrap_or(latest));
            for literal in layout.site(node).way.literals() {
                taps[list(literal)].push(Tap { stage: stages[node], reader: node, port: None });
            }
        }
        for &node in &self.order {
            stages[node] -= origin;
        }
        self.set_schedule(Schedule { stages, end: end - origin });
    }

    fn set_schedule(&mut self, Schedule { stages, end }: Schedule) {
        let sites =
            self.placement.layout.sites().iter().zip(stages).map(|(site, stage)| Site { stage, ..site.clone() });
        self.placement.layout =
            self.placer.layout(self.placer.rules, sites.collect(), &self.placement.network.roots, end);
        self.placement.end = end;
    }

    /// `unit` is the area that a move typically gains or loses. The layout ends no worse than it began.
    fn anneal(&mut self, unit: f64, effort: usize, mut clock: Option<Clock>) -> Result<()> {
        let layout = &mut self.placement.layout;
        let mut before = layout.clone();
        let work = effort * (WORK_A_GATE * self.order.len()).min(MAX_WORK);
        let first_work = layout.work;
        let penalty = FORBIDDEN * (unit + self.placer.technology.unit().area);
        let mut is_last = work == 0;
        while !is_last {
            self.placer.control.check()?;
            let left = 1.0 - (layout.work - first_work) as f64 / work as f64;
            is_last = left <= 0.0;
            let share = if is_last { 0.0 } else { LAST_TEMPERATURE + (FIRST_TEMPERATURE - LAST_TEMPERATURE) * left };
            layout.work += self.order.len();
            if let Some(clock) = &mut clock {
                clock.update(layout);
            }
            let random = &mut self.random;
            let mut mover = Mover { layout, random, temperature: share * unit, penalty, is_pinned: &self.is_pinned };
            for &node in &self.order {
                // Gates are taken in order, so each sees its inputs' new arrivals, and deadlines that still hold.
                if let Some(clock) = &mut clock {
                    clock.note(mover.layout, node);
                }
                if self.ways[node].len() > 1 {
                    let way = &self.ways[node][mover.random.below(self.ways[node].len())];
                    if let (true, Some(clock)) = (mover.try_way(node, way, 0.0, clock.as_ref()), &mut clock) {
                        clock.note(mover.layout, node);
                    }
                }
                if mover.layout.rules.is_balanced {
                    mover.try_shift(node);
                }
                if mover.layout.work - first_work > 2 * work {
                    break;
                }
            }
        }
        if before.area(penalty) < layout.area(penalty) {
            *layout = before;
        }
        Ok(())
    }
}
