//! The commands, by task. Each file lists its own, with their help.

mod added;
mod boolean;
mod check;
mod factor;
mod files;
mod folders;
mod functions;
mod help;
mod identify;
mod improve;
mod look;
mod mapping;
mod netlist;
mod registers;
mod rewire;
mod session;
mod show;
mod stats;
mod sums;
mod sweep;
mod synth;
mod timing;

use super::state::Current;
use super::{Command, Shell, advice, reports};
use crate::base::Result;
use crate::base::names::counted;
use crate::design::Design;
use crate::network::Violations;
use crate::passes::OnTechnology;

pub fn all() -> Vec<Command> {
    let lists = [
        files::commands,
        boolean::commands,
        synth::commands,
        sweep::commands,
        mapping::commands,
        netlist::commands,
        identify::commands,
        improve::commands,
        rewire::commands,
        sums::commands,
        registers::commands,
        check::commands,
        stats::commands,
        timing::commands,
        look::commands,
        factor::commands,
        show::commands,
        help::commands,
        session::commands,
        folders::commands,
    ];
    lists.into_iter().flat_map(|list| list()).collect()
}

impl Shell {
    /// Makes a pass's result the current network, and prints one line of what changed.
    pub(super) fn conclude(&mut self, design: Design) -> Result<()> {
        self.control.check()?;
        let before = self.state.current()?.clone();
        let device = self.device_in_force.clone();
        let earlier = device
            .as_ref()
            .filter(|_| !before.design.is_boolean())
            .map(|device| before.design.on(device, &self.control));
        let earlier = earlier.transpose()?.and_then(Result::ok).unwrap_or_else(|| before.design.clone());
        let OnTechnology { design, broken_rule } =
            OnTechnology::of(design.clone(), device.as_ref().or(design.device()), &self.control)?;
        self.console.say(reports::change(&earlier, &design));
        if let Some(rule) = broken_rule {
            self.console.say(format!("this needs tl_legalize: {rule}"));
        } else if let Some(lost) = before.design.device().filter(|_| design.device().is_none() && !design.is_boolean())
        {
            self.console
                .say(format!("this is no longer a netlist of {}; tl_legalize --tech makes one again", lost.name()));
        }
        self.state.replace(Current { design, ..before });
        Ok(())
    }

    /// As [`Shell::conclude`], with a warning if gates still break the limits.
    pub(super) fn conclude_within(&mut self, design: Design, violations: Option<Violations>) -> Result<()> {
        self.conclude(design)?;
        if let Some(Violations { gates, first, .. }) = violations {
            self.console.warn(format!(
                "{} still outside the limits, the first by {}; tl_synth or tl_map meets them",
                counted(gates, "gate"),
                advice::with_flag(first)
            ));
        }
        Ok(())
    }
}
