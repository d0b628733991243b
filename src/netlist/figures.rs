//! The size and speed of a netlist.

use std::sync::Arc;

use super::{Instance, Netlist};
use crate::base::Signal;
use crate::network::{Figures, Network, Violations};
use crate::tech::{Limit, Technology};
use crate::threshold::Gate;

/// The size and speed of a netlist, in its technology's units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NetlistFigures {
    /// Of all cells.
    pub area: f64,
    /// The longest path or, with registers that are cells, the least clock period.
    pub delay: f64,
    /// The time that the worst path has to spare, if the design has constraints.
    pub slack: Option<f64>,
    /// The nets with more slew or more load than a pin on them allows, or with more noise than the keys do.
    pub overloaded_nets: usize,
    /// All of them: logic, buffers, inverters, registers and ties.
    pub cells: usize,
    /// Buffers, which are also the splitters.
    pub buffer_cells: usize,
    /// Inverters. There are none where inversions are free.
    pub inverter_cells: usize,
    /// The latest stage of a cell, under a balanced technology.
    pub stages: Option<usize>,
}

impl NetlistFigures {
    /// Without the noise that adding decimal fractions leaves, or the digits that no table can vouch for.
    pub(crate) fn rounded(self, delay_digits: usize) -> NetlistFigures {
        let round = |figure: f64, digits: usize| format!("{figure:.0$e}", digits - 1).parse().unwrap_or(figure);
        let slack = self.slack.map(|slack| round(slack, delay_digits));
        NetlistFigures { area: round(self.area, 11), delay: round(self.delay, delay_digits), slack, ..self }
    }
}

impl Netlist {
    /// What an instance computes, if it is one threshold gate, with its ties folded in.
    fn gate_of(&self, instance: &Instance, ties: &[Signal]) -> Option<Gate> {
        self.cell(instance).gate()?;
        let pins: Vec<Signal> = instance.inputs.iter().map(|input| input.through(ties)).collect();
        Some(self.kinds[instance.kind as usize].outputs[0].top.bind(&pins).without_constants())
    }

    /// Each net as its own image, but a tie cell's as the constant.
    fn ties(&self) -> Vec<Signal> {
        let mut images = Signal::identity(self.net_count());
        for instance in self.instances.iter().filter(|instance| instance.inputs.is_empty() && instance.holds.is_none())
        {
            for (output, net) in self.outputs(instance).enumerate() {
                images[net] = Signal::FALSE ^ self.cell(instance).truth(output).get(0);
            }
        }
        images
    }

    /// The longest sum of the cells' delays, where those are constants.
    fn longest_sum(&self) -> f64 {
        let delays: Vec<f64> = self.kinds.iter().map(|kind| kind.cell.delay(0.0, 0.0)).collect();
        let mut arrivals = vec![0.0; self.net_count()];
        for instance in &self.instances {
            let latest = instance.inputs.iter().map(|input| arrivals[input.node()]).fold(0.0, f64::max);
            self.outputs(instance).for_each(|net| arrivals[net] = latest + delays[instance.kind as usize]);
        }
        self.driven_terminals().map(|terminal| arrivals[terminal.signal.node()]).fold(0.0, f64::max)
    }

    pub(super) fn measure(&self) -> NetlistFigures {
        let mut figures = NetlistFigures { cells: self.instances.len(), ..NetlistFigures::default() };
        if let Some(rules) = self.device.lookup_rules() {
            let sums = self.sums();
            figures.delay = sums.depth().into();
            figures.overloaded_nets = self.breaches(&sums, rules).len();
        } else if self.device.is_library() || self.ports.constraints.is_some() {
            let timed = self.timed();
            figures.delay = timed.calculator.delay;
            figures.slack = timed.slack();
            figures.overloaded_nets = timed.calculator.overloads;
        } else {
            figures.delay = self.longest_sum();
        }
        let ties = self.ties();
        for instance in &self.instances {
            let cell = self.cell(instance);
            let bank = cell.bit_of.as_ref().and_then(|name| self.device.cell(name));
            figures.cells -= usize::from(bank.is_some_and(|bank| bank.bits[0].name != cell.name));
            figures.area += cell.area;
            // A wider cell with its other pins tied is an inverter too.
            let repeats = cell.repeats().or_else(|| {
                let passed = self.gate_of(instance, &ties)?.as_wire().filter(|signal| !signal.is_constant())?;
                Some(passed.is_complemented())
            });
            figures.buffer_cells += usize::from(repeats == Some(false));
            figures.inverter_cells += usize::from(repeats == Some(true));
        }
        for cell in self.ports.boxes.iter().filter_map(|own| self.device.cell(&own.module)) {
            figures.area += cell.area;
            figures.cells += 1;
        }
        if self.device.is_balanced() {
            figures.stages =
                Some(self.stages[1 + self.ports.source_count()..].iter().copied().max().unwrap_or(0) as usize);
        }
        figures.rounded(if self.device.has_tables() { 6 } else { 11 })
    }

    /// Every combinational cell of two or more pins counts as a gate, and those that are threshold gates have weights.
    pub fn gate_figures(&self) -> Figures {
        if !self.is_listed {
            return self.logic.figures();
        }
        let mut images = self.ties();
        let mut levels = vec![0; self.net_count()];
        let mut weighted = Network::new(self.net_count());
        let mut others = Figures::default();
        for instance in self.instances.iter().filter(|instance| instance.holds.is_none() && !instance.inputs.is_empty())
        {
            match self.gate_of(instance, &images) {
                Some(gate) if let Some(signal) = gate.as_wire() => {
                    images[instance.first_output] = signal;
                    continue;
                }
                Some(gate) => {
                    let signal = weighted.push(gate, None);
                    weighted.roots.push(signal);
                }
                None if instance.inputs.len() < 2 => {}
                None => {
                    others.gates += 1;
                    others.wires += instance.inputs.len();
                    others.max_fanin = others.max_fanin.max(instance.inputs.len());
                    others.inverters += instance
                        .inputs
                        .iter()
                        .map(|input| input.through(&images))
                        .filter(|input| input.is_complemented() && !input.is_constant())
                        .count();
                }
            }
            let latest = instance.inputs.iter().map(|input| levels[input.through(&images).node()]).max().unwrap_or(0);
            let level = latest + usize::from(instance.inputs.len() > 1);
            others.levels = others.levels.max(level);
            for net in self.outputs(instance) {
                levels[net] = level;
            }
        }
        let own = weighted.figures();
        let at_roots = self.logic.roots.iter().filter(|root| root.is_complemented() && !root.is_constant()).count();
        Figures {
            gates: own.gates + others.gates,
            levels: others.levels,
            wires: own.wires + others.wires,
            inverters: own.inverters + others.inverters + at_roots,
            max_fanin: own.max_fanin.max(others.max_fanin),
            output_inverters: self.logic.figures().output_inverters,
            ..own
        }
    }

    /// The cells that are outside some limits.
    pub fn violations(&self, technology: &Technology) -> Option<Violations> {
        if !self.is_listed {
            return self.logic.violations(technology);
        }
        let cells = self.instances.iter().map(|instance| self.cell(instance));
        let logic = cells.filter(|cell: &&Arc<_>| cell.inputs.len() > 1 || cell.storage.is_some());
        let broken: Vec<Limit> = logic.filter_map(|cell| technology.broken_by_cell(cell)).collect();
        broken.first().map(|&first| Violations { gates: broken.len(), first })
    }
}
