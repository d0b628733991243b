//! Which registers, black boxes and constraints a device can have.

use rustc_hash::FxHashSet;

use super::device::Device;
use crate::base::constraints::PortDriver;
use crate::base::{Error, Ports, Register, Result, Trigger, bail};

impl Device {
    /// The error names what it cannot build.
    pub(crate) fn check_ports(&self, ports: &Ports) -> Result<()> {
        let stored = ports.registers.iter().map(|register| format!("the register {}", register.output));
        let mut parts = stored.chain(ports.boxes.iter().map(|own| format!("the black box {}", own.name)));
        if let Some(part) = self.lookup_rules().and_then(|_| parts.next()) {
            bail!("{part} cannot be encrypted: {} runs only logic from inputs to outputs", self.name());
        }
        let timings = ports.constraints.iter().flat_map(|own| own.ports.values());
        timings.filter_map(|port| port.driver.as_ref()).try_for_each(|driver| self.check_driver(driver))?;
        if self.is_balanced() && !ports.registers.is_empty() { self.check_wires(ports) } else { Ok(()) }
    }

    pub(crate) fn check_driver(&self, PortDriver { cell, pin }: &PortDriver) -> Result<(), String> {
        let found = self.cell(cell).filter(|own| !own.outputs.is_empty());
        let found = found.ok_or_else(|| format!("the technology has no cell {cell} to drive an input"))?;
        let lacking = pin.as_ref().filter(|pin| found.output(pin).is_none());
        lacking.map_or(Ok(()), |pin| Err(format!("the cell {cell} has no output {pin}")))
    }

    /// Where every cell is clocked, a register is a mere wire.
    fn check_wires(&self, ports: &Ports) -> Result<()> {
        if self.description().max_skip >= self.phases() {
            bail!("with registers, max_skip must be less than the {} phases", self.phases());
        }
        let made: FxHashSet<&str> = ports.roots().chain(ports.sources().skip(ports.inputs.len())).collect();
        let inputs: FxHashSet<&String> = ports.inputs.iter().collect();
        let edge = |register: &Register| register.trigger.unwrap_or(Trigger::Rising);
        for register in &ports.registers {
            let first = &ports.registers[0];
            let cause = if !edge(register).is_edge() {
                "is a latch".into()
            } else if register.is_asynchronous() {
                "has an asynchronous set or reset".into()
            } else if register
                .clock
                .as_ref()
                .is_some_and(|clock| made.contains(clock.as_str()) && !inputs.contains(clock))
            {
                "has a clock from logic".into()
            } else if edge(register) != edge(first) || register.clock != first.clock {
                format!("has another clock or edge than {}", first.output)
            } else if register.init.value().is_some() {
                return Err(Error::InitialValue(register.output.clone()));
            } else {
                continue;
            };
            bail!(
                "the register {} {cause}, which {} cannot build: its registers are wires",
                register.output,
                self.name()
            );
        }
        Ok(())
    }
}
