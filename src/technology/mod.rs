//! Which gates exist, and what each costs. Passes learn both from here alone.

mod cache;
mod cells;
mod identify;
mod legality;
mod preset;
mod prices;
mod search;
mod solvers;

use std::fmt;

use cache::Cache;
pub(crate) use cells::Cells;
pub(crate) use identify::identify;
pub use identify::{Identity, Repeated};
pub use preset::Preset;
pub use prices::Objective;
pub(crate) use prices::{Prices, cost_as_written};
pub(crate) use search::Tabled;

use crate::base::{Result, bail, bounds};
use crate::threshold::{Gate, Limits};

/// The gates that some [`Limits`] allow, with their prices.
///
/// Inverters are free, so the De Morgan twin of a library cell counts as allowed, at the cell's price. It is turned into
/// the cell when a pass finishes. A technology remembers the functions that it has solved, so keep one for a whole pass.
pub struct Technology {
    limits: Limits,
    cells: Option<Cells>,
    cache: Cache,
}

impl Technology {
    /// Refuses limits that no two-input gate can meet.
    pub fn new(limits: &Limits) -> Result<Technology> {
        let margin = limits.margin;
        if margin.off < 1 || margin.on.max(margin.off) > bounds::MARGIN {
            bail!(
                "a margin needs `off` of 1 or more, because a sum of T gives 1, and neither side above {}",
                bounds::MARGIN
            );
        }
        if limits.max_sow < 0 || limits.max_weight < 0 {
            bail!("a limit on weights cannot be negative; 0 means no limit");
        }
        let cells = limits.library.as_ref().map(|cells| Cells::new(cells, limits)).transpose()?;
        let technology = Technology { limits: limits.clone(), cells, cache: Cache::default() };
        if technology.cheapest(&Gate::of(&[1, 1], 2).truth(2)).is_none() {
            let hint =
                if limits.library.is_some() { "list a two-input AND or OR that meets them" } else { "loosen one" };
            bail!("no two-input gate meets the limits ({}); {hint}", limits.in_words());
        }
        Ok(technology)
    }

    /// The limits that it was made from.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }
}

impl fmt::Debug for Technology {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Technology").field("limits", &self.limits).finish_non_exhaustive()
    }
}
