//! From a network to a device's netlist.

use crate::base::{Control, Error, Result};
use crate::design::Design;
use crate::netlist::NetlistFigures;
use crate::place::{Aim, Placer};
use crate::tech::{Device, Limits, Technology};

const EFFORT: usize = 12;

/// For [`legalize`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LegalizeOptions {
    /// The limits, which must have a device.
    pub limits: Limits,
    /// The same seed gives the same result.
    pub seed: u64,
    /// Stops the work from another thread.
    pub control: Control,
}

impl Default for LegalizeOptions {
    fn default() -> LegalizeOptions {
        LegalizeOptions { limits: Limits::none(), seed: 1, control: Control::default() }
    }
}

/// What [`legalize`] tells.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LegalizeReport {
    /// Those of the result.
    pub figures: NetlistFigures,
}

/// Keeps the gates, or their De Morgan twins, and adds the fewest inverters and buffers that it can find, in place of any
/// earlier ones. It is an error if the device lacks one of the gates. A legal netlist never gets larger.
pub fn legalize(design: &Design, options: &LegalizeOptions) -> Result<(Design, LegalizeReport)> {
    let technology = Technology::new(&options.limits)?;
    let placer = Placer::new(&design.ports, &technology, &options.control)?;
    crate::cells::check_registers(&design.ports, &technology)?;
    options.control.begin("legalising", 0);
    let aim = Aim { max_delay: None, effort: EFFORT, seed: options.seed };
    let area = |design: &Design| design.netlist().map_or(f64::INFINITY, |netlist| netlist.figures.area);
    let given = placer.as_legal(design)?;
    let result = match given {
        // Placing knows only threshold gates, and would take other cells apart.
        Some(given)
            if given.netlist().is_some_and(|netlist| {
                netlist
                    .kinds
                    .iter()
                    .any(|kind| kind.cell.inputs.len() > 1 && kind.cell.storage.is_none() && kind.cell.gate().is_none())
            }) =>
        {
            given
        }
        _ => {
            let placement = placer.place(placer.bare(design.logic_gates().ok_or(Error::IsBoolean)?)?, &[], aim)?;
            let result = design.with_netlist(placer.netlist(&placement)?);
            given.filter(|given| area(given) < area(&result)).unwrap_or(result)
        }
    };
    let figures = result.netlist_figures(placer.device)?;
    Ok((result, LegalizeReport { figures }))
}

/// A design, checked against the rules of a technology.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OnTechnology {
    /// It is a netlist exactly if there is a technology and it keeps the rules.
    pub design: Design,
    /// The first rule that its gates break.
    pub broken_rule: Option<String>,
}

impl OnTechnology {
    /// Checks a design as it stands, and changes no gate.
    pub fn of(design: Design, device: Option<&Device>, control: &Control) -> Result<OnTechnology> {
        let broken_rule =
            match device.filter(|_| !design.is_boolean()).map(|device| design.on(device, control)).transpose()? {
                Some(Ok(netlist)) => return Ok(OnTechnology { design: netlist, broken_rule: None }),
                other => other.and_then(Result::err),
            };
        Ok(OnTechnology { design: design.without_technology(), broken_rule })
    }
}
