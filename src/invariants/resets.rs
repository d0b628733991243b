//! Which initial values a reset gives back.

use indexmap::IndexSet;

use super::machine::Machine;
use crate::base::Signal;
use crate::design::Design;
use crate::unknowns::{Ternary, simulate};

/// A reset may pass through a few registers on its way.
const RESET_CYCLES: usize = 4;
/// The gates that are simulated in all. Inputs beyond those are not tried.
const WORK: usize = 200_000_000;

/// Each of 32 inputs is held low in one run and high in the next, and all else is unknown. Gives each register's value.
fn held(machine: &Machine<'_>, first_input: usize) -> Vec<Ternary> {
    let mut sources = vec![Ternary::default(); machine.network.inputs];
    for (place, source) in sources[first_input..machine.ports.inputs.len()].iter_mut().take(32).enumerate() {
        *source = Ternary { zeros: 1 << (2 * place), ones: 2 << (2 * place) };
    }
    for _ in 0..RESET_CYCLES {
        let values = simulate(&machine.network, &sources);
        let value = |signal: Signal| values[signal.node()].inverted_if(signal.is_complemented());
        for pins in &machine.pins {
            let set = value(pins.data).or_in(value(pins.set).ones, Ternary::ZERO.inverted_if(true));
            sources[pins.output.position()] = set.or_in(value(pins.reset).ones, Ternary::ZERO);
        }
    }
    machine.pins.iter().map(|pins| sources[pins.output.position()]).collect()
}

/// The words with a bit whose initial value no set or reset gives, and no single input does.
pub fn words_that_need_their_start(design: &Design) -> Vec<String> {
    if design.registers().iter().all(|register| register.init.value().is_none()) {
        return Vec::new();
    }
    let machine = Machine::of(design);
    let registers = design.registers();
    let unforced = |place: usize| {
        let pins = machine.pins[place];
        registers[place].init.value().filter(|&value| (if value { pins.set } else { pins.reset }) == Signal::FALSE)
    };
    let mut lost: Vec<Option<bool>> = (0..registers.len()).map(unforced).collect();
    let batches = WORK / (RESET_CYCLES * machine.network.node_count());
    for first_input in (0..design.inputs().len()).step_by(32).take(batches) {
        for (lost, found) in lost.iter_mut().zip(held(&machine, first_input)) {
            const EVEN: u64 = 0x5555_5555_5555_5555;
            // An input that decides the register at both its levels is only its data.
            let other_level = (found.known() & EVEN) << 1 | found.known() >> 1 & EVEN;
            lost.take_if(|value| found.inverted_if(!*value).ones & !other_level != 0);
        }
    }
    let words = registers.iter().zip(lost).filter(|(_, lost)| lost.is_some()).map(|(register, _)| register.word());
    words.collect::<IndexSet<&str>>().into_iter().map(str::to_owned).collect()
}
