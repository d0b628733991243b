//! A round of the walk on a placement: each region gets its part of the layout, and hands back hints for the next.

use rayon::prelude::*;

use super::floor::Floor;
use super::options::Resub;
use super::region::{Walk, Walked, Walker};
use super::stock;
use crate::base::{NodeId, Random, Result, Signal};
use crate::engine::partition::{self, Region, RegionSize};
use crate::network::{Builder, Network};
use crate::place::{Clock, Deadline, Hint, Layout, OUTSIDE, Placement, Placer, Site};
use crate::tech::Tap;

/// A floor with no stages looks at every node's time for each gate that it moves, so its regions stay small.
const REGION_NODES: usize = 1008;

/// A network, and for each node how it was built.
pub struct Hinted {
    pub network: Network,
    pub hints: Vec<Option<Hint>>,
}

/// The whole network's timing, as regions share it.
struct Timetable {
    clock: Clock,
    /// The share of its slack that a gate may use before another region reads it.
    share: f64,
}

/// The placement's network must be tidy. Without stages, the longest path never grows past `max_delay`, or past what it
/// is if that is more.
pub fn resub_placed(
    placement: &Placement,
    max_delay: Option<f64>,
    options: Resub,
    placer: &Placer<'_>,
    walker: Walker<'_>,
) -> Result<Hinted> {
    let control = walker.control;
    let values = walker.values(&placement.network);
    let network = &placement.network;
    let mut random = Random::new(options.seed);
    let nodes = if placer.rules.is_balanced { options.region_nodes } else { options.region_nodes.min(REGION_NODES) };
    let most = RegionSize { nodes, gates: usize::MAX };
    let mut regions = partition::split(network, most, options.max_levels, &mut random);
    let share = (1 + random.below(3)) as f64 / 4.0;
    let timetable = max_delay.map(|max_delay| Timetable { clock: placer.clock(placement, max_delay), share });
    let seed = random.word();
    control.begin("resubstituting", regions.len());
    let walk = |(job, region): (usize, &mut Region)| {
        let floor = Some(floor_of(region, &placement.layout, timetable.as_ref(), placer));
        let Walked { network, hints, .. } = Walk { region, floor, values: &values, cares: None, options, walker }
            .run(&mut Random::for_job(seed, job))?;
        region.network = network;
        control.advance(1).map(|()| hints)
    };
    let own_hints = regions.par_iter_mut().with_max_len(1).enumerate().map(walk).collect::<Result<Vec<_>>>()?;

    let joined = partition::splice(network, regions);
    let builder = if placer.rules.merges_twins() { Builder::new } else { Builder::unshared };
    let (network, twins) = builder(joined.inputs, placer.technology).rebuild_with_twins(&joined);
    let mut hints = vec![None; network.node_count()];
    for (hint, twin) in own_hints.into_iter().flatten().zip(&twins[joined.inputs + 1..]) {
        // A gate that has become a wire has the twin of an earlier one.
        if let Some(twin) = twin.filter(|twin| network.is_gate(twin.node()) && hints[twin.node()].is_none()) {
            hints[twin.node()] =
                hint.map(|hint: Hint| Hint { is_flipped: hint.is_flipped != twin.is_complemented(), ..hint });
        }
    }
    Ok(Hinted { network, hints })
}

fn floor_of(region: &Region, whole: &Layout, timetable: Option<&Timetable>, placer: &Placer<'_>) -> Floor {
    let inputs = &region.excerpt.inputs;
    let gates = &region.excerpt.gates;
    let own_node = |node: NodeId| match gates.binary_search(&node) {
        Ok(place) => NodeId::new(1 + inputs.len() + place),
        Err(_) => NodeId::new(1 + inputs.partition_point(|&input| input < node)),
    };
    let own = |literal: Signal| own_node(literal.node()).signal() ^ literal.is_complemented();
    let count = stock::capacity(&region.network);
    let mut sites = vec![Site::default(); count];
    let mut is_pinned = vec![false; count];
    let mut arrivals = vec![0.0; count];
    let mut outside = Vec::new();
    let mut deadlines = Vec::new();
    is_pinned[0] = true;
    for (place, &node) in inputs.iter().chain(gates).enumerate() {
        let is_input = place < inputs.len();
        let site = whole.site(node);
        let way = &site.way;
        let mut own_way = way.map(own);
        if is_input {
            own_way.pins.clear();
        }
        sites[place + 1] = Site { way: own_way, ..*site };
        is_pinned[place + 1] = is_input;
        let supply = whole.supply(node);
        for (literal, taps) in [supply, !supply].into_iter().zip(whole.taps(node)) {
            for tap in taps.iter().filter(|tap| gates.binary_search(&tap.reader).is_err()) {
                outside.push((own(literal), Tap { reader: OUTSIDE, ..*tap }));
                is_pinned[place + 1] |= tap.reader != OUTSIDE;
                if let Some(timetable) = timetable.filter(|_| tap.reader == OUTSIDE && !is_input) {
                    deadlines.push(Deadline { literal: own(literal), time: timetable.clock.last_deadline() });
                }
            }
        }
        if let Some(Timetable { clock, share }) = timetable.filter(|_| is_pinned[place + 1] && !way.pins.is_empty()) {
            let time = clock.arrival_at_cell(node) + share * clock.slack(whole, node);
            arrivals[place + 1] = time;
            deadlines.extend((!is_input).then_some(Deadline { literal: own(supply), time }));
        }
    }
    let layout = Layout::new(whole.rules, sites, outside);
    let mut clock = timetable.map(|_| Clock::new(arrivals, deadlines));
    if let Some(clock) = &mut clock {
        clock.update(&layout);
    }
    Floor { layout, clock, is_pinned, penalty: placer.rules.buffer.area }
}
