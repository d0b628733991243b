//! The networks and technologies that a command names: files, and those that the shell holds.

use std::path::Path;

use super::{Shell, advice};
use crate::base::Result;
use crate::device::Device;
use crate::io::{self, Loaded, ReadOptions};
use crate::network::Design;

impl Shell {
    /// The technology that a flag names, or else the standing one, or else that of the pass which made the network.
    pub(super) fn device_or(&mut self, flag: Option<&Path>) -> Result<Option<Device>> {
        let Some(name) = flag else {
            let of_network = || self.state.current.as_ref()?.device.clone();
            return Ok(self.state.limits.device.clone().or_else(of_network));
        };
        if name == Path::new("none") {
            return Ok(None);
        }
        let loaded = io::read_device(name)?;
        for warning in loaded.warnings {
            self.console.warn(warning);
        }
        Ok(Some(loaded.device))
    }

    /// The options for reading a file, which may use the cells of the technology that [`Shell::device_or`] gives.
    pub(super) fn read_options(&mut self, technology: Option<&Path>) -> Result<ReadOptions> {
        Ok(ReadOptions { device: self.device_or(technology)?, control: self.control.clone(), ..ReadOptions::default() })
    }

    /// Passes on the warnings of what was read.
    pub(super) fn accept(&mut self, loaded: Loaded) -> Result<Design> {
        for warning in loaded.warnings {
            self.console.warn(advice::on_message(warning));
        }
        self.control.check()?;
        Ok(loaded.design)
    }

    /// A saved network, or else a file.
    pub(super) fn network_named(&mut self, name: &str) -> Result<Design> {
        if let Some(saved) = self.state.saved.get(name) {
            return Ok(saved.design.clone());
        }
        let options = self.read_options(None)?;
        self.accept(io::read_as(Path::new(name), &options)?)
    }
}
