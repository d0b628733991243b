//! The largest inputs that are accepted. `docs/formats.md` lists them for users.

/// Bytes in a file, and in its contents once decompressed.
pub const FILE_BYTES: u64 = 1 << 30;
/// Nodes in a circuit, once its hierarchy is flattened.
pub const NODES: usize = 20_000_000;
/// Inputs of a circuit, and outputs.
pub const PORTS: usize = 4_000_000;
/// Inputs of one gate or cover, and bits in one Verilog value.
pub const FANIN: usize = 100_000;
/// The sum of a gate's absolute weights, and its threshold. A few such sums still add up within an `i64`.
pub const WEIGHT: i64 = 1_000_000_000_000_000_000;
/// Either side of a margin.
pub const MARGIN: i64 = 1_000_000;
/// Nested brackets and operators in an expression.
pub const EXPRESSION_DEPTH: usize = 256;
/// Nested models or modules.
pub const HIERARCHY_DEPTH: usize = 256;
/// The steps that one design remembers for its proof, and the memory that they take. The oldest go first.
pub const TRAIL_STEPS: usize = 1000;
pub const TRAIL_BYTES: usize = 256 << 20;
/// Cells in a technology.
pub const CELLS: usize = 20_000;
/// The inputs of the widest gate whose weights are searched for, or that is split input by input. A wider one keeps its
/// weights, or becomes counters.
pub const SOLVED_FANIN: usize = 64;
/// Different sets of parameters that the instances of one Verilog file give.
pub const MODULE_VARIANTS: usize = 10_000;
/// The values that one table of a sum can tell apart.
pub const TABLE_VALUES: usize = 4096;
