//! The networks and technologies that a command names: files, and those that the shell holds.

use std::path::Path;

use super::{Shell, advice};
use crate::base::Result;
use crate::device::Device;
use crate::io::{self, ReadOptions};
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

    /// Reads a file, and passes on its warnings. With no device in the options, it may use the cells of the standing one.
    pub(super) fn read_file(&mut self, file: &Path, options: ReadOptions) -> Result<Design> {
        let device = options.device.or(self.device_or(None)?);
        let loaded = io::read_as(file, &ReadOptions { device, control: self.control.clone(), ..options })?;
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
            None => self.read_file(Path::new(name), ReadOptions::default()),
        }
    }
}
