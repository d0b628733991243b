//! Drafts that are taken cell for cell, or gate for gate.

use rustc_hash::FxHashMap;

use super::boundary::Boundary;
use super::{CellUse, Draft, Driver};
use crate::base::names::Namer;
use crate::base::{Literal, NodeId, Result, Signal};
use crate::design::Design;
use crate::io::Source;
use crate::logic::word;
use crate::netlist::{Feed, ListedCell, Listing, Pinned};
use crate::network::Network;
use crate::tech::Device;
use crate::threshold::Gate;

/// A majority is spelled with five operators, and perhaps a wire.
const MAJORITY_DEPTH: usize = 6;

impl Draft {
    /// The netlist of the cells. With any other logic the design stays `boolean`.
    pub(super) fn as_netlist(
        &self,
        boolean: Design,
        boundary: &Boundary,
        order: &[NodeId],
        device: &Device,
        source: &mut Source,
    ) -> Result<Design> {
        let Some(listing) = self.listing(boundary, order) else { return Ok(boolean) };
        match boolean.with_cells(&listing, device, self.redefines_cells, &source.control)? {
            Ok(netlist) => Ok(netlist),
            Err(rule) => {
                source.warn(0, format!("this is read as logic, and not as a netlist, since {rule}"));
                Ok(boolean)
            }
        }
    }

    fn listing(&self, boundary: &Boundary, order: &[NodeId]) -> Option<Listing> {
        let mut feeds: Vec<Option<Feed>> = vec![None; self.nets.len()];
        let on_boundary: Vec<NodeId> = boundary.sources.iter().chain(&boundary.roots).copied().collect();
        let names: FxHashMap<NodeId, &str> = on_boundary.iter().map(|&net| (net, boundary.name(net, self))).collect();
        let mut namer = Namer::avoiding(boundary.ports.names());
        for &net in boundary.sources.iter().chain(self.cells.iter().flat_map(|used| &used.outputs)) {
            let own = || namer.like(self.nets[net].name.as_deref().unwrap_or("net"));
            feeds[net] = Some(Feed::net(&names.get(&net).map_or_else(own, |&name| name.to_owned())));
        }
        feeds[0] = Some(Feed::Constant(false));
        for &net in order {
            let inverted_if = |feed: Feed, inverts: bool| match feed {
                Feed::Constant(value) => Feed::Constant(value != inverts),
                Feed::Net(literal) => Feed::Net(Literal { is_inverted: literal.is_inverted != inverts, ..literal }),
            };
            let passed = self.passed_on(net).filter(|_| feeds[net].is_none());
            if let Some(signal) = passed {
                feeds[net] = feeds[signal.node()].clone().map(|feed| inverted_if(feed, signal.is_complemented()));
            }
            if self.nets[net].driver == Driver::Nothing {
                feeds[net] = Some(Feed::Constant(false));
            }
        }
        let listed = |used: &CellUse| {
            let inputs = used.cell.inputs.iter().map(|pin| &pin.name).zip(&used.inputs);
            let outputs = used.cell.outputs.iter().map(|pin| &pin.name).zip(&used.outputs);
            let feed = |net: NodeId| {
                feeds[net].clone().or((self.nets[net].driver == Driver::Nothing).then_some(Feed::Constant(false)))
            };
            let pins = inputs.chain(outputs).map(|(name, &net)| Some(Pinned { name: name.clone(), feed: feed(net)? }));
            let holds = used.holds.map(|held| Literal {
                name: boundary.name(held.node(), self).into(),
                is_inverted: held.is_complemented(),
            });
            Some(ListedCell {
                cell: used.cell.name.clone(),
                instance: used.instance.clone(),
                pins: pins.collect::<Option<_>>()?,
                holds,
            })
        };
        let wire = |&net: &NodeId| Some(Pinned { name: boundary.name(net, self).into(), feed: feeds[net].clone()? });
        let wires = boundary.roots.iter().filter_map(wire).filter(|wire| wire.feed != Feed::net(&wire.name)).collect();
        // A register's data may be logic within its cell. That of an output may not.
        self.outputs.iter().all(|&net| feeds[net].is_some()).then_some(())?;
        Some(Listing {
            cells: self.cells.iter().map(listed).collect::<Option<_>>()?,
            wires,
            stages: self.stages.clone(),
            cycle: 0,
        })
    }

    /// `None` unless each named net is a wire, a buffer, an inverter, or the AND, OR or majority of some others.
    pub(super) fn as_majority_gates(&self, boolean: &Design, boundary: &Boundary, order: &[NodeId]) -> Option<Design> {
        let mut network = Network::new(boundary.sources.len());
        let mut images = vec![Signal::FALSE; self.nets.len()];
        for (position, &net) in boundary.sources.iter().enumerate() {
            images[net] = Signal::input(position);
        }
        let mut namer = Namer::default();
        let named = order
            .iter()
            .filter(|&&net| self.nets[net].name.is_some() && matches!(self.nets[net].driver, Driver::And(_)));
        for &net in named {
            let mut leaves = Vec::new();
            let function = self.function_of(net, &mut leaves, MAJORITY_DEPTH)?;
            let inputs: Vec<Signal> = leaves.iter().map(|&leaf| images[leaf]).collect();
            let gate = majority_gate(function, inputs.len())?.bind(&inputs);
            images[net] = match gate.as_wire() {
                Some(signal) if !self.nets[net].is_repeater => signal,
                _ => network.push(gate, Some(namer.like(self.name_of(net)).into())),
            };
        }
        let root = |&net: &NodeId| self.nets[net].name.is_some().then_some(images[net]);
        network.roots = boundary.roots.iter().map(root).collect::<Option<_>>()?;
        Some(Design::listed(
            boolean.ports.clone(),
            network,
            Listing { stages: self.stages.clone(), ..Listing::default() },
        ))
    }

    /// A driven net's table over the named nets under it, which are added to `leaves`. `None` past three of them.
    fn function_of(&self, net: NodeId, leaves: &mut Vec<NodeId>, depth: usize) -> Option<u64> {
        let Driver::And(fanins) = self.nets[net].driver else { return Some(0) };
        let mut table = u64::MAX;
        for fanin in fanins {
            let below = fanin.node();
            let own = if self.nets[below].name.is_none() {
                self.function_of(below, leaves, depth.checked_sub(1)?)?
            } else {
                if !leaves.contains(&below) {
                    leaves.push(below);
                }
                word::VARIABLE[leaves.iter().take(3).position(|&leaf| leaf == below)?]
            };
            table &= own ^ fanin.mask();
        }
        Some(table)
    }
}

/// The wire, AND, OR or majority with this table, on variables.
fn majority_gate(function: u64, inputs: usize) -> Option<Gate> {
    let thresholds = if inputs == 3 { 2..=2 } else { i64::from(inputs > 0)..=inputs.max(1) as i64 };
    let with_phases = |phases: usize, threshold: i64| {
        Gate::new((0..inputs).map(|input| (Signal::input(input) ^ (phases >> input & 1 == 1), 1)), threshold)
    };
    let mut gates =
        (0..1 << inputs).flat_map(|phases| thresholds.clone().map(move |threshold| with_phases(phases, threshold)));
    gates.find(|gate| gate.truth(inputs).words()[0] == function)
}
