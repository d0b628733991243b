//! A library's cells as a mapped file sees them: by their pins and functions.

use super::Cell;
use crate::base::Trigger;
use crate::logic::{Truth, ones};

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub name: String,
    pub inputs: Vec<String>,
    /// Power pins, which a file may join but which change nothing.
    pub supplies: Vec<String>,
    pub outputs: Vec<PartOutput>,
    pub behaviour: Behaviour,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PartOutput {
    pub name: String,
    /// On the inputs and then, if the part stores a bit, on that bit.
    pub function: Truth,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Behaviour {
    Logic,
    Stores {
        /// On the inputs and the stored bit.
        next: Truth,
        /// Its place among the inputs.
        clock: usize,
        trigger: Trigger,
    },
    /// Why it cannot be read, as the end of a sentence about the cell.
    Unsupported(String),
}

impl Part {
    /// With no outputs yet.
    pub fn new(name: &str, inputs: Vec<String>) -> Part {
        Part { name: name.into(), inputs, supplies: Vec::new(), outputs: Vec::new(), behaviour: Behaviour::Logic }
    }

    pub fn of_cell(cell: &Cell) -> Part {
        let sum = |vector: usize| ones(vector as u64).map(|pin| cell.weights[pin]).sum::<i64>();
        let function = Truth::from_fn(cell.weights.len(), |vector| sum(vector) >= cell.threshold);
        Part {
            outputs: vec![PartOutput { name: cell.output.clone(), function }],
            ..Part::new(&cell.name, cell.pins.clone())
        }
    }
}
