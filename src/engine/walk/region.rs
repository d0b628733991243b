//! The walk over one region, from its network to the best one that it met.

use super::anneal::Annealer;
use super::floor::Floor;
use super::haste;
use super::memory::Memories;
use super::options::Resub;
use super::statistics::WalkStatistics;
use super::workbench::Workbench;
use crate::base::{Control, NodeId, Random, Result};
use crate::engine::partition::Region;
use crate::logic::Truth;
use crate::network::{Builder, Network};
use crate::place::Hint;
use crate::tech::Technology;
use crate::unknowns::{Guard, Knowns, Ternary};

/// The gates that are annealed together. The patterns then need to hold only their counterexamples.
const PATCH_GATES: usize = 800;
const MAX_FANIN: usize = 24;

/// What all the walks of one pass share.
#[derive(Clone, Copy)]
pub struct Walker<'a> {
    pub technology: &'a Technology,
    pub memories: &'a Memories,
    /// With one, no move leaves unknown what a simulator knew.
    pub guard: Option<&'a Guard>,
    /// For each root, where it matters. A network that is walked as one region may change anywhere else.
    pub cares: Option<&'a [Truth]>,
    pub control: &'a Control,
}

impl Walker<'_> {
    /// For each root of a region that is the whole network, where it matters, on the region's inputs.
    pub(super) fn cares_of(&self, network: &Network, region: &Region) -> Option<Vec<Truth>> {
        let cares = self.cares.filter(|_| region.excerpt.gates.len() == network.gates.len())?;
        let inputs: Vec<usize> =
            region.excerpt.inputs.iter().map(|input| input.index().checked_sub(1)).collect::<Option<_>>()?;
        let of_node = |&node: &NodeId| {
            let own = network.roots.iter().zip(cares).filter(|(root, _)| root.node() == node);
            let any = own.fold(Truth::constant(network.inputs, false), |any, (_, care)| &any | care);
            let unread = (0..network.inputs).filter(|input| !inputs.contains(input));
            unread.fold(any, |any, input| &any | &any.flip(input)).select(&inputs)
        };
        Some(region.excerpt.roots.iter().map(of_node).collect())
    }

    pub(super) fn values(&self, network: &Network) -> Vec<Vec<Ternary>> {
        self.guard.map(|guard| guard.values(network)).unwrap_or_default()
    }
}

/// The walk over one region.
pub struct Walk<'a> {
    pub region: &'a Region,
    /// With one, the energy is the area of a device's netlist.
    pub floor: Option<Floor>,
    /// The whole network's, on the guard's sample.
    pub values: &'a [Vec<Ternary>],
    /// For each of the region's roots.
    pub cares: Option<Vec<Truth>>,
    pub options: Resub,
    pub walker: Walker<'a>,
}

pub struct Walked {
    pub network: Network,
    /// If there was a floor, one for each gate.
    pub hints: Vec<Option<Hint>>,
    pub moves: WalkStatistics,
    /// A count that goes with the time that it took.
    pub work: usize,
}

impl Walk<'_> {
    /// With no floor and no haste, the result is never larger than the network.
    pub fn run(self, random: &mut Random) -> Result<Walked> {
        let Walk { region: Region { network, schedule, excerpt }, floor, values, cares, options, walker } = self;
        let Walker { technology, memories, control, .. } = walker;
        let schedule = schedule.as_ref();
        let mut memory = memories.take();
        let patches = if floor.is_some() { 1 } else { network.gates.len().div_ceil(PATCH_GATES).max(1) };
        let prices = technology.prices(options.objective);
        let mut bench = Workbench::new(network, schedule, floor, prices, &mut memory.diagrams, random);
        if let Some(cares) = cares {
            bench.use_cares(&network.roots, &cares, random);
        }
        let nodes: Vec<NodeId> =
            [NodeId::CONSTANT].iter().chain(&excerpt.inputs).chain(&excerpt.gates).copied().collect();
        bench.knowns =
            (!values.is_empty()).then(|| Knowns::new(nodes.len(), values.len(), |own, word| values[word][nodes[own]]));
        bench.paths = haste::paths(options.haste, &bench.stock, bench.floor.as_ref(), schedule);
        let order = bench.gates_in_order().to_vec();
        let mut best_area = bench.stock.area();
        let mut best = bench.counts_only_gates().then(|| bench.stock.editor.checkpoint());

        let max_fanin = options.max_fanin.min(technology.max_fanin()).min(MAX_FANIN);
        let mut annealer = Annealer::new(bench, Resub { max_fanin, ..options }, &mut memory.fitter, random);
        for patch in order.chunks(order.len().div_ceil(patches).max(1)) {
            annealer.anneal(patch, control)?;
            let stock = &annealer.bench.stock;
            if best.is_some() && stock.area() <= best_area {
                best_area = stock.area();
                best = Some(stock.editor.checkpoint());
            }
        }
        let work = annealer.work();
        let Annealer { mut bench, statistics, .. } = annealer;
        if let Some(checkpoint) = best {
            bench.stock.editor.restore(checkpoint);
        }
        let walked = finish(bench, statistics, work);
        memories.put_back(memory);
        Ok(walked)
    }
}

fn finish(bench: Workbench<'_>, moves: WalkStatistics, work: usize) -> Walked {
    let technology = bench.stock.prices.technology;
    let editor = bench.stock.editor;
    let Some(floor) = bench.floor else {
        return Walked { network: editor.finish(technology), hints: Vec::new(), moves, work };
    };
    let order = editor.order();
    let builder = Builder::unshared(editor.input_count(), technology);
    let (network, twins) = editor.finish_with_twins(builder);
    let mut hints = vec![None; network.gates.len()];
    // A wire has the twin of the gate that it reads, which must have the last word.
    for node in order.into_iter().rev() {
        if let Some(twin) = twins[node].filter(|twin| network.is_gate(twin.node())) {
            let hint = Hint::of(floor.layout.site(node));
            hints[network.place(twin.node())] =
                Some(Hint { is_flipped: hint.is_flipped != twin.is_complemented(), ..hint });
        }
    }
    Walked { network, hints, moves, work }
}
