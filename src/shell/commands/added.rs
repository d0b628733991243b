//! Passes that a program adds to its shell.

use crate::base::{Result, bail};
use crate::design::Design;
use crate::shell::flags::LimitFlags;
use crate::shell::script::is_name;
use crate::shell::table::Group;
use crate::shell::{Command, Shell};
use crate::tech::{Limits, Technology};
use crate::verify::{Verdict, VerifyOptions, verify};

impl Shell {
    /// Adds a command that runs `pass` on the current network. It gets `help`, the flags for limits and `undo` like any
    /// other. Its result is kept only once it is proven equal to the network before, with the same ports.
    pub fn add_pass(
        &mut self,
        name: &str,
        about: &str,
        pass: impl Fn(&Design, &Limits) -> Result<Design> + Send + Sync + 'static,
    ) -> Result<()> {
        if !is_name(name) || self.commands.contains_key(name) {
            bail!("`{name}` is a command already, or is not made of letters, digits and _");
        }
        let run = move |shell: &mut Shell, flags: LimitFlags| {
            let design = shell.state.design()?;
            let technology = Technology::new(&flags.limits(shell)?)?;
            let result = pass(&design, technology.limits())?;
            if result.ports != design.ports {
                bail!("the result is dropped, since its name, ports or latches differ");
            }
            let options = VerifyOptions { control: shell.control.clone(), ..VerifyOptions::default() };
            match verify(&result, &design, &options)? {
                Verdict::Equivalent => shell.conclude_within(result.clone(), result.violations(&technology)),
                verdict => bail!("the result is dropped, since it is {verdict}"),
            }
        };
        self.commands.insert(name.into(), Command::new(name, Group::Added, about, "", run));
        Ok(())
    }
}
