//! What all steps of one run of the flow share, and how its networks are ranked.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::budget::Budget;
use super::options::{Rank, SynthOptions};
use super::step::{SynthStage, SynthStep};
use crate::aig::{self, Choices, Keep};
use crate::base::{Control, Result};
use crate::design::Design;
use crate::engine::cones::{WholeCells, rebuild_cones};
use crate::engine::fold::Cascades;
use crate::engine::walk::{Hinted, Memories, Walker};
use crate::logic::{Truth, word};
use crate::map::{self, GatePairs};
use crate::netlist::NetlistFigures;
use crate::netlist::editor::Editor;
use crate::network::{Builder, Figures, Network};
use crate::papers::zhang_cotofana::direct;
use crate::place::{Aim, Placement, Placer, TOLERANCE};
use crate::tech::{Device, Objective, Prices, Rules, Technology};
use crate::unknowns::{Guard, Strictness};

/// A network on the way, and how it is built if the search is for a netlist.
#[derive(Clone)]
pub struct Candidate {
    pub step: SynthStep,
    pub network: Network,
    pub built: Built,
}

#[derive(Clone)]
pub enum Built {
    /// It is only gates.
    Not,
    /// Each of its gates is a cell.
    Placed(Arc<Placement>),
    /// It is the logic of a library's cells.
    OfCells(Arc<Editor>),
}

impl Candidate {
    pub fn new(stage: SynthStage, network: Network) -> Candidate {
        Candidate { step: SynthStep { stage, figures: network.figures(), netlist: None }, network, built: Built::Not }
    }

    pub fn of_cells(stage: SynthStage, mut editor: Editor) -> Result<Candidate> {
        let netlist = editor.netlist()?;
        let step = SynthStep { stage, figures: netlist.gate_figures(), netlist: Some(netlist.figures) };
        Ok(Candidate { step, network: netlist.logic, built: Built::OfCells(Arc::new(editor)) })
    }

    pub fn figures(&self) -> &Figures {
        &self.step.figures
    }

    pub fn placement(&self) -> Option<&Placement> {
        if let Built::Placed(placement) = &self.built { Some(placement) } else { None }
    }

    pub fn editor(&self) -> Option<&Editor> {
        if let Built::OfCells(editor) = &self.built { Some(editor) } else { None }
    }
}

/// The guard for a pass that maps a design afresh, if the design needs one. Its source has only ANDs and ORs, as they are.
pub fn guard_of(design: &Design, technology: &Technology, control: &Control) -> Result<Option<Guard>> {
    if !Guard::is_needed(&design.ports) {
        return Ok(None);
    }
    // That is known wherever the design is, and a repair that copies it adds far less.
    let aig = aig::decode_selects(&*design.aig(control)?, true, control)?;
    Guard::new(&design.ports, direct(&aig, technology, control)?, control).map(Some)
}

/// The results that a search goes on from.
#[derive(Clone, Copy, Default)]
pub struct Earlier<'a> {
    /// For the fewest gates. If that is this search's objective too, they are narrower.
    pub plainer: Option<&'a Design>,
    /// At the effort below.
    pub below: Option<&'a Design>,
}

impl<'a> Earlier<'a> {
    pub fn all(self) -> impl Iterator<Item = &'a Design> {
        self.below.into_iter().chain(self.plainer)
    }
}

pub struct Flow<'a> {
    pub options: &'a SynthOptions,
    pub technology: &'a Technology,
    pub prices: Prices<'a>,
    pub pairs: GatePairs<'a>,
    pub control: &'a Control,
    pub placer: Option<Placer<'a>>,
    pub guard: Option<&'a Guard>,
    /// For each output, where it matters.
    pub cares: Option<Vec<Truth>>,
    pub memories: Memories,
    pub earlier: Earlier<'a>,
    pub budget: Budget,
    pub spent_work: AtomicUsize,
    /// Its result is only a start for another search.
    pub is_hop: bool,
    /// The leader of the latest round.
    pub leader: Mutex<Option<Network>>,
}

