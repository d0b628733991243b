//! Threshold logic synthesis: read a circuit, map it to threshold gates under a device's limits, and prove the result.
//!
//! A threshold gate is 1 when the weighted sum of its inputs reaches its threshold. A [`Design`] comes from [`read`] or
//! [`Design::build`]; [`synthesize`] gives the best network that tlsyn can find for it, [`verify`] proves two designs
//! equal, and [`write()`] hands one on. Every other pass is a command of the [`Shell`], which also takes passes of your
//! own.
//!
//! ```
//! use tlsyn::{Design, SynthOptions, Verdict, VerifyOptions};
//!
//! // a AND (b OR c), as two gates.
//! let design = Design::build("example", &["a", "b", "c"], &["f"], |gates, inputs| {
//!     let either = gates.add([(inputs[1], 1), (inputs[2], 1)], 1)?;
//!     Ok(vec![gates.add([(inputs[0], 1), (either, 1)], 2)?])
//! })?;
//!
//! let result = tlsyn::synthesize(&design, &SynthOptions::default())?;
//! assert_eq!(result.figures().map(|figures| figures.gates), Some(1));
//! assert_eq!(tlsyn::verify(&result, &design, &VerifyOptions::default())?, Verdict::Equivalent);
//! # Ok::<(), tlsyn::Error>(())
//! ```

#![warn(missing_docs)]

mod aig;
mod base;
mod device;
mod io;
mod logic;
mod map;
mod network;
mod opt;
mod sat;
mod shell;
mod threshold;
mod trail;
mod verify;

pub use base::{Control, Error, Result, Signal};
pub use io::{Certificate, Certified, Loaded, certify, read, write};
pub use map::Objective;
pub use network::{Design, Figures, Gates};
pub use opt::{SynthOptions, synthesize};
pub use shell::{Shell, run_command_line};
pub use threshold::{Gate, Limits, Margin};
pub use verify::{Verdict, VerifyOptions, verify};
