//! Moving registers.

use clap::Args;
use colored::Color;

use super::check::ProofFlags;
use super::synth::{Bounds, prove};
use crate::base::Result;
use crate::design::Design;
use crate::passes::{self, PipelineOptions, RetimeOptions};
use crate::shell::flags::TechFlag;
use crate::shell::table::Group;
use crate::shell::{Command, Shell};
use crate::tech::Limits;

#[derive(Args)]
struct Retime {
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    tech: TechFlag,
}

#[derive(Args)]
struct Pipeline {
    /// The registers on each path from an input to an output [default: the fewest within the bound]
    #[arg(long, value_name = "N")]
    ranks: Option<usize>,
    /// The name of the new input
    #[arg(long, value_name = "NAME", default_value = "clk")]
    clock: String,
    #[command(flatten)]
    timing: Retime,
}

pub fn commands() -> Vec<Command> {
    vec![
        Command::new(
            "tl_pipeline",
            Group::Improve,
            "Put ranks of registers into logic that has none, and prove it\nThey go where they give the least period, and then where they are fewest.\nThe period is the delay under a technology, and otherwise the levels.",
            "read benchmarks/multiplier4.blif; tl_synth; tl_pipeline --ranks 2",
            pipeline,
        ),
        Command::new(
            "tl_retime",
            Group::Improve,
            "Move registers over gates for the least period, and prove it\nWith a bound, for the fewest registers within it. Initial values and resets are kept.",
            "read benchmarks/mac.blif; tl_synth; tl_retime",
            retime,
        ),
    ]
}

/// With the technology in force, and a bound of 0 as none.
fn timing(shell: &mut Shell, tech: &[std::path::PathBuf], bounds: Bounds) -> Result<RetimeOptions> {
    let device = shell.device_or(tech)?;
    shell.device_in_force = device.clone();
    Ok(RetimeOptions {
        limits: device.map_or_else(Limits::none, Limits::of_device),
        max_levels: bounds.max_levels.filter(|&levels| levels > 0),
        max_delay: bounds.max_delay.filter(|&delay| delay > 0.0),
        control: shell.control.clone(),
    })
}

fn conclude(shell: &mut Shell, result: Design) -> Result<()> {
    prove(shell, &result, &ProofFlags::default())?;
    shell.conclude(result)?;
    shell.console.say(shell.console.paint("equivalent", Color::Green));
    Ok(())
}

fn retime(shell: &mut Shell, Retime { bounds, tech }: Retime) -> Result<()> {
    let result = passes::retime(&shell.state.design()?, &timing(shell, &tech.tech, bounds)?)?;
    conclude(shell, result)
}

fn pipeline(shell: &mut Shell, Pipeline { ranks, clock, timing: flags }: Pipeline) -> Result<()> {
    let options = PipelineOptions { ranks, clock, timing: timing(shell, &flags.tech.tech, flags.bounds)? };
    let result = passes::pipeline(&shell.state.design()?, &options)?;
    conclude(shell, result)
}
