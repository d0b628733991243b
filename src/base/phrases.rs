//! Parts of messages to which a front end may add advice in its own terms. The library itself names no flag or command.

pub const IS_BOOLEAN: &str = "this needs a threshold network";
pub const PORTS_DIFFER: &str = " do not match: only the ";
pub const UNKNOWN_READ_FORMAT: &str = "the extension is none of .blif, .aig, .aag, .pla, .bench, .v, .truth and .th";
pub const UNKNOWN_WRITTEN_FORMAT: &str = "the extension is none of .th, .blif, .aig, .aag, .v, .opb, .sp and .dot";
pub const SEVERAL_TOPS: &str = " could be the top; ";
pub const LOST_IN_ROUNDING: &str = "an error in weight units is lost in rounding at weights this large";
pub const NEEDS_DEVICE: &str = "this needs a technology";
pub const LACKS_GATE: &str = "the technology has no gate ";
pub const NOT_LEGAL: &str = "this needs a legal netlist, but ";
pub const UNKNOWN_CELL: &str = "for library cells, give the library";
pub const TOO_LARGE_FOR_EXACT: &str = "the function is too large for exact synthesis";
pub const NEEDS_YOSYS: &str = "have Yosys read it";
