//! Checks a netlist against its technology's rules on fanout and stages. It shares nothing with the search.

use rustc_hash::FxHashSet;

use super::loops::Origin;
use super::{Netlist, Terminal};
use crate::base::NodeId;
use crate::base::names::counted;
use crate::tech::Stage;

impl Netlist {
    /// A cell that is given no stage is one past its latest pin.
    pub(super) fn set_stages(&mut self, given: Vec<Option<Stage>>) {
        if !self.device.is_balanced() {
            return;
        }
        let given = |net: usize| given.get(net).copied().flatten();
        let mut stages: Vec<Stage> = (0..self.net_count()).map(|net| given(net).unwrap_or(0)).collect();
        for instance in &self.instances {
            let pins = instance.inputs.iter().filter(|input| !input.is_constant());
            let next = 1 + pins.map(|input| stages[input.node()]).max().unwrap_or(0);
            for net in self.outputs(instance) {
                stages[net] = given(net.index()).unwrap_or(next);
            }
        }
        self.stages = stages;
    }

    /// The terminals that the rules apply to. One with the very name of a source cannot be buffered in a file.
    pub(super) fn driven_terminals(&self) -> impl Iterator<Item = &Terminal> {
        let sources: FxHashSet<&str> = self.ports.sources().collect();
        let driven = self
            .terminals
            .iter()
            .filter(move |(name, terminal)| !terminal.signal.is_constant() && !sources.contains(name.as_str()));
        driven.map(|(_, terminal)| terminal)
    }

    /// The error is the first rule that is broken.
    pub(super) fn check_rules(&self) -> Result<(), String> {
        self.device.check_ports(&self.ports).map_err(|error| error.to_string())?;
        let origins = self.origins()?;
        if self.device.is_balanced() {
            self.check_loops(&origins)?;
            self.check_stages(&origins)?;
        }
        self.check_fanout(&origins)
    }

    /// The net of each reader beyond the cells. Where registers close loops, their data is none of those.
    fn ends(&self) -> Vec<NodeId> {
        if self.cycle == 0 {
            let each = |terminal: &Terminal| std::iter::repeat_n(terminal.signal.node(), terminal.roots as usize);
            return self.driven_terminals().flat_map(each).collect();
        }
        let sources: FxHashSet<&str> = self.ports.sources().collect();
        let names =
            self.ports.outputs.iter().chain(&self.ports.derived).filter(|name| !sources.contains(name.as_str()));
        names.map(|name| self.terminals[name].signal.node()).collect()
    }

    fn check_stages(&self, origins: &[Origin]) -> Result<(), String> {
        let skip = self.device.description().max_skip as Stage;
        let period = self.device.description().port_period as Stage;
        for instance in &self.instances {
            let stage = self.stages[instance.first_output];
            let mut before = instance.inputs.iter().flat_map(|input| self.stages_of(input.node(), origins));
            if before.any(|own| !(stage - 1 - skip..stage).contains(&own)) {
                let name = self.describe(instance.first_output);
                return Err(format!("the inputs of {name} come from the wrong stages"));
            }
        }
        for source in (0..self.ports.source_count()).filter(|&source| self.ports.register_at(source).is_none()) {
            let stage = self.stages[source + 1];
            if stage != 0 && (period == 0 || stage % period != 0) {
                return Err(format!("{} is at stage {stage}, where no input may be", self.ports.source(source)));
            }
        }
        let ends = self.ends();
        let last = ends.iter().flat_map(|&net| self.stages_of(net, origins)).max().unwrap_or(0);
        let wait = |stage: Stage| if period == 0 { last.saturating_sub(stage) } else { (-stage).rem_euclid(period) };
        match ends.into_iter().find(|&net| self.stages_of(net, origins).any(|stage| wait(stage) > skip)) {
            Some(_) if period == 0 => Err("the outputs come from different stages".into()),
            Some(net) => Err(format!("{} drives an output too long before the end of a period", self.describe(net))),
            None => Ok(()),
        }
    }

    fn check_fanout(&self, origins: &[Origin]) -> Result<(), String> {
        let description = self.device.description();
        if description.max_fanout == 0 && description.buffer_fanout == 0 {
            return Ok(());
        }
        let pins = self.instances.iter().flat_map(|instance| &instance.inputs).map(|signal| signal.node());
        let stored: FxHashSet<&String> = self.ports.registers.iter().map(|register| &register.output).collect();
        let shown = self.ports.outputs.iter().filter(|name| self.cycle > 0 && stored.contains(name));
        let mut readers = vec![0; self.net_count()];
        for net in pins.chain(self.ends()).chain(shown.map(|name| self.terminals[name].signal.node())) {
            readers[origins[net.index()].net] += 1;
        }
        let mut limits = vec![description.max_fanout as u32; self.net_count()];
        for instance in self.instances.iter().filter(|instance| self.cell(instance).repeats() == Some(false)) {
            limits[instance.first_output] = description.buffer_fanout as u32;
        }
        match (1..self.net_count()).find(|&net| 0 < limits[net] && limits[net] < readers[net]) {
            Some(net) => Err(format!(
                "{} has {}, and the limit is {}",
                self.describe(NodeId::new(net)),
                counted(readers[net] as usize, "reader"),
                limits[net]
            )),
            None => Ok(()),
        }
    }
}
