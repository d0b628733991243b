//! Sums, and exact synthesis.

use clap::Args;

use super::check::ProofFlags;
use super::synth::prove;
use crate::base::Result;
use crate::passes::{self, ExactOptions, SumOptions};
use crate::shell::equations::equation;
use crate::shell::flags::{LimitFlags, count};
use crate::shell::table::Group;
use crate::shell::{Command, Shell, reports};
use crate::tech::Objective;

#[derive(Args)]
struct Sums {
    /// What to make small
    #[arg(short = 'O', default_value = "gates")]
    objective: Objective,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
struct PrintSums {}

#[derive(Args)]
struct Exact {
    /// Stay within this depth; 0 means any
    #[arg(long, value_name = "N")]
    max_levels: Option<u32>,
    /// The SAT conflicts for each number of gates; 0 means no limit
    #[arg(long, value_name = "N", default_value_t = ExactOptions::default().conflicts, value_parser = count)]
    conflicts: usize,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn commands() -> Vec<Command> {
    vec![
        Command::new(
            "tl_sums",
            Group::Improve,
            "Find weighted sums, and build each from the fewest gates\nA Boolean network is mapped first. A sum is used once it is proven, and only where its network is better.",
            "read benchmarks/adder16.blif; tl_sums -K 0 -O depth",
            rebuild,
        ),
        Command::new(
            "print_sums",
            Group::Look,
            "Print the weighted sums that the network computes",
            "read benchmarks/adder4.blif; print_sums",
            print,
        ),
        Command::new(
            "tl_exact",
            Group::Map,
            "Find the fewest gates for a small function, and prove that there are no fewer\nIt takes up to 8 inputs and 20 gates. Past its budget it keeps the best network, and gives the lower bound that it reached.",
            "read benchmarks/full_adder.v; tl_exact --preset maj3",
            exact,
        ),
    ]
}

fn rebuild(shell: &mut Shell, Sums { objective, limits }: Sums) -> Result<()> {
    let options = SumOptions { objective, limits: limits.limits(shell)?, control: shell.control.clone() };
    let (result, report) = passes::rebuild_sums(&shell.state.design()?, &options)?;
    for sum in &report.sums {
        shell.console.say(equation(sum));
    }
    shell.conclude_within(result, report.violations)
}

fn print(shell: &mut Shell, _: PrintSums) -> Result<()> {
    let lines: Vec<String> = passes::find_sums(&shell.state.design()?, &shell.control)?.iter().map(equation).collect();
    shell.console.say(if lines.is_empty() { "no sum was found".into() } else { lines.join("\n") });
    Ok(())
}

fn exact(shell: &mut Shell, Exact { max_levels, conflicts, limits }: Exact) -> Result<()> {
    let max_levels = max_levels.filter(|&levels| levels > 0);
    let options = ExactOptions { limits: limits.limits(shell)?, max_levels, conflicts, control: shell.control.clone() };
    let (result, report) = passes::synthesize_exactly(&shell.state.design()?, &options)?;
    prove(shell, &result, &ProofFlags::default())?;
    let exactness = reports::exactness(&result, &report);
    shell.conclude(result)?;
    shell.console.say(exactness);
    Ok(())
}
