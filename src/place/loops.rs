//! Closes the loops of a clocked device, in which a register is a wire from a cell to its readers in the next cycle.
//!
//! Each register gets a buffer of its own, which is also the first splitter of its readers. In a layout the two are one site:
//! it gives its signal at the register's stage, and takes its data a cycle later.

use std::sync::Arc;

use super::layout::Site;
use super::placement::{Aim, Placement, Placer};
use super::sinks::Sinks;
use crate::base::names::Namer;
use crate::base::{NodeId, Ports, Result, bail};
use crate::cells;
use crate::netlist::Netlist;
use crate::tech::{Pin, Rules, Stage, Tap, Way};

const EFFORT: usize = 12;
/// A cycle is taken to be too short if the stages still fall after so many sweeps.
const SWEEPS: usize = 200;

/// Each register with a name of its own for its data, which is a cell of its own.
fn with_own_data(old: &Ports) -> Ports {
    let mut ports = old.clone();
    let mut namer = Namer::avoiding(old.names());
    let mut free =
        Namer::avoiding(old.sources().chain(old.outputs.iter().map(String::as_str)).chain(old.box_nets(false)));
    for register in ports.registers.iter_mut().filter(|register| !free.claim(&register.input)) {
        register.input = namer.like(&format!("{}_next", register.output));
    }
    ports
}

impl Placer<'_> {
    /// With its registers as wires under a balanced technology, or else as cells if the technology has those.
    pub fn netlist(&self, placement: &Placement) -> Result<Netlist> {
        if self.rules.is_balanced && !self.ports.registers.is_empty() {
            return self.closed(placement);
        }
        cells::with_registers(self.build(placement)?, self.technology)
    }

    /// The gates and their ways stay. They get new stages, in the shortest cycle that is found.
    fn closed(&self, open: &Placement) -> Result<Netlist> {
        self.device.check_ports(&self.ports)?;
        let mut ports = with_own_data(&self.ports);
        let mut network = open.network.clone();
        network.roots = ports.roots_after(&self.ports, &network.roots);
        let ports = Arc::new(ports);
        let sinks = Sinks::without_registers(&ports, &self.rules)?;
        let placer = Placer { sinks, ports: Arc::clone(&ports), ..*self };

        let mut sites = open.layout.sites().to_vec();
        for (id, register) in ports.register_ids().zip(&ports.registers) {
            let data = network.roots[ports.data_root(id)];
            let outputs = ports.outputs.iter().filter(|&name| *name == register.output).count();
            if outputs >= self.rules.buffer_fanout {
                bail!(
                    "the register {} is an output, which leaves its buffer no room for other readers",
                    register.output
                );
            }
            let pins = Some(Pin { signal: data, weight: 1 }).filter(|_| !data.is_constant()).into_iter().collect();
            let way = Way { pins, threshold: 1, is_flipped: false, price: self.rules.buffer };
            sites[ports.stored(id).node()] =
                Site { fanout: Some(self.rules.buffer_fanout - outputs), ..Site::of(way, 0) };
        }
        let closed =
            |cycle: Stage| placer.latest_stages(Placement { network: network.clone(), cycle, ..open.clone() }, &sites);
        let phases = self.device.phases() as Stage;
        let (mut too_few, mut enough) = (0, 1);
        let mut best = loop {
            self.control.check()?;
            match closed(enough * phases) {
                Some(placement) => break placement,
                None => (too_few, enough) = (enough, 2 * enough),
            }
        };
        while enough - too_few > 1 {
            let middle = (too_few + enough) / 2;
            match closed(middle * phases) {
                Some(placement) => (enough, best) = (middle, placement),
                None => too_few = middle,
            }
        }
        placer.build(&placer.with_fewer_buffers(best, Aim { max_delay: None, effort: EFFORT, seed: 1 })?)
    }

    /// Every site at the latest stage from which it can feed its readers. `None` if the placement's cycle is too short.
    fn latest_stages(&self, placement: Placement, sites: &[Site]) -> Option<Placement> {
        let Placement { network, cycle, .. } = &placement;
        let lead = |site: &Site| if site.fanout.is_some() { *cycle } else { 0 };
        let sites = sites.iter().map(|site| Site { stage: 0, lead: lead(site), ..site.clone() });
        let mut layout = self.layout(self.rules, sites.collect(), &network.roots, 1);
        let latest = |layout: &super::Layout, node: NodeId| {
            let rules: Rules = layout.rules_of(node);
            let [plain, inverted] =
                layout.taps(node).map(|taps| taps.iter().map(|&tap| Tap { port: None, ..tap }).collect::<Vec<Tap>>());
            rules.latest_source(&plain, self.rules.latest_source(&inverted, None))
        };
        let movable: Vec<NodeId> =
            (1..network.node_count()).rev().map(NodeId::new).filter(|&node| !layout.site(node).is_input).collect();
        (0..SWEEPS).find(|_| {
            let mut is_settled = true;
            for &node in &movable {
                if let Some(stage) = latest(&layout, node).filter(|&stage| stage < layout.stage(node)) {
                    layout.set_stage(node, stage);
                    is_settled = false;
                }
            }
            is_settled
        })?;
        let first = |node: NodeId| {
            if layout.site(node).is_input {
                latest(&layout, node)
            } else {
                Some(layout.stage(node) - Stage::from(network.is_gate(node)))
            }
        };
        let origin = (1..network.node_count()).map(NodeId::new).filter_map(first).min().unwrap_or(0).min(0);
        let shifted = |site: &Site| Site { stage: if site.is_input { 0 } else { site.stage - origin }, ..site.clone() };
        let layout = self.layout(self.rules, layout.sites().iter().map(shifted).collect(), &network.roots, 1 - origin);
        Some(Placement { layout, end: 1 - origin, ..placement })
    }
}
