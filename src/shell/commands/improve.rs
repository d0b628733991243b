//! Passes on a threshold network.

use clap::Args;

use crate::base::names::counted;
use crate::base::{Result, Signal};
use crate::network::Design;
use crate::passes::{
    self, CombineOptions, DeMorganOptions, DontCareMethod, DontCareOptions, Heuristic, ResubOptions, SimplifyOptions,
};
use crate::shell::flags::{LimitFlags, RegionFlag, count, non_negative};
use crate::shell::table::Group;
use crate::shell::{Command, Shell};
use crate::technology::Objective;
use crate::threshold::reduce::{Step, paper_steps};
use crate::threshold::{Gate, Margin};

/// Large weights can take a million decrements, and checking one on a wide gate is slow.
const STEPS_SHOWN: usize = 24;
const STEPS_UP_TO_INPUTS: usize = 16;

#[derive(Args)]
struct Combine {
    /// The order of merging
    #[arg(short = 'h', default_value = "ddab")]
    heuristic: Heuristic,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
struct Simplify {
    /// Show the paper's divisor and decrement steps for each gate that changes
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
            "Give every gate its least weights (Kuo, Wang and Huang)",
            "read benchmarks/neuron.th; tl_simplify -v",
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
            "Complement the gates for which that is cheaper (Lin et al.)",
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
    shell.conclude_within(result, report.violations)
}

fn minimize_dont_cares(shell: &mut Shell, DontCares { method, limits }: DontCares) -> Result<()> {
    let options = DontCareOptions { method, limits: limits.limits(shell)?, control: shell.control.clone() };
    let (result, report) = passes::minimize_dont_cares(&shell.state.design()?, &options)?;
    shell.conclude_within(result, report.violations)
}

fn demorgan(shell: &mut Shell, DeMorgan { ratio, limits }: DeMorgan) -> Result<()> {
    let options = DeMorganOptions { ratio, limits: limits.limits(shell)?, control: shell.control.clone() };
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
        let moves = report.moves;
        let kinds =
            [("evict", moves.evict), ("reshuffle", moves.reshuffle), ("split", moves.split), ("widen", moves.widen)];
        for (kind, counts) in kinds {
            shell
                .console
                .say(format!("  {kind:<10} tried {}, made {}, saved {}", counts.tried, counts.made, counts.saved_area));
        }
    }
    shell.conclude_within(result, report.violations)
}

fn simplify(shell: &mut Shell, Simplify { verbose, limits }: Simplify) -> Result<()> {
    let before = shell.state.design()?;
    let options = SimplifyOptions { limits: limits.limits(shell)?, control: shell.control.clone() };
    let (after, simplified) = passes::simplify(&before, &options)?;
    if verbose {
        let new: rustc_hash::FxHashMap<&str, &Gate> =
            after.mapped()?.iter().map(|(node, gate)| (after.node_name(node), gate)).collect();
        for (node, old) in before.mapped()?.iter() {
            shell.control.check()?;
            if let Some(new) = new.get(before.node_name(node)).filter(|new| new.unbound() != old.unbound()) {
                let follows_paper = options.limits.margin == Margin::default() && old.fanin() <= STEPS_UP_TO_INPUTS;
                let steps = if follows_paper { steps(&before, old) } else { String::new() };
                shell.console.say(format!("{} = {old}{steps}\n  result: {new}", before.node_name(node)));
            }
        }
    }
    shell.conclude_within(after, simplified.violations)?;
    if simplified.inexact > 0 {
        shell
            .console
            .say(format!("{} left inexact: too wide to prove the weights least", counted(simplified.inexact, "gate")));
    }
    Ok(())
}

fn steps(design: &Design, gate: &Gate) -> String {
    let names = |signals: &[Signal]| {
        signals.iter().map(|&signal| design.signal_name(signal)).collect::<Vec<String>>().join(", ")
    };
    let line = |step: &Step| match step {
        Step::Divide(divisor, gate) => format!("\n  divide by {divisor}: {gate}"),
        Step::Decrement(inputs, gate, true) => format!("\n  decrement {}: {gate}", names(inputs)),
        Step::Decrement(inputs, gate, false) => {
            format!("\n  decrement {}: {gate} is refused, being another function", names(inputs))
        }
    };
    let steps = paper_steps(gate, STEPS_SHOWN);
    steps.iter().map(line).collect::<String>() + if steps.len() >= STEPS_SHOWN { "\n  and so on" } else { "" }
}
