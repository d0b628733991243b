//! What walks learn about a technology, kept from one round to the next. It saves time, and changes no result.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::fit::Fitter;
use crate::threshold::{Diagram, Gate};

/// A gate with a larger diagram is evaluated from its weights.
const DIAGRAM_NODES: usize = 1000;
/// Diagrams are kept for the gates whose weights and threshold fit in a word, at this many bits each.
const KEY_BITS: usize = 7;

#[derive(Default)]
pub struct Diagrams(FxHashMap<u64, Option<Arc<Diagram>>>);

impl Diagrams {
    pub fn of(&mut self, gate: &Gate) -> Cow<'_, Option<Arc<Diagram>>> {
        let build = || Diagram::of(gate, DIAGRAM_NODES).map(Arc::new);
        let numbers = || gate.weights().chain([gate.threshold]);
        if (gate.fanin() + 1) * KEY_BITS >= 64 || numbers().any(|number| number >> KEY_BITS != 0) {
            return Cow::Owned(build());
        }
        let key = numbers().fold(1, |key, number| key << KEY_BITS | number as u64);
        Cow::Borrowed(self.0.entry(key).or_insert_with(build))
    }
}

#[derive(Default)]
pub struct Memory {
    pub fitter: Fitter,
    pub diagrams: Diagrams,
}

/// One memory for each walk that runs at a time. All must be under one technology.
#[derive(Default)]
pub struct Memories(Mutex<Vec<Memory>>);

impl Memories {
    pub fn take(&self) -> Memory {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
    }

    pub fn put_back(&self, memory: Memory) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(memory);
    }
}
