//! Passes on a threshold network.

use clap::Args;

use crate::base::Result;
use crate::passes::{
    self, CombineOptions, DeMorganMethod, DeMorganOptions, DontCareMethod, DontCareOptions, Heuristic, ResubOptions,
    SimplifyMethod, SimplifyOptions,
};
use crate::shell::flags::{LimitFlags, RegionFlag, count, non_negative};
use crate::shell::table::Group;
use crate::shell::{Command, Shell, reports};
use crate::tech::Objective;

#[derive(Args)]
struct Combine {
    /// The order of merging
    #[arg(short = 'h', default_value = "ddab", ignore_case = true)]
    heuristic: Heuristic,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
struct Simplify {
    #[arg(short = 'm', default_value = "least")]
    method: SimplifyMethod,
    /// Show each gate that changes and, with -m paper, its first 24 steps
    #[arg(short = 'v')]
    verbose: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
struct DontCares {
    #[arg(short = 'm', default_value = "full")]
    method: DontCareMethod,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
struct DeMorgan {
    #[arg(short = 'm', default_value = "joint")]
    method: DeMorganMethod,
    /// Give up cost where more than this many inverters go for each unit of it
    #[arg(short = 'r', allow_negative_numbers = true, value_parser = non_negative)]
    ratio: Option<f64>,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
struct Resub {
    /// What to make small; `depth` means gates, and keeps the depth
    #[arg(short = 'O', default_value = "gates")]
    objective: Objective,
    /// Do not let the depth grow
    #[arg(long)]
    keep_depth: bool,
    /// Times to cut the network into regions
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = count)]
    rounds: usize,
    /// Passes over the gates in each round
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = count)]
    sweeps: usize,
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    region: RegionFlag,
    /// Count the moves of each kind
    #[arg(short = 'v')]
    verbose: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn commands() -> Vec<Command> {
    vec![
        Command::new(
            "tl_combine",
            Group::Improve,
            "Merge gates into their readers (Zhang and Cotofana)",
            "read benchmarks/alu4.blif; tl_limits -K 0 -S 12; tl_map; tl_combine -h bab",
            combine,
        ),
        Command::new(
            "tl_simplify",
            Group::Improve,
            "Give every gate its least weights, or those of Kuo, Wang and Huang's method",
            "read benchmarks/neuron.th; tl_simplify -m paper -v",
            simplify,
        ),
        Command::new(
            "tl_dc_min",
            Group::Improve,
            "Make gates cheaper through their don't cares (Lin et al.)",
            "read benchmarks/neuron.th; tl_dc_min",
            minimize_dont_cares,
        ),
        Command::new(
            "tl_demorgan",
            Group::Improve,
            "Complement the gates for which that is cheaper; -m paper is Lin et al.'s order",
            "read benchmarks/alu4.blif; tl_map -m cut; tl_demorgan -r 1.2",
            demorgan,
        ),
        Command::new(
            "tl_resub",
            Group::Improve,
            "Remove gates by expressing their readers over other signals",
            "read benchmarks/adder4.blif; tl_map; tl_resub",
            resubstitute,
        ),
    ]
}

fn combine(shell: &mut Shell, Combine { heuristic, limits }: Combine) -> Result<()> {
    let options = CombineOptions { heuristic, limits: limits.limits(shell)?, control: shell.control.clone() };
    let (result, report) = passes::combine(&shell.state.design()?, &options)?;
    if options.limits.max_fanin == 0
        && options.limits.max_sow == 0
        && options.limits.device.is_none()
        && options.limits.max_weight == 0
    {
        shell
            .console
            .warn("nothing bounds the gates here; Zhang and Cotofana always bound the sum of weights, as -S does");
    }
    shell.conclude_within(result, report.violations)
}

fn minimize_dont_cares(shell: &mut Shell, DontCares { method, limits }: DontCares) -> Result<()> {
    let options = DontCareOptions { method, limits: limits.limits(shell)?, control: shell.control.clone() };
    let (result, report) = passes::minimize_dont_cares(&shell.state.design()?, &options)?;
    shell.conclude_within(result, report.violations)
}

fn demorgan(shell: &mut Shell, DeMorgan { method, ratio, limits }: DeMorgan) -> Result<()> {
    let options = DeMorganOptions { method, ratio, limits: limits.limits(shell)?, control: shell.control.clone() };
    let (result, report) = passes::demorgan(&shell.state.design()?, &options)?;
    shell.conclude_within(result, report.violations)
}

fn resubstitute(shell: &mut Shell, flags: Resub) -> Result<()> {
    let options = ResubOptions {
        objective: flags.objective,
        max_levels: flags.keep_depth.then_some(0),
        rounds: flags.rounds,
        sweeps: flags.sweeps,
        region_nodes: flags.region.nodes,
        seed: flags.seed,
        limits: flags.limits.limits(shell)?,
        control: shell.control.clone(),
    };
    let (result, report) = passes::resubstitute(&shell.state.design()?, &options)?;
    if flags.verbose {
        shell.console.say(reports::moves(&report.moves).join("\n"));
    }
    shell.conclude_within(result, report.violations)
}

fn simplify(shell: &mut Shell, Simplify { method, verbose, limits }: Simplify) -> Result<()> {
    let options =
        SimplifyOptions { method, explains: verbose, limits: limits.limits(shell)?, control: shell.control.clone() };
    let (result, report) = passes::simplify(&shell.state.design()?, &options)?;
    for line in report.gates.iter().flat_map(reports::simplification) {
        shell.console.say(line);
    }
    shell.conclude_within(result, report.violations)?;
    if let Some(line) = reports::inexact(report.inexact, method) {
        shell.console.say(line);
    }
    Ok(())
}
