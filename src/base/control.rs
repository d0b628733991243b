//! The handle through which a running pass is stopped and watched.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Error, Result};

/// Cancels a running operation from another thread. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    progress: Arc<Progress>,
}

#[derive(Debug, Default)]
struct Progress {
    stage: Mutex<&'static str>,
    done: AtomicUsize,
    total: AtomicUsize,
}

/// How far a stage has come.
#[cfg(feature = "shell")]
pub(crate) struct Snapshot {
    pub stage: &'static str,
    pub done: usize,
    pub total: usize,
}

impl Control {
    /// Makes every operation that holds this handle return [`Error::Cancelled`] soon.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// A handle that is cancelled with this one, but whose progress is not shown: for work within a stage.
    pub(crate) fn silent(&self) -> Control {
        Control { cancelled: Arc::clone(&self.cancelled), progress: Arc::default() }
    }

    #[cfg(feature = "shell")]
    pub(crate) fn resume(&self) {
        self.cancelled.store(false, Relaxed);
    }

    /// Whether the work has been asked to stop.
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Starts a stage of `total` steps; 0 means that their number is unknown.
    pub(crate) fn begin(&self, stage: &'static str, total: usize) {
        *self.progress.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
        self.progress.done.store(0, Relaxed);
        self.progress.total.store(total, Relaxed);
    }

    /// Counts steps of the stage as done, and fails once cancelled.
    pub(crate) fn advance(&self, steps: usize) -> Result<()> {
        self.progress.done.fetch_add(steps, Relaxed);
        self.check()
    }

    #[cfg(feature = "shell")]
    pub(crate) fn progress(&self) -> Snapshot {
        let stage = *self.progress.stage.lock().unwrap_or_else(PoisonError::into_inner);
        Snapshot { stage, done: self.progress.done.load(Relaxed), total: self.progress.total.load(Relaxed) }
    }
}
