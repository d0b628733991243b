//! A design as bytes, for another process. They are a `.th` file, with a comment first if the design is Boolean.

use super::{Source, th};
use crate::base::{Control, Result};
use crate::design::Design;

const BOOLEAN: &[u8] = b"# Boolean\n";

impl Design {
    /// Bytes from which [`Design::from_bytes`] makes the same design, without the steps that led to it.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mark = if self.is_boolean() { BOOLEAN } else { b"" };
        Ok([mark, &th::write(&self.as_gates())?.bytes].concat())
    }

    /// Reads what [`Design::to_bytes`] gave.
    pub fn from_bytes(bytes: &[u8]) -> Result<Design> {
        let gates = th::read(&mut Source::of_bytes(bytes))?;
        if !bytes.starts_with(BOOLEAN) {
            return Ok(gates);
        }
        let aig = gates.aig(&Control::default())?;
        Ok(Design::boolean(gates.ports.clone(), aig.as_ref().clone()))
    }
}
