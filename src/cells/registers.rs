//! Between generic registers and a library's cells.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::mapping::{CellMatcher, map};
use crate::aig::Choices;
use crate::base::{Control, Error, NodeId, Ports, Result, Signal};
use crate::netlist::editor::Editor;
use crate::netlist::{Assembler, Instance, Kind, Netlist, fault};
use crate::network::Network;
use crate::tech::cells::{CellCatalog, Holder};
use crate::tech::{Device, Technology};

fn catalog_for_registers<'a>(ports: &Ports, technology: &'a Technology) -> Option<&'a CellCatalog> {
    let is_needed = !ports.registers.is_empty() && technology.device().is_some_and(Device::builds_registers);
    is_needed.then(|| technology.cell_catalog()).flatten()
}

/// Fails, before any work is spent, if a technology cannot build one of these registers.
pub fn check_registers(ports: &Ports, technology: &Technology) -> Result<()> {
    technology.device().map_or(Ok(()), |device| device.check_ports(ports))?;
    let Some(catalog) = catalog_for_registers(ports, technology) else { return Ok(()) };
    ports.registers.iter().try_for_each(|register| Holder::of(register, register.clock.is_some(), catalog).map(drop))
}

/// The netlist with a cell for each generic register, if its technology builds registers.
pub fn with_registers(generic: Netlist, technology: &Technology) -> Result<Netlist> {
    match catalog_for_registers(&generic.ports, technology) {
        Some(catalog) => Editor::of(&generic, catalog)?.netlist(),
        None => Ok(generic),
    }
}

/// The same cells around generic registers.
pub fn with_generic_registers(netlist: &Netlist, technology: &Technology, control: &Control) -> Result<Netlist> {
    let sources = Signal::identity(1 + netlist.ports.source_count());
    rehoused(netlist, &netlist.ports, &sources, technology, control)
}

/// The logic within a register's cell, such as an enable, as other cells on its pins and its bit.
fn next_state(kind: &Kind, technology: &Technology, control: &Control) -> Result<Netlist> {
    let next = kind.next.as_ref().ok_or(Error::NeedsTechnology)?;
    let mut network = Network::new(kind.cell.inputs.len() + 1);
    let top = next.onto(&network.input_signals(), |product| network.push(product, None));
    network.roots = vec![network.push(top, None)];
    let ports = Arc::new(Ports::numbered(network.inputs, 1));
    let catalog = technology.cell_catalog().ok_or(Error::NeedsTechnology)?;
    map(
        &Choices::single(&network.to_aig(control)?),
        &ports,
        CellMatcher { catalog, keeps_knowns: false },
        None,
        control,
    )
}

struct Copy<'a> {
    assembler: Assembler,
    device: &'a Device,
    /// The input of each inverter that was added, and the other way round.
    complements: FxHashMap<Signal, Signal>,
}

impl Copy<'_> {
    /// The net with a signal, which may take an inverter.
    fn net(&mut self, signal: Signal) -> Result<Signal> {
        if !signal.is_complemented() || signal.is_constant() || self.device.has_free_inversions() {
            return Ok(signal);
        }
        if !self.complements.contains_key(&!signal) {
            let output = self.assembler.add_repeater(!signal, true).map_err(fault)?.signal();
            self.complements.extend([(!signal, output), (output, !signal)]);
        }
        Ok(self.complements[&!signal])
    }

    /// `signals` has those of the earlier nets, and gets those of the instance's.
    fn add(&mut self, netlist: &Netlist, instance: &Instance, signals: &mut Vec<Signal>) -> Result<()> {
        let cell = netlist.cell(instance);
        let inputs: Vec<Signal> = instance.inputs.iter().map(|input| input.through(signals)).collect();
        if inputs.is_empty() {
            signals.extend((0..cell.outputs.len()).map(|output| Signal::FALSE ^ cell.truth(output).get(0)));
        } else if cell.repeats() == Some(true) && inputs[0].is_complemented() {
            signals.push(!inputs[0]);
        } else if !cell.outputs.is_empty() {
            let nets: Vec<Signal> = inputs.into_iter().map(|input| self.net(input)).collect::<Result<_>>()?;
            let first = self.assembler.add(cell, &nets).index();
            signals.extend((first..first + cell.outputs.len()).map(|net| NodeId::new(net).signal()));
        }
        Ok(())
    }
}

/// The same cells between other ports, whose registers are generic and some of the netlist's. `sources` has what the constant
/// and each old source become.
pub fn rehoused(
    netlist: &Netlist,
    ports: &Arc<Ports>,
    sources: &[Signal],
    technology: &Technology,
    control: &Control,
) -> Result<Netlist> {
    let old = &*netlist.ports;
    let device = &netlist.device;
    let mut copy = Copy { assembler: Assembler::new(ports, device), device, complements: FxHashMap::default() };
    let mut signals = sources.to_vec();
    let bit = |instance: &Instance| {
        instance.holds.map(|holds| old.stored(holds.register).through(sources) ^ holds.is_complemented)
    };
    for instance in &netlist.instances {
        let cell = netlist.cell(instance);
        match bit(instance) {
            Some(bit) => signals.extend((0..cell.outputs.len()).map(|output| bit ^ cell.truth(output).get(0))),
            None => copy.add(netlist, instance, &mut signals)?,
        }
    }
    // The logic's own roots give the controls, which come past any buffers.
    let mut nets_of_logic: FxHashMap<NodeId, Signal> = FxHashMap::default();
    for (image, &signal) in netlist.images().into_iter().zip(&signals) {
        nets_of_logic.entry(image.node()).or_insert(signal ^ image.is_complemented());
    }
    let root = |(name, own): (&str, &Signal)| match netlist.terminals.get(name) {
        Some(terminal) => terminal.signal.through(&signals),
        None => nets_of_logic.get(&own.node()).map_or(Signal::FALSE, |&net| net ^ own.is_complemented()),
    };
    let mut roots: Vec<Signal> = old.roots().zip(&netlist.logic.roots).map(root).collect();
    let mut next_states: FxHashMap<u32, Netlist> = FxHashMap::default();
    for (instance, holds) in netlist.instances.iter().map_while(|instance| Some((instance, instance.holds?))) {
        if let std::collections::hash_map::Entry::Vacant(entry) = next_states.entry(instance.kind) {
            entry.insert(next_state(&netlist.kinds[instance.kind as usize], technology, control)?);
        }
        let next = &next_states[&instance.kind];
        let pins = instance.inputs.iter().map(|input| input.through(&signals));
        let mut own: Vec<Signal> = [Signal::FALSE].into_iter().chain(pins).chain(bit(instance)).collect();
        next.instances.iter().try_for_each(|part| copy.add(next, part, &mut own))?;
        roots[old.data_root(holds.register)] = next.terminals[0].signal.through(&own) ^ holds.is_complemented;
    }
    let mut by_name: FxHashMap<&str, Signal> = old.roots().zip(roots).collect();
    by_name.extend(old.sources().zip(sources[1..].iter().copied()));
    let roots: Vec<Signal> = ports.roots().map(|name| copy.net(by_name[name])).collect::<Result<_>>()?;
    Ok(copy.assembler.finish_at_roots(&roots).map_err(fault)?.netlist)
}
