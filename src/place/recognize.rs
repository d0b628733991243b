//! Takes a design that is already a technology's netlist as one.

use crate::base::{Control, Error, Result};
use crate::design::Design;
use crate::netlist::{Listing, Netlist, NetlistFigures, Spelled};
use crate::tech::Device;
use crate::verify::{Verdict, VerifyOptions, broken_rule_of, verify};

/// A netlist, or else the first rule that the design breaks.
pub type Recognized = Result<Design, String>;

impl Design {
    /// The figures of a netlist that keeps the device's rules. The error names the first rule that is broken.
    pub fn netlist_figures(&self, device: &Device) -> Result<NetlistFigures> {
        Ok(self.netlist_on(device)?.netlist().map(|netlist| netlist.figures).unwrap_or_default())
    }

    /// As [`Design::on`], where a broken rule is an error.
    pub(crate) fn netlist_on(&self, device: &Device) -> Result<Design> {
        self.on(device, &Control::default())?.map_err(Error::NotLegal)
    }

    /// The design as a netlist of this device. Its gates keep their names and weights.
    pub(crate) fn on(&self, device: &Device, control: &Control) -> Result<Recognized> {
        if self.device() == Some(device) {
            return Ok(Ok(self.clone()));
        }
        let network = self.mapped()?;
        let listing = self.listing().cloned().unwrap_or_default();
        let has_cells =
            !listing.cells.is_empty() && listing.cells.iter().all(|listed| device.written_cell(&listed.cell).is_some());
        let recognized = if has_cells {
            self.with_cells(&listing, device, true, control)?
        } else {
            Netlist::of_gates(&self.ports, network, &listing, device).map(|netlist| self.with_netlist(netlist))
        };
        Ok(recognized.map(|design| self.bequeath(design.spelled_as(Spelled { network: network.clone(), listing }))))
    }

    /// The design with the cells that its file lists. If the file has logic of its own for them, that must be the library's.
    pub(crate) fn with_cells(
        &self,
        listing: &Listing,
        device: &Device,
        needs_proof: bool,
        control: &Control,
    ) -> Result<Recognized> {
        let design = match listing.assemble(&self.ports, device) {
            Ok(assembled) => Design::of_netlist(assembled.netlist),
            Err(rule) => return Ok(Err(rule)),
        };
        if let Some(rule) = broken_rule_of(&design, control)? {
            return Ok(Err(rule));
        }
        let options = VerifyOptions { control: control.clone(), ..VerifyOptions::default() };
        if needs_proof && verify(&design, self, &options)? != Verdict::Equivalent {
            return Ok(Err("the technology's cells do not compute what the file says".into()));
        }
        Ok(Ok(design))
    }
}
