//! The closed lists: what Yosys's parser may hand over, because tlsyn models it or because it is harmless. All else is
//! an error.

/// Our own mark on a `case` with no default whose author says that it lists every value that occurs.
pub const FULL_CASE: &str = "tlsyn_full";

/// Our own mark on an `initial` block, which Yosys may hand over as it does an `always @*`, and with no line.
/// Its value is the line.
pub const INITIAL: &str = "tlsyn_initial";

/// How the name of a net starts that stands for a z.
pub const FLOATING: &str = "tlsyn_floating";
pub const FLOATS: &str = "a three-state driver lets its net float, which logic cannot; use a multiplexer";

/// In the source, these ask for free values or for logic that is not there. Any other attribute changes nothing.
pub const BEYOND_THE_STANDARD: [&str; 6] = ["anyconst", "anyseq", "allconst", "allseq", "gclk", "via_celltype"];

/// The parser's own notes, by their beginnings. The modelled attributes are the fields of `rtlil::Attributes`.
pub const HARMLESS_ATTRIBUTES: [&str; 15] = [
    "always_",
    "cells_not_processed",
    "dynports",
    "enum_",
    "hdlname",
    "interface",
    "is_interface",
    "mem2reg",
    "module_not_derived",
    "nosync",
    "reprocess_after",
    "single_bit_vector",
    "top",
    "wiretype",
    "defaultvalue",
];

/// They only watch, or tell a simulator of delays.
pub const HARMLESS_CELLS: [&str; 11] = [
    "$assert",
    "$assume",
    "$check",
    "$cover",
    "$fair",
    "$live",
    "$print",
    "$scopeinfo",
    "$specify2",
    "$specify3",
    "$specrule",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bitwise {
    And,
    Or,
    Xor,
    Xnor,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Pass,
    Not,
    Negate,
    Bitwise(Bitwise),
    Reduce(Bitwise),
    LogicalNot,
    Logical(Bitwise),
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Less {
        is_swapped: bool,
        is_inverted: bool,
    },
    /// An exact comparison tells x and z from 0 and 1.
    Equal {
        is_exact: bool,
        is_inverted: bool,
    },
    ShiftLeft,
    ShiftRight {
        keeps_sign: bool,
    },
    /// To the right, or by a negative amount to the left. It brings in zeros.
    Shift,
    /// The same, and it brings in x.
    PartSelect,
    Choose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Modelled {
    Operator(Operator),
    MemoryRead,
    MemoryContents,
}

/// What one of Yosys's cells on words is. `draft::yosys` has those on single bits.
pub fn modelled(kind: &str) -> Option<Modelled> {
    Some(Modelled::Operator(match kind {
        "$memrd" | "$memrd_v2" => return Some(Modelled::MemoryRead),
        "$meminit_v2" => return Some(Modelled::MemoryContents),
        "$pos" | "$buf" => Operator::Pass,
        "$not" => Operator::Not,
        "$neg" => Operator::Negate,
        "$and" => Operator::Bitwise(Bitwise::And),
        "$or" => Operator::Bitwise(Bitwise::Or),
        "$xor" => Operator::Bitwise(Bitwise::Xor),
        "$xnor" => Operator::Bitwise(Bitwise::Xnor),
        "$reduce_and" => Operator::Reduce(Bitwise::And),
        "$reduce_or" | "$reduce_bool" => Operator::Reduce(Bitwise::Or),
        "$reduce_xor" => Operator::Reduce(Bitwise::Xor),
        "$reduce_xnor" => Operator::Reduce(Bitwise::Xnor),
        "$logic_not" => Operator::LogicalNot,
        "$logic_and" => Operator::Logical(Bitwise::And),
        "$logic_or" => Operator::Logical(Bitwise::Or),
        "$add" => Operator::Add,
        "$sub" => Operator::Subtract,
        "$mul" => Operator::Multiply,
        "$div" => Operator::Divide,
        "$mod" => Operator::Remainder,
        "$pow" => Operator::Power,
        "$lt" => Operator::Less { is_swapped: false, is_inverted: false },
        "$ge" => Operator::Less { is_swapped: false, is_inverted: true },
        "$gt" => Operator::Less { is_swapped: true, is_inverted: false },
        "$le" => Operator::Less { is_swapped: true, is_inverted: true },
        "$eq" => Operator::Equal { is_exact: false, is_inverted: false },
        "$ne" => Operator::Equal { is_exact: false, is_inverted: true },
        "$eqx" => Operator::Equal { is_exact: true, is_inverted: false },
        "$nex" => Operator::Equal { is_exact: true, is_inverted: true },
        "$shl" | "$sshl" => Operator::ShiftLeft,
        "$shr" => Operator::ShiftRight { keeps_sign: false },
        "$sshr" => Operator::ShiftRight { keeps_sign: true },
        "$shift" => Operator::Shift,
        "$shiftx" => Operator::PartSelect,
        "$mux" => Operator::Choose,
        _ => return None,
    }))
}
