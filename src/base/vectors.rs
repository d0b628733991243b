//! Runs a hot loop with the widest instructions that the processor has. The results are the same on every path, since the
//! loops work on bits.

/// The work is compiled once for each set of instructions, so it must be inlined, with all that it calls. On Arm the one
/// build already has NEON.
#[multiversion::multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512dq+avx512vl+avx512vpopcntdq+bmi1+bmi2+lzcnt+popcnt",
    "x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"
))]
pub fn vectorised<T, F: FnOnce() -> T>(work: F) -> T {
    work()
}
