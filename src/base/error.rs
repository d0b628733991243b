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
        cause: Box<Error>,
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
    /// The work needs threshold gates, and the design has AND nodes.
    #[error("this needs a threshold network")]
    IsBoolean,
    /// The work needs a technology, and the limits have none.
    #[error("this needs a technology")]
    NeedsTechnology,
    /// The technology cannot build the gate that is described.
    #[error("the technology has no gate {0}")]
    LacksGate(String),
    /// The work needs a netlist, and the design breaks the rule that is described.
    #[error("this needs a legal netlist, but {0}")]
    NotLegal(String),
    /// The names of two designs' ports or registers differ, as described.
    #[error("{0}")]
    PortsDiffer(String),
    /// A file's extension is none of those listed.
    #[error("the extension is none of {0}")]
    UnknownFormat(&'static str),
    /// A file has an instance of something that it does not define, as described.
    #[error("{0}")]
    UnknownCell(String),
    /// A Verilog file has the construct described, which is beyond the structural reader.
    #[error("{0}")]
    NeedsYosys(String),
    /// The module of this name has instances but no logic.
    #[error("{0} is empty, so what its instances compute is unknown; give it its logic or its library")]
    EmptyModule(String),
    /// Any of the modules listed could be the circuit.
    #[error("any of {0} could be the top module")]
    SeveralTops(String),
    /// No network was found within a bound on the levels or the delay. The text says how close the nearest came.
    #[error("{0}")]
    BoundMissed(String),
    /// The logic depends on this signal, which is neither declared nor driven.
    #[error("{0} is neither declared nor driven")]
    Undriven(String),
    /// This register has an initial value, which the technology's cells cannot have.
    #[error("the register {0} has an initial value, and no cell of this technology starts in a known state")]
    InitialValue(String),
    /// The function has more of something than exact synthesis takes.
    #[error("the function is too large for exact synthesis: it has {0}")]
    TooLargeForExact(String),
    /// The weights are so large that a float cannot show the error that was asked for.
    #[error("an error in weight units is lost in rounding at weights this large")]
    LostInRounding,
    /// The designs are equal, but only by the methods named, which a certificate cannot show.
    #[error("the networks are equivalent, but the proof needs {0}, which a certificate cannot show")]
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

impl From<String> for Error {
    fn from(reason: String) -> Error {
        Error::Refused(reason)
    }
}

impl From<&str> for Error {
    fn from(reason: &str) -> Error {
        Error::Refused(reason.into())
    }
}

impl Error {
    /// For `map_err` on what the system says about a path.
    pub(crate) fn at(path: &std::path::Path) -> impl Fn(std::io::Error) -> Error {
        move |source| Error::Io { path: path.into(), source }
    }
}
