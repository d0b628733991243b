//! Networks that a command names: files, and those that were saved.

use std::path::Path;

use super::{Shell, advice};
use crate::base::Result;
use crate::io::{self, Format};
use crate::network::Design;

impl Shell {
    /// Reads a file, and passes on its warnings.
    pub(super) fn read_file(&mut self, file: &Path, format: Option<Format>, top: Option<&str>) -> Result<Design> {
        let loaded = io::read_as(file, format, top, &self.control)?;
        for warning in loaded.warnings {
            self.console.warn(advice::on_message(warning));
        }
        self.control.check()?;
        Ok(loaded.design)
    }

    /// A saved network, or else a file.
    pub(super) fn network_named(&mut self, name: &str) -> Result<Design> {
        match self.state.saved.get(name) {
            Some(saved) => Ok(saved.design.clone()),
            None => self.read_file(Path::new(name), None, None),
        }
    }
}
