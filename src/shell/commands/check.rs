//! Proof and simulation.

use std::path::PathBuf;

use clap::Args;
use colored::Color;

use crate::analog::{YieldOptions, estimate_yield};
use crate::base::names::suggest;
use crate::base::{Random, Result, bail};
use crate::design::Design;
use crate::io::{Certificate, certify};
use crate::logic::Truth;
use crate::shell::flags::{count, non_negative};
use crate::shell::state::Current;
use crate::shell::table::Group;
use crate::shell::{Command, Shell};
use crate::verify::{InitialValues, Verdict, VerifyOptions, verify};

#[derive(Args)]
struct Verify {
    /// Files, or names given to `save`
    #[arg(value_name = "NETWORK", num_args = 0..=2)]
    networks: Vec<String>,
    /// Match ports by position, not by name
    #[arg(long, short = 'n')]
    by_order: bool,
    /// Drop the initial values of both
    #[arg(long)]
    no_init: bool,
    #[command(flatten)]
    proof: ProofFlags,
}

#[derive(Args)]
pub struct ProofFlags {
    /// Give up on an output after this many SAT conflicts, or as much other work; 0 means never
    #[arg(long, value_name = "N", default_value_t = VerifyOptions::default().conflicts, value_parser = count)]
    conflicts: usize,
    /// Write a certificate, which `veripb STEM.opb STEM.pbp` checks
    #[arg(long, value_name = "STEM")]
    pub proof: Option<PathBuf>,
}

impl Default for ProofFlags {
    fn default() -> ProofFlags {
        ProofFlags { conflicts: VerifyOptions::default().conflicts, proof: None }
    }
}

impl ProofFlags {
    pub fn check(&self) -> Result<()> {
        self.proof.as_deref().map_or(Ok(()), Certificate::check_stem)
    }

    pub fn options(&self, shell: &Shell) -> VerifyOptions {
        VerifyOptions { conflicts: self.conflicts, control: shell.control.clone(), ..VerifyOptions::default() }
    }

    /// The verdict, once the certificate is written if there is one.
    pub fn verify(&self, first: &Design, second: &Design, options: &VerifyOptions) -> Result<Verdict> {
        let Some(stem) = &self.proof else { return verify(first, second, options) };
        let certified = certify(first, second, options)?;
        if let Some(certificate) = certified.certificate {
            certificate.write(stem)?;
        }
        Ok(certified.verdict)
    }
}

#[derive(Args)]
struct Simulate {
    /// Digits for the inputs and then the latches, as in 0110; or settings such as a=1 b=0, with the rest 0 [default: every vector]
    #[arg(value_name = "SIGNAL", conflicts_with = "random")]
    vectors: Vec<String>,
    /// Simulate N random vectors
    #[arg(long, value_name = "N", value_parser = count)]
    random: Option<usize>,
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
}

#[derive(Args)]
struct Yield {
    /// The standard deviation of each weight and mid-gap threshold, in weight units
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = non_negative)]
    sigma: f64,
    /// Take X as a share of each weight and threshold instead
    #[arg(long)]
    relative: bool,
    /// Circuits to try
    #[arg(long, short = 'n', value_name = "N", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(1..))]
    trials: u32,
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
}

pub fn commands() -> Vec<Command> {
    vec![
        Command::new(
            "verify",
            Group::Check,
            "Prove two networks equal\nWith no name: the current network and the reference. With one: the current network and that one.\nIt succeeds only on a proof, and gives a vector if they differ.\nWhere their registers differ, it proves the same outputs in every cycle, or gives a sequence of inputs.",
            "read benchmarks/multiplier4.blif; optimize; tl_map; verify",
            run_verify,
        ),
        Command::new(
            "sim",
            Group::Check,
            "Print the outputs for input vectors",
            "read benchmarks/full_adder.v; sim; sim a=1 cin=1",
            simulate,
        ),
        Command::new(
            "tl_yield",
            Group::Check,
            "Estimate the share of circuits that work despite errors in their weights",
            "read benchmarks/full_adder.v; tl_synth; tl_yield --sigma 0.15",
            run_yield,
        ),
    ]
}

fn run_verify(shell: &mut Shell, Verify { networks, by_order, no_init, proof }: Verify) -> Result<()> {
    proof.check()?;
    let (first, second) = match networks.as_slice() {
        [] => {
            let current = shell.state.current()?.clone();
            let reference = Current {
                design: current.reference.clone(),
                is_unproven: current.is_reference_unproven,
                ..current.clone()
            };
            (current, reference)
        }
        [other] => (shell.state.current()?.clone(), shell.network_named(other)?),
        [first, second] => (shell.network_named(first)?, shell.network_named(second)?),
        _ => bail!("it compares two networks, not {}", networks.len()),
    };
    let initial_values = match networks.len() {
        _ if no_init => InitialValues::Ignored,
        2 => InitialValues::SecondKnowsNoLess,
        _ => InitialValues::Agree,
    };
    // What the current network is compared with is its reference, whose don't cares count.
    let is_second_reference = networks.len() == 1 && second.design.ports.dont_cares.is_some();
    let [reference, other] = if is_second_reference { [&second, &first] } else { [&first, &second] };
    let guides = shell.state.current.iter().chain(shell.state.saved.values()).map(|own| own.design.clone()).collect();
    let options = VerifyOptions { by_order, initial_values, guides, ..proof.options(shell) };
    match proof.verify(&reference.design, &other.design, &options)? {
        Verdict::Equivalent => shell.console.say(shell.console.paint("equivalent", Color::Green)),
        verdict @ Verdict::Undecided { .. } => bail!("{verdict}; --conflicts raises it"),
        verdict => bail!("{verdict}"),
    }
    if let Some(current) = shell.state.current.as_mut().filter(|_| networks.len() < 2 && !second.is_unproven) {
        current.is_unproven = false;
    }
    Ok(())
}

