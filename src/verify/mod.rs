//! Equivalence checking. It takes the steps that led to a design as hints, and trusts nothing that a pass has said.
//!
//! `route` picks the pairs of networks to compare, and `link` proves one pair by sweeping. What the search finds is
//! checked by the `kernel`, whose entries `certificate` writes out for VeriPB.

mod certificate;
mod counters;
mod effort;
mod guess;
mod kernel;
mod link;
mod miter;
mod outside;
mod pairing;
mod prover;
mod replay;
mod route;
mod sums;
mod sweep;
#[cfg(test)]
mod tests;
mod window;

use std::fmt;
use std::sync::Arc;

use effort::Setting;
pub(crate) use kernel::gate_constraints;
use link::Outcome;
pub(crate) use miter::Miter;
pub(crate) use pairing::Pairing;
use route::End;
use sweep::Counterexample;

use crate::base::{Control, Error, Result};
use crate::network::{Design, Network};

/// How to compare two designs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// Match ports by position instead of by name.
    pub by_order: bool,
    /// The most SAT conflicts to spend on one output before giving up, which bounds the other methods' work in
    /// proportion; 0 means no limit.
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
///
/// A design remembers the steps that led to it, and the proof takes them one by one where that is quicker.
pub fn verify(first: &Design, second: &Design, options: &VerifyOptions) -> Result<Verdict> {
    let question = Question::new(first, second, options)?;
    question.verdict(question.decide(false)?)
}

/// A verdict and, if it is [`Verdict::Equivalent`], VeriPB's proof that the designs' [`Miter`] has no solution.
pub(crate) fn verify_with_proof(
    first: &Design,
    second: &Design,
    options: &VerifyOptions,
) -> Result<(Verdict, Option<String>)> {
    let question = Question::new(first, second, options)?;
    // The quicker search comes first, since it also finds differences and tells which methods are missed.
    let methods = match question.decide(false)? {
        Outcome::Equal(equality) => equality.methods().clone(),
        outcome => return Ok((question.verdict(outcome)?, None)),
    };
    match question.decide(true)? {
        Outcome::Equal(equality) => {
            let miter = Miter::of(first, second, &question.pairing);
            Ok((Verdict::Equivalent, Some(certificate::write(&miter, &equality, &options.control)?)))
        }
        Outcome::Unknown(_) if !methods.is_empty() => {
            let names: Vec<String> = methods.iter().map(ToString::to_string).collect();
            Err(Error::Uncertified(names.join(" and ")))
        }
        outcome => Ok((question.verdict(outcome)?, None)),
    }
}

/// The means for a pass's own proof.
#[derive(Clone, Copy)]
pub(crate) struct Proving {
    pub conflicts: usize,
    /// Only what a certificate can show.
    pub is_certified: bool,
}

/// Whether two networks on the same inputs are proven equal, with no hints.
pub(crate) fn are_equal(new: &Network, old: &Network, proving: Proving, control: &Control) -> Result<bool> {
    let setting =
        Setting { conflicts: proving.conflicts, is_certified: proving.is_certified, control: control.silent() };
    let [new, old] = [new, old].map(|network| Arc::new(network.sketch()));
    Ok(matches!(link::prove(&new, &old, link::Guide::NONE, link::Patience::Full, &setting)?, Outcome::Equal(_)))
}

struct Question<'a> {
    first: &'a Design,
    second: &'a Design,
    pairing: Pairing,
    options: &'a VerifyOptions,
}

impl<'a> Question<'a> {
    fn new(first: &'a Design, second: &'a Design, options: &'a VerifyOptions) -> Result<Question<'a>> {
        Ok(Question { first, second, pairing: Pairing::of(&first.ports, &second.ports, options.by_order)?, options })
    }

    fn decide(&self, is_certified: bool) -> Result<Outcome> {
        let first = End { sketch: Arc::new(self.first.sketch()), trail: self.first.trail().clone() };
        let second = if self.pairing.is_in_order() {
            End { sketch: Arc::new(self.second.sketch()), trail: self.second.trail().clone() }
        } else {
            End { sketch: Arc::new(self.pairing.reordered(&self.second.sketch())), trail: Default::default() }
        };
        let conflicts = if self.options.conflicts == 0 { usize::MAX } else { self.options.conflicts };
        route::decide(&first, &second, &Setting { conflicts, is_certified, control: self.options.control.clone() })
    }

    fn verdict(&self, outcome: Outcome) -> Result<Verdict> {
        let name = |root: usize| self.first.ports.roots().nth(root).unwrap_or_default().to_owned();
        match outcome {
            Outcome::Equal(_) => Ok(Verdict::Equivalent),
            Outcome::Unknown(root) => Ok(Verdict::Undecided { output: name(root) }),
            Outcome::Different(Counterexample { root, vector }) => {
                let ours = self.first.simulate(|source| vector[source].into());
                let theirs = self.second.simulate(|source| vector[self.pairing.sources[source].position()].into());
                let value = ours[root] & 1;
                if self.pairing.roots.iter().zip(theirs).any(|(&own, other)| own == root && other & 1 == value) {
                    return Err(Error::Fault(format!("a counterexample for output {} does not hold", name(root))));
                }
                let vector = self.first.ports.sources().map(str::to_owned).zip(vector).collect();
                Ok(Verdict::Different { output: name(root), vector, value: value == 1 })
            }
        }
    }
}
