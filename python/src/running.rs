//! Long calls, and their errors.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use tlsyn::{Control, Error};

pyo3::import_exception!(tlsyn.errors, TlsynError);

const POLL: Duration = Duration::from_millis(50);
/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::InFile { file, line, .. } => TlsynError::new_err((message, file, line)),
        Error::Io { path, .. } => TlsynError::new_err((message, path.display().to_string())),
        _ => TlsynError::new_err((message,)),
    }
}

/// Runs the work without the GIL. Python handles signals only on the calling thread, so the work gets another.
pub fn interruptible<T: Send>(
    py: Python<'_>,
    control: &Control,
    work: impl FnOnce() -> tlsyn::Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| {
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || drop(sender.send(work())))?;
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(outcome) => return outcome.map_err(exception),
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(exception(Error::Fault("the work ended early".into())));
                    }
                    Err(RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals()).inspect_err(|_| control.cancel())?
                    }
                }
            }
        })
    })
}
