//! The networks and technologies that a command names: files, and those that the shell holds.

use std::path::{Path, PathBuf};

use super::Shell;
use super::state::Current;
use crate::base::Result;
use crate::design::Design;
use crate::io::{self, Loaded, ReadOptions};
use crate::passes::OnTechnology;
use crate::tech::Device;

impl Shell {
    /// The technology that a flag names, or else the standing one, or else that of the current netlist.
    pub(super) fn device_or(&mut self, flag: &[PathBuf]) -> Result<Option<Device>> {
        if flag.is_empty() {
            return Ok(self.state.limits.device.as_ref().or(self.design().and_then(Design::device)).cloned());
        }
        if flag == [Path::new("none")] {
            return Ok(None);
        }
        let loaded = io::read_devices(flag)?;
        for warning in loaded.warnings {
            self.console.warn(warning);
        }
        Ok(Some(loaded.device))
    }

    /// The options for reading a file, which may use the cells of the technology that [`Shell::device_or`] gives.
    pub(super) fn read_options(&mut self, technology: &[PathBuf]) -> Result<ReadOptions> {
        let designs = self.design().into_iter().chain(self.state.saved.values().map(|saved| &saved.design));
        let known_boxes = designs.flat_map(|design| design.ports.boxes.iter().cloned()).collect();
        Ok(ReadOptions {
            device: self.device_or(technology)?,
            control: self.control.clone(),
            known_boxes,
            ..ReadOptions::default()
        })
    }

    /// The current design, as a netlist of the technology that [`Shell::device_or`] gives if it is one.
    pub(super) fn on_technology(&mut self, flag: &[PathBuf]) -> Result<OnTechnology> {
        let device = self.device_or(flag)?;
        OnTechnology::of(self.state.design()?, device.as_ref(), &self.control)
    }

    /// Passes on the warnings of what was read.
    pub(super) fn accept(&mut self, loaded: Loaded) -> Result<Current> {
        for warning in loaded.warnings {
            self.console.warn(warning);
        }
        self.control.check()?;
        let Loaded { design, is_unproven, .. } = loaded;
        Ok(Current { reference: design.clone(), design, is_unproven, is_reference_unproven: is_unproven })
    }

    /// A saved network, or else a file.
    pub(super) fn network_named(&mut self, name: &str) -> Result<Current> {
        if let Some(saved) = self.state.saved.get(name) {
            return Ok(saved.clone());
        }
        let options = self.read_options(&[])?;
        self.accept(io::read_with(self.folder().join(name), &options)?)
    }
}
