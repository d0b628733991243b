//! Limits and mapping.

use clap::Args;

use crate::base::Result;
use crate::base::names::counted;
use crate::map;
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
            "read benchmarks/adder4.blif; tl_map",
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

fn map(shell: &mut Shell, Map { limits }: Map) -> Result<()> {
    let (design, catalog) = (shell.state.design()?, limits.catalog(shell)?);
    let network = map::direct(&*design.aig(&shell.control)?, &catalog, &shell.control)?;
    shell.conclude_within(
        design.with_network(network.without_root_inverters(catalog.limits().margin), &catalog),
        &catalog,
    )
}
