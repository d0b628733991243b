//! States that a design passes through from power-up, in three values.
//!
//! Nothing says which input is a reset, or how often a user's test bench moves it. So each of 64 runs holds each input low,
//! holds it high or toggles it, and changes its mind now and then. Some states get random values in their known registers,
//! which stand for the states that only a long or a lucky run would reach.

use rustc_hash::FxHashMap;

use super::corners::{self, States};
use super::ternary::{Ternary, simulate};
use crate::base::{Control, Literal, Ports, Random, Result, Signal};
use crate::network::Network;

/// Runs start again after this many cycles, since the early ones have the most to lose.
const RUN_CYCLES: usize = 32;

/// A register that the runs know in less than this share of their states holds data, as a memory does.
const DATA_SHARE: f64 = 0.08;

pub fn has_unknowns(ports: &Ports) -> bool {
    ports.registers.iter().any(|register| register.init.value().is_none()) || ports.box_nets(true).next().is_some()
}

/// The runs in which an input is held, and its value in those.
#[derive(Clone, Copy, Default)]
struct Habit {
    held: u64,
    values: u64,
}

/// For each of `words` cycles, the values of the sources.
pub fn states(
    ports: &Ports,
    network: &Network,
    words: usize,
    random: &mut Random,
    control: &Control,
) -> Result<Vec<Vec<Ternary>>> {
    let signals: FxHashMap<&str, Signal> =
        ports.roots().zip(network.roots.iter().copied()).chain(ports.sources().zip((0..).map(Signal::input))).collect();
    let stored = ports.inputs.len()..ports.inputs.len() + ports.registers.len();
    let mut habits = vec![Habit::default(); ports.inputs.len()];
    let mut sources = vec![Ternary::default(); network.inputs];
    let mut states = Vec::new();
    for cycle in 0..words {
        control.check()?;
        if cycle % RUN_CYCLES == 0 {
            for (source, register) in sources[stored.clone()].iter_mut().zip(&ports.registers) {
                *source = register.init.value().map_or(Ternary::default(), |value| Ternary::ZERO.inverted_if(value));
            }
        }
        for (source, habit) in sources.iter_mut().zip(&mut habits) {
            let changes = if cycle % RUN_CYCLES == 0 { u64::MAX } else { random.skewed_word(2) };
            habit.held = habit.held & !changes | (random.word() | random.word() & random.word()) & changes;
            habit.values ^= random.word() & changes;
            *source = Ternary::of(habit.values & habit.held | random.word() & !habit.held, u64::MAX);
        }
        // A memory gives x until it is written.
        let is_written = random.word();
        for source in &mut sources[stored.end..] {
            *source = Ternary::of(random.word(), is_written);
        }
        states.push(sources.clone());
        let values = simulate(network, &sources);
        let value = |signal: Signal| values[signal.node()].inverted_if(signal.is_complemented());
        let acting = |control: &Option<Literal>| {
            control.as_ref().map_or(0, |own| value(signals[own.name.as_str()] ^ own.is_inverted).ones)
        };
        let mut ticks: FxHashMap<&str, u64> = FxHashMap::default();
        for (place, register) in ports.registers.iter().enumerate() {
            // A gated clock, a second clock and a latch all let their registers sit out some cycles.
            let tick =
                *ticks.entry(register.clock.as_deref().unwrap_or_default()).or_insert_with(|| random.skewed_word(3));
            let taken = sources[stored.start + place].or_in(tick, value(network.roots[ports.outputs.len() + place]));
            sources[stored.start + place] = taken
                .or_in(acting(&register.set), Ternary::ZERO.inverted_if(true))
                .or_in(acting(&register.reset), Ternary::ZERO);
        }
    }
    let is_data = |place: usize| {
        let known: u32 = states.iter().map(|sources| sources[place].known().count_ones()).sum();
        f64::from(known) < DATA_SHARE * (64 * words) as f64
    };
    let is_data: Vec<bool> = stored.clone().map(is_data).collect();
    let mut words: Vec<States> =
        states.into_iter().map(|sources| varied(sources, stored.start, &is_data, random)).collect();
    corners::reach(network, &mut words, random, control)?;
    Ok(words.into_iter().map(|word| word.sources).collect())
}

/// In three runs of four the known registers get random values. In two of those, nearly all the others get known too, but
/// only some of those that hold data.
fn varied(mut sources: Vec<Ternary>, first_register: usize, is_data: &[bool], random: &mut Random) -> States {
    let filled = random.word();
    let scrambled = filled | random.word();
    let [style, data_style] = [(); 2].map(|()| random.below(4));
    for (source, &is_data) in sources[first_register..].iter_mut().zip(is_data) {
        let gets_known =
            if is_data { random.skewed_word(data_style) } else { random.skewed_word(3) | random.skewed_word(style) };
        *source = source.or_in(scrambled, Ternary::of(random.skewed_word(style), source.known() | filled & gets_known));
    }
    States { sources, free: filled }
}