fn parse_vectors(design: &Design, words: &[String]) -> Result<Vec<Vec<bool>>> {
    let sources = design.ports.source_count();
    let mut vectors = Vec::new();
    let mut settings = None;
    for word in words {
        match word.rsplit_once('=') {
            Some((name, value @ ("0" | "1"))) => {
                let Some(position) = design.ports.sources().position(|own| own == name) else {
                    bail!("there is no input named {name}{}", suggest(name, design.ports.sources()))
                };
                settings.get_or_insert_with(|| vec![false; sources])[position] = value == "1";
            }
            None if word.len() == sources && word.bytes().all(|digit| b"01".contains(&digit)) => {
                vectors.push(word.bytes().map(|digit| digit == b'1').collect())
            }
            _ => bail!("{word} is neither {sources} digits of 0 and 1 nor a setting such as NAME=1"),
        }
    }
    Ok(vectors.into_iter().chain(settings).collect())
}

fn simulate(shell: &mut Shell, Simulate { vectors, random, seed }: Simulate) -> Result<()> {
    let design = shell.state.design()?;
    let sources = design.ports.source_count();
    let given = parse_vectors(&design, &vectors)?;
    let mut chance = Random::new(seed);
    let total = match random {
        Some(count) => count,
        None if !given.is_empty() => given.len(),
        None if sources <= Truth::MAX_VARIABLES => 1 << sources,
        None => bail!("{sources} inputs are too many to list every vector; give some, or use --random N"),
    };
    let [left, right]: [Vec<&str>; 2] = [design.ports.sources().collect(), design.ports.roots().collect()];
    shell.console.say(format!("{} | {}", left.join(" "), right.join(" ")));
    for first in (0..total).step_by(64) {
        if shell.console.is_closed || shell.console.failure.is_some() {
            break;
        }
        shell.control.check()?;
        let lanes = 0..(total - first).min(64);
        let bit = |vector: usize, source: usize| {
            given.get(vector).map_or_else(|| vector >> (sources - 1 - source) & 1 == 1, |given| given[source])
        };
        let word = |source: usize| {
            if random.is_some() {
                chance.word()
            } else {
                lanes.clone().fold(0, |word, lane| word | u64::from(bit(first + lane, source)) << lane)
            }
        };
        let inputs: Vec<u64> = (0..sources).map(word).collect();
        let outputs = design.simulate(|source| inputs[source]);
        for lane in lanes {
            let cells = |names: &[&str], words: &[u64]| {
                names
                    .iter()
                    .zip(words)
                    .map(|(name, word)| format!("{:<1$}", word >> lane & 1, name.chars().count().min(1000)))
                    .collect::<Vec<String>>()
                    .join(" ")
            };
            shell.console.say(format!("{} | {}", cells(&left, &inputs), cells(&right, &outputs).trim_end()));
        }
    }
    Ok(())
}

fn run_yield(shell: &mut Shell, Yield { sigma, relative, trials, seed }: Yield) -> Result<()> {
    const WEAKEST_SHOWN: usize = 5;
    let options = YieldOptions { sigma, relative, trials: trials as usize, seed, control: shell.control.clone() };
    let found = estimate_yield(&shell.state.design()?, &options)?;
    let percent = |count: usize| 100.0 * count as f64 / found.trials as f64;
    let (low, high) = found.interval().into_inner();
    let share = percent(found.working);
    let working = found.working;
    shell.console.say(format!(
        "yield {share:.2}% (95% confidence interval {:.2}% to {:.2}%): {working} of {trials} circuits work",
        100.0 * low,
        100.0 * high
    ));
    if !found.weakest.is_empty() {
        let gates: Vec<String> = found
            .weakest
            .iter()
            .take(WEAKEST_SHOWN)
            .map(|gate| format!("{} {:.2}%", gate.name, percent(gate.changes)))
            .collect();
        shell.console.say(format!("weakest gates, by how often their function changes: {}", gates.join(", ")));
    }
    if found.unproven > 0 {
        shell.console.warn(format!(
            "{} of the other circuits showed no fault, but could not be proven right; the interval covers them",
            found.unproven
        ));
    }
    Ok(())
}
