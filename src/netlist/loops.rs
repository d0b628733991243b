//! Under a balanced technology, a register is a wire from a cell to its readers in the next cycle.

use super::Netlist;
use crate::base::{NodeId, sort};
use crate::tech::Stage;

/// The cell or the input that drives a net, and its stage as the net's readers count it.
#[derive(Clone, Copy)]
pub struct Origin {
    pub net: NodeId,
    pub stage: Stage,
}

impl Netlist {
    /// The net that a register's source stands for, where registers close loops.
    fn looped(&self, net: NodeId) -> Option<NodeId> {
        let register = self.ports.register_at(net.index().checked_sub(1)?).filter(|_| self.cycle > 0)?;
        Some(self.terminals[&self.ports.registers[register].input].signal.node())
    }

    /// For each net. The error names a loop that has no cell.
    pub(super) fn origins(&self) -> Result<Vec<Origin>, String> {
        let own = |net: usize| Origin { net: NodeId::new(net), stage: self.stages.get(net).copied().unwrap_or(0) };
        let mut origins: Vec<Origin> = (0..self.net_count()).map(own).collect();
        let sources = if self.cycle > 0 { 1 + self.ports.source_count() } else { 0 };
        let order = sort(origins.len(), 0..sources, |net| self.looped(NodeId::new(net)).map(NodeId::index).into_iter());
        for net in
            order.map_err(|cycle| format!("the loop through {} has no cell", self.describe(NodeId::new(cycle[0]))))?
        {
            if let Some(data) = self.looped(NodeId::new(net)) {
                origins[net] = Origin { stage: origins[data].stage.saturating_sub(self.cycle), ..origins[data] };
            }
        }
        Ok(origins)
    }

    pub(super) fn check_loops(&self, origins: &[Origin]) -> Result<(), String> {
        let Some(first) = self.ports.registers.first() else { return Ok(()) };
        let phases = self.device.phases() as Stage;
        if self.cycle == 0 {
            return Err(format!("there is no .cycle, so the loop through the register {} is open", first.output));
        }
        if self.cycle % phases != 0 {
            return Err(format!("a cycle of {} is no multiple of the {phases} phases", self.cycle));
        }
        let skip = self.device.description().max_skip as Stage;
        for (id, register) in self.ports.register_ids().zip(&self.ports.registers) {
            let due = self.stages[self.ports.stored(id).node()] + self.cycle;
            let data = self.terminals[&register.input].signal.node();
            let mut stages = self.stages_of(data, origins);
            if let Some(stage) = stages.find(|stage| !(due - skip..=due).contains(stage)) {
                return Err(format!("the data of {} comes from stage {stage}, and is due at {due}", register.output));
            }
        }
        Ok(())
    }

    /// The stage that a net claims, and that of its driver. A constant has none.
    pub(super) fn stages_of(&self, net: NodeId, origins: &[Origin]) -> impl Iterator<Item = Stage> + use<> {
        let origin = origins[net.index()];
        (origin.net != NodeId::CONSTANT).then_some([self.stages[net], origin.stage]).into_iter().flatten()
    }
}
