//! From a network to a device's netlist.

use crate::base::{Control, Result};
use crate::legal::{Aim, NetlistFigures, Placer};
use crate::network::Design;
use crate::technology::Technology;
use crate::threshold::Limits;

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
#[derive(Clone, Debug, PartialEq, Eq)]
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
    options.control.begin("legalising", 0);
    let aim = Aim { max_delay: None, effort: EFFORT, seed: options.seed };
    let placement = placer.place(placer.bare(design.mapped()?)?, &[], aim)?;
    let (result, figures) = placer.finish(design, &placement)?;
    Ok(match placer.figures_if_legal(design).filter(|given| given.area < figures.area) {
        Some(figures) => (design.clone(), LegalizeReport { figures }),
        None => (result, LegalizeReport { figures }),
    })
}
