//! Boolean optimisation. A threshold network is first turned into AND nodes.

use clap::Args;

use crate::base::Result;
use crate::passes::{self, BooleanOptions, BooleanPass};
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
            |shell, NoArguments {}| run(shell, options(BooleanPass::Strash, true)),
        ),
        Command::new(
            "balance",
            Group::Boolean,
            "Rebuild each multi-input AND with the least depth",
            "read_expr \"f = a*(b*(c*d))\"; balance",
            |shell, NoArguments {}| run(shell, options(BooleanPass::Balance, false)),
        ),
        Command::new(
            "rewrite",
            Group::Boolean,
            "Replace four-input pieces by smaller ones",
            "read benchmarks/alu4.blif; rewrite -z",
            |shell, Restructure { reshape, deepen }| {
                run(shell, BooleanOptions { reshape, ..options(BooleanPass::Rewrite, deepen) })
            },
        ),
        Command::new(
            "refactor",
            Group::Boolean,
            "Replace pieces of up to ten inputs by their factored forms",
            "read benchmarks/alu4.blif; refactor",
            |shell, Restructure { reshape, deepen }| {
                run(shell, BooleanOptions { reshape, ..options(BooleanPass::Refactor, deepen) })
            },
        ),
        Command::new(
            "resub",
            Group::Boolean,
            "Re-express nodes through others nearby",
            "read benchmarks/alu4.blif; resub -K 10 -N 3",
            |shell, Resub { leaves, added, deepen }| {
                run(
                    shell,
                    BooleanOptions {
                        leaves: leaves.into(),
                        added: added.into(),
                        ..options(BooleanPass::Resub, deepen)
                    },
                )
            },
        ),
        Command::new(
            "fraig",
            Group::Boolean,
            "Merge the nodes that SAT proves equal",
            "read_expr \"f = a*(b + c)\" \"g = a*b + a*c\"; fraig",
            |shell, NoArguments {}| run(shell, options(BooleanPass::Fraig, true)),
        ),
        Command::new(
            "optimize",
            Group::Boolean,
            "Run the whole Boolean recipe, for the fewest AND nodes",
            "read benchmarks/alu4.blif; optimize",
            |shell, Optimize { keep_depth }| run(shell, options(BooleanPass::Recipe, !keep_depth)),
        ),
    ]
}

/// A single pass keeps the depth unless it is told otherwise.
fn options(pass: BooleanPass, deepen: bool) -> BooleanOptions {
    BooleanOptions { pass, keep_depth: !deepen, ..BooleanOptions::default() }
}

fn run(shell: &mut Shell, options: BooleanOptions) -> Result<()> {
    let options = BooleanOptions { control: shell.control.clone(), ..options };
    let (result, _) = passes::optimize(&shell.state.design()?, &options)?;
    shell.conclude(result)
}
