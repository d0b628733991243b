//! A circuit that is proven to keep the rules of a set of keys.

use std::collections::HashMap;
use std::path::Path;

use tfhe::conformance::ParameterSetConformant;
use tfhe::shortint::parameters::NoiseLevel;
use tfhe::shortint::{Ciphertext, ServerKey};
use tlsyn::encrypted::{self, Program};

use crate::keys::Capacity;
use crate::{schedule, torus};

/// Why a circuit is not run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file cannot be read, or breaks a rule.
    #[error(transparent)]
    File(#[from] tlsyn::Error),
    /// The key is not one for which the circuit was checked.
    #[error("the circuit was checked for other parameters than this key has")]
    OtherKey,
    /// There is not one ciphertext for each input.
    #[error("the circuit has {needed} inputs, and {given} are given")]
    InputCount {
        /// The inputs of the circuit.
        needed: usize,
        /// The ciphertexts.
        given: usize,
    },
    /// The ciphertext of this input has other parameters than the key, or more than fresh noise.
    #[error("the input {0} is no fresh ciphertext for this key; bootstrap it first")]
    NotFresh(String),
    /// Two inputs are one ciphertext or its complement, so their noise adds up faster than was proven.
    #[error("the inputs {0} and {1} are copies of one ciphertext; bootstrap one of them first")]
    Copies(String, String),
}

/// Its tables, its noise and the range of each sum are proven to fit a [`Capacity`].
pub struct Circuit {
    program: Program,
    capacity: Capacity,
}

impl Circuit {
    /// Reads an LBF file, and refuses one that keys of this capacity cannot run.
    pub fn read(path: impl AsRef<Path>, capacity: Capacity) -> Result<Circuit, Error> {
        let device = encrypted::technology(capacity.values as usize, capacity.max_norm as f64)?;
        let loaded = tlsyn::read_mapped(path, &device)?;
        Ok(Circuit { program: encrypted::program(&loaded.design)?, capacity })
    }

    /// In the order in which [`Circuit::run`] takes them.
    pub fn inputs(&self) -> &[String] {
        &self.program.inputs
    }

    /// In the order in which [`Circuit::run`] gives them.
    pub fn outputs(&self) -> Vec<String> {
        self.program.outputs.iter().map(|output| output.name.clone()).collect()
    }

    /// How many a run takes.
    pub fn bootstrappings(&self) -> usize {
        self.program.steps.len()
    }

    /// Each input must encrypt 0 or 1. It uses all threads of the current rayon pool, and calls `on_step` after each
    /// bootstrapping. The results are fresh bits.
    pub fn run(
        &self,
        key: &ServerKey,
        inputs: &[Ciphertext],
        on_step: impl Fn() + Sync,
    ) -> Result<Vec<Ciphertext>, Error> {
        if Capacity::from(key) != self.capacity {
            return Err(Error::OtherKey);
        }
        if inputs.len() != self.inputs().len() {
            return Err(Error::InputCount { needed: self.inputs().len(), given: inputs.len() });
        }
        self.check_noise(key, inputs)?;
        Ok(schedule::run(&self.program, key, inputs, &on_step))
    }

    fn check_noise(&self, key: &ServerKey, inputs: &[Ciphertext]) -> Result<(), Error> {
        let mut expected = key.conformance_params();
        expected.degree = torus::as_fresh_bit(torus::constant(key, 0)).degree;
        let mut by_mask: HashMap<u64, &String> = HashMap::new();
        for (name, input) in self.inputs().iter().zip(inputs) {
            let is_fresh = input.noise_level() <= NoiseLevel::NOMINAL;
            if !is_fresh || !torus::as_fresh_bit(input.clone()).is_conformant(&expected) {
                return Err(Error::NotFresh(name.clone()));
            }
            // A mask is random, so its first word tells it from any other. A constant has none.
            let mask = input.ct.as_ref()[0].cast_signed().unsigned_abs();
            if let Some(earlier) = by_mask.insert(mask, name).filter(|_| mask != 0) {
                return Err(Error::Copies(earlier.clone(), name.clone()));
            }
        }
        Ok(())
    }
}
