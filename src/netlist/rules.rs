//! Checks a netlist against its technology's rules on fanout and stages. It shares nothing with the search.

use rustc_hash::FxHashSet;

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

    pub(super) fn describe(&self, net: NodeId) -> &str {
        match net.index().checked_sub(1).filter(|&source| source < self.ports.source_count()) {
            Some(source) => self.ports.source(source),
            None => self.names[net].as_deref().unwrap_or("a cell"),
        }
    }

    /// The error is the first rule that is broken.
    pub(super) fn check_rules(&self) -> Result<(), String> {
        self.device.check_ports(&self.ports)?;
        if self.device.is_balanced() {
            self.check_stages()?;
        }
        self.check_fanout()
    }

    fn check_stages(&self) -> Result<(), String> {
        let skip = self.device.description().max_skip as Stage;
        let period = self.device.description().port_period as Stage;
        for instance in &self.instances {
            let stage = self.stages[instance.first_output];
            let mut before = instance
                .inputs
                .iter()
                .filter(|input| !input.is_constant())
                .map(|input| stage - self.stages[input.node()]);
            if before.any(|gap| !(1..=1 + skip).contains(&gap)) {
                let name = self.describe(instance.first_output);
                return Err(format!("the inputs of {name} come from the wrong stages"));
            }
        }
        for source in (1..=self.ports.source_count()).map(NodeId::new) {
            let stage = self.stages[source];
            if stage != 0 && (period == 0 || stage % period != 0) {
                return Err(format!("{} is at stage {stage}, where no input may be", self.describe(source)));
            }
        }
        let ends: Vec<NodeId> = self.driven_terminals().map(|terminal| terminal.signal.node()).collect();
        let last = ends.iter().map(|&net| self.stages[net]).max().unwrap_or(0);
        let wait = |stage: Stage| if period == 0 { last - stage } else { (-stage).rem_euclid(period) };
        match ends.into_iter().find(|&net| wait(self.stages[net]) > skip) {
            Some(_) if period == 0 => Err("the outputs come from different stages".into()),
            Some(net) => Err(format!("{} drives an output too long before the end of a period", self.describe(net))),
            None => Ok(()),
        }
    }

    fn check_fanout(&self) -> Result<(), String> {
        let description = self.device.description();
        if description.max_fanout == 0 && description.buffer_fanout == 0 {
            return Ok(());
        }
        let mut readers = vec![0; self.net_count()];
        for signal in self.instances.iter().flat_map(|instance| &instance.inputs) {
            readers[signal.node()] += 1;
        }
        for terminal in self.driven_terminals() {
            readers[terminal.signal.node()] += terminal.roots;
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
