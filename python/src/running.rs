//! Long calls, their errors and their warnings.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clap::ValueEnum;
use pyo3::prelude::*;
use tlsyn::{Control, Error};

pyo3::import_exception!(tlsyn.errors, TlsynError);

const POLL: Duration = Duration::from_millis(50);

/// As much as a program's main thread has.
const STACK_BYTES: usize = 8 << 20;

pub fn exception(error: Error) -> PyErr {
    let message = match error {
        Error::IsBoolean => format!("{error}; map_to_gates or synthesize makes one"),
        _ => error.to_string(),
    };
    match error {
        Error::InFile { file, line, .. } => TlsynError::new_err((message, file, line)),
        Error::Io { path, .. } => TlsynError::new_err((message, path.display().to_string())),
        _ => TlsynError::new_err((message,)),
    }
}

pub fn refusal(cause: String) -> PyErr {
    exception(Error::Refused(cause))
}

pub fn warn(py: Python<'_>, warnings: Vec<String>) -> PyResult<()> {
    py.import("tlsyn.errors")?.call_method1("warn", (warnings,)).map(drop)
}

/// The value that the manual knows by this name.
pub fn choice<T: ValueEnum>(keyword: &str, name: &str) -> PyResult<T> {
    T::from_str(name, true).map_err(|_| {
        let values = T::value_variants().iter().filter_map(ValueEnum::to_possible_value);
        let names: Vec<String> = values.map(|value| value.get_name().to_owned()).collect();
        refusal(format!("{keyword} is one of {}, and not {name:?}", names.join(", ")))
    })
}

/// Runs the work without the GIL. Python handles signals only on the calling thread, so the work gets others. They end
/// with the call: a process that is forked later would have a pool, and none of its threads.
pub fn interruptible<T: Send>(
    py: Python<'_>,
    control: &Control,
    work: impl FnOnce() -> tlsyn::Result<T> + Send,
) -> PyResult<T> {
    let pool =
        rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().map_err(|cause| refusal(cause.to_string()))?;
    py.detach(|| {
        thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            thread::Builder::new().spawn_scoped(scope, move || drop(sender.send(pool.install(work))))?;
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

/// As [`interruptible`], for work that does not take long.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> tlsyn::Result<T> + Send) -> PyResult<T> {
    interruptible(py, &Control::default(), work)
}
