//! Looks for a sequence of inputs on which two designs with unlike registers differ.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Control, Random, Result, Trigger};
use crate::design::Design;
use crate::invariants::Machine;
use crate::logic::ones;
use crate::unknowns::Ternary;

/// Most runs are short. Every eighth is this many times as long.
const CYCLES: usize = 32;
const LONGER: usize = 8;
/// The gates that are simulated in all, and the most batches of 64 runs.
const WORK: usize = 60_000_000;
const BATCHES: usize = 256;

pub struct Divergence {
    pub output: String,
    /// The inputs that are 1, in each cycle up to that of the difference.
    pub cycles: Vec<Vec<String>>,
}

/// The designs' clock, if they share one and have no black box, so that a cycle means the same to both.
fn shared_clock(designs: [&Design; 2]) -> Option<Option<&str>> {
    let registers = || designs.into_iter().flat_map(Design::registers);
    let triggers: FxHashSet<Trigger> = registers().map(|own| own.trigger.unwrap_or(Trigger::Rising)).collect();
    let clocks: FxHashSet<&str> = registers().filter_map(|own| own.clock.as_deref()).collect();
    let is_made_inside = |design: &Design| {
        let ports = &design.ports;
        ports.roots().chain(ports.sources().skip(ports.inputs.len())).any(|name| clocks.contains(name))
    };
    let is_simple = triggers.len() <= 1
        && triggers.iter().all(|trigger| trigger.is_edge())
        && clocks.len() <= 1
        && designs.iter().all(|design| design.ports.boxes.is_empty() && !is_made_inside(design));
    is_simple.then(|| clocks.into_iter().next())
}

/// Both must know the output from their initial states. That of a pipeline is taken `latency` cycles later.
pub fn divergence(designs: [&Design; 2], control: &Control) -> Result<Option<Divergence>> {
    let Some(clock) = shared_clock(designs).filter(|_| designs.iter().all(|own| own.ports.dont_cares.is_none())) else {
        return Ok(None);
    };
    let machines = designs.map(Machine::of);
    let inputs: Vec<&String> = designs[0].inputs().iter().filter(|&name| Some(name.as_str()) != clock).collect();
    let places: FxHashMap<&String, usize> = inputs.iter().copied().zip(0..).collect();
    let partners: FxHashMap<&String, usize> = designs[1].outputs().iter().zip(0..).collect();
    let latencies = designs.map(|design| design.ports.latency);
    let latest = latencies[0].max(latencies[1]);
    let mut random = Random::new(1);
    let mut work = 0;
    for batch in (0..BATCHES).take_while(|_| latest < CYCLES * LONGER) {
        let length = latest + if batch % LONGER == LONGER - 1 { LONGER * CYCLES } else { CYCLES };
        // In each run an input is even, or mostly at one level, so that some runs escape a reset.
        let leanings: Vec<[u64; 2]> = inputs.iter().map(|_| [random.word() & random.word(), random.word()]).collect();
        let mut word = |&[level, is_even]: &[u64; 2]| {
            level ^ random.word() & (is_even | random.word() & random.word() & random.word())
        };
        let stimulus: Vec<Vec<u64>> = (0..length).map(|_| leanings.iter().map(&mut word).collect()).collect();
        let seen = machines.each_ref().map(|machine| {
            let mut state = machine.start();
            let cycle = |words: &Vec<u64>| {
                for (value, name) in state.iter_mut().zip(&machine.ports.inputs) {
                    *value = places.get(name).map_or(Ternary::default(), |&place| Ternary::of(words[place], u64::MAX));
                }
                machine.step(&mut state)
            };
            stimulus.iter().map(cycle).collect::<Vec<Vec<Ternary>>>()
        });
        for cycle in 0..length - latest {
            for (place, output) in designs[0].outputs().iter().enumerate() {
                let Some(&partner) = partners.get(output) else { continue };
                let [ours, theirs] = [seen[0][cycle + latencies[0]][place], seen[1][cycle + latencies[1]][partner]];
                let Some(lane) = ones(ours.ones & theirs.zeros | ours.zeros & theirs.ones).next() else { continue };
                let high = |words: &Vec<u64>| {
                    inputs
                        .iter()
                        .zip(words)
                        .filter(|(_, word)| *word >> lane & 1 == 1)
                        .map(|(&name, _)| name.clone())
                        .collect()
                };
                return Ok(Some(Divergence {
                    output: output.clone(),
                    cycles: stimulus[..=cycle + latest].iter().map(high).collect(),
                }));
            }
        }
        control.check()?;
        work += length * (designs[0].node_count() + designs[1].node_count());
        if work > WORK {
            break;
        }
    }
    Ok(None)
}
