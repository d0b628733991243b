//! Runs a circuit of bootstrappings, as `tl_synth --tech tfhe` makes them, on ciphertexts of tfhe-rs.
//!
//! ```no_run
//! use tlsyn_run::{Circuit, KeySet};
//!
//! let (client, server) = tfhe::shortint::gen_keys(KeySet::Tfhe.parameters());
//! let circuit = Circuit::read("adder.lbf", (&server).into())?;
//! let inputs: Vec<_> = circuit.inputs().iter().map(|_| client.encrypt(1)).collect();
//! let outputs = circuit.run(&server, &inputs, || {})?;
//! let bits: Vec<u64> = outputs.iter().map(|bit| client.decrypt(bit)).collect();
//! # Ok::<(), tlsyn_run::Error>(())
//! ```

#![warn(missing_docs)]

mod circuit;
mod keys;
mod schedule;
mod torus;

pub use circuit::{Circuit, Error};
pub use keys::{Capacity, KeySet};
