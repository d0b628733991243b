//! Keeps a network whose proof did not end, since it may have taken minutes to find.

use std::path::PathBuf;

use super::Shell;
use super::state::Current;
use crate::base::Result;
use crate::io::{self, Format};
use crate::network::Design;

pub const NOTICE: &str = "this network is not proven equal to its reference";

/// `unproven`, `unproven_2` and so on.
fn names() -> impl Iterator<Item = String> {
    ["unproven".to_owned()].into_iter().chain((2..).map(|number| format!("unproven_{number}")))
}

/// The first line of a `.th` file for such a network.
pub fn comment() -> Vec<u8> {
    format!("# UNPROVEN: {NOTICE}\n").into_bytes()
}

impl Shell {
    /// Puts the network where it outlives the command that is about to fail, and says where.
    pub(super) fn rescue(&mut self, unproven: Current) {
        if self.ends_at_error {
            match self.write_unproven(&unproven.design) {
                Ok(file) => self.console.warn(format!(
                    "the network that was found is in {0}, marked as unproven; `read {0}` takes it as it is",
                    file.display()
                )),
                Err(error) => self.console.warn(format!("the network that was found could not be kept: {error}")),
            }
        } else if let Some(name) = names().find(|name| !self.state.saved.contains_key(name)) {
            self.console.warn(format!(
                "the network that was found is saved, marked as unproven; `load {name}` takes it, and `verify` then tries the proof again"
            ));
            self.rescued = Some((name, unproven));
        }
    }

    /// Writes a new file in this folder or, failing that, among the temporary files.
    fn write_unproven(&self, design: &Design) -> Result<PathBuf> {
        let bytes = [comment(), io::render(design, Format::Th, &self.control)?.bytes].concat();
        let write_in = |folder: PathBuf| {
            let mut files = names().map(|name| folder.join(name + ".th"));
            let file = files.find(|file| file.symlink_metadata().is_err()).unwrap_or_default();
            io::save(&file, &bytes).map(|()| file)
        };
        write_in(PathBuf::new()).or_else(|_| write_in(std::env::temp_dir()))
    }
}
