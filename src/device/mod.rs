//! What a device can build, and what each part costs: the contents of a technology file.

mod cell;
mod chow;
mod part;
mod ties;

use std::sync::Arc;

pub use cell::{Cell, Formula, Price, Terms};
pub use chow::Chow;
pub use part::{Behaviour, Part, PartOutput};
pub use ties::{Tied, TiedCells};

/// A cell has at most this many inputs.
pub const MAX_PINS: usize = 16;

/// A technology: the cells of a device with their areas and delays, and its rules on inverters, fanout and stages.
///
/// It comes from [`read_device`](crate::read_device), and takes effect as [`Limits::device`](crate::Limits::device). A
/// clone shares its memory.
#[derive(Clone, Debug)]
pub struct Device {
    description: Arc<Description>,
    tied: Arc<TiedCells>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Description {
    pub name: String,
    /// The readers of a gate, an inverter or an input. 0 means any number.
    pub max_fanout: usize,
    /// The same for a buffer.
    pub buffer_fanout: usize,
    /// Every cell is one clocked stage.
    pub is_balanced: bool,
    pub formula: Option<Formula>,
    /// Those with two or more inputs.
    pub cells: Vec<Cell>,
    /// With none, inversions are free. It may have more pins, which are tied.
    pub inverter: Option<Cell>,
    pub buffer: Option<Cell>,
    /// Everything that a mapped file may have an instance of, threshold function or not.
    pub parts: Vec<Part>,
}

impl Device {
    /// The error is the cause.
    pub(crate) fn new(description: Description) -> Result<Device, String> {
        let tied = TiedCells::of(&description.cells, description.inverter.is_none())?;
        Ok(Device { description: Arc::new(description), tied: Arc::new(tied) })
    }

    /// The name that its file gives it.
    pub fn name(&self) -> &str {
        &self.description.name
    }

    pub(crate) fn description(&self) -> &Description {
        &self.description
    }

    pub(crate) fn tied_cells(&self) -> &TiedCells {
        &self.tied
    }

    pub(crate) fn has_free_inversions(&self) -> bool {
        self.description.inverter.is_none()
    }

    pub(crate) fn is_balanced(&self) -> bool {
        self.description.is_balanced
    }

    /// The cheapest way to build a gate of two or more pins exactly as it is written, with signed weights.
    pub(crate) fn offer(&self, weights: &[i64], threshold: i64) -> Option<Offer<'_>> {
        let has_signs = self.has_free_inversions() || weights.iter().all(|&weight| weight > 0);
        let formula = self.description.formula.as_ref().filter(|_| has_signs);
        let by_formula = formula.and_then(|formula| formula.price(weights, threshold));
        match (self.tied.computing(weights, threshold), by_formula) {
            (Some(tied), price) if price.is_none_or(|price| tied.price <= price) => {
                Some(Offer { price: tied.price, cell: Some(tied) })
            }
            (_, price) => Some(Offer { price: price?, cell: None }),
        }
    }
}

pub struct Offer<'a> {
    pub price: Price,
    /// `None` for a gate of the formula.
    pub cell: Option<&'a Tied>,
}

impl PartialEq for Device {
    fn eq(&self, other: &Device) -> bool {
        self.description == other.description
    }
}

/// No price is NaN.
impl Eq for Device {}
