//! The one error type.

use std::path::PathBuf;

/// Why an operation failed. Whatever it was given is left as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file's contents are at fault.
    #[error("{file}{}: {cause}", line.map(|line| format!(":{line}")).unwrap_or_default())]
    #[non_exhaustive]
    InFile {
        /// The file, as it was named.
        file: String,
        /// The line, from 1, unless the fault is in binary data or in the file as a whole.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// The request cannot be met, for the reason given.
    #[error("{0}")]
    Refused(String),
    /// The designs are equal, but only by the methods named, which a certificate cannot show.
    #[error("the networks are equivalent, but the proof needs {0}, which cannot be certified yet")]
    Uncertified(String),
    /// tlsyn has caught itself in a mistake. What it was asked was in order.
    #[error("internal fault, please report it: {0}")]
    Fault(String),
    /// [`Control::cancel`](crate::Control::cancel) was called.
    #[error("interrupted")]
    Cancelled,
}

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Returns [`Error::Refused`] with a formatted reason.
macro_rules! refuse {
    ($($reason:tt)*) => {
        return Err($crate::base::Error::Refused(format!($($reason)*)))
    };
}
pub(crate) use refuse as bail;

impl Error {
    /// For `map_err` on what the system says about a path.
    pub(crate) fn at(path: &std::path::Path) -> impl Fn(std::io::Error) -> Error {
        move |source| Error::Io { path: path.into(), source }
    }
}
