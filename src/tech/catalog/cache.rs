//! The answers that a technology has found. They do not depend on which thread asks first.

use std::sync::{Mutex, OnceLock, PoisonError};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::logic::{Truth, word};
use crate::threshold::{CLASSES, Gate, Graded};

/// A class is known by its place in [`CLASSES`].
pub struct Cache {
    classes: Vec<OnceLock<Option<Gate>>>,
    /// For each number of variables and each class, its functions under all permutations.
    members: [OnceLock<Vec<OnceLock<Vec<u64>>>>; word::VARIABLES + 1],
    /// Regular functions of more than six variables.
    wide: Mutex<FxHashMap<Truth, Option<Graded>>>,
}

impl Default for Cache {
    fn default() -> Cache {
        Cache { classes: vec![OnceLock::new(); CLASSES.len()], members: Default::default(), wide: Mutex::default() }
    }
}

impl Cache {
    pub fn of_class(&self, class: usize, solve: impl FnOnce() -> Option<Gate>) -> Option<&Gate> {
        self.classes[class].get_or_init(solve).as_ref()
    }

    pub fn of_wide(&self, regular: Truth, solve: impl FnOnce(&Truth) -> Option<Graded>) -> Option<Graded> {
        let lock = || self.wide.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().get(&regular) {
            return known.clone();
        }
        let solved = solve(&regular);
        lock().insert(regular, solved.clone());
        solved
    }

    pub fn members(&self, class: usize, function: u64, variables: usize) -> &[u64] {
        let classes = self.members[variables].get_or_init(|| vec![OnceLock::new(); CLASSES.len()]);
        classes[class].get_or_init(|| permutations(function, variables))
    }
}

pub fn permutations(function: u64, variables: usize) -> Vec<u64> {
    let mut found: IndexSet<u64, FxBuildHasher> = IndexSet::from_iter([function]);
    let mut next = 0;
    while let Some(&member) = found.get_index(next) {
        found.extend((1..variables).map(|high| word::swap(member, high - 1, high)));
        next += 1;
    }
    found.into_iter().collect()
}
