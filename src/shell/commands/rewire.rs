//! `tl_rewire`.

use clap::Args;

use super::look::definition;
use crate::base::names::counted;
use crate::base::{Result, bail};
use crate::passes::{self, Case, CaseCounts, ChangedGate, RewireOptions};
use crate::shell::flags::{LimitFlags, count};
use crate::shell::table::Group;
use crate::shell::{Command, Shell};

#[derive(Args)]
struct Rewire {
    /// The gate that loses a wire
    #[arg(value_name = "GATE", requires = "input", conflicts_with_all = ["split", "random"])]
    gate: Option<String>,
    /// The input whose wire goes
    #[arg(value_name = "INPUT")]
    input: Option<String>,
    /// The way to rectify, where two apply [default: 1 or 2]
    #[arg(long, requires = "gate")]
    case: Option<Case>,
    /// Extract this gate's group of inputs below the threshold as a gate of its own
    #[arg(long, value_name = "GATE", conflicts_with = "random")]
    split: Option<String>,
    /// Remove N random wires, by the paper's rules
    #[arg(long, value_name = "N", value_parser = count)]
    random: Option<usize>,
    #[arg(long, value_name = "S", default_value_t = 1, requires = "random")]
    seed: u64,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn commands() -> Vec<Command> {
    vec![Command::new(
        "tl_rewire",
        Group::Improve,
        "Remove wires and rectify the function (Kuo, Wang and Huang)\nWith limits alone, as in -K 5, it rewires every gate that is outside them.",
        "read_expr \"f = a*(b + c*(d + e))\"; tl_synth; tl_rewire f a --case 3; tl_rewire -K 2",
        run,
    )]
}

fn run(shell: &mut Shell, Rewire { gate, input, case, split, random, seed, limits }: Rewire) -> Result<()> {
    let design = shell.state.design()?;
    let target = match (gate.zip(input), split, random) {
        (Some((gate, input)), ..) => passes::Rewire::Wire { gate, input, case },
        (_, Some(gate), _) => passes::Rewire::Split(gate),
        (_, _, Some(count)) => passes::Rewire::Random(count),
        _ if limits == LimitFlags::default() => {
            bail!("say what to rewire: GATE INPUT, --split GATE, --random N, or a limit such as -K 5")
        }
        _ => passes::Rewire::ToLimits,
    };
    let options = RewireOptions { target, seed, limits: limits.limits(shell)?, control: shell.control.clone() };
    let (result, report) = passes::rewire(&design, &options)?;
    let CaseCounts { or, and_after, and_before, .. } = report.cases;
    match &options.target {
        passes::Rewire::Wire { gate, input, .. } => {
            let case = or + 2 * and_after + 3 * and_before;
            shell.console.say(format!("removed the wire from {input} to {gate} (case {case})"));
        }
        passes::Rewire::Split(gate) => shell.console.say(format!("extracted a group of {gate}")),
        passes::Rewire::Random(wanted) => {
            let wires = counted(report.cases.total(), "wire");
            shell
                .console
                .say(format!("rewired {wires}: {or} by case 1, {and_after} by case 2, {and_before} by case 3"));
            if report.cases.total() < *wanted {
                shell.console.warn(
                    "no other original wire of a gate with three or more inputs can be rewired within the limits",
                );
            }
        }
        passes::Rewire::ToLimits => {}
    }
    for &ChangedGate { node, is_added, .. } in &report.changed {
        let text = definition(&result, node, result.mapped()?.gate(node));
        shell.console.say(format!("  {} {text}", if is_added { "added  " } else { "changed" }));
    }
    if let passes::Rewire::Wire { gate, .. } | passes::Rewire::Split(gate) = &options.target
        && report.is_undone
    {
        shell.console.warn(format!("rectifying gives {gate} again, so the wire is back"));
    }
    shell.conclude_within(result, report.violations)
}
