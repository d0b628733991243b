//! A library's cells by what they compute: the answer to "which cell meets this partial function?"

mod catalog;
mod family;
mod holder;
mod offers;
mod piece;
mod shape;

pub use catalog::{CellCatalog, Fit, LOGIC};
pub use holder::Holder;
pub use offers::{Demand, Offer, Offers};
pub use piece::Piece;
pub use shape::{Shape, ShapeId};
