//! The netlist that Yosys's `write_json` gives.

use indexmap::IndexMap;
use serde::Deserialize;

use crate::base::{Error, Result};

#[derive(Deserialize)]
pub struct Written {
    pub modules: IndexMap<String, Module>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Module {
    pub attributes: Attributes,
    pub parameter_default_values: IndexMap<String, serde_json::Value>,
    pub ports: IndexMap<String, Wire>,
    pub cells: IndexMap<String, Cell>,
    pub netnames: IndexMap<String, Wire>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Attributes {
    pub src: Option<String>,
    /// Binary digits, the highest first.
    pub init: Option<String>,
    blackbox: Option<serde::de::IgnoredAny>,
    /// Our script marks the wire that a register is declared as.
    pub tlsyn_register: Option<serde::de::IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Wire {
    pub direction: String,
    /// The lowest first.
    pub bits: Vec<Bit>,
    pub hide_name: u8,
    offset: i64,
    upto: u8,
    pub attributes: Attributes,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    pub parameters: IndexMap<String, serde_json::Value>,
    pub attributes: Attributes,
    pub port_directions: IndexMap<String, String>,
    pub connections: IndexMap<String, Vec<Bit>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(untagged)]
pub enum Bit {
    Net(usize),
    /// `0`, `1`, `x` or `z`.
    Constant(char),
}

/// A line of the user's source.
#[derive(Clone)]
pub struct Place {
    pub file: String,
    pub line: Option<usize>,
}

impl Place {
    /// Of `FILE:LINE`, which may go on with columns.
    pub fn parse(text: &str) -> Option<Place> {
        let (file, position) = text.rsplit_once(':')?;
        let line: usize = position.split(['.', '-']).next()?.parse().ok()?;
        Some(Place { file: file.into(), line: (line > 0).then_some(line) })
    }

    pub fn error(self, cause: impl Into<Error>) -> Error {
        Error::InFile { file: self.file, line: self.line, cause: Box::new(cause.into()) }
    }
}

impl Attributes {
    /// The error, placed in the source if Yosys says where. Flattening lists the instances' places too.
    pub fn error(&self, cause: impl Into<Error>) -> Error {
        let places = self.src.iter().flat_map(|src| src.split('|')).filter_map(Place::parse);
        match places.rev().find(|place| place.line.is_some()) {
            Some(place) => place.error(cause),
            None => cause.into(),
        }
    }
}

impl Written {
    pub fn top(&self, name: &str) -> Result<&Module> {
        self.modules.get(name).ok_or_else(|| Error::Refused(format!("Yosys gives no module {name}")))
    }
}

impl Module {
    pub fn is_black_box(&self) -> bool {
        self.attributes.blackbox.is_some()
    }
}

impl Wire {
    /// The name of the bit at a place, as the source has it.
    pub fn bit_name(&self, name: &str, place: usize) -> String {
        let steps = if self.upto == 0 { place } else { self.bits.len() - 1 - place };
        if self.bits.len() == 1 && self.offset == 0 {
            name.into()
        } else {
            format!("{name}[{}]", self.offset + steps as i64)
        }
    }
}

impl Cell {
    pub fn is_output(&self, port: &str) -> bool {
        self.port_directions.get(port).is_some_and(|direction| direction == "output")
    }
}
