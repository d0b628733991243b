//! Equivalence checking. It starts from the two designs alone, and trusts nothing that a pass has said.

mod gates;
mod miter;
mod pairing;

use std::fmt;

use crate::base::{Control, Result, bail};
use crate::network::{Design, Logic, Network};
use miter::Outcome;
pub(crate) use pairing::Pairing;

/// How to compare two designs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// Match ports by position instead of by name.
    pub by_order: bool,
    /// The most SAT conflicts to spend on one output before giving up; 0 means no limit.
    pub conflicts: usize,
    /// Stops the check from another thread.
    pub control: Control,
}

impl Default for VerifyOptions {
    fn default() -> VerifyOptions {
        VerifyOptions { by_order: false, conflicts: 2_000_000, control: Control::default() }
    }
}

/// What a check found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Proven equal on every input vector.
    Equivalent,
    /// They differ, as simulating both on this vector has confirmed.
    #[non_exhaustive]
    Different {
        /// An output or latch input of the first design.
        output: String,
        /// The value of each input and latch of the first design.
        vector: Vec<(String, bool)>,
        /// The output's value in the first design. The second has the opposite.
        value: bool,
    },
    /// The conflict limit was reached, with no difference found.
    #[non_exhaustive]
    Undecided {
        /// The output on which the search gave up.
        output: String,
    },
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Verdict::Equivalent => write!(out, "equivalent"),
            Verdict::Undecided { output } => {
                write!(out, "undecided: the conflict limit was reached on output {output}")
            }
            Verdict::Different { output, vector, value } => {
                let [first, second] = [*value, !value].map(u8::from);
                write!(
                    out,
                    "not equivalent: output {output} is {first} in the first network and {second} in the second, on"
                )?;
                vector.iter().try_for_each(|(name, value)| write!(out, " {name}={}", u8::from(*value)))
            }
        }
    }
}

/// Proves two designs equal or finds a vector on which they differ. Latches are cut: their outputs count as inputs
/// and their inputs as outputs. It is an error if the ports do not match.
pub fn verify(first: &Design, second: &Design, options: &VerifyOptions) -> Result<Verdict> {
    let pairing = Pairing::of(&first.ports, &second.ports, options.by_order)?;
    let control = &options.control;
    let (aig, places) = match (&first.logic, &second.logic) {
        (Logic::Threshold(first), Logic::Threshold(second)) => {
            let (joint, places): (Network, Vec<usize>) = gates::unmatched(first, second, &pairing, control)?;
            (joint.to_aig(control)?, places)
        }
        _ => (miter::join(&*first.aig(control)?, &*second.aig(control)?, &pairing), (0..pairing.roots.len()).collect()),
    };
    let output = |pair: usize| first.ports.roots().nth(pairing.roots[places[pair]].0).unwrap_or_default().to_owned();
    match miter::decide(aig, options.conflicts, control)? {
        Outcome::Equal => Ok(Verdict::Equivalent),
        Outcome::Unknown(pair) => Ok(Verdict::Undecided { output: output(pair) }),
        Outcome::Different(pair, vector) => {
            let (ours, theirs) = pairing.roots[places[pair]];
            let value = first.simulate(|source| u64::from(vector[source]))[ours] & 1;
            if value == second.simulate(|source| u64::from(vector[pairing.sources[source].position()]))[theirs] & 1 {
                bail!("internal fault: a counterexample for output {} does not hold; please report this", output(pair));
            }
            let vector = first.ports.sources().map(str::to_owned).zip(vector).collect();
            Ok(Verdict::Different { output: output(pair), vector, value: value == 1 })
        }
    }
}
