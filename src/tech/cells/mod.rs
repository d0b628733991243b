//! A library's cells by what they compute: the answer to "which cell meets this partial function?"

mod catalog;
mod demand;
mod family;
mod holder;
mod offers;
mod piece;
mod shape;
mod weighing;

pub use catalog::{CellCatalog, Fit, LOGIC, Maker};
pub use demand::Demand;
pub use holder::Holder;
pub use offers::{Offer, Offers};
pub use piece::Piece;
pub use shape::{Shape, ShapeId};
pub use weighing::SmallLookup;
