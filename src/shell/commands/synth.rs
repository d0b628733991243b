//! The whole flow.

use clap::Args;
use colored::Color;

use super::check::ProofFlags;
use crate::base::{Error, Result, bail};
use crate::netlist::{Netlist, NetlistFigures};

use crate::design::Design;

use crate::passes::{self, BestSoFar, Start, SynthOptions, SynthStage, SynthStep};
use crate::shell::flags::{LimitFlags, RegionFlag, non_negative};
use crate::shell::state::Current;
use crate::shell::table::Group;
use crate::shell::{Command, Shell};
use crate::tech::Limits;
use crate::tech::Objective;
use crate::verify::Verdict;

#[derive(Args)]
pub struct Aims {
    /// What to make small [default: gates, or area under a technology]
    #[arg(short = 'O')]
    objective: Option<Objective>,
    /// From 1, which is quick, to 9; each from 3 on takes several times as long as the one before
    #[arg(short = 'E', default_value = "2", value_parser = clap::value_parser!(u8).range(1..=9))]
    effort: u8,
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    region: RegionFlag,
    /// Skip the final proof
    #[arg(long)]
    pub no_verify: bool,
}

#[derive(Args, Clone, Copy)]
pub struct Bounds {
    /// Stay within this depth, or fail and say how close it came; 0 means any
    #[arg(long, value_name = "N")]
    pub max_levels: Option<u32>,
    /// The same for the delay of a technology's netlist, or its clock period
    #[arg(long, value_name = "X", value_parser = non_negative)]
    pub max_delay: Option<f64>,
}

#[derive(Args)]
struct Synth {
    #[command(flatten)]
    aims: Aims,
    #[command(flatten)]
    bounds: Bounds,
    /// Show each step with its figures
    #[arg(short = 'v')]
    verbose: bool,
    #[command(flatten)]
    proof: ProofFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn commands() -> Vec<Command> {
    vec![Command::new(
        "tl_synth",
        Group::Map,
        "Find the best threshold network within the limits, and prove it\nA threshold network that meets the limits never gets worse. Under a technology the result is a legal netlist.\nIf the search is interrupted or the proof does not end, the network that was found is kept apart, marked as unproven.",
        "read benchmarks/adder4.blif; tl_synth -K 4 -v",
        synth,
    )]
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
            Start::Ordered => "ordered truth tables; tl_map -m cut",
            Start::TwoLevels => "sums of products",
            Start::Ladder => "steps of one sum",
            Start::Unchanged => "tl_map -m cut",
            Start::Flattened => "flattened cones",
            Start::Shortened => "shorter paths; tl_map -m cut",
            Start::Direct => "as read; tl_map",
            Start::Counters => "tl_rewire to the limits",
            Start::Sums => "tl_map -m cut; tl_sums",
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
        SynthStage::Cells => "all cells, sizes and buffers".to_owned(),
        SynthStage::Legalize => "tl_legalize".to_owned(),
    };
    let figures = step.figures;
    let of_netlist = |netlist: NetlistFigures| format!("area {}, delay {}", netlist.area, netlist.delay);
    let prices = step.netlist.map_or_else(|| format!("cost {}", figures.cost), of_netlist);
    format!("  {commands:<44} gates {}, levels {}, {prices}", figures.gates, figures.levels)
}

/// What a search has found.
pub struct Found {
    pub design: Design,
    /// How close it came, if it misses a bound.
    pub miss: Option<String>,
}

impl Aims {
    pub fn run(
        &self,
        shell: &mut Shell,
        design: &Design,
        limits: Limits,
        bounds: Bounds,
        verbose: bool,
    ) -> Result<Found> {
        let options = SynthOptions {
            objective: self.objective.unwrap_or(Objective::default_under(&limits)),
            limits,
            effort: self.effort,
            max_levels: bounds.max_levels.filter(|&levels| levels > 0),
            max_delay: bounds.max_delay.filter(|&delay| delay > 0.0),
            region_nodes: self.region.nodes,
            seed: self.seed,
            control: shell.control.clone(),
            best_so_far: BestSoFar::default(),
        };
        let outcome = passes::synthesize_watched(design, &options, |step| {
            if verbose {
                shell.console.say(described(step));
            }
        });
        match (outcome, options.best_so_far.take()) {
            (Ok((design, _)), _) => Ok(Found { design, miss: None }),
            (Err(Error::BoundMissed(miss)), Some(design)) => Ok(Found { design, miss: Some(miss) }),
            (Err(error), best) => {
                if let Some(best) = best {
                    shell.rescue(Current { design: best, is_unproven: true, ..shell.state.current()?.clone() });
                }
                Err(error)
            }
        }
    }
}

/// A certificate is of the same claim as `write_opb --miter`, so its proof goes back to the reference.
pub fn prove(shell: &Shell, result: &Design, flags: &ProofFlags) -> Result<()> {
    let current = shell.state.current()?;
    let source = if flags.proof.is_some() { &current.reference } else { &current.design };
    match flags.verify(shell, result, source, true)? {
        Verdict::Equivalent => Ok(()),
        verdict @ Verdict::Undecided { .. } => bail!("the proof is {verdict}; --conflicts raises it"),
        verdict => Err(Error::Fault(format!("the result is dropped, since it is {verdict}"))),
    }
}

fn synth(shell: &mut Shell, Synth { aims, bounds, verbose, proof, limits }: Synth) -> Result<()> {
    if aims.no_verify && proof.proof.is_some() {
        bail!("--proof and --no-verify contradict each other");
    }
    let current = shell.state.current()?.clone();
    let limits = limits.limits(shell)?;
    let Found { design: result, miss } = aims.run(shell, &current.design, limits, bounds, verbose)?;
    let proven = if aims.no_verify { Ok(()) } else { prove(shell, &result, &proof) };
    if let Some(miss) = miss.filter(|_| !matches!(proven, Err(Error::Fault(_)))) {
        let is_unproven = current.is_unproven || proven.is_err();
        let place = shell.keep_apart("nearest", Current { design: result, is_unproven, ..current });
        bail!("{miss}; that network {place}");
    }
    if let Some(dropped) = current.design.netlist().filter(|_| result != current.design).and_then(without_layout) {
        shell.console.say(dropped);
    }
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

/// What synthesis leaves out of a netlist that another tool has placed.
fn without_layout(netlist: &Netlist) -> Option<&'static str> {
    let is_filler = netlist.kinds.iter().any(|kind| kind.cell.outputs.is_empty());
    let is_read = netlist.instances.iter().any(|instance| instance.name.is_some());
    (is_read && (is_filler || netlist.figures.buffer_cells > 0))
        .then_some("only the netlist's logic is kept: any clock tree, hold buffers and fillers are gone")
}
