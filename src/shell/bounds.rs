//! The largest scripts that are accepted. `docs/formats.md` lists them for users.

/// Nested scripts, aliases and `time` commands.
pub const SCRIPT_DEPTH: usize = 64;
/// Bytes in one word of a command, once its variables are expanded.
pub const WORD_BYTES: usize = 1 << 20;
/// Commands that one command may run through scripts and aliases.
pub const NESTED_COMMANDS: usize = 1_000_000;
