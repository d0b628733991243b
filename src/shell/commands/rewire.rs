//! `tl_rewire`.

use clap::Args;

use crate::base::Result;
use crate::passes::{self, Case, Rewire as Target, RewireMethod, RewireOptions};
use crate::shell::flags::{LimitFlags, count};
use crate::shell::table::Group;
use crate::shell::{Command, Shell, reports};
use crate::tech::Objective;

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
    /// Search for rewirings that make this smaller [default: gates]
    #[arg(short = 'O', conflicts_with_all = ["gate", "split", "random"])]
    objective: Option<Objective>,
    #[arg(short = 'm', default_value = "best")]
    method: RewireMethod,
    /// Print the seconds of rewiring and of simplification
    #[arg(long)]
    times: bool,
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn commands() -> Vec<Command> {
    vec![Command::new(
        "tl_rewire",
        Group::Improve,
        "Remove wires and rectify the function (Kuo, Wang and Huang)\nWith limits alone, as in -K 5, it rewires every gate that is outside them. With nothing named, it searches for rewirings that pay.",
        "read_expr \"f = a*(b + c*(d + e))\"; tl_synth; tl_rewire f a --case 3; tl_rewire -K 2",
        run,
    )]
}

fn run(shell: &mut Shell, flags: Rewire) -> Result<()> {
    let has_limits = flags.limits != LimitFlags::default();
    let targets = match (flags.gate.zip(flags.input), flags.split, flags.random, flags.objective) {
        (Some((gate, input)), ..) => vec![Target::Wire { gate, input, case: flags.case }],
        (_, Some(gate), ..) => vec![Target::Split(gate)],
        (_, _, Some(count), _) => vec![Target::Random(count)],
        (.., Some(objective)) if has_limits => vec![Target::ToLimits, Target::Improve(objective)],
        _ if has_limits => vec![Target::ToLimits],
        (.., objective) => vec![Target::Improve(objective.unwrap_or_default())],
    };
    let mut options = RewireOptions {
        target: Target::default(),
        method: flags.method,
        is_timed: flags.times,
        seed: flags.seed,
        limits: flags.limits.limits(shell)?,
        control: shell.control.clone(),
    };
    let mut design = shell.state.design()?;
    let mut violations = None;
    for target in targets {
        options.target = target;
        let (result, report) = passes::rewire(&design, &options)?;
        shell.console.say(reports::rewiring(&options.target, &result, &report)?.join("\n"));
        if let Some(shortfall) = reports::rewiring_shortfall(&options.target, &report) {
            shell.console.warn(shortfall);
        }
        design = result;
        violations = report.violations;
    }
    shell.conclude_within(design, violations)
}
