//! Adds the shell's flags and commands to the library's messages.

use crate::base::{Error, phrases};
use crate::threshold::Limit;

const ADVICE: [(&str, &str); 11] = [
    (phrases::TOO_LARGE_FOR_EXACT, "; use tl_synth"),
    (phrases::NEEDS_DEVICE, "; give one with --tech"),
    (phrases::LACKS_GATE, "; tl_synth finds gates that it has"),
    (phrases::NOT_LEGAL, "; tl_legalize or tl_synth makes one"),
    (phrases::UNKNOWN_CELL, "; `read --tech FILE` takes a library"),
    (phrases::IS_BOOLEAN, "; run tl_map or tl_synth first"),
    (phrases::PORTS_DIFFER, " (--by-order matches ports by position)"),
    (phrases::UNKNOWN_READ_FORMAT, "; name the format, as in read_blif or read_rtl"),
    (phrases::UNKNOWN_WRITTEN_FORMAT, "; name the format, as in write_th"),
    (phrases::SEVERAL_TOPS, ", and --top chooses another"),
    (phrases::LOST_IN_ROUNDING, "; use --relative or tl_simplify"),
];

pub fn on_message(message: String) -> String {
    let message = message.replace(phrases::NEEDS_YOSYS, "use read_rtl, which runs Yosys");
    match ADVICE.iter().find(|(phrase, advice)| message.contains(phrase) && !message.contains(advice)) {
        Some((_, advice)) => message + advice,
        None => message,
    }
}

pub fn on_error(error: Error) -> Error {
    match error {
        Error::Refused(cause) => Error::Refused(on_message(cause)),
        Error::InFile { file, line, cause } => Error::InFile { file, line, cause: on_message(cause) },
        other => other,
    }
}

/// A limit, with the flag that sets it.
pub fn with_flag(limit: Limit) -> String {
    let flag = match limit {
        Limit::Fanin => "-K",
        Limit::Sow => "-S",
        Limit::Weight => "-W",
        Limit::Margin => "--margin",
        Limit::Library => "--library",
        Limit::Device => "--tech",
    };
    format!("{limit} ({flag})")
}
