//! Takes registers out of a design.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::aig::AigBuilder;
use crate::base::{Control, Literal, Ports, Result, Signal};
use crate::design::Design;

/// `stand_ins` has for each register that goes a constant, or the source of one that stays. That one gets its names.
pub fn without_registers(design: &Design, stand_ins: &[Option<Signal>], control: &Control) -> Result<Design> {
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
    let mut ports =
        Ports { registers: staying.map(|(register, _)| register).collect(), derived: Vec::new(), ..old.clone() };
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
    let signals: FxHashMap<&str, Signal> = old.signals(aig.roots()).collect();
    let sources: FxHashSet<String> = ports.sources().map(str::to_owned).collect();
    ports.derive(|name| signals.contains_key(name) && !sources.contains(name));
    let roots: Vec<Signal> = ports.roots().map(|name| signals[name].through(&images)).collect();
    Ok(Design::boolean(Arc::new(ports), builder.finish(&roots)))
}