impl<'a> Flow<'a> {
    pub fn new(
        design: &'a Design,
        options: &'a SynthOptions,
        technology: &'a Technology,
        guard: Option<&'a Guard>,
    ) -> Result<Flow<'a>> {
        let control = &options.control;
        let placer = technology.device().map(|_| Placer::new(&design.ports, technology, control)).transpose()?;
        let prices = technology.prices(options.objective);
        let (pairs, ()) = rayon::join(|| GatePairs::new(prices), aig::prepare_library);
        Ok(Flow {
            options,
            technology,
            prices,
            pairs,
            control,
            placer,
            guard,
            cares: design.care_tables(),
            memories: Memories::default(),
            earlier: Earlier::default(),
            budget: Budget::for_nodes(design.node_count()),
            spent_work: AtomicUsize::new(0),
            is_hop: false,
            leader: Mutex::default(),
        })
    }

    pub fn walker(&self) -> Walker<'_> {
        Walker {
            technology: self.technology,
            memories: &self.memories,
            guard: self.guard,
            cares: self.cares.as_deref(),
            control: self.control,
        }
    }

    pub fn spend(&self, work: usize) {
        self.spent_work.fetch_add(work, Ordering::Relaxed);
    }

    pub fn spent(&self) -> usize {
        self.spent_work.load(Ordering::Relaxed)
    }

    /// Whether it only adds wide gates to what a search with narrow ones has found.
    pub fn widens(&self) -> bool {
        self.options.objective == Objective::Gates && self.earlier.plainer.is_some() && !self.is_timed()
    }

    pub fn note_leader(&self, network: &Network) {
        *self.leader.lock().unwrap_or_else(PoisonError::into_inner) = Some(network.clone());
    }

    pub fn take_leader(&self) -> Option<Network> {
        self.leader.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    /// Whether a register or a black box can be unknown to a simulator.
    pub fn has_unknowns(&self) -> bool {
        self.guard.is_some_and(Guard::has_unknowns)
    }

    /// For the Boolean passes.
    pub fn keep(&self, depth: bool) -> Keep {
        Keep { depth, knowns: self.has_unknowns() }
    }

    pub fn is_timed(&self) -> bool {
        self.wanted_levels().is_some()
    }

    /// Whether the search is for a netlist whose paths are balanced.
    pub fn is_staged(&self) -> bool {
        self.options.objective.is_of_netlist() && self.technology.device().is_some_and(Device::is_balanced)
    }

    /// The depth beyond which levels count against a network.
    pub fn wanted_levels(&self) -> Option<u32> {
        let is_shallowest = self.options.objective.is_timed() || self.is_staged() || self.options.max_delay.is_some();
        if is_shallowest { Some(0) } else { self.options.max_levels }
    }

    /// The delay beyond which it counts against a netlist.
    pub fn wanted_delay(&self) -> Option<f64> {
        if self.options.objective == Objective::Delay { Some(0.0) } else { self.options.max_delay }
    }

    /// Whether gates may have more inputs than a cut.
    pub fn has_wide_gates(&self) -> bool {
        self.technology.max_fanin() > word::VARIABLES
    }

    pub fn rank_of(&self, figures: &Figures, netlist: Option<&NetlistFigures>) -> Rank {
        let of_gates = self.options.rank_of_gates(figures);
        let Some(netlist) = netlist.filter(|_| self.options.objective.is_of_netlist()) else { return of_gates };
        let excess_levels = of_gates.excess_levels;
        let excess_delay =
            self.wanted_delay().map_or(0.0, |wanted| (netlist.delay - wanted * (1.0 + TOLERANCE)).max(0.0));
        let are_final = self.wanted_delay().is_some() || self.has_lookups();
        let overloaded_nets = if are_final { netlist.overloaded_nets } else { 0 };
        Rank { excess_levels, overloaded_nets, excess_delay, area: netlist.area, time: netlist.delay, cost: 0 }
    }

    /// By the cost that it will have once its polarities are chosen.
    pub fn rank(&self, candidate: &Candidate) -> Rank {
        let prices = self.technology.prices(Objective::Cost);
        let cost =
            if candidate.step.netlist.is_some() { 0 } else { prices.total_area(&candidate.network.gates) as u128 };
        self.rank_of(&Figures { cost, ..*candidate.figures() }, candidate.step.netlist.as_ref())
    }

    /// Best first.
    pub fn sorted(&self, candidates: Vec<Candidate>) -> Vec<Candidate> {
        let mut ranked: Vec<(Rank, Candidate)> =
            candidates.into_iter().map(|candidate| (self.rank(&candidate), candidate)).collect();
        ranked.sort_by(|first, second| first.0.partial_cmp(&second.0).unwrap_or(std::cmp::Ordering::Equal));
        ranked.into_iter().map(|(_, candidate)| candidate).collect()
    }

    /// The network with the source's logic wherever a simulator would know less of it. `None` if that is nowhere.
    pub fn mended(&self, network: &Network, strictness: Strictness) -> Result<Option<Network>> {
        let mended = |guard: &Guard| guard.mended(network, strictness, Builder::new(network.inputs, self.technology));
        self.guard.map_or(Ok(None), mended)
    }

    pub fn guarded(&self, network: Network) -> Result<Network> {
        Ok(self.mended(&network, Strictness::Sampled)?.unwrap_or(network))
    }

    /// The network as a candidate for a netlist.
    pub fn place(
        &self,
        placer: &Placer<'_>,
        stage: SynthStage,
        mut hinted: Hinted,
        effort: usize,
    ) -> Result<Candidate> {
        let gates = hinted.network.gates.len();
        hinted.network = placer.without_twins(hinted.network);
        let mended = self.mended(&hinted.network, Strictness::Sampled)?;
        if mended.is_some() || hinted.network.gates.len() < gates {
            hinted.hints.clear();
        }
        let aim = Aim { max_delay: self.wanted_delay(), effort, seed: self.options.seed };
        let placement = placer.place(mended.unwrap_or(hinted.network), &hinted.hints, aim)?;
        let step =
            SynthStep { stage, figures: placement.network.figures(), netlist: Some(placer.figures(&placement)?) };
        Ok(Candidate { step, network: placement.network.clone(), built: Built::Placed(Arc::new(placement)) })
    }

    pub fn map(&self, choices: &Choices<'_>, max_levels: Option<u32>) -> Result<Network> {
        let is_phased = self.options.objective.is_of_netlist() && self.options.max_levels.is_none();
        if let Some(device) = self.technology.device().filter(|device| is_phased && !device.is_balanced()) {
            let network =
                map::in_both_phases(choices, &self.pairs, &Rules::of(device), self.wanted_delay(), self.control)?;
            return if self.is_timed() { Ok(network) } else { self.with_wide_cells(network) };
        }
        let mut network = map::by_cuts(choices, &self.pairs, max_levels, self.control)?;
        if self.has_wide_gates() && !self.is_timed() && self.options.objective == Objective::Gates {
            network = rebuild_cones(&network, &Cascades(self.technology), self.prices, self.control)?;
        }
        self.with_wide_cells(network)
    }

    /// Maps a network's logic afresh, with its own gates among the choices.
    pub fn covered_again(&self, network: &Network) -> Result<Network> {
        let levels = self.wanted_levels().map(|wanted| wanted.max(network.depth()));
        self.map(&network.expanded(self.control)?.choices(network), levels)
    }

    /// No cut is as wide as these cells, and no move need lead to them.
    pub fn with_wide_cells(&self, network: Network) -> Result<Network> {
        if self.has_wide_gates() && self.technology.has_library() {
            return rebuild_cones(&network, &WholeCells(self.prices), self.prices, self.control);
        }
        Ok(network)
    }
}
