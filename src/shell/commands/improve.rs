//! Passes on a threshold network.

use clap::Args;

use crate::opt::{self, Heuristic};
use crate::shell::Command;
use crate::shell::flags::LimitFlags;
use crate::shell::table::Group;

#[derive(Args)]
struct Combine {
    /// The order of merging
    #[arg(short = 'h', default_value = "ddab")]
    heuristic: Heuristic,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn commands() -> Vec<Command> {
    vec![Command::new(
        "tl_combine",
        Group::Improve,
        "Merge gates into their readers (Zhang and Cotofana)",
        "read benchmarks/alu4bit.blif; tl_limits -K 0 -S 12; tl_map; tl_combine -h bab",
        |shell, Combine { heuristic, limits }| {
            shell.improve(&limits, |network, catalog, control| opt::combine(network, heuristic, catalog, control))
        },
    )]
}
