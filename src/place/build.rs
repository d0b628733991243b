//! Makes the cells of a placement.

use super::layout::OUTSIDE;
use super::placement::{Placement, Placer};
use super::trees::{Branch, Forest, Load, earliest};
use crate::base::{NodeId, Result, Signal, bounds};
use crate::design::Design;
use crate::netlist::{Assembler, Netlist, NetlistFigures, fault};
use crate::tech::{Reach, Stage, Tap};
use crate::threshold::Gate;

/// The trees of all signals. The pins are numbered gate by gate, after one for each root.
struct Wiring {
    forest: Forest,
    /// For each node: what it drives itself, and its stage.
    driven: Vec<Vec<Load>>,
    stages: Vec<Stage>,
    first_pins: Vec<usize>,
    pins: usize,
    delay: f64,
}

/// A branch that has yet to get its signal, from a cell at a stage.
struct Open {
    branch: usize,
    signal: Signal,
    stage: Stage,
}

impl Placer<'_> {
    /// From the roots down, so that it is known how long each reader can wait.
    fn wiring(&self, placement: &Placement) -> Result<Wiring> {
        let Placement { network, layout, end, .. } = placement;
        self.check_size(&mut layout.clone(), bounds::NODES)?;
        let count = network.node_count();
        let mut wiring = Wiring {
            forest: Forest { rules: self.rules, branches: Vec::new() },
            driven: vec![Vec::new(); count],
            stages: vec![0; count],
            first_pins: vec![0; count],
            pins: network.roots.len(),
            delay: 0.0,
        };
        let mut loads: Vec<[Vec<Reach<Load>>; 2]> = vec![Default::default(); count];
        for (sink, literal) in self.sinks.driven(&network.roots) {
            let lead = Stage::from(!sink.is_buffered);
            let stage = layout.with_ports(literal.node()).stage_of(&Tap {
                stage: end - 1 + lead,
                reader: OUTSIDE,
                port: Some(lead),
            });
            let pins: Vec<Load> = sink.roots.iter().map(|&root| wiring.forest.pin(root, 0.0)).collect();
            let load = if sink.is_buffered { wiring.forest.buffers(1, stage, &pins) } else { pins[0] };
            // A port's own buffer is at the very stage, which is the latest that its driver allows.
            loads[literal.node()][usize::from(layout.is_inverted(literal))].push(self.rules.reach(stage, load));
        }
        // A register that closes a loop has the pin of its root.
        for id in self.ports.register_ids() {
            let site = layout.site(self.ports.stored(id).node());
            for literal in site.way.literals() {
                let load = wiring.forest.pin(self.ports.data_root(id), 0.0);
                loads[literal.node()][usize::from(layout.is_inverted(literal))]
                    .push(self.rules.reach(site.stage + site.lead, load));
            }
        }
        for node in (1..count).rev().map(NodeId::new) {
            let site = layout.site(node);
            let own = std::mem::take(&mut loads[node]);
            wiring.driven[node] = if self.rules.is_balanced {
                let ports = layout.with_ports(node);
                debug_assert_eq!(ports.needs.overload, 0, "a placement can be built");
                wiring.stages[node] = ports.source;
                wiring.forest.staged_tree(
                    layout.rules_of(node),
                    ports.source,
                    self.rules.latest_source(&ports.moved(layout.taps(node)[1]), None),
                    own,
                )
            } else {
                wiring.forest.tree(own.map(|loads| loads.into_iter().map(|reach| reach.id).collect()))
            };
            let due = earliest(&wiring.driven[node]) - site.way.price.delay;
            wiring.delay = wiring.delay.max(-due);
            wiring.first_pins[node] = wiring.pins;
            for literal in site.way.literals().filter(|_| network.is_gate(node)) {
                let load = wiring.forest.pin(wiring.pins, due);
                loads[literal.node()][usize::from(layout.is_inverted(literal))]
                    .push(self.rules.reach(site.stage, load));
                wiring.pins += 1;
            }
        }
        Ok(wiring)
    }

    fn figures_of(&self, placement: &Placement, wiring: &Wiring) -> NetlistFigures {
        let mut figures = NetlistFigures {
            delay: wiring.delay,
            stages: self.rules.is_balanced.then(|| placement.end as usize - 1),
            ..NetlistFigures::default()
        };
        for branch in &wiring.forest.branches {
            match branch {
                Branch::Pin(_) => {}
                Branch::Buffers { count, .. } => figures.buffer_cells += *count as usize,
                Branch::Inverter { .. } => figures.inverter_cells += 1,
            }
        }
        let repeaters =
            crate::tech::Needs { buffers: figures.buffer_cells, inverters: figures.inverter_cells, overload: 0 };
        figures.area =
            placement.layout.sites().iter().map(|site| site.way.price.area).sum::<f64>() + self.rules.area(repeaters);
        figures.cells = placement.network.gates.len() + figures.buffer_cells + figures.inverter_cells;
        figures.rounded(11)
    }

    /// Those that the netlist will have, as far as gates, inverters and buffers give them. No cell is made.
    pub fn figures(&self, placement: &Placement) -> Result<NetlistFigures> {
        Ok(self.figures_of(placement, &self.wiring(placement)?))
    }

    /// The design as a netlist, if it keeps the device's rules and the other limits.
    pub fn as_legal(&self, design: &Design) -> Result<Option<Design>> {
        let Some(logic) = design.logic_gates() else { return Ok(None) };
        if self.rules.merges_twins()
            && logic.without_wiring().gates.len() > self.without_twins(logic.without_wiring()).gates.len()
        {
            return Ok(None);
        }
        Ok(design.on(self.device, self.control)?.ok().filter(|netlist| netlist.violations(self.technology).is_none()))
    }

    /// With generic registers.
    pub fn build(&self, placement: &Placement) -> Result<Netlist> {
        let Placement { network, layout, .. } = placement;
        let wiring = self.wiring(placement)?;
        let mut assembler = Assembler::new(&self.ports, self.device);
        assembler.reserve(self.figures_of(placement, &wiring).cells);
        // The net that drives each pin.
        let mut feeds = vec![Signal::FALSE; wiring.pins];
        let on_pin = |feeds: &[Signal], pin: usize, literal: Signal| {
            let is_free = self.rules.inverter.is_none();
            feeds[pin] ^ (is_free && literal.is_complemented() != layout.site(literal.node()).way.is_flipped)
        };
        let mut nets = vec![Some(Signal::FALSE)];
        for node in (1..network.node_count()).map(NodeId::new) {
            self.control.check()?;
            let way = &layout.site(node).way;
            let mut output = node;
            if network.is_gate(node) {
                let pins = (wiring.first_pins[node]..).zip(&way.pins);
                let gate =
                    Gate::new(pins.map(|(pin, term)| (on_pin(&feeds, pin, term.signal), term.weight)), way.threshold);
                output = assembler.add_gate(&gate).map_err(fault)?;
                assembler.name(output, network.names[network.place(node)].clone());
            }
            assembler.set_stage(output, wiring.stages[node]);
            nets.push(Some(output.signal() ^ way.is_flipped));
            let open = |load: &Load| Open { branch: load.branch, signal: output.signal(), stage: wiring.stages[node] };
            self.add_tree(wiring.driven[node].iter().map(open).collect(), &wiring.forest, &mut feeds, &mut assembler)
                .map_err(fault)?;
        }
        let mut roots: Vec<Signal> =
            network.roots.iter().map(|root| root.through_some(&nets).unwrap_or(*root)).collect();
        for (sink, literal) in self.sinks.driven(&network.roots) {
            for &root in &sink.roots {
                roots[root] = on_pin(&feeds, sink.roots[0], literal);
            }
        }
        for id in self.ports.register_ids() {
            let (root, site) = (self.ports.data_root(id), layout.site(self.ports.stored(id).node()));
            for literal in site.way.literals() {
                let data = on_pin(&feeds, root, literal);
                let buffer = assembler.add_repeater(data.node().signal(), false).map_err(fault)?;
                assembler.set_stage(buffer, site.stage + site.lead);
                roots[root] = buffer.signal() ^ data.is_complemented();
            }
        }
        assembler.set_cycle(placement.cycle);
        Ok(assembler.finish_at_roots(&roots).map_err(fault)?.after(network, &nets))
    }

    fn add_tree(
        &self,
        mut open: Vec<Open>,
        forest: &Forest,
        feeds: &mut [Signal],
        assembler: &mut Assembler,
    ) -> Result<(), String> {
        while let Some(Open { branch, mut signal, mut stage }) = open.pop() {
            let next = match &forest.branches[branch] {
                &Branch::Pin(pin) => {
                    feeds[pin] = signal;
                    continue;
                }
                Branch::Buffers { count, last_stage, next } => {
                    for later in (0..*count).rev() {
                        stage = (stage + 1 + self.rules.skip).min(last_stage - later);
                        signal = assembler.add_repeater(signal, false)?.signal();
                        assembler.set_stage(signal.node(), stage);
                    }
                    next
                }
                Branch::Inverter { stage: own, next } => {
                    stage = *own;
                    signal = assembler.add_repeater(signal, true)?.signal();
                    assembler.set_stage(signal.node(), stage);
                    next
                }
            };
            open.extend(next.iter().map(|&branch| Open { branch, signal, stage }));
        }
        Ok(())
    }
}
