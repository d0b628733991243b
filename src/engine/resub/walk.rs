//! The walk over one region, from its network to the best one that it met.

use super::Resub;
use super::anneal::Annealer;
use super::floor::Floor;
use super::haste;
use super::memory::Memories;
use super::statistics::WalkStatistics;
use super::workbench::Workbench;
use crate::base::{Control, Random, Result};
use crate::engine::partition::Schedule;
use crate::legal::Hint;
use crate::network::{Builder, Network};
use crate::technology::Technology;

/// The gates that are annealed together. The patterns then need to hold only their counterexamples.
const PATCH_GATES: usize = 400;
const MAX_FANIN: usize = 24;

/// The walk over one region.
pub struct Walk<'a> {
    pub schedule: Option<&'a Schedule>,
    /// With one, the energy is the area of a device's netlist.
    pub floor: Option<Floor>,
    pub options: Resub,
    pub technology: &'a Technology,
    pub memories: &'a Memories,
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
    pub fn over(self, network: &Network, random: &mut Random, control: &Control) -> Result<Walked> {
        let Walk { schedule, floor, options, technology, memories } = self;
        let mut memory = memories.take();
        let patches = if floor.is_some() { 1 } else { network.gates.len().div_ceil(PATCH_GATES).max(1) };
        let prices = technology.prices(options.objective);
        let mut bench = Workbench::new(network, schedule, floor, prices, &mut memory.diagrams, random);
        bench.paths = haste::paths(options.haste, &bench.stock, bench.floor.as_ref(), schedule);
        let order = bench.gates_in_order().to_vec();
        let mut best_area = bench.stock.area();
        let mut best = bench.counts_only_gates().then(|| bench.stock.editor.checkpoint());

        let max_fanin = options.max_fanin.min(technology.max_fanin()).min(MAX_FANIN);
        let mut annealer = Annealer::new(bench, max_fanin, options.proof_work, &mut memory.fitter, random);
        for patch in order.chunks(order.len().div_ceil(patches).max(1)) {
            annealer.anneal(patch, options.sweeps, control)?;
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
