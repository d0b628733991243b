//! The handle through which a running pass is stopped and watched.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Error, Result};

/// Cancels a running operation from another thread. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Control(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    stage: Mutex<&'static str>,
    done: AtomicUsize,
    total: AtomicUsize,
}

impl Control {
    /// Makes every operation that holds this handle return [`Error::Cancelled`] soon.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    pub(crate) fn resume(&self) {
        self.0.cancelled.store(false, Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Starts a stage of `total` steps; 0 means that their number is unknown.
    pub(crate) fn begin(&self, stage: &'static str, total: usize) {
        *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
        self.0.done.store(0, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    /// Counts steps of the stage as done, and fails once cancelled.
    pub(crate) fn advance(&self, steps: usize) -> Result<()> {
        self.0.done.fetch_add(steps, Relaxed);
        self.check()
    }

    /// The stage, its steps done and its total.
    pub(crate) fn progress(&self) -> (&'static str, usize, usize) {
        let stage = *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner);
        (stage, self.0.done.load(Relaxed), self.0.total.load(Relaxed))
    }
}
