//! Limits and mapping.

use clap::Args;

use crate::base::names::counted;
use crate::base::{Result, bail};
use crate::map::{self, Method, Objective};
use crate::shell::flags::LimitFlags;
use crate::shell::table::Group;
use crate::shell::{Command, Shell};
use crate::threshold::Catalog;

#[derive(Args)]
struct SetLimits {
    /// First go back to the limits that the shell starts with
    #[arg(long)]
    reset: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
struct Map {
    #[arg(short = 'm', default_value = "direct")]
    method: Method,
    /// What cut mapping makes small [default: gates]
    #[arg(short = 'O')]
    objective: Option<Objective>,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn commands() -> Vec<Command> {
    vec![
        Command::new(
            "tl_limits",
            Group::Map,
            "Show or change the standing limits on gates\nThey start as -K 6. Every pass that makes gates takes the same flags, for that command only.",
            "tl_limits -K 0 -S 12; tl_limits",
            set_limits,
        ),
        Command::new(
            "tl_map",
            Group::Map,
            "Map the network, of either kind, to threshold gates afresh",
            "read benchmarks/adder4.blif; tl_map -m cut -O depth",
            map,
        ),
    ]
}

fn set_limits(shell: &mut Shell, SetLimits { reset, limits }: SetLimits) -> Result<()> {
    if reset {
        (shell.state.limits, shell.state.preset) = Default::default();
    }
    let catalog = Catalog::new(&limits.limits(shell)?)?;
    (shell.state.limits, shell.state.preset) = (catalog.limits().clone(), limits.preset.or(shell.state.preset));
    shell.console.say(format!("limits: {}", catalog.limits()));
    if let Some((count, limit)) = shell.design().and_then(|design| design.network()?.violations(&catalog)) {
        shell.console.say(format!("the network has {} outside them, the first by {limit}", counted(count, "gate")));
    }
    Ok(())
}

fn map(shell: &mut Shell, Map { method, objective, limits }: Map) -> Result<()> {
    let (design, catalog) = (shell.state.design()?, limits.catalog(shell)?);
    if objective.is_some() && method != Method::Cut {
        bail!("only -m cut has an objective");
    }
    let network =
        map::map(&*design.aig(&shell.control)?, method, objective.unwrap_or_default(), &catalog, &shell.control)?;
    shell.conclude_within(design.with_network(network, &catalog), &catalog)
}
