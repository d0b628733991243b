//! Starts each bootstrapping as soon as what it reads is there, and frees a ciphertext after its last reader.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use tfhe::shortint::{Ciphertext, ServerKey};
use tlsyn::encrypted::{Program, Sum};

use crate::torus;

const NO_PANIC: &str = "no thread panics while it holds a signal";

#[derive(Default)]
struct Held {
    value: Option<Ciphertext>,
    readings_left: usize,
}

struct Run<'a> {
    program: &'a Program,
    key: &'a ServerKey,
    signals: Vec<Mutex<Held>>,
    /// For each signal, the steps that read it.
    readers: Vec<Vec<usize>>,
    /// For each step, how many of its signals are not there yet.
    missing: Vec<AtomicUsize>,
    on_step: &'a (dyn Fn() + Sync),
}

impl Run<'_> {
    fn add_up(&self, sum: &Sum) -> Ciphertext {
        let mut total = torus::constant(self.key, sum.constant);
        for term in &sum.terms {
            let mut held = self.signals[term.signal].lock().expect(NO_PANIC);
            let value = held.value.as_ref().expect("a signal is made before it is read");
            torus::add_multiple(&mut total, value, term.weight);
            held.readings_left -= 1;
            if held.readings_left == 0 {
                held.value = None;
            }
        }
        total
    }

    fn give<'s>(&'s self, scope: &rayon::Scope<'s>, signal: usize, value: Ciphertext) {
        self.signals[signal].lock().expect(NO_PANIC).value = Some(value);
        for &reader in &self.readers[signal] {
            if self.missing[reader].fetch_sub(1, Ordering::AcqRel) == 1 {
                self.start(scope, reader);
            }
        }
    }

    fn start<'s>(&'s self, scope: &rayon::Scope<'s>, place: usize) {
        scope.spawn(move |scope| {
            let step = &self.program.steps[place];
            let bit = torus::bootstrap(self.key, self.add_up(&step.sum), &step.table);
            (self.on_step)();
            self.give(scope, self.program.inputs.len() + place, bit);
        });
    }
}

pub fn run(program: &Program, key: &ServerKey, inputs: &[Ciphertext], on_step: &(dyn Fn() + Sync)) -> Vec<Ciphertext> {
    let mut readers = vec![Vec::new(); inputs.len() + program.steps.len()];
    for (place, step) in program.steps.iter().enumerate() {
        step.sum.terms.iter().for_each(|term| readers[term.signal].push(place));
    }
    let mut signals: Vec<Held> = readers.iter().map(|own| Held { value: None, readings_left: own.len() }).collect();
    for term in program.outputs.iter().flat_map(|output| &output.sum.terms) {
        signals[term.signal].readings_left += 1;
    }
    let missing = program.steps.iter().map(|step| AtomicUsize::new(step.sum.terms.len())).collect();
    let run = Run { program, key, signals: signals.into_iter().map(Mutex::new).collect(), readers, missing, on_step };
    rayon::scope(|scope| {
        let constants = (0..program.steps.len()).filter(|&place| program.steps[place].sum.terms.is_empty());
        constants.for_each(|place| run.start(scope, place));
        inputs.iter().enumerate().for_each(|(signal, value)| run.give(scope, signal, value.clone()));
    });
    program.outputs.iter().map(|output| torus::as_fresh_bit(run.add_up(&output.sum))).collect()
}
