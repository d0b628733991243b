//! Takes registers out of a design.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::classes::{Sought, stand_ins};
use super::machine::Machine;
use crate::aig::AigBuilder;
use crate::base::{Control, Literal, Ports, Result, Signal};
use crate::design::Design;

/// One search finds the registers that stay 0 if they start so, and the next those that stay 1.
pub const UNKNOWN_STARTS: [Option<bool>; 2] = [Some(false), Some(true)];

/// A Boolean design with fewer registers.
pub struct Reduced {
    pub design: Design,
    /// What the constant and each old source have become.
    pub sources: Vec<Signal>,
}

/// Of a Boolean design, those that never leave the initial value that they have.
pub fn without_constant_registers(design: Design, control: &Control) -> Result<Design> {
    if !design.is_boolean() || design.registers().iter().all(|register| register.init.value().is_none()) {
        return Ok(design);
    }
    let sought = Sought { may_go: &vec![true; design.registers().len()], finds_twins: false, unknown_start: None };
    let found = stand_ins(&design, sought, control)?;
    if found.iter().all(Option::is_none) { Ok(design) } else { Ok(without_registers(&design, &found, control)?.design) }
}

/// Without those that are constant, that repeat another, or that no output depends on. `None` if there are none.
pub fn without_needless_registers(design: &Design, control: &Control) -> Result<Option<Reduced>> {
    let mut reduced = Reduced { design: design.clone(), sources: Signal::identity(1 + design.ports.source_count()) };
    for unknown_start in UNKNOWN_STARTS {
        let sought = Sought { may_go: &vec![true; reduced.design.registers().len()], finds_twins: true, unknown_start };
        reduced.remove(&stand_ins(&reduced.design, sought, control)?, control)?;
    }
    reduced.remove(&unread(&reduced.design), control)?;
    Ok(Some(reduced).filter(|reduced| reduced.design.registers().len() < design.registers().len()))
}

impl Reduced {
    fn remove(&mut self, stand_ins: &[Option<Signal>], control: &Control) -> Result<()> {
        if stand_ins.iter().any(Option::is_some) {
            let next = without_registers(&self.design, stand_ins, control)?;
            self.sources.iter_mut().for_each(|source| *source = source.through(&next.sources));
            self.design = next.design;
        }
        Ok(())
    }
}

/// A constant for each register that no output, black box or kept register depends on.
fn unread(design: &Design) -> Vec<Option<Signal>> {
    let Machine { ports, network, pins } = Machine::of(design);
    let signals: FxHashMap<&str, Signal> = ports.signals(&network.roots).collect();
    let named = |name: &str| signals.get(name).copied();
    let kept = ports.registers.iter().zip(&pins).filter(|(register, _)| register.is_kept).map(|(_, own)| own.output);
    let mut open: Vec<Signal> = network.roots[..ports.outputs.len()].into();
    open.extend(ports.box_nets(false).filter_map(named).chain(kept));
    let mut is_read = vec![false; network.node_count()];
    while let Some(signal) = open.pop() {
        if std::mem::replace(&mut is_read[signal.node()], true) || signal.is_constant() {
            continue;
        }
        if network.is_gate(signal.node()) {
            open.extend(network.gate(signal.node()).signals());
        } else if let Some(register) = ports.register_at(signal.position()) {
            open.extend(ports.registers[register].controls().filter_map(named).chain([pins[register].data]));
        }
    }
    pins.iter().map(|own| (!is_read[own.output.node()]).then_some(Signal::FALSE)).collect()
}

/// `stand_ins` has for each register that goes a constant, or the source of one that stays. That one gets its names.
pub fn without_registers(design: &Design, stand_ins: &[Option<Signal>], control: &Control) -> Result<Reduced> {
    let old = &*design.ports;
    let first = old.inputs.len();
    let stand_in = |source: usize| source.checked_sub(first).and_then(|place| *stand_ins.get(place)?);
    let mut registers = old.registers.clone();
    for (register, signal) in old.registers.iter().zip(stand_ins) {
        let Some(signal) = signal.filter(|signal| !signal.is_constant()) else { continue };
        let names =
            [Literal { name: register.output.clone(), is_inverted: false }].into_iter().chain(register.aliases.clone());
        let aliases =
            names.map(|alias| Literal { is_inverted: alias.is_inverted != signal.is_complemented(), ..alias });
        registers[signal.position() - first].aliases.extend(aliases);
    }
    let staying = registers.into_iter().zip(stand_ins).filter(|(_, signal)| signal.is_none());
    let mut ports = Ports { registers: staying.map(|(register, _)| register).collect(), ..old.clone() };
    let mut builder = AigBuilder::new(ports.source_count());
    let mut inputs = builder.inputs().into_iter();
    let mut images = vec![Signal::FALSE];
    images.extend((0..old.source_count()).map(|source| stand_in(source).or_else(|| inputs.next()).unwrap_or_default()));
    for source in (0..old.source_count()).filter(|&source| stand_in(source).is_some()) {
        images[source + 1] = images[source + 1].through(&images);
    }
    let aig = design.aig(control)?;
    for node in aig.ands() {
        let [first, second] = aig.fanins(node).map(|fanin| fanin.through(&images));
        images.push(builder.and(first, second));
    }
    let roots: Vec<Signal> =
        ports.roots_after(old, aig.roots()).into_iter().map(|root| root.through(&images)).collect();
    images.truncate(1 + old.source_count());
    Ok(Reduced { design: Design::boolean(Arc::new(ports), builder.finish(&roots)), sources: images })
}
