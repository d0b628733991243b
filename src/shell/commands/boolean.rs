//! Boolean optimisation. A threshold network is first turned into AND nodes.

use clap::Args;

use crate::aig::{self, Aig, Pass};
use crate::base::{Control, Result};
use crate::shell::table::{Group, NoArguments};
use crate::shell::{Command, Shell};

#[derive(Args)]
struct Restructure {
    /// Also make changes that save nothing, to give later passes a new structure
    #[arg(short = 'z')]
    reshape: bool,
    /// Let the depth grow
    #[arg(short = 'l')]
    deepen: bool,
}

#[derive(Args)]
struct Resub {
    /// Leaves of each window
    #[arg(short = 'K', value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u8).range(4..=14))]
    leaves: u8,
    /// Nodes that a replacement may add
    #[arg(short = 'N', value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(0..=5))]
    added: u8,
    /// Let the depth grow
    #[arg(short = 'l')]
    deepen: bool,
}

#[derive(Args)]
struct Optimize {
    /// Do not let the depth grow
    #[arg(long)]
    keep_depth: bool,
}

pub fn commands() -> Vec<Command> {
    vec![
        Command::new(
            "strash",
            Group::Boolean,
            "Turn the network into shared two-input ANDs",
            "read benchmarks/neuron.th; strash",
            |shell, NoArguments {}| transform(shell, |aig, _| Ok(aig.rehashed())),
        ),
        Command::new(
            "balance",
            Group::Boolean,
            "Rebuild each multi-input AND with the least depth",
            "read_expr \"f = a*(b*(c*d))\"; balance",
            |shell, NoArguments {}| run(shell, Pass::Balance, true),
        ),
        Command::new(
            "rewrite",
            Group::Boolean,
            "Replace four-input pieces by smaller ones",
            "read benchmarks/alu4.blif; rewrite -z",
            |shell, Restructure { reshape, deepen }| run(shell, Pass::Rewrite { reshape }, deepen),
        ),
        Command::new(
            "refactor",
            Group::Boolean,
            "Replace pieces of up to ten inputs by their factored forms",
            "read benchmarks/alu4.blif; refactor",
            |shell, Restructure { reshape, deepen }| run(shell, Pass::Refactor { reshape }, deepen),
        ),
        Command::new(
            "resub",
            Group::Boolean,
            "Re-express nodes through others nearby",
            "read benchmarks/alu4.blif; resub -K 10 -N 3",
            |shell, Resub { leaves, added, deepen }| {
                run(shell, Pass::Resub { leaves: leaves.into(), added: added.into() }, deepen)
            },
        ),
        Command::new(
            "fraig",
            Group::Boolean,
            "Merge the nodes that SAT proves equal",
            "read_expr \"f = a*(b + c)\" \"g = a*b + a*c\"; fraig",
            |shell, NoArguments {}| run(shell, Pass::Fraig, true),
        ),
        Command::new(
            "optimize",
            Group::Boolean,
            "Run the whole Boolean recipe, for the fewest AND nodes",
            "read benchmarks/alu4.blif; optimize",
            |shell, Optimize { keep_depth }| {
                transform(shell, |aig, control| aig::optimize(aig, 3, keep_depth, control))
            },
        ),
    ]
}

fn run(shell: &mut Shell, pass: Pass, deepen: bool) -> Result<()> {
    transform(shell, |aig, control| aig::run(aig, &[pass], !deepen, control))
}

fn transform(shell: &mut Shell, pass: impl FnOnce(&Aig, &Control) -> Result<Aig>) -> Result<()> {
    let design = shell.state.design()?;
    let aig = pass(&*design.aig(&shell.control)?, &shell.control)?;
    shell.conclude(design.with_aig(aig))
}
