//! The whole flow, once or over a range of limits.

use std::path::PathBuf;

use clap::Args;
use colored::Color;

use super::check::ProofFlags;
use crate::base::{Error, Result, bail};
use crate::io;
use crate::network::Design;
use crate::passes::{self, Start, SynthOptions, SynthStage, SynthStep};
use crate::shell::flags::{LimitFlags, RegionFlag};
use crate::shell::state::Current;
use crate::shell::table::Group;
use crate::shell::{Command, Shell};
use crate::technology::{Objective, Technology};
use crate::threshold::Limits;
use crate::verify::Verdict;

const MAX_SWEPT: usize = 200;

#[derive(Args)]
struct Aims {
    /// What to make small
    #[arg(short = 'O', default_value = "gates")]
    objective: Objective,
    /// 1 is quick; 3 takes several times as long as 2
    #[arg(short = 'E', default_value = "2", value_parser = clap::builder::TypedValueParser::map(clap::builder::PossibleValuesParser::new(["1", "2", "3"]), |digit| digit.as_bytes()[0] - b'0'))]
    effort: u8,
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    region: RegionFlag,
    /// Skip the final proof
    #[arg(long)]
    no_verify: bool,
}

#[derive(Args)]
struct Synth {
    #[command(flatten)]
    aims: Aims,
    /// Stay within this depth, or say how close it came; 0 means any
    #[arg(long, value_name = "N")]
    max_levels: Option<u32>,
    /// Show each step with its figures
    #[arg(short = 'v')]
    verbose: bool,
    #[command(flatten)]
    proof: ProofFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
struct Sweep {
    /// Inputs of a gate
    #[arg(short = 'K', value_name = "VALUES", value_parser = values)]
    fanin: Option<Values>,
    /// Sum of a gate's absolute weights
    #[arg(short = 'S', value_name = "VALUES", value_parser = values)]
    sow: Option<Values>,
    /// One absolute weight
    #[arg(short = 'W', value_name = "VALUES", value_parser = values)]
    weight: Option<Values>,
    /// The depth to stay within
    #[arg(long, value_name = "VALUES", value_parser = values)]
    max_levels: Option<Values>,
    #[command(flatten)]
    aims: Aims,
    /// Write the table as .tsv, or the plot as .svg; may be given twice
    #[arg(short = 'o', value_name = "FILE")]
    files: Vec<PathBuf>,
}

#[derive(Clone)]
struct Values(Vec<u32>);

pub fn commands() -> Vec<Command> {
    vec![
        Command::new(
            "tl_synth",
            Group::Map,
            "Find the best threshold network within the limits, and prove it\nA threshold network that meets the limits never gets worse.\nIf the proof does not end, the network that was found is kept apart, marked as unproven.",
            "read benchmarks/adder4.blif; tl_synth -K 4 -v",
            synth,
        ),
        Command::new(
            "tl_sweep",
            Group::Map,
            "Run tl_synth over a range of one limit, for gates against levels\nVALUES is a range such as 2..8, a list such as 4,8,16, or one number that holds throughout.\nThe other limits are the standing ones, and the network stays as it is.",
            "read benchmarks/adder4.blif; tl_sweep -K 2..6 -o fanin.tsv -o fanin.svg",
            sweep,
        ),
    ]
}

fn values(text: &str) -> Result<Values, String> {
    let item = |item: &str| {
        let (first, last) =
            item.split_once("..=").or(item.split_once("..")).or(item.split_once([':', '-'])).unwrap_or((item, item));
        Some((first.trim().parse::<u32>().ok()?..=last.trim().parse().ok()?).take(MAX_SWEPT + 1))
    };
    let values: Option<Vec<u32>> =
        text.split(',').map(item).collect::<Option<Vec<_>>>().map(|ranges| ranges.into_iter().flatten().collect());
    values
        .filter(|values| (1..=MAX_SWEPT).contains(&values.len()))
        .map(Values)
        .ok_or(format!("it must be 1 to {MAX_SWEPT} numbers, as in 2..8 or 4,8,16"))
}

/// A step, as the commands that come nearest to it.
fn described(step: &SynthStep) -> String {
    let commands = match step.stage {
        SynthStage::Start(start) => match start {
            Start::Quick => "fraig; rewrite; resub; tl_map -m cut",
            Start::Optimised => "optimize; tl_map -m cut",
            Start::AsRead => "as read; tl_map -m cut",
            Start::Decomposed => "decomposed truth tables; tl_map -m cut",
            Start::Factored => "factored truth tables; tl_map -m cut",
            Start::Shortened => "shorter paths; tl_map -m cut",
            Start::Direct => "as read; tl_map",
            Start::Given => "the network as given",
        }
        .to_owned(),
        SynthStage::Round { number, is_remapped, is_combined } => {
            let before = if is_remapped { "tl_map -m cut; " } else { "" };
            let after = if is_combined { "; tl_combine -h upward" } else { "" };
            format!("round {number}: {before}tl_resub{after}")
        }
        SynthStage::Polish { counts_inverters } => {
            format!("tl_simplify; tl_demorgan{}", if counts_inverters { " -r 1" } else { "" })
        }
    };
    let figures = step.figures;
    format!("  {commands:<44} gates {}, levels {}, cost {}", figures.gates, figures.levels, figures.cost)
}

impl Aims {
    fn run(
        &self,
        shell: &mut Shell,
        design: &Design,
        limits: Limits,
        max_levels: Option<u32>,
        verbose: bool,
    ) -> Result<Design> {
        let max_levels = max_levels.filter(|&levels| levels > 0);
        let options = SynthOptions {
            limits,
            objective: self.objective,
            effort: self.effort,
            max_levels,
            region_nodes: self.region.nodes,
            seed: self.seed,
            control: shell.control.clone(),
        };
        let (result, _) = passes::synthesize_watched(design, &options, |step| {
            if verbose {
                shell.console.say(described(step));
            }
        })?;
        let levels = result.mapped()?.figures().levels;
        if let Some(wanted) = max_levels.filter(|&wanted| levels > wanted as usize) {
            shell
                .console
                .warn(format!("--max-levels {wanted} is not met: the shallowest network found has {levels} levels"));
        }
        Ok(result)
    }
}

/// A certificate is of the same claim as `write_opb --miter`, so its proof goes back to the reference.
fn prove(shell: &Shell, result: &Design, flags: &ProofFlags) -> Result<()> {
    let current = shell.state.current()?;
    let source = if flags.proof.is_some() { &current.reference } else { &current.design };
    match flags.verify(shell, result, source, true)? {
        Verdict::Equivalent => Ok(()),
        verdict @ Verdict::Undecided { .. } => bail!("the proof is {verdict}; --conflicts raises it"),
        verdict => Err(Error::Fault(format!("the result is dropped, since it is {verdict}"))),
    }
}

fn synth(shell: &mut Shell, Synth { aims, max_levels, verbose, proof, limits }: Synth) -> Result<()> {
    if aims.no_verify && proof.proof.is_some() {
        bail!("--proof and --no-verify contradict each other");
    }
    let current = shell.state.current()?.clone();
    let limits = limits.limits(shell)?;
    let result = aims.run(shell, &current.design, limits, max_levels, verbose)?;
    let proven = if aims.no_verify { Ok(()) } else { prove(shell, &result, &proof) };
    if let Err(error) = proven.and_then(|()| shell.conclude(result.clone())) {
        if !matches!(error, Error::Fault(_)) {
            shell.rescue(Current { design: result, is_unproven: true, ..current });
        }
        return Err(error);
    }
    if !aims.no_verify {
        shell.console.say(shell.console.paint("equivalent", Color::Green));
    }
    Ok(())
}

fn sweep(shell: &mut Shell, Sweep { fanin, sow, weight, max_levels, aims, files }: Sweep) -> Result<()> {
    let design = shell.state.design()?;
    let given = [("-K", fanin), ("-S", sow), ("-W", weight), ("--max-levels", max_levels)]
        .map(|(flag, values)| (flag, values.map_or_else(Vec::new, |values| values.0)));
    let mut ranges = given.iter().filter(|(_, values)| values.len() > 1);
    let (Some((flag, swept)), None) = (ranges.next(), ranges.next()) else {
        bail!("give a range for exactly one of -K, -S, -W and --max-levels, as in -K 2..8")
    };
    let has_extension =
        |file: &PathBuf, wanted: &str| file.extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
    if let Some(file) = files.iter().find(|file| !has_extension(file, "svg") && !has_extension(file, "tsv")) {
        bail!("{} must end in .tsv or .svg", file.display());
    }
    let mut runs = Vec::new();
    for step in 0..swept.len() {
        let [fanin, sow, weight, max_levels] =
            given.each_ref().map(|(_, values)| values.get(step).or(values.first()).copied());
        let flags = LimitFlags {
            fanin: fanin.map(|fanin| fanin as usize),
            sow: sow.map(i64::from),
            weight: weight.map(i64::from),
            ..LimitFlags::default()
        };
        runs.push((Technology::new(&flags.limits(shell)?)?, max_levels));
    }
    let mut rows = vec![[flag.trim_start_matches('-'), "gates", "levels", "gates_x_levels", "cost"].map(String::from)];
    let aligned =
        |row: &[String; 5]| format!("{:>10} {:>8} {:>8} {:>15} {:>10}", row[0], row[1], row[2], row[3], row[4]);
    let mut points = Vec::new();
    shell.console.say(aligned(&rows[0]));
    for (value, (technology, max_levels)) in swept.iter().zip(runs) {
        let result = aims.run(shell, &design, technology.limits().clone(), max_levels, false)?;
        if !aims.no_verify {
            prove(shell, &result, &ProofFlags::default())?;
        }
        let figures = result.mapped()?.figures();
        rows.push(
            [
                u128::from(*value),
                figures.gates as u128,
                figures.levels as u128,
                (figures.gates * figures.levels) as u128,
                figures.cost,
            ]
            .map(|number| number.to_string()),
        );
        shell.console.say(aligned(&rows[rows.len() - 1]));
        let is_missed = max_levels.is_some_and(|wanted| (1..figures.levels).contains(&(wanted as usize)));
        points.push((
            format!("{flag} {value}{}", if is_missed { " (not met)" } else { "" }),
            [figures.levels, figures.gates],
        ));
    }
    let table: String = rows.iter().map(|row| row.join("\t") + "\n").collect();
    let plot = io::plot(&format!("{}: gates against levels", design.name()), &points);
    files.iter().try_for_each(|file| io::save(file, if has_extension(file, "svg") { &plot } else { &table }.as_bytes()))
}
