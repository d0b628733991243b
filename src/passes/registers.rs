//! The passes that move registers.

use super::OnTechnology;
use crate::base::{Control, Error, Result, bail};
use crate::design::Design;
use crate::retiming::{self, Ranks, Task};
use crate::tech::{Limits, Technology};

/// For [`retime`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RetimeOptions {
    /// With a device, the design must be its netlist, and the period is its delay. Otherwise the period is its levels.
    pub limits: Limits,
    /// The period to stay within, with no device.
    pub max_levels: Option<u32>,
    /// The same with one.
    pub max_delay: Option<f64>,
    /// Stops the work from another thread.
    pub control: Control,
}

impl Default for RetimeOptions {
    fn default() -> RetimeOptions {
        RetimeOptions { limits: Limits::none(), max_levels: None, max_delay: None, control: Control::default() }
    }
}

/// For [`pipeline`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PipelineOptions {
    /// The registers on each path. With `None`, the fewest that keep the period within its bound.
    pub ranks: Option<usize>,
    /// The name of the new last input, by default `clk`.
    pub clock: String,
    /// What the period is, and its bound.
    pub timing: RetimeOptions,
}

impl Default for PipelineOptions {
    fn default() -> PipelineOptions {
        PipelineOptions { ranks: None, clock: "clk".into(), timing: RetimeOptions::default() }
    }
}

fn run(
    design: &Design,
    options: &RetimeOptions,
    pass: impl FnOnce(&Design, Task<'_>) -> Result<Design>,
) -> Result<Design> {
    let device = options.limits.device.as_ref();
    design.logic_gates().ok_or(Error::IsBoolean)?;
    let max_period = match (device, options.max_levels, options.max_delay) {
        (Some(device), ..) if device.is_balanced() || device.lookup_rules().is_some() => {
            bail!("{} has no cell that is a register, so there are none to move or add", device.name())
        }
        (None, _, Some(_)) => return Err(Error::NeedsTechnology),
        (Some(_), Some(_), _) => {
            bail!("under a technology the period is the delay, so a bound on the levels has no meaning")
        }
        (_, _, Some(delay)) if !(0.0..=f64::MAX).contains(&delay) => {
            bail!("a bound on the delay must be a number, and not negative")
        }
        (_, levels, delay) => levels.map(f64::from).or(delay),
    };
    let found = OnTechnology::of(design.clone(), device, &options.control)?;
    if let Some(rule) = found.broken_rule {
        return Err(Error::NotLegal(rule));
    }
    options.control.begin("moving registers", 0);
    pass(&found.design, Task { technology: &Technology::new(&options.limits)?, max_period, control: &options.control })
}

/// Moves registers over gates for the least period, and then the fewest registers; or for the fewest within a bound.
/// The gates stay, and the outputs are the same in every cycle.
pub fn retime(design: &Design, options: &RetimeOptions) -> Result<Design> {
    run(design, options, retiming::retime)
}

/// Puts the same number of rising-edge flip-flops on every path through a design that has no registers.
pub fn pipeline(design: &Design, options: &PipelineOptions) -> Result<Design> {
    run(design, &options.timing, |design, task| {
        let ranks = options.ranks.map(Ranks::Exactly).or(task.max_period.map(|_| Ranks::Fewest));
        retiming::pipeline(
            design,
            ranks.ok_or("a pipeline needs its ranks, or a bound on its period")?,
            &options.clock,
            task,
        )
    })
}
