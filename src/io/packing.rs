//! Designs and limits as bytes, for another process that runs the same version.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Source, th};
use crate::base::{Constraints, Control, DontCares, Error, Result};
use crate::design::Design;
use crate::tech::{Device, Limits};

#[derive(Serialize, Deserialize)]
struct Packed {
    /// A `.th` file.
    gates: Vec<u8>,
    is_boolean: bool,
    dont_cares: Option<DontCares>,
    constraints: Option<Constraints>,
    device: Option<Device>,
}

fn pack(value: &impl Serialize) -> Result<Vec<u8>> {
    postcard::to_allocvec(value).map_err(|cause| Error::Fault(cause.to_string()))
}

fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    postcard::from_bytes(bytes).map_err(|_| "these bytes are not from this version of tlsyn".into())
}

impl Limits {
    /// Bytes from which [`Limits::from_bytes`] makes the same limits, with their technology and without its files.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        pack(self)
    }

    /// Reads what [`Limits::to_bytes`] gave.
    pub fn from_bytes(bytes: &[u8]) -> Result<Limits> {
        unpack(bytes)
    }
}

impl Design {
    /// Bytes from which [`Design::from_bytes`] makes the same design, without the steps that led to it.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        pack(&Packed {
            gates: th::write(&self.as_gates())?.bytes,
            is_boolean: self.is_boolean(),
            dont_cares: self.ports.dont_cares.clone(),
            constraints: self.ports.constraints.clone(),
            device: self.device().cloned(),
        })
    }

    /// Reads what [`Design::to_bytes`] gave.
    pub fn from_bytes(bytes: &[u8]) -> Result<Design> {
        let packed: Packed = unpack(bytes)?;
        let mut gates = th::read(&mut Source::of_bytes(&packed.gates))?;
        std::sync::Arc::make_mut(&mut gates.ports).dont_cares = packed.dont_cares;
        std::sync::Arc::make_mut(&mut gates.ports).constraints = packed.constraints;
        if let Some(device) = &packed.device {
            return gates.netlist_on(device);
        }
        if !packed.is_boolean {
            return Ok(gates);
        }
        let aig = gates.aig(&Control::default())?;
        Ok(Design::boolean(gates.ports.clone(), aig.as_ref().clone()))
    }
}
